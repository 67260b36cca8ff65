//! Gets a staged tool's interface. A script with a parser header is never run for that.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::Builder;
use crate::host::interface::Interface;
use crate::host::session;
use crate::package::{Facts, Kind, Package, PackageName, script};
use crate::{disk, hash, process};

const PATIENCE: Duration = Duration::from_secs(20);

/// `text` is the tool's own, if it is a script.
pub fn describe(
    builder: &Builder<'_>,
    package: &Package,
    stage: &Path,
    tool: &Path,
    text: Option<&str>,
) -> Result<Interface, String> {
    let header = text.map(script::header).unwrap_or_default();
    let mut command = match builder.host {
        _ if header.is_empty() && text.is_some() && !matches!(package.kind, Kind::Prebuilt(_)) => {
            return Err("it has no parser header".to_owned());
        }
        _ if header.is_empty() => command_for(tool)?,
        None => return Ok(Interface::of_header(&header)),
        Some(host) => {
            let mut parser = command_for(&host.gisbase.join("bin/g.parser"))?;
            parser.arg(tool);
            parser
        }
    };
    // Starting a tool that links to GRASS takes longer than all the rest of a cached install.
    let remembered = hash::content(tool)
        .ok()
        .filter(|_| text.is_none() && package.kind.compiles())
        .map(|content| {
            let name = tool.file_name().unwrap_or_default().to_string_lossy();
            let key =
                hash::parts([content, package.facts.checksum.clone(), builder.upstream.concat()]);
            builder.cache.path(format!("builds/{name}-{}.xml", &key[..24]))
        });
    let known =
        remembered.as_ref().filter(|_| !builder.afresh).and_then(|file| std::fs::read(file).ok());
    if let Some(Ok(interface)) = known.map(|xml| Interface::parse(&xml)) {
        return Ok(interface);
    }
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
    let interface = Interface::parse(&output.stdout)?;
    remembered.inspect(|file| {
        drop(builder.cache.put(file, |new| disk::write(new, &output.stdout, false)))
    });
    Ok(interface)
}

/// The interface of a tool of GRASS's or of another package; an empty one if it gives none.
pub fn installed(builder: &Builder<'_>, stage: &Path, tool: &str) -> Interface {
    let others = builder.called.iter().chain(&builder.neighbours).map(AsRef::as_ref);
    let bases =
        builder.host.map(|host| host.gisbase.as_path()).into_iter().chain([stage]).chain(others);
    let found = bases
        .flat_map(session::tool_folders)
        .map(|folder| folder.join(tool))
        .find(|file| file.is_file());
    let described = found.and_then(|file| {
        let text = std::fs::read(&file).ok().filter(|bytes| bytes.starts_with(b"#!"));
        let text = text.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let nothing = Package::without_files(
            Facts::named(PackageName::host(), semver::Version::new(0, 0, 0)),
            Vec::new(),
        );
        describe(builder, &nothing, stage, &file, text.as_deref()).ok()
    });
    described.unwrap_or_default()
}

/// gem runs the command itself, because a stranger's tool needs a time limit.
fn command_for(program: &Path) -> Result<Command, String> {
    grass_kit::tools::Tools::new()
        .call_program(program)
        .unchecked()
        .command()
        .map_err(|cause| cause.to_string())
}
