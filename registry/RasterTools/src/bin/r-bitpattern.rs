use std::process::ExitCode;

use grass_kit::raster::{CellType, NewMap, Rasters};
use grass_kit::{Args, Opt, Result, Tool, message};
use raster_tools::bitpattern::Pattern;

fn main() -> ExitCode {
    // Bit 31 may be written with a sign or without.
    let bits =
        |key, description| Opt::integer(key, description).required().min(i32::MIN).max(u32::MAX);
    Tool::new("Marks the cells of an integer raster map whose bits match a pattern")
        .keywords(["raster", "algebra", "bit", "quality"])
        .option(Opt::raster_input())
        .option(Opt::raster_output())
        .option(bits("pattern", "Bits to test, as a number: 8 is the fourth bit"))
        .option(bits("patval", "Values that those bits must have, as a number"))
        .option(Opt::nprocs())
        .flag('q', "Show only warnings and errors, as --quiet does")
        .run(run)
}

fn run(args: &Args) -> Result<()> {
    if args.flag('q') {
        message::set_verbosity(message::Verbosity::Quiet);
    }
    let bits = |key| args.get::<i64>(key).map(|bits| bits as i32);
    let pattern = Pattern { positions: bits("pattern")?, value: bits("patval")? };
    let rasters = Rasters::current()?.threads(args.threads()?);
    let input = rasters.open(&args.get::<String>("input")?)?;
    let (name, cell_type) = (input.name(), input.cell_type());
    if cell_type != CellType::Cell {
        return Err(format!(
            "Raster map <{name}> holds floating-point values ({cell_type}), and only integers have \
             bit patterns. r.mapcalc's int() or round() converts it"
        )
        .into());
    }
    if !pattern.is_possible() {
        message::warning("No cell can match, because patval has a bit that pattern does not test");
    }
    let title =
        format!("Cells of {name} where (value & {}) == {}", pattern.positions, pattern.value);
    let output = NewMap::new(args.get::<String>("output")?).title(title);
    rasters.rows(&[&input]).write(output, |row, out| pattern.test(row.input(0), out))
}
