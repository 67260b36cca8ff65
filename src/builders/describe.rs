//! Gets a staged tool's interface. A script with a parser header is never run for that.

use std::fs;
use std::path::Path;
use std::process::Output;

use super::context::BuildContext;
use crate::error::Result;
use crate::grass::{Installation, Interface, answer, header, probe, session};
use crate::package::{Kind, script};
use crate::sys::{LimitError, disk, hash, os, process};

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
    context: &BuildContext,
    tool: &Path,
    text: Option<&str>,
    kind: &Kind,
) -> Description {
    let header = text.map(script::header).unwrap_or_default();
    match (text, context.grass) {
        (Some(text), Some(grass)) if !header.is_empty() => of_script(context, grass, tool, text),
        (Some(_), None) if !header.is_empty() => {
            Description { interface: header::without_grass(&header), answer: None }
        }
        (Some(_), _) if !matches!(kind, Kind::Prebuilt(_)) => {
            Description::failed(probe::NO_HEADER.to_owned())
        }
        _ => of_program(context, tool, tool, text.is_none() && kind.compiles()),
    }
}

fn of_script(context: &BuildContext, grass: &Installation, tool: &Path, text: &str) -> Description {
    let ask = |script: &Path| run(context, &grass.parser(), Some(script), &[]);
    let ask_about_text = |text: &str| {
        let parser = os::change_tag(&fs::metadata(grass.parser()).ok()?);
        let file = || context.project().map(|project| project.folder().join("header"));
        let write_and_ask =
            || file().and_then(|file| disk::write(&file, text, false).and_then(|()| ask(&file)));
        let (interface, answer) =
            cached(context, Some([&parser, &grass.build_id(), text]), write_and_ask).ok()?;
        answer.ok().map(|()| interface)
    };
    let read = context.headers.read(text, ask_about_text).map(|interface| Ok((interface, Ok(()))));
    match read.unwrap_or_else(|| cached(context, None, || ask(tool))) {
        // A good header counts only if the script is sure to reach the parser.
        Ok((interface, answer)) => {
            let has_environment = !context.modules.is_empty();
            let is_final = answer.is_err() || !has_environment && probe::is_plain(text);
            Description { interface, answer: is_final.then_some(answer) }
        }
        Err(_) => Description::default(),
    }
}

/// Asks a copy of a compiled tool. If that answers well, the tool itself need not be asked.
pub fn ask_copy(context: &BuildContext, tool: &Path, copy: &Path) {
    of_program(context, tool, copy, true);
}

fn of_program(context: &BuildContext, tool: &Path, asked: &Path, is_compiled: bool) -> Description {
    let BuildContext { package, stage, .. } = *context;
    let content = is_compiled.then(|| hash::content(tool).ok()).flatten();
    let sources = package.meta.checksum.clone() + &context.dependency_checksums.concat();
    let name = tool.file_name().unwrap_or_default().to_string_lossy();
    let key = content.as_ref().map(|content| [content, &sources, &*name]);
    let bases = context.dependency_prefixes.iter().map(AsRef::as_ref);
    let bases: Vec<&Path> = [stage].into_iter().chain(bases).chain([context.prefix]).collect();
    match cached(context, key, || run(context, asked, None, &bases)) {
        Ok((interface, answer)) => Description { interface, answer: answer.ok().map(Ok) },
        Err(error) if matches!(error.downcast(), Some(LimitError::TooSlow(..))) => {
            Description::failed(error.to_string())
        }
        Err(_) => Description::default(),
    }
}

fn run(
    context: &BuildContext,
    program: &Path,
    script: Option<&Path>,
    bases: &[&Path],
) -> Result<Output> {
    let mut command =
        probe::interface_command(program, script, context.grass, bases, context.project()?);
    process::capture(&mut command, probe::TIME_LIMIT)
}

/// The interface that `ask` gives, and whether GRASS's GUI could use it. A good one is cached under
/// `key`, because starting a program that links to GRASS takes as long as the rest of an install.
fn cached(
    context: &BuildContext,
    key: Option<[&str; 3]>,
    ask: impl Fn() -> Result<Output>,
) -> Result<(Interface, Result<(), String>)> {
    let file = key.map(|key| context.cache.path(format!("builds/{}.xml", &hash::parts(key)[..24])));
    let known = file.iter().filter(|_| !context.ignore_cache).find_map(|file| fs::read(file).ok());
    if let Some(xml) = known.filter(|xml| answer::check_xml(xml).is_ok()) {
        return Ok((Interface::parse(&xml).unwrap_or_default(), Ok(())));
    }
    let output = ask()?;
    let answer = answer::check(&output);
    // A file that a crash has cut short fails the check above.
    let _ = file.filter(|_| answer.is_ok()).map(|file| disk::write(&file, &output.stdout, false));
    Ok((Interface::parse(&output.stdout).unwrap_or_default(), answer))
}

/// The interface of a tool of GRASS's or of another package; an empty one if it gives none.
pub fn installed(context: &BuildContext, tool: &str) -> Interface {
    let stage = context.stage;
    let others = context.called.iter().chain(&context.dependency_prefixes).map(AsRef::as_ref);
    let bases =
        context.grass.map(|grass| grass.gisbase.as_path()).into_iter().chain([stage]).chain(others);
    let found = bases
        .flat_map(session::tool_folders)
        .map(|folder| folder.join(tool))
        .find(|file| file.is_file());
    let described = found.map(|file| {
        let text = fs::read(&file).ok().filter(|bytes| bytes.starts_with(b"#!"));
        let text = text.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        describe(context, &file, text.as_deref(), &Kind::Empty).interface
    });
    described.unwrap_or_default()
}
