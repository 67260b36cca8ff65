//! `--ui`: hands the command line to GRASS's own dialog.
//!
//! The dialog is given a full path. By name alone it would find GRASS's tool of the same name.

use std::env;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use super::Tool;
use super::scan::Line;
use crate::Result;
use crate::message::Verbosity;

pub(super) fn open(tool: &Tool, line: &Line, called_as: &Path) -> Result<()> {
    let gisbase = env::var_os("GISBASE")
        .ok_or("The dialog is part of GRASS: run this in a GRASS session, or leave out --ui")?;
    let forms = Path::new(&gisbase).join("gui/wxpython/gui_core/forms.py");
    if !forms.is_file() {
        return Err(format!("This GRASS has no GUI: <{}> is missing", forms.display()).into());
    }
    let words = words(tool, line, &own_path(called_as)?);
    let python = env::var_os("GRASS_PYTHON").unwrap_or_else(|| "python3".into());
    let status = Command::new(&python)
        .arg(forms)
        .arg(shlex::try_join(words.iter().map(String::as_str))?)
        .status()
        .map_err(|error| format!("Cannot start <{}> for the dialog: {error}", python.display()))?;
    if status.success() { Ok(()) } else { Err(format!("The dialog failed ({status})").into()) }
}

/// The command line in the only form that the dialog reads: full keys, and one flag to a word.
fn words(tool: &Tool, line: &Line, program: &Path) -> Vec<String> {
    let mut words = vec![program.display().to_string()];
    words.extend(line.flags.iter().map(|key| format!("-{key}")));
    if line.overwrite && tool.has_outputs() {
        words.push("--overwrite".to_owned());
    }
    words.extend(
        line.verbosity.map(|level| {
            if level == Verbosity::Verbose { "--verbose" } else { "--quiet" }.to_owned()
        }),
    );
    for (opt, texts) in tool.options.iter().zip(&line.options) {
        if !texts.is_empty() {
            words.push(format!("{}={}", opt.key, texts.join(",".as_ref()).display()));
        }
    }
    words
}

/// A path to this very program that keeps the name it was called by, where there is one.
fn own_path(called_as: &Path) -> Result<PathBuf> {
    let program = env::current_exe()?.canonicalize()?;
    let search = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&search).chain(program.parent().map(Path::to_owned));
    let named = [called_as.to_owned()]
        .into_iter()
        .chain(folders.map(|folder| folder.join(called_as)))
        .find(|path| path.canonicalize().is_ok_and(|real| real == program));
    Ok(path::absolute(named.unwrap_or(program))?)
}
