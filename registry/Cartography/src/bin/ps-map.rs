//! ps.map: prints a map from a file of mapping instructions.

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::str::Lines;

use cartography::description::{Description, PAPERS, Paper, Scale};
use cartography::instructions::{self, Catalog, Fault, Input, Trusting, says_something};
use cartography::layout::{self, Database};
use cartography::output;
use grass_kit::message::{self, Verbosity};
use grass_kit::{Args, Error, Opt, Output, Result, Rule, Tool, text};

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
    // With no session the instructions are still checked, and the layout then says what it lacks.
    let database = Database::current();
    let catalog: &dyn Catalog = database.as_ref().map_or(&Trusting, |database| database);
    let path = args.path("input")?;
    let is_standard = path == Path::new("-");
    let name = if is_standard { "standard input".into() } else { path.to_string_lossy() };
    let read = |map, input: &mut dyn Input| {
        instructions::read_into(map, input, &name, catalog).map_err(|faults| report(&faults))
    };
    let mut map = Description::default();
    if !(is_standard && io::stdin().is_terminal()) {
        let text = args.read_text("input")?;
        if !text.lines().any(says_something) && !args.flag('b') {
            return Err(no_instructions(&name));
        }
        let mut lines = text.lines();
        let map = read(map, &mut lines)?;
        warn_of_the_rest(&name, &text, lines);
        return print(args, map, scale);
    }
    // No one should type a map that there is no session to draw in.
    Database::current()?;
    let mut terminal = Terminal { is_closed: false };
    terminal.tell("Type mapping instructions. `help` lists them, and `end` draws the map.");
    loop {
        map = read(map, &mut terminal)?;
        if terminal.is_closed && map == Description::default() {
            return Err(no_instructions(&name));
        }
        match print(args, map.clone(), scale) {
            Err(error) if !terminal.is_closed => terminal.tell(&format!(
                "ERROR: {error}\nWhat you typed is kept. Correct it and `end` again, or press Ctrl-C."
            )),
            outcome => return outcome,
        }
    }
}

/// A failed export leaves an empty file, and its blank page must not replace a good map.
fn no_instructions(name: &str) -> Error {
    format!("There are no instructions in {name}, so nothing was written").into()
}

/// One `end` too many finishes the map early. GRASS allows notes there, so it is no fault.
fn warn_of_the_rest(name: &str, text: &str, mut rest: Lines) {
    let end = text.lines().count() - rest.clone().count();
    if rest.any(|line| says_something(line) && !line.trim().eq_ignore_ascii_case("end")) {
        message::warning(format_args!(
            "{name}, line {end}: this `end` finishes the map, so the lines after it are left out"
        ));
    }
}

fn print(args: &Args, mut map: Description, scale: Option<Scale>) -> Result<()> {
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

fn report(faults: &[Fault]) -> Error {
    faults.iter().for_each(message::error);
    let plural = if faults.len() == 1 { "" } else { "s" };
    format!("The instructions have {} fault{plural}, so nothing was written", faults.len()).into()
}

struct Terminal {
    is_closed: bool,
}

impl Input for Terminal {
    fn line(&mut self, block: Option<&str>) -> Option<String> {
        let takes_words = block != Some(instructions::COMMENT_TEXT);
        loop {
            say(&format!("{}> ", block.unwrap_or("ps.map")));
            let mut bytes = Vec::new();
            if io::stdin().lock().read_until(b'\n', &mut bytes).unwrap_or(0) == 0 {
                self.is_closed = true;
                say("\n");
                return None;
            }
            match text::decode(&bytes) {
                Ok(line) if takes_words && line.trim().eq_ignore_ascii_case("help") => {
                    self.tell(&instructions::words(block).join(" "));
                }
                Ok(line) => return Some(line.trim_end().to_owned()),
                Err(error) => message::warning(error),
            }
        }
    }

    fn tell(&mut self, text: &str) {
        say(&format!("{text}\n"));
    }

    fn is_typed(&self) -> bool {
        true
    }
}

/// A prompt that cannot be shown is no reason to stop reading.
fn say(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}
