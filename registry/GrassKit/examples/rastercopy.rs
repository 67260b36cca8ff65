//! Copies a raster map as the region and the mask show it, or prints what is recorded about one.

use std::io::Write;
use std::process::ExitCode;

use grass_kit::raster::{NewMap, Raster, Rasters, Value};
use grass_kit::{Args, Opt, Output, Result, Rule, Tool};

fn main() -> ExitCode {
    Tool::new("Copies or describes a raster map")
        .keywords(["raster"])
        .option(Opt::raster_input())
        .option(Opt::raster_output().optional())
        .option(Opt::text("type", "Type of the copy").choices(["CELL", "FCELL", "DCELL"]))
        .option(Opt::integer("shift", "Rows to move the cells north").default_value(0))
        .option(Opt::float("values", "Values whose colour and label to print").multiple())
        .option(Opt::nprocs())
        .rule(Rule::required(["output", "values"]))
        .run(|args| {
            let rasters = Rasters::current()?.threads(args.threads()?);
            let map = rasters.open(&args.get::<String>("input")?)?;
            if args.given("values") {
                return describe(&map, args);
            }
            match args.optional("type")?.unwrap_or(map.cell_type().to_string()).as_str() {
                "CELL" => copy::<i32>(&rasters, &map, args),
                "FCELL" => copy::<f32>(&rasters, &map, args),
                _ => copy::<f64>(&rasters, &map, args),
            }
        })
}

fn copy<T: Value>(rasters: &Rasters, map: &Raster, args: &Args) -> Result<()> {
    let shift: isize = args.get("shift")?;
    let output = NewMap::new(args.get::<String>("output")?).title(map.title()?);
    let rows = rasters.rows::<T>(&[map]).margin(shift.unsigned_abs());
    rows.write(output, |row, out| out.copy_from_slice(row.neighbour(0, shift)))
}

fn describe(map: &Raster, args: &Args) -> Result<()> {
    let mut out = Output::stdout();
    writeln!(out, "{}: {}, {:?}", map.name(), map.title()?, map.range()?)?;
    let (colors, categories) = (map.colors()?, map.categories()?);
    for value in args.list("values")? {
        let [red, green, blue] = colors.as_ref().map_or([0; 3], |table| table.color(value));
        let label = categories.label(value).unwrap_or_default();
        writeln!(out, "{value}: {red}:{green}:{blue} {label}")?;
    }
    Ok(out.finish()?)
}
