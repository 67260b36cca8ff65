//! The command line of m.cogo. The work is done by the `cogo` library.

use std::process::ExitCode;

use cogo::read::{self, Decimal, Problem, Settings};
use cogo::write::{self, Format, Survey};
use cogo::{Closure, Point, Traverse};
use grass_kit::{Args, Opt, Result, Tool, message};

/// How many bad lines are named before the rest are only counted.
const MOST_PROBLEMS: usize = 20;
/// A precision below 1:this points to a wrong or missing leg, which no adjustment mends.
const BLUNDER: f64 = 100.0;

fn main() -> ExitCode {
    // No new key may begin with i, o or c: scripts written for GRASS's m.cogo abbreviate to those.
    Tool::new("Converts bearings and distances to cartesian coordinates, and back")
        .keywords(["miscellaneous", "distance", "polar", "survey"])
        .option(Opt::file_input().default_value("-"))
        .option(Opt::file_output().default_value("-"))
        .option(
            Opt::coordinates().description("Where the first leg begins").default_value("0.0,0.0"),
        )
        .option(
            Opt::text("format", "Form of the output")
                .choice("plain", "One line for each station")
                .choice("csv", "Table of stations and legs")
                .choice("json", "Stations, legs and closure")
                .choice("geojson", "Line or polygon, and points")
                .choice("svg", "Plot")
                .default_value("plain"),
        )
        .option(
            Opt::text("adjust", "How to spread the misclosure over the stations")
                .choice("none", "Leave them as measured")
                .choice("compass", "In proportion to the distance travelled")
                .default_value("none"),
        )
        .option(
            Opt::coordinates().key("end").description("Known last point, if it is not the start"),
        )
        .option(
            Opt::text("decimal", "Decimal mark of the input, where a number is ambiguous")
                .choices(["auto", "point", "comma"])
                .default_value("auto"),
        )
        .flag('l', "Each leg begins with a label")
        .flag('r', "Reverse: read coordinates, print bearings and distances")
        .flag('c', "Close the loop by repeating the first point")
        .flag('p', "Print the closure report instead of the points")
        .flag('s', "Skip lines that cannot be read, with a warning")
        .run(run)
}

fn run(args: &Args) -> Result<()> {
    let format = args.get("format")?;
    if args.flag('p') && matches!(format, Format::GeoJson | Format::Svg) {
        return Err("The closure report (-p) comes as plain, csv or json".into());
    }
    let start = point(args, "coordinates")?;
    let target = if args.given("end") { point(args, "end")? } else { start };
    let mut traverse = read_traverse(args, start)?;

    let adjusts = args.get::<String>("adjust")? == "compass";
    let shows_closure = args.flag('p') || !matches!(format, Format::Plain | Format::Csv);
    let mut closure = (adjusts || shows_closure).then(|| traverse.closure(target));
    if let Some(closure) = closure.as_mut().filter(|_| adjusts) {
        adjust(&mut traverse, closure, target);
    }

    let mut out = args.output("output")?;
    match closure {
        Some(closure) if args.flag('p') => write::closure(&closure, format, &mut out)?,
        _ => {
            let (reverse, close) = (args.flag('r'), args.flag('c'));
            Survey { traverse: &traverse, closure, reverse, close }.write(format, &mut out)?;
        }
    }
    Ok(out.finish()?)
}

fn point(args: &Args, key: &str) -> Result<Point> {
    let [east, north] = args.tuple(key)?;
    let point = Some(Point { east, north }).filter(|point| read::is_in_range(*point));
    Ok(point.ok_or(format!("Parameter <{key}> is too large"))?)
}

fn read_traverse(args: &Args, start: Point) -> Result<Traverse> {
    let decimal = match args.get::<String>("decimal")?.as_str() {
        "point" => Decimal::Point,
        "comma" => Decimal::Comma,
        _ => Decimal::Auto,
    };
    let settings = Settings { start, reverse: args.flag('r'), labelled: args.flag('l'), decimal };
    let reading = read::traverse(&args.read_text("input")?, &settings);
    let source = match args.path("input")?.display().to_string().as_str() {
        "-" => "standard input".to_owned(),
        path => format!("<{path}>"),
    };

    if args.flag('s') {
        reading
            .problems
            .iter()
            .for_each(|problem| message::warning(format_args!("Skipped {problem}")));
    } else if !reading.problems.is_empty() {
        return Err(refusal(&source, &reading.problems).into());
    }
    for line in reading.guessed_headings {
        message::warning(format_args!("Took line {line} for a heading"));
    }
    if reading.traverse.is_empty() {
        let wanted = if settings.reverse { "points" } else { "legs" };
        return Err(format!("There are no {wanted} in {source}").into());
    }
    Ok(reading.traverse)
}

fn refusal(source: &str, problems: &[Problem]) -> String {
    let mut lines =
        vec![format!("Cannot read {source}. Correct each line below, or skip them with -s")];
    lines.extend(problems.iter().take(MOST_PROBLEMS).map(Problem::to_string));
    if problems.len() > MOST_PROBLEMS {
        lines.push(format!("and {} more", problems.len() - MOST_PROBLEMS));
    }
    lines.join("\n")
}

/// Adjusts the traverse. The closure keeps the misclosure as measured, and takes the new area.
fn adjust(traverse: &mut Traverse, closure: &mut Closure, target: Point) {
    if let Some(ratio) = closure.precision.filter(|ratio| *ratio < BLUNDER) {
        message::warning(format_args!(
            "The traverse closes to only 1:{ratio:.0}. Look for a wrong leg, or give end="
        ));
    }
    traverse.adjust_by_compass_rule(target);
    closure.area = traverse.closure(target).area;
}
