//! Runs a package's own tests for `gem test`.

use std::path::Path;
use std::process::Command;

use super::test_report::{Level, Report};
use crate::builders::{BuildContext, cargo, environment, log};
use crate::grass::Python;
use crate::package::Kind;
use crate::package::files::split;
use crate::sys::{disk, process};

/// `prepare` gives a command the scratch `prefix` and project.
pub fn run(
    context: &BuildContext,
    prefix: &Path,
    prepare: &dyn Fn(&mut Command),
    report: &mut Report,
) {
    let (package, mut ran) = (context.package, false);
    let is_prebuilt = matches!(package.kind, Kind::Prebuilt(_)) && package.files.has("Cargo.toml");
    if is_prebuilt && process::find("cargo").is_none() {
        ran = true;
        report.warn("tests", "its Rust tests are not run, because `cargo` is not on PATH");
    } else if is_prebuilt || matches!(package.kind, Kind::Cargo | Kind::Library) {
        let passed = report.attempt("tests", cargo::test(context, prepare));
        ran = passed != Some(0);
        if let Some(passed @ 1..) = passed {
            report.add("tests", Level::Ok, format!("cargo test: {passed} passed"));
        }
    }
    let folder = context.scratch.path().join("tests");
    let is_suite = |file: &&str| {
        let (folder, name) = split(file);
        folder.ends_with("testsuite/")
            && (name.ends_with(".py") || name.ends_with(".sh"))
            && !name.starts_with('_')
    };
    let own = package.files.names().filter(|file| {
        *file == "tests/run" && package.files.get(file).is_some_and(disk::is_executable)
    });
    let files: Vec<&str> = own.chain(package.files.names().filter(is_suite)).collect();
    if !files.is_empty() && report.attempt("tests", package.files.copy_to(&folder)).is_some() {
        ran = true;
        for file in files {
            // As under GRASS's own runner, a suite's file runs in its folder, beside its data.
            let (mut command, place) = match file.rsplit_once('.') {
                Some((_, "py")) => (python(context, prefix), split(file).0),
                Some(_) => (shell_that_stops_at_errors(), split(file).0),
                None => (Command::new(folder.join(file)), ""),
            };
            prepare(
                command
                    .args((!place.is_empty()).then(|| folder.join(file)))
                    .current_dir(folder.join(place)),
            );
            if report.attempt("tests", log::run_test(context, file, command)).is_some() {
                report.add("tests", Level::Ok, format!("{file} passed"));
            }
        }
    }
    if !ran {
        report.warn("tests", "it has no tests");
    }
}

fn shell_that_stops_at_errors() -> Command {
    let mut shell = Command::new("sh");
    shell.arg("-e");
    shell
}

/// The session's Python, with the modules that the package has in `prefix`.
fn python(context: &BuildContext, prefix: &Path) -> Command {
    let python = Python::of(context.grass);
    if context.modules.is_empty() {
        return python.command();
    }
    let mut command = Python {
        program: prefix.join(environment::folder(&context.package.meta.name)).join("python"),
    }
    .command();
    command.env("GRASS_GEM_EXECUTABLE", python.program);
    command
}
