//! What follows every builder: checks the declared tools, writes manuals, lists the files.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::Path;

use super::builder::{BuildError, FailedFolders};
use super::context::BuildContext;
use super::describe::{Description, describe};
use super::{environment, script};
use crate::error::{Error, IoContext, Result, bail};
use crate::fetch::archive::{self, Compressor};
use crate::grass::manual::{self, ManualSource};
use crate::grass::{Interface, probe};
use crate::package::text::one_line;
use crate::package::{Kind, Package, PackageName, PrefixPath, Tool, files, kind};
use crate::sys::{Content, disk, os};

#[derive(Clone)]
pub struct Built {
    pub tools: Vec<Tool>,
    /// Every staged file and its hash.
    pub files: BTreeMap<PrefixPath, String>,
    /// The manuals that gem wrote. They are not in the staging folder.
    pub pages: HashMap<String, Content>,
    /// Its binaries work only with the GRASS that they were built for.
    pub links_grass: bool,
    pub failed_folders: FailedFolders,
    pub builder: &'static str,
}

/// Where in the prefix the source of a package is kept for `gem rebuild`, if it links to GRASS or has a
/// Python environment.
pub fn kept_source(name: &PackageName) -> String {
    format!("src/{name}.tar.zst")
}

/// `documented` is the package with the manuals that gem wrote for it.
pub fn finish(context: &BuildContext, documented: &Package) -> Result<Built> {
    let BuildContext { package, stage, .. } = *context;
    let found = staged_tools(package, stage);
    let siblings: Vec<String> = found.keys().cloned().collect();

    let mut pages = HashMap::new();
    let mut write_manual = |tool: &str, page: &str, interface: &Interface| {
        let source = ManualSource {
            tool,
            interface,
            package: documented,
            siblings: &siblings,
            grass: context.grass,
        };
        let manual = source.manual()?;
        pages.extend(
            manual_paths(page).into_iter().zip([manual.html, manual.man].map(Content::text)),
        );
        manual_paths(tool).iter().try_for_each(|path| disk::remove(&stage.join(path)))?;
        for (place, file) in manual.attachments {
            disk::copy(&file, &stage.join("docs/html").join(place), false)?;
        }
        Ok::<_, Error>(source.summary())
    };
    let mut tools = Vec::new();
    for (name, path) in found {
        let file = stage.join(&path);
        let text = normalize_if_script(&path, &file)?;
        let Description { interface, answer } =
            describe(context, &file, text.as_deref(), &package.kind);
        let is_hidden = context.grass.is_some_and(|grass| grass.has_tool(&name));
        let alias = is_hidden.then(|| format!("{name}.gem"));
        let is_in_grass =
            is_hidden && context.grass.is_some_and(|grass| grass.is_at(context.prefix));
        let page = alias.as_ref().filter(|_| is_in_grass).unwrap_or(&name);
        let mut tool = Tool {
            description: write_manual(&name, page, &interface)?,
            keywords: interface.keywords.iter().map(|word| one_line(word)).collect(),
            alias,
            probe: answer.map(|answer| probe::record(context.grass, answer)),
            name,
            path,
        };
        add_alias(stage, &mut tool, is_in_grass)?;
        tools.push(tool);
    }
    for topic in manual::topics(package, &siblings) {
        write_manual(topic, topic, &Interface::default())?;
    }
    if siblings.is_empty() && package.kind.is_built_for_grass() && !stage.join("lib").exists() {
        let name = &package.meta.name;
        context.reporter.warn(&format!(
            "{name} has no tool: its build installs only files for other programs to load"
        ));
    }
    let links_grass = links_grass(package, stage);
    environment::stage(context)?;
    if links_grass || !context.environments.is_empty() {
        let (name, kept) = (&package.meta.name, kept_source(&package.meta.name));
        archive::write(&package.files.entries(name.as_str()), Compressor::Zstd, &stage.join(kept))?;
    }
    let staged = disk::tree(stage).into_iter().map(|(name, file)| (name, Content::Disk(file)));
    let mut files = BTreeMap::new();
    for (name, content) in staged.chain(pages.clone()) {
        let hash = content.hash().failed_to("read", &name)?;
        files.insert(PrefixPath::try_from(name)?, hash);
    }
    Ok(Built {
        tools,
        files,
        pages,
        links_grass,
        failed_folders: Vec::new(),
        builder: package.kind.builder(),
    })
}

