//! Gets a staged tool's interface. A script with a parser header is never run for that.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::Builder;
use crate::host::interface::Interface;
use crate::host::session;
use crate::package::{Kind, script};
use crate::process;

const PATIENCE: Duration = Duration::from_secs(20);

/// `text` is the tool's own, if it is a script.
pub fn describe(
    builder: &Builder<'_>,
    kind: &Kind,
    stage: &Path,
    tool: &Path,
    text: Option<&str>,
) -> Result<Interface, String> {
    let header = text.map(script::header).unwrap_or_default();
    let mut command = match builder.host {
        _ if header.is_empty() && text.is_some() && !matches!(kind, Kind::Prebuilt(_)) => {
            return Err("it has no parser header".to_owned());
        }
        _ if header.is_empty() => Command::new(tool),
        None => return Ok(Interface::of_header(&header)),
        Some(host) => {
            let mut parser = Command::new(host.gisbase.join("bin/g.parser"));
            parser.arg(tool);
            parser
        }
    };
    let bases = builder.neighbours.iter().map(AsRef::as_ref);
    let bases: Vec<&Path> = [stage].into_iter().chain(bases).chain([builder.prefix]).collect();
    session::enter(&mut command, builder.host, &bases);
    builder.project.enter(&mut command);
    // Manuals are in English whatever the user's language, and whatever a tool writes where it
    // stands goes away with the project.
    command
        .arg("--interface-description")
        .env("LANGUAGE", "en")
        .current_dir(builder.project.folder());
    let output = process::capture(&mut command, PATIENCE).map_err(|error| error.to_string())?;
    if !output.status.success() {
        let said = process::last_lines(&output.stderr, 2).join(" ");
        return Err(format!("it {}. {said}", process::ending(output.status)).trim_end().to_owned());
    }
    Interface::parse(&output.stdout)
}
