//! Showing a figure in the desktop's own viewer, which outlives the tool.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use grass_kit::Result;

use super::Figure;
use crate::edm::statistics::Evaluation;

const OPENER: &str = if cfg!(target_os = "macos") { "open" } else { "xdg-open" };
/// Some openers return at once and others stay until the viewer closes. One that fails does so
/// within this time.
const PATIENCE: Duration = Duration::from_secs(1);

/// Opens a file, or says why it cannot.
pub fn open(path: &Path) -> Result<()> {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    if !(cfg!(target_os = "macos") || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")) {
        Err("there is no desktop")?;
    }
    // An absolute path cannot be taken for an option or a URL.
    let mut opener = Command::new(OPENER)
        .arg(std::path::absolute(path)?)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .map_err(|error| format!("{OPENER} does not start: {error}"))?;
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        match opener.try_wait()? {
            Some(status) if status.success() => break,
            Some(_) => Err(format!("{OPENER} found no viewer"))?,
            None => thread::sleep(Duration::from_millis(10)),
        }
    }
    Ok(())
}

/// Opens a PNG figure from a temporary file, which stays if a viewer has taken it.
pub fn open_unsaved(figure: &Figure, evaluations: &[Evaluation]) -> Result<()> {
    let mut file = tempfile::Builder::new().prefix("roc-").suffix(".png").tempfile()?;
    figure.write(evaluations, &mut file)?;
    open(file.path())?;
    file.keep()?;
    Ok(())
}
