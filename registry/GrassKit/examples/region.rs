//! Prints the region in force, the default one or a saved one, as `g.region -g3` does.

use std::io::Write;
use std::process::ExitCode;

use grass_kit::database::{Mapset, Region};
use grass_kit::{Opt, Output, Tool};

fn main() -> ExitCode {
    Tool::new("Prints a region")
        .keywords(["general"])
        .option(Opt::text("region", "Saved region").reads("windows", "region"))
        .flag('d', "Print the default region")
        .run(|args| {
            let mapset = Mapset::current()?;
            let region = match args.optional::<String>("region")? {
                Some(name) => mapset.saved_region(&name)?,
                None if args.flag('d') => mapset.default_region()?,
                None => mapset.region()?,
            };
            let Region { north, south, west, east, top, bottom, rows, cols, depths, .. } = region;
            let volume = region.volume();
            let mut out = Output::stdout();
            writeln!(out, "n={north}\ns={south}\nw={west}\ne={east}\nt={top}\nb={bottom}")?;
            writeln!(out, "nsres={}\newres={}", region.ns_res, region.ew_res)?;
            writeln!(out, "rows={rows}\ncols={cols}\ndepths={depths}")?;
            writeln!(out, "rows3={}\ncols3={}", volume.rows, volume.cols)?;
            Ok(out.finish()?)
        })
}
