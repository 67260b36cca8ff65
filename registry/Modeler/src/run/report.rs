//! What the user is told of a step once it has ended.

use std::io::{self, Write};

use grass_kit::tools::{Failure, Outcome};
use grass_kit::{Error, Result, message};

use super::{Job, step};

pub(super) fn failure(job: &Job, why: &Error) -> Error {
    let (title, call) = (step::title(job.action), &job.step.call);
    match why.downcast_ref::<Failure>() {
        Some(Failure { status, stderr, .. }) => {
            format!("{title} failed ({status})\n{call}\n{}", stderr.trim().replace("ERROR: ", ""))
        }
        None => format!("{title} failed\n{why}"),
    }
    .into()
}

pub(super) fn show(job: &Job, outcome: Option<Outcome>) -> Result<()> {
    let Some(outcome) = outcome else {
        message::info(format_args!("({}) was done before", job.action.id));
        return Ok(());
    };
    message::info(format_args!("({}) {}", job.action.id, job.step.call));
    for line in outcome.stderr().lines().filter(|line| !is_progress(line)) {
        match line.strip_prefix("WARNING: ") {
            Some(warning) => message::warning(warning),
            None => message::important(line),
        }
    }
    let mut out = io::stdout().lock();
    match out.write_all(outcome.bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Percentages, as `0..10..20`, tell nothing once the tool has ended.
fn is_progress(line: &str) -> bool {
    let has_only_digits = line.chars().all(|it| it.is_ascii_digit() || matches!(it, '.' | ' '));
    has_only_digits && (line.contains("..") || matches!(line.trim(), "" | "100"))
}
