use std::process::ExitCode;

use grass_kit::raster::{CellType, NewMap, Raster, Rasters};
use grass_kit::{Args, Opt, Result, Rule, Tool};
use raster_tools::quantile::{self, Float};

/// Red for values that are low among the references, through grey, to blue for high ones.
const COLORS: [(f64, [u8; 3]); 7] = [
    (-1.0, [103, 0, 31]),
    (0.0, [202, 0, 32]),
    (0.25, [244, 165, 130]),
    (0.5, [220, 220, 220]),
    (0.75, [146, 197, 222]),
    (1.0, [5, 113, 176]),
    (2.0, [5, 48, 97]),
];

fn main() -> ExitCode {
    let references = Opt::raster_input().key("reference").description("Reference raster maps");
    let list = Opt::file_input().key("file");
    let list =
        list.description("File with a reference map's name on each line, or - for standard input");
    Tool::new("Gives each cell's quantile among the same cell of reference raster maps")
        .keywords(["raster", "series", "statistics", "quantile"])
        .option(Opt::raster_input())
        .option(references.optional().multiple())
        .option(list.optional())
        .option(Opt::raster_output())
        .option(Opt::float("range", "Take values outside this range as NULL").tuple(["lo", "hi"]))
        .option(Opt::nprocs())
        .flag('z', "Keep no map's files open")
        .rule(Rule::required(["reference", "file"]))
        .rule(Rule::exclusive(["reference", "file"]))
        .run(run)
}

fn run(args: &Args) -> Result<()> {
    let [low, high] =
        if args.given("range") { args.tuple("range")? } else { [f64::NEG_INFINITY, f64::INFINITY] };
    if low > high {
        return Err(format!("No value lies in range={low},{high}: give the lower end first").into());
    }
    let rasters = Rasters::current()?.threads(args.threads()?).keep_files_open(!args.flag('z'));
    let mut maps = vec![rasters.open(&args.get::<String>("input")?)?];
    for name in args.list::<String>("reference")? {
        maps.push(rasters.open(&name)?);
    }
    if args.given("file") {
        let file = args.path("file")?.display();
        for (line, name) in quantile::names(&args.read_text("file")?) {
            maps.push(
                rasters.open(name).map_err(|error| format!("<{file}>, line {line}: {error}"))?,
            );
        }
    }
    let references = maps.len() - 1;
    if references < 2 {
        return Err(format!("At least two reference maps are needed, not {references}").into());
    }
    let title = format!("Quantile of {} among {references} reference maps", maps[0].name());
    let output = NewMap::new(args.get::<String>("output")?).title(title).colors(COLORS);
    if maps.iter().all(|map| map.cell_type() == CellType::Fcell) {
        write(&rasters, &maps, f32::inside(low, high), output)
    } else {
        write(&rasters, &maps, f64::inside(low, high), output)
    }
}

/// `maps` are the input and then the references.
fn write<T: Float>(
    rasters: &Rasters,
    maps: &[Raster],
    range: [T; 2],
    output: NewMap,
) -> Result<()> {
    rasters.rows(&maps.iter().collect::<Vec<_>>()).write(output, |row, out| {
        let references: Vec<&[T]> = (1..maps.len()).map(|map| row.input(map)).collect();
        quantile::rank(row.input(0), &references, range, out);
    })
}
