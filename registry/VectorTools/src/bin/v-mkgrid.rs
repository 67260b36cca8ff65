use std::process::ExitCode;

use grass_kit::database::Mapset;
use grass_kit::{Args, Opt, Result, Tool, message};
use vector_tools::grid::{self, Cells, Frame, Shape, Style, coordinate};

fn main() -> ExitCode {
    Tool::new("Makes a vector grid of rectangles or hexagons")
        .keywords(["vector", "geometry", "grid", "point pattern", "hexagon"])
        .option(Opt::vector_output().key("map"))
        .option(
            Opt::integer("grid", "Number of rows and columns").tuple(["rows", "columns"]).min(1),
        )
        .option(
            Opt::text("position", "Where the grid lies")
                .choice("region", "Over the current region")
                .choice("coor", "At the coordinates, with the given grid and box")
                .default_value("region"),
        )
        // Both are text, since degrees may be written as 47:06S.
        .option(
            Opt::text("coordinates", "South-west corner of the grid")
                .tuple(["east", "north"])
                .reads("coords", "coords"),
        )
        .option(Opt::text("box", "Size of a cell").tuple(["width", "height"]))
        .option(
            Opt::float("angle", "Degrees to turn the grid about its centre, counter-clockwise")
                .default_value(0),
        )
        .option(
            Opt::integer("breaks", "Extra vertices on each side of a cell")
                .min(0)
                .max(60)
                .default_value(0),
        )
        .option(
            Opt::text("type", "Kind of feature to make")
                .choices(["point", "line", "area"])
                .default_value("area"),
        )
        .flag('h', "Make hexagons instead of rectangles")
        .flag('a', "Let hexagons stretch to fill the grid")
        .flag('d', "Add the diagonals of rectangles, with type=line")
        .run(run)
}

fn run(args: &Args) -> Result<()> {
    let cells = match args.get::<String>("type")?.as_str() {
        "point" => Cells::Points,
        "line" => Cells::Lines,
        _ => Cells::Areas,
    };
    let style = Style { cells, angle: args.get("angle")?, breaks: args.get("breaks")? };
    grid::write(&args.get::<String>("map")?, &frame(args)?, shape(args, cells), &style)
}

fn shape(args: &Args, cells: Cells) -> Shape {
    let diagonals = args.flag('d') && cells == Cells::Lines && !args.flag('h');
    if args.flag('d') && !diagonals {
        message::warning("-d has no effect except on rectangles with type=line");
    }
    if args.flag('h') {
        return Shape::Hexagons { may_stretch: args.flag('a') };
    }
    if args.flag('a') {
        message::warning("-a has no effect without -h");
    }
    Shape::Rectangles { diagonals }
}

fn frame(args: &Args) -> Result<Frame> {
    let region = Mapset::current()?.region()?;
    let pair = |key, hemispheres| {
        let read = || coordinate::pair(key, &args.tuple(key)?, region.is_lat_lon(), hemispheres);
        args.given(key).then(read).transpose()
    };
    let corner = pair("coordinates", Some([['E', 'W'], ['N', 'S']]))?;
    let counts = args.given("grid").then(|| args.tuple("grid")).transpose()?;
    let in_region = args.get::<String>("position")? == "region";
    let frame = match (in_region, corner, counts, pair("box", None)?) {
        (true, None, None, None) => Frame::dividing(&region, [region.rows, region.cols]),
        (true, None, Some(counts), None) => Frame::dividing(&region, counts),
        (true, None, None, Some(size)) => Frame::filling(&region, size),
        (true, None, ..) => Err("Give grid= or box=, not both, unless position=coor".into()),
        (true, Some(_), ..) => Err("coordinates= needs position=coor".into()),
        (false, Some(corner), Some(counts), Some(size)) => Frame::at(corner, counts, size),
        (false, ..) => Err("position=coor needs all of coordinates=, grid= and box=".into()),
    }?;
    if region.is_lat_lon() && frame.north.max(-frame.south) > 90.0 + 1e-9 {
        if !in_region && frame.south.abs() > 90.0 {
            return Err(format!("The latitude {} is beyond a pole", frame.south).into());
        }
        message::warning("The grid reaches beyond a pole");
    }
    Ok(frame)
}
