//! ps.map: prints a map from a file of mapping instructions.

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use cartography::description::{Description, PAPERS, Paper};
use cartography::{instructions, layout, output};
use grass_kit::database::Mapset;
use grass_kit::message::{self, Verbosity};
use grass_kit::{Args, Opt, Output, Result, Rule, Tool, text};

fn main() -> ExitCode {
    Tool::new("Prints a map as PDF, SVG, PNG, PostScript or EPS")
        .keywords(["postscript", "printing", "cartography", "PDF"])
        .option(
            Opt::file_input()
                .default_value("-")
                .description("File of mapping instructions, or - for standard input"),
        )
        .option(
            Opt::file_output()
                .optional()
                .description("File to write: .pdf, .svg, .png, .eps or .ps"),
        )
        .option(Opt::integer("copies", "Number of copies to print").min(1).max(20))
        .option(Opt::text("scale", "Scale, such as 1:25000, in place of that in the instructions"))
        .flag('r', "Turn the paper by 90 degrees")
        .flag('p', "List the papers: name, width, height, and left, right, top and bottom margins")
        .flag('e', "Write Encapsulated PostScript")
        .flag('b', "Print the place of the map's frame, in inches from the paper's upper left")
        .rule(Rule::required(["output", "-p", "-b"]))
        .run(run)
}

fn run(args: &Args) -> Result<()> {
    if args.flag('p') {
        return list_papers();
    }
    let scale = args.optional::<String>("scale")?.map(|scale| instructions::scale(&scale));
    let scale = scale.transpose().map_err(|why| format!("Parameter <scale>: {why}"))?;
    let mut map = read(args)?;
    map.scale = scale.or(map.scale);
    map.copies = args.optional("copies")?.unwrap_or(map.copies);
    map.rotated = args.flag('r');
    match map.verbose {
        Some(0) => message::set_verbosity(message::verbosity().min(Verbosity::Quiet)),
        Some(1) => message::set_verbosity(message::verbosity().min(Verbosity::Brief)),
        _ => {}
    }
    if args.flag('b') {
        return print_frame(layout::frame_box(&map)?);
    }
    let path = args.path("output")?;
    output::write(&layout::page(&map)?, path, args.flag('e'))?;
    if path != Path::new("-") {
        message::info(format_args!("Wrote {}", path.display()));
    }
    Ok(())
}

fn list_papers() -> Result<()> {
    let mut out = Output::stdout();
    for (name, Paper { width, height, left, right, top, bottom }) in PAPERS {
        writeln!(out, "{name} {width:.6} {height:.6} {left:.6} {right:.6} {top:.6} {bottom:.6}")?;
    }
    Ok(out.finish()?)
}

/// GRASS prints the lower left corner first, and its map composer depends on that.
fn print_frame([left, bottom, right, top]: [f64; 4]) -> Result<()> {
    let mut out = Output::stdout();
    writeln!(out, "bbox={left:.3},{bottom:.3},{right:.3},{top:.3}")?;
    Ok(out.finish()?)
}

fn read(args: &Args) -> Result<Description> {
    // With no session the instructions are still checked, and the layout then says what it lacks.
    let mapset = Mapset::current().ok();
    let catalog = |element: &str, name: &str| match &mapset {
        Some(mapset) => mapset.find(element, name).map(drop).map_err(|error| error.to_string()),
        None => Ok(()),
    };
    let path = args.path("input")?;
    let is_standard = path == Path::new("-");
    let name = if is_standard { "standard input".into() } else { path.to_string_lossy() };
    let map = if is_standard && io::stdin().is_terminal() {
        say("Type mapping instructions. `help` lists them, and `end` draws the map.\n");
        instructions::read_from(&mut prompt, &name, &catalog)
    } else {
        let text = args.read_text("input")?;
        let mut lines = text.lines();
        instructions::read_from(&mut |_| lines.next().map(String::from), &name, &catalog)
    };
    map.map_err(|faults| {
        faults.iter().for_each(message::error);
        let plural = if faults.len() == 1 { "" } else { "s" };
        format!("The instructions have {} fault{plural}, so nothing was written", faults.len())
            .into()
    })
}

fn prompt(block: Option<&str>) -> Option<String> {
    loop {
        say(&format!("{}> ", block.unwrap_or("ps.map")));
        let mut bytes = Vec::new();
        io::stdin().lock().read_until(b'\n', &mut bytes).ok().filter(|count| *count > 0)?;
        match text::decode(&bytes) {
            Ok(line) if line.trim().eq_ignore_ascii_case("help") => {
                say(&(instructions::words(block).join(" ") + "\n"));
            }
            Ok(line) => return Some(line.trim_end().to_owned()),
            Err(error) => message::warning(error),
        }
    }
}

/// A prompt that cannot be shown is no reason to stop reading.
fn say(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}
