//! What follows every builder: checks the promised tools, writes manuals, lists the files.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::Builder;
use crate::error::{Doing, Error, Result};
use crate::host::interface::Interface;
use crate::host::manual::Subject;
use crate::host::session;
use crate::package::{Kind, Package, Tool, kind};
use crate::store::PrefixPath;
use crate::{disk, hash, process};

const PATIENCE: Duration = Duration::from_secs(20);

pub struct Built {
    pub tools: Vec<Tool>,
    /// Every staged file and its hash.
    pub files: BTreeMap<PrefixPath, String>,
    /// Why each tool that did not describe its interface did not.
    pub undescribed: Vec<String>,
}

pub fn finish(builder: &Builder<'_>, package: &Package, stage: &Path) -> Result<Built> {
    let paths = staged_paths(stage)?;
    let found: BTreeMap<&str, &PrefixPath> =
        paths.iter().filter_map(|path| Some((kind::tool_at(path.as_str())?, path))).collect();
    let names: Vec<String> = found.keys().map(|name| (*name).to_owned()).collect();
    check_promises(package, &names)?;

    let (mut tools, mut undescribed) = (Vec::new(), Vec::new());
    for (name, path) in found {
        let interface = describe(builder, stage, &stage.join(path)).unwrap_or_else(|why| {
            undescribed.push(format!("{name} does not describe its interface: {why}"));
            Interface::default()
        });
        let subject = Subject {
            tool: name,
            interface: &interface,
            package,
            siblings: &names,
            host: builder.host,
        };
        let manual = subject.manual()?;
        disk::write(&stage.join(html_page(name)), manual.html, false)?;
        disk::write(&stage.join(man_page(name)), manual.man, false)?;
        for (place, file) in manual.attachments {
            disk::copy(&file, &stage.join("docs/html").join(place), false)?;
        }
        let tool = Tool {
            name: name.to_owned(),
            path: path.to_string(),
            description: subject.summary().to_owned(),
            keywords: interface.keywords.clone(),
            alias: builder
                .host
                .is_some_and(|host| host.has_tool(name))
                .then(|| format!("{name}.gem")),
        };
        link_alias(stage, &tool)?;
        tools.push(tool);
    }
    let hashed = |path: PrefixPath| {
        Ok((path.clone(), hash::entry(&stage.join(&path)).doing("read", &path)?))
    };
    let files = staged_paths(stage)?.into_iter().map(hashed).collect::<Result<_>>()?;
    Ok(Built { tools, files, undescribed })
}

fn html_page(tool: &str) -> String {
    format!("docs/html/{tool}.html")
}

fn man_page(tool: &str) -> String {
    format!("docs/man/man1/{tool}.1")
}

fn staged_paths(stage: &Path) -> Result<Vec<PrefixPath>> {
    let entries = walkdir::WalkDir::new(stage).into_iter().flatten();
    let files = entries.filter(|entry| !entry.file_type().is_dir());
    let relative = files.map(|file| {
        file.path().strip_prefix(stage).unwrap_or(file.path()).to_string_lossy().into_owned()
    });
    relative.map(|path| PrefixPath::try_from(path).map_err(Error::new)).collect()
}

fn check_promises(package: &Package, built: &[String]) -> Result<()> {
    let absent = package.tools.iter().filter(|tool| !built.contains(tool));
    let absent: Vec<&str> = absent.map(String::as_str).collect();
    if absent.is_empty() {
        return Ok(());
    }
    let error =
        Error::new(format!("it promises {}, which the build did not make", absent.join(", ")));
    let binaries = kind::binary_folders(&package.files).join(", ");
    Err(if package.kind == Kind::Empty && !binaries.is_empty() {
        error
            .because(format!(
                "it has no source, and binaries only for {binaries}; this is {}",
                kind::platform()
            ))
            .hint("--binary NAME installs one of those sets anyway")
    } else if built.is_empty() {
        error.because("the build made no tool at all")
    } else {
        error.because(format!("the build made {}", built.join(", ")))
    })
}

fn describe(builder: &Builder<'_>, stage: &Path, tool: &Path) -> Result<Interface, String> {
    let mut command = Command::new(tool);
    session::enter(&mut command, builder.host, &[stage, builder.prefix]);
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

fn link_alias(stage: &Path, tool: &Tool) -> Result<()> {
    let Some(alias) = &tool.alias else { return Ok(()) };
    let pairs = [
        (tool.path.clone(), format!("{}.gem", tool.path)),
        (html_page(&tool.name), html_page(alias)),
        (man_page(&tool.name), man_page(alias)),
    ];
    for (original, link) in pairs {
        let target = crate::package::files::split(&original).1;
        disk::remove(&stage.join(&link))?;
        std::os::unix::fs::symlink(target, stage.join(&link)).doing("write", &link)?;
    }
    Ok(())
}
