use std::process::ExitCode;

use grass_kit::{Args, Opt, Result, Rule, Tool, message};
use imagery_tools::cutlines::edges::{Detector, Tiling};
use imagery_tools::cutlines::friction::Friction;
use imagery_tools::cutlines::{self, Request};

/// Small enough for the processor's cache, and large beside the usual overlap.
const DEFAULT_TILE_SIDE: usize = 256;

fn main() -> ExitCode {
    let count = |key, description| Opt::integer(key, description).min(1).max(i32::MAX);
    let amount = |key, description| Opt::float(key, description).min(0);
    let zc = |option: Opt| option.section("Zero-crossing");
    let canny = |option: Opt| option.section("Canny");
    let parallel = |option: Opt| option.section("Parallel processing");
    Tool::new("Cuts the region into tiles whose borders follow the edges of an image")
        .keywords(["imagery", "tiling", "edges"])
        .option(Opt::raster_input().description("Image whose edges are followed"))
        .option(Opt::vector_output().description("Vector map of tiles to write"))
        .option(count("number_lines", "Number of strips in the region's longer side").required())
        .option(
            Opt::text("edge_detection", "How edges are found")
                .choice("zc", "Zero crossings of the Laplacian of Gaussian")
                .choice("canny", "Canny's detector")
                .default_value("zc"),
        )
        .option(
            Opt::vector_input()
                .key("existing_cutlines")
                .description("Vector maps whose lines and boundaries are preferred to edges")
                .optional()
                .multiple(),
        )
        .option(count("no_edge_friction", "Cost of a cell that is no edge").default_value(5))
        .option(
            count("lane_border_multiplier", "How many times more a lane's border costs")
                .default_value(10),
        )
        .option(amount("min_tile_size", "Least area of a tile, in map units (lat/lon: metres)"))
        .option(zc(amount("zc_threshold", "Least step in value that is an edge").default_value(1)))
        .option(zc(count("zc_width", "Width of the filter, in cells").max(1000).default_value(9)))
        .option(canny(
            amount("canny_low_threshold", "Least slope that continues an edge").default_value(3),
        ))
        .option(canny(
            amount("canny_high_threshold", "Least slope that starts an edge").default_value(10),
        ))
        .option(canny(
            amount("canny_sigma", "Standard deviation of the smoothing, in cells")
                .max(1000)
                .default_value(2),
        ))
        .option(parallel(count("tile_width", "Columns in which edges are detected at a time")))
        .option(parallel(count("tile_height", "Rows in which edges are detected at a time")))
        .option(parallel(
            count("overlap", "Least overlap of those pieces, in cells").min(0).default_value(1),
        ))
        .option(parallel(count("processes", "Number of threads").default_value(1)))
        .option(Opt::memory().min(1).description("Memory for edge detection and threads, in MB"))
        .rule(Rule::collective(["tile_width", "tile_height"]))
        .run(run)
}

fn run(args: &Args) -> Result<()> {
    let existing_cutlines: Vec<String> = args.list("existing_cutlines")?;
    let request = Request {
        input: args.get("input")?,
        output: args.get("output")?,
        strips: args.get("number_lines")?,
        detector: detector(args)?,
        friction: Friction::new(
            args.get("no_edge_friction")?,
            args.get("lane_border_multiplier")?,
            !existing_cutlines.is_empty(),
        ),
        existing_cutlines,
        min_tile_size: args.optional("min_tile_size")?,
        tiling: Tiling {
            width: args.optional("tile_width")?.unwrap_or(DEFAULT_TILE_SIDE),
            height: args.optional("tile_height")?.unwrap_or(DEFAULT_TILE_SIDE),
            overlap: args.get("overlap")?,
            threads: args.get("processes")?,
            memory: args.get::<usize>("memory")?.saturating_mul(1 << 20),
        },
    };
    let count = cutlines::run(&request)?;
    let tiles = if count == 1 { "tile" } else { "tiles" };
    message::info(format!("Wrote {count} {tiles} to <{}>", request.output));
    Ok(())
}

fn detector(args: &Args) -> Result<Detector> {
    if args.get::<String>("edge_detection")? == "zc" {
        let (threshold, width) = (args.get("zc_threshold")?, args.get("zc_width")?);
        return Ok(Detector::ZeroCrossing { threshold, width });
    }
    let (low, high) = (args.get("canny_low_threshold")?, args.get("canny_high_threshold")?);
    if low > high {
        return Err(
            format!("canny_low_threshold={low} is above canny_high_threshold={high}").into()
        );
    }
    Ok(Detector::Canny { low, high, sigma: args.get("canny_sigma")? })
}
