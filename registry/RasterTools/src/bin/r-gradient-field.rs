//! The command line of r.gradient.field. The work is done by `raster_tools::gradient`.

use std::process::ExitCode;

use grass_kit::{Opt, Tool};
use raster_tools::gradient::{Request, plane};

fn main() -> ExitCode {
    let tool = Tool::new("Computes the weighted gradient field of a raster map").keywords([
        "raster",
        "gradient",
        "flow",
        "groundwater",
    ]);
    Request::<2>::options(&Opt::raster_input(), &Opt::raster_output())
        .into_iter()
        .fold(tool, Tool::option)
        .run(|args| plane::write(&Request::from_args(args)?)?.print(&args.get::<String>("format")?))
}
