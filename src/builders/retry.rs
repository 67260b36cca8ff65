//! Tries a failed build again when the compiler's own words show that other flags would do.

use super::builder::FailedFolders;
use super::context::BuildContext;
use super::diagnose;
use super::log::Log;
use crate::error::Result;
use crate::grass::{BuildSettings, Installation};

/// How GCC 14 and clang 16 reject what earlier compilers took, and what C23 gave a new meaning.
const SIGNS_OF_OLDER_C: [&str; 8] = [
    "implicit-int]",
    "incompatible-pointer-types]",
    "incompatible-function-pointer-types]",
    "int-conversion]",
    "return-mismatch]",
    "too many arguments to function",
    "conflicting types for",
    "C23",
];

/// A call of an undeclared function stays an error, because it can give wrong numbers in silence.
const FOR_OLDER_C: &str = "-std=gnu17 -fpermissive -Wno-error=implicit-int \
    -Wno-error=incompatible-pointer-types -Wno-error=int-conversion \
    -Werror=implicit-function-declaration";

/// Runs `attempt` until it succeeds or no other settings could help. It leaves the output of a
/// failure in the log, and gives the folders of a toolset that failed.
pub fn build(
    context: &BuildContext,
    grass: &Installation,
    log: &mut Log,
    mut attempt: impl FnMut(&BuildSettings, &mut Log) -> Result<FailedFolders>,
) -> Result<FailedFolders> {
    let (mut settings, mut is_older_c) = (grass.build_settings().clone(), false);
    let result = loop {
        log.forget_output();
        let result = attempt(&settings, log);
        if result.as_ref().is_ok_and(Vec::is_empty) {
            break result;
        }
        let lines = log.lines();
        let is_kept = |flag: &&String| !lines.iter().any(|line| rejects(line, flag));
        if settings.filter_flags(|flags| flags.iter().filter(is_kept).cloned().collect()) {
            context.reporter.detail("Trying again without the packager's flags that were rejected");
        } else if !is_older_c && lines.iter().any(|line| shows_older_c(line)) {
            is_older_c = true;
            let flags = format!("{} {FOR_OLDER_C}", settings.get("CFLAGS").unwrap_or(""));
            settings.set("CFLAGS", flags);
        } else {
            break result;
        }
    };
    if is_older_c && result.is_ok() {
        context.reporter.warn(&format!(
            "{} is written in an older C than this compiler takes by default, so gem compiled it \
             as C17 with the checks of older compilers",
            context.package.meta.name
        ));
    }
    result
}

fn rejects(line: &str, flag: &str) -> bool {
    let complaints =
        ["unrecognized", "unknown", "unsupported", "not supported", "no option", "bad value"];
    let is_named = |name: &str| {
        line.split([' ', '\'', '"', ';']).any(|word| word.trim_end_matches(':') == name)
    };
    let is_value = || {
        flag.split_once('=')
            .is_some_and(|(option, value)| is_named(&format!("{option}=")) && line.contains(value))
    };
    flag.starts_with('-')
        && (line.contains("error: ") || line.contains("ld: "))
        && complaints.iter().any(|complaint| line.contains(complaint))
        && (is_named(flag) || is_value() || flag.strip_prefix("-Wl,").is_some_and(is_named))
}

fn shows_older_c(line: &str) -> bool {
    let is_of_c =
        line.split(':').next().is_some_and(|file| file.ends_with(".c") || file.ends_with(".h"));
    let is_error = line.contains("error: ") || line.contains("is a keyword with");
    is_of_c
        && is_error
        && (SIGNS_OF_OLDER_C.iter().any(|sign| line.contains(sign)) || line.contains("c23"))
}

/// Fails because these folders of a toolset did, unless the user allows that. `program` is what
/// failed in them.
pub fn accept(context: &BuildContext, log: &Log, program: &str, failed: &[String]) -> Result<()> {
    if failed.is_empty() {
        return Ok(());
    }
    let explain = diagnose::explainer(context);
    let error = log.failure(program, format!("failed in {}", failed.join(", ")), explain);
    if !context.force && !failed.iter().all(|one| context.flags.failed_folders.contains(one)) {
        return Err(error.detail("--force installs the rest of the package"));
    }
    let name = &context.package.meta.name;
    context.reporter.warn(&format!("{name} is incomplete: {}", error.full_text()));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_is_dropped_only_if_the_compiler_names_it() {
        for (line, flag) in [
            (
                "gcc: error: unrecognized command-line option '-fnew'; did you mean '-fold'?",
                "-fnew",
            ),
            ("clang: error: unknown argument: '-fnew'", "-fnew"),
            ("cc1: error: bad value 'zen9' for '-march=' switch", "-march=zen9"),
            ("cc1: error: '-Werror=new': no option '-Wnew'", "-Werror=new"),
            ("/usr/bin/ld: unrecognized option '--new'", "-Wl,--new"),
        ] {
            assert!(rejects(line, flag) && !rejects(line, "-O2"), "{line}");
        }
        assert!(!rejects("gcc -fnew -c unknown.c", "-fnew"));
    }
}
