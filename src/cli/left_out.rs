//! Says which files of a folder are not in its package.

use super::console::Console;
use crate::fetch::{LeftOut, Reason};
use crate::report::Reporter;

/// With `--verbose`, all are named.
const MOST_NAMED: usize = 8;

/// A secret key is worth a warning where the package goes to others.
pub fn report(left_out: &[LeftOut], is_shared: bool, console: &Console) {
    let key = if is_shared { "gem never packs a secret key" } else { "--include-ignored takes it" };
    for (reason, what, advice) in [
        (Reason::Ignored, "what git ignores", "--include-ignored takes it"),
        (Reason::Generated, "build trees and caches", "--include-ignored takes them"),
        (Reason::Environment, "environments", "they work only where they were made"),
        (Reason::Output, "build output and earlier archives", "they can be made again"),
        (Reason::SecretKey, "what holds a secret key", key),
    ] {
        let paths = left_out.iter().filter(|one| one.reason == reason);
        let mut paths: Vec<String> = paths.map(|one| one.path.clone()).collect();
        if !console.is_verbose() && paths.len() > MOST_NAMED {
            let more = paths.split_off(MOST_NAMED).len();
            paths.push(format!("and {more} more"));
        }
        let line = format!("out {what}: {} ({advice})", paths.join(", "));
        match reason {
            _ if paths.is_empty() => {}
            Reason::Output if !is_shared => {}
            Reason::SecretKey if is_shared => console.warn(&format!("left {line}")),
            _ => console.note(&format!("Left {line}")),
        }
    }
}
