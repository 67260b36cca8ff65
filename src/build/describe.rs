//! Gets a staged tool's interface. A script with a parser header is never run for that.

use std::path::Path;
use std::time::Instant;

use super::Builder;
use crate::host::interface::Interface;
use crate::host::session;
use crate::package::{Facts, Kind, Package, PackageName, script};
use crate::probe::{self, answer};
use crate::{disk, hash, process};

#[derive(Default)]
pub struct Described {
    /// Empty if the tool gave none.
    pub interface: Interface,
    /// Whether GRASS's GUI could read the tool's answer. It is absent if only the installed tool
    /// can tell: a script has yet to run, and a program may need its hook or its neighbours.
    pub answer: Option<Result<(), String>>,
}

impl Described {
    fn failed(why: String) -> Self {
        Self { interface: Interface::default(), answer: Some(Err(why)) }
    }
}

/// `text` is the tool's own, if it is a script.
pub fn describe(
    builder: &Builder<'_>,
    package: &Package,
    stage: &Path,
    tool: &Path,
    text: Option<&str>,
) -> Described {
    let header = text.map(script::header).unwrap_or_default();
    let (program, script) = match builder.host {
        _ if header.is_empty() && text.is_some() && !matches!(package.kind, Kind::Prebuilt(_)) => {
            return Described::failed(probe::NO_HEADER.to_owned());
        }
        _ if header.is_empty() => (tool.to_owned(), None),
        None => return Described { interface: Interface::of_header(&header), answer: None },
        Some(host) => (host.gisbase.join("bin/g.parser"), Some(tool)),
    };
    // Starting a tool that links to GRASS takes longer than all the rest of a cached install.
    let is_compiled = text.is_none() && package.kind.compiles();
    let remembered = is_compiled.then(|| hash::content(tool).ok()).flatten().map(|content| {
        let name = tool.file_name().unwrap_or_default().to_string_lossy();
        let key = hash::parts([content, package.facts.checksum.clone(), builder.upstream.concat()]);
        builder.cache.path(format!("builds/{name}-{}.xml", &key[..24]))
    });
    let known =
        remembered.as_ref().filter(|_| !builder.afresh).and_then(|file| std::fs::read(file).ok());
    if let Some(xml) = known.filter(|xml| answer::check_xml(xml).is_ok())
        && let Ok(interface) = Interface::parse(&xml)
    {
        return Described { interface, answer: Some(Ok(())) };
    }
    let bases = builder.neighbours.iter().map(AsRef::as_ref);
    let bases: Vec<&Path> = [stage].into_iter().chain(bases).chain([builder.prefix]).collect();
    let mut command = probe::question(&program, script, builder.host, &bases, builder.project);
    let start = Instant::now();
    let output = match process::capture(&mut command, probe::TIME_LIMIT) {
        Ok(output) => output,
        Err(error) if start.elapsed() >= probe::TIME_LIMIT => {
            return Described::failed(error.to_string());
        }
        Err(_) => return Described::default(),
    };
    let answer = answer::check(&output);
    if let Some(file) = remembered.filter(|_| answer.is_ok()) {
        let _ = builder.cache.put(&file, |new| disk::write(new, &output.stdout, false));
    }
    // g.parser's refusal of a header is final, and so is a program's own good answer.
    let is_final = answer.is_ok() != script.is_some();
    Described {
        interface: Interface::parse(&output.stdout).unwrap_or_default(),
        answer: is_final.then_some(answer),
    }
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
    let described = found.map(|file| {
        let text = std::fs::read(&file).ok().filter(|bytes| bytes.starts_with(b"#!"));
        let text = text.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let nothing = Package::without_files(
            Facts::named(PackageName::host(), semver::Version::new(0, 0, 0)),
            Vec::new(),
        );
        describe(builder, &nothing, stage, &file, text.as_deref()).interface
    });
    described.unwrap_or_default()
}
