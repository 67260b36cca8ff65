//! Gets a staged tool's interface. A script with a parser header is never run for that.

use std::path::Path;
use std::time::Instant;

use super::context::BuildContext;
use crate::error::Result;
use crate::grass::{Interface, answer, probe, session};
use crate::package::{Kind, Metadata, Package, PackageName, script};
use crate::sys::{disk, hash, process};

#[derive(Default)]
pub struct Description {
    /// Empty if the tool gave none.
    pub interface: Interface,
    /// Whether GRASS's GUI could read the tool's answer. It is absent if only the installed tool
    /// can tell: a script has yet to run, and a program may need its hook or its dependencies.
    pub answer: Option<Result<(), String>>,
}

impl Description {
    fn failed(why: String) -> Self {
        Self { interface: Interface::default(), answer: Some(Err(why)) }
    }
}

/// `text` is the tool's own, if it is a script.
pub fn describe(
    context: &BuildContext<'_>,
    package: &Package,
    stage: &Path,
    tool: &Path,
    text: Option<&str>,
) -> Description {
    let header = text.map(script::header).unwrap_or_default();
    let (program, script) = match context.grass {
        _ if header.is_empty() && text.is_some() && !matches!(package.kind, Kind::Prebuilt(_)) => {
            return Description::failed(probe::NO_HEADER.to_owned());
        }
        _ if header.is_empty() => (tool.to_owned(), None),
        None => return Description { interface: Interface::of_header(&header), answer: None },
        Some(grass) => (grass.parser(), Some(tool)),
    };
    // Starting a tool that links to GRASS takes longer than all the rest of a cached install.
    let is_compiled = text.is_none() && package.kind.compiles();
    let remembered = is_compiled.then(|| hash::content(tool).ok()).flatten().map(|content| {
        let name = tool.file_name().unwrap_or_default().to_string_lossy();
        let key = hash::parts([
            content,
            package.meta.checksum.clone(),
            context.dependency_checksums.concat(),
        ]);
        context.cache.path(format!("builds/{name}-{}.xml", &key[..24]))
    });
    let known = remembered
        .as_ref()
        .filter(|_| !context.ignore_cache)
        .and_then(|file| std::fs::read(file).ok());
    if let Some(xml) = known.filter(|xml| answer::check_xml(xml).is_ok())
        && let Ok(interface) = Interface::parse(&xml)
    {
        return Description { interface, answer: Some(Ok(())) };
    }
    let bases = context.dependency_prefixes.iter().map(AsRef::as_ref);
    let bases: Vec<&Path> = [stage].into_iter().chain(bases).chain([context.prefix]).collect();
    let mut command =
        probe::interface_command(&program, script, context.grass, &bases, &context.project);
    let start = Instant::now();
    let output = match process::capture(&mut command, probe::TIME_LIMIT) {
        Ok(output) => output,
        Err(error) if start.elapsed() >= probe::TIME_LIMIT => {
            return Description::failed(error.to_string());
        }
        Err(_) => return Description::default(),
    };
    let answer = answer::check(&output);
    if let Some(file) = remembered.filter(|_| answer.is_ok()) {
        let _ = context.cache.put(&file, |new| disk::write(new, &output.stdout, false));
    }
    // g.parser's refusal of a header is final, and so is a program's own good answer.
    let is_final = answer.is_ok() != script.is_some();
    Description {
        interface: Interface::parse(&output.stdout).unwrap_or_default(),
        answer: is_final.then_some(answer),
    }
}

/// The interface of a tool of GRASS's or of another package; an empty one if it gives none.
pub fn installed(context: &BuildContext<'_>, stage: &Path, tool: &str) -> Interface {
    let others = context.called.iter().chain(&context.dependency_prefixes).map(AsRef::as_ref);
    let bases =
        context.grass.map(|grass| grass.gisbase.as_path()).into_iter().chain([stage]).chain(others);
    let found = bases
        .flat_map(session::tool_folders)
        .map(|folder| folder.join(tool))
        .find(|file| file.is_file());
    let described = found.map(|file| {
        let text = std::fs::read(&file).ok().filter(|bytes| bytes.starts_with(b"#!"));
        let text = text.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let nothing = Package::without_files(
            Metadata::named(PackageName::grass(), semver::Version::new(0, 0, 0)),
            Vec::new(),
        );
        describe(context, &nothing, stage, &file, text.as_deref()).interface
    });
    described.unwrap_or_default()
}
