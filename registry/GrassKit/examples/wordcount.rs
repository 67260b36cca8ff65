//! A small tool that shows most of GrassKit: it counts the words of files, a thread for each.
//!
//! Try `cargo run --example wordcount -- --help`.

use std::io::Write;
use std::process::ExitCode;
use std::thread;

use grass_kit::message::{self, Progress};
use grass_kit::{Args, Opt, Result, Rule, Tool, text};

fn main() -> ExitCode {
    Tool::new("Counts words & lines")
        .keywords(["miscellaneous", "text"])
        .option(Opt::file_input().multiple().description("Files to count in"))
        .option(Opt::file_output().optional())
        .option(Opt::separator().section("Format"))
        .option(
            Opt::text("unit", "What to count")
                .choice("words", "Runs of characters between spaces")
                .choice("lines", "Lines, empty ones too")
                .default_value("words"),
        )
        .option(
            Opt::integer("min_count", "Leave out files with a count < this")
                .min(0)
                .default_value(0),
        )
        .flag('t', "Print only the total")
        .rule(Rule::excludes("-t", ["separator"]))
        .run(count)
}

fn count(args: &Args) -> Result<()> {
    let paths = args.paths("input")?;
    let texts = paths.iter().map(text::read).collect::<Result<Vec<_>, _>>()?;
    let unit: String = args.get("unit")?;
    message::verbose(format_args!("Read {} file(s)", texts.len()));
    message::info(format_args!("Counting {unit}"));

    let progress = Progress::new(texts.len() as u64);
    let mut counts = vec![0; texts.len()];
    thread::scope(|threads| {
        for (text, count) in texts.iter().zip(&mut counts) {
            threads.spawn(|| {
                *count = match unit.as_str() {
                    "lines" => text.lines().count(),
                    _ => text.split_whitespace().count(),
                };
                progress.advance(1);
            });
        }
    });
    if counts.contains(&0) {
        message::warning("A file is empty\nIts count is 0");
    }

    let least: usize = args.get("min_count")?;
    let rows = paths.iter().zip(counts).filter(|(_, count)| *count >= least);
    let mut out = args.output("output")?;
    if args.flag('t') {
        writeln!(out, "{}", rows.map(|(_, count)| count).sum::<usize>())?;
    } else {
        let separator = args.separator("separator")?;
        for (path, count) in rows {
            writeln!(out, "{}{separator}{count}", path.display())?;
        }
    }
    Ok(out.finish()?)
}
