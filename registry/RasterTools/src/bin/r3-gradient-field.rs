//! The command line of r3.gradient.field. The work is done by `raster_tools::gradient`.

use std::process::ExitCode;

use grass_kit::{Opt, Tool};
use raster_tools::gradient::{Request, volume};

fn main() -> ExitCode {
    let tool = Tool::new("Computes the weighted gradient field of a 3D raster map").keywords([
        "raster3d",
        "gradient",
        "flow",
        "groundwater",
    ]);
    Request::<3>::options(&Opt::raster3d_input(), &Opt::raster3d_output())
        .into_iter()
        .fold(tool, Tool::option)
        .run(|args| {
            volume::write(&Request::from_args(args)?)?.print(&args.get::<String>("format")?)
        })
}