fn manual_paths(tool: &str) -> [String; 2] {
    [format!("docs/html/{tool}.html"), format!("docs/man/man1/{tool}.1")]
}

/// Each tool and its path.
fn staged_tools(package: &Package, stage: &Path) -> BTreeMap<String, String> {
    let paths = disk::tree(stage).into_iter().filter(|_| package.kind != Kind::Python);
    paths.filter_map(|(path, _)| Some((kind::tool_at(&path)?.to_owned(), path))).collect()
}

/// Gives the text of a tool that is a script.
fn normalize_if_script(path: &str, file: &Path) -> Result<Option<String>> {
    let content = fs::read(file).failed_to("read", file)?;
    if !content.starts_with(b"#!") && (!path.starts_with("scripts/") || content.contains(&0)) {
        return Ok(None);
    }
    let normalized = script::normalized(path, &content);
    if normalized != content || !disk::is_executable(file) {
        disk::write(file, &normalized, true)?;
    }
    Ok(Some(String::from_utf8_lossy(&normalized).into_owned()))
}

fn links_grass(package: &Package, stage: &Path) -> bool {
    let is_binary = |(name, _): &(String, _)| name.starts_with("bin/") || name.starts_with("lib/");
    (package.kind.compiles() || matches!(package.kind, Kind::Prebuilt(_)))
        && disk::tree(stage).into_iter().filter(is_binary).any(|(_, file)| {
            let content = fs::read(file).unwrap_or_default();
            memchr::memmem::find(&content, b"\0libgrass_").is_some()
                || memchr::memmem::find(&content, b"G__gisinit\0").is_some()
        })
}

pub fn check_declared_tools(package: &Package, stage: &Path) -> Result<()> {
    let built: Vec<String> = staged_tools(package, stage).into_keys().collect();
    let absent = package.tools.iter().filter(|tool| {
        !built.contains(tool) && package.described.iter().all(|one| one.tool != **tool)
    });
    let absent: Vec<&str> = absent.map(String::as_str).collect();
    if absent.is_empty() {
        return match package.kind.compiles() && disk::tree(stage).is_empty() {
            true => bail!(BuildError::NoFiles),
            false => Ok(()),
        };
    }
    let error = Error::from(BuildError::ToolsNotBuilt(absent.join(", ")));
    let binaries = kind::binary_folders(&package.files).join(", ");
    Err(if package.kind == Kind::Empty && !binaries.is_empty() {
        error
            .detail(format!(
                "it has no source, and binaries only for {binaries}; this is {}",
                kind::platform()
            ))
            .with_advice("--binary NAME installs one of those sets anyway")
    } else if built.is_empty() {
        error.detail("the build made no tool at all")
    } else {
        error.detail(format!("the build made {}", built.join(", ")))
    })
}

/// Gives a hidden tool and its manuals their second names. In GRASS's own folder the first names
/// are taken, so there they get only the second.
fn add_alias(stage: &Path, tool: &mut Tool, is_in_grass: bool) -> Result<()> {
    let Some(alias) = &tool.alias else { return Ok(()) };
    let second = format!("{}.gem", tool.path);
    if is_in_grass {
        let first = std::mem::replace(&mut tool.path, second);
        return fs::rename(stage.join(first), stage.join(&tool.path))
            .failed_to("write", &tool.path);
    }
    let manuals = manual_paths(&tool.name).into_iter().zip(manual_paths(alias));
    for (first, second) in manuals.chain([(tool.path.clone(), second)]) {
        let link = stage.join(&second);
        disk::remove(&link).and_then(|()| disk::make_parent(&link))?;
        os::symlink(files::split(&first).1, link).failed_to("write", &second)?;
    }
    Ok(())
}
