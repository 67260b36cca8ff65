//! Times a call through `Tools` beside starting the same tool directly, for `benches/tools.py`.

use std::io::Write;
use std::process::{Command, ExitCode};
use std::time::Instant;

use grass_kit::tools::Tools;
use grass_kit::{Opt, Output, Result, Tool};

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64())
}

fn main() -> ExitCode {
    Tool::new("Prints the seconds of a direct start, a call and a first call, a round to a line")
        .keywords(["general"])
        .option(Opt::text("command", "Command line of a tool").required())
        .option(Opt::integer("rounds", "Number of rounds").min(1).default_value(20))
        .run(|args| {
            let line: String = args.get("command")?;
            let tools = Tools::new();
            let model = tools.parse(&line)?.command()?;
            let mut out = Output::stdout();
            for _ in 0..args.get::<usize>("rounds")? {
                let direct = seconds(|| {
                    let output =
                        Command::new(model.get_program()).args(model.get_args()).output()?;
                    if output.status.success() { Ok(()) } else { Err("The tool failed".into()) }
                })?;
                let call = seconds(|| tools.parse(&line)?.run().map(drop))?;
                let first = seconds(|| Tools::new().parse(&line)?.run().map(drop))?;
                writeln!(out, "{direct} {call} {first}")?;
            }
            Ok(out.finish()?)
        })
}
