//! What only `g.gem` does, because g.extension does it.

use std::env;
use std::path::PathBuf;

use tempfile::TempDir;

use super::context::{Context, State};
use super::install::{self, InstallOptions};
use super::prepare::{Prepared, Preparer};
use crate::builders::{FinishedBuilds, Staging};
use crate::catalog::{Catalog, Contents, SourceOptions, Sources};
use crate::error::{IoContext, Result};
use crate::grass::views::addon_xml;
use crate::package::files::split;
use crate::package::{CatalogEntry, Element};
use crate::report::suggest;
use crate::resolve::Request;
use crate::sys::disk;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("there is no toolbox {0}")]
struct NoSuchToolbox(String, #[help] String);

/// g.extension's `url` is the addon itself, or else a collection that has it.
pub fn install_options(
    context: &Context,
    names: Vec<String>,
    url: Option<&str>,
    sources: SourceOptions,
) -> InstallOptions {
    let is_collection =
        || context.sources(&sources).is_ok_and(|all| names.iter().all(|name| all.has_name(name)));
    let is_file =
        |url: &str| url.ends_with(".zip") || url.contains(".tar") || url.ends_with(".tgz");
    let (specs, sources) = match url.filter(|url| is_file(url) || !is_collection()) {
        Some(url) => (vec![url.to_owned()], SourceOptions { from: None, ..sources }),
        None => (names, sources),
    };
    InstallOptions { specs, sources, ..InstallOptions::default() }
}

/// All that one source offers.
pub fn contents(context: &Context, options: &SourceOptions, refresh: bool) -> Result<Contents> {
    context.sources(options)?.contents(refresh)
}

/// The addons in the toolbox with this code or name.
pub fn toolbox(context: &Context, options: &SourceOptions, name: &str) -> Result<Vec<String>> {
    let all = contents(context, options, false)?.toolboxes;
    let found = all
        .iter()
        .find(|one| one.code.eq_ignore_ascii_case(name) || one.name.eq_ignore_ascii_case(name));
    let advice = || {
        suggest::advice(name, all.iter().map(|one| one.code.as_str()), "`g.gem -l -t` lists them")
    };
    Ok(found.ok_or_else(|| NoSuchToolbox(name.to_owned(), advice()))?.addons.clone())
}

/// The codes of the toolboxes that g.extension installed, or whose addons are all there.
pub fn installed_toolboxes(context: &Context) -> Result<Vec<String>> {
    let listed = addon_xml::entries(&context.prefix.join("toolboxes.xml"));
    let mut codes: Vec<String> =
        listed.iter().map(|toolbox| toolbox.attribute("code").to_owned()).collect();
    let installed = context.installed()?;
    let mut fetcher = context.fetcher.clone();
    fetcher.offline = true;
    let official = Sources::new(fetcher, context.grass.as_ref(), &SourceOptions::official());
    let cached = official.and_then(|sources| sources.contents(false));
    for toolbox in cached.unwrap_or_default().toolboxes {
        let is_there = |name: &String| installed.find(name).is_some();
        if toolbox.addons.iter().all(is_there) && !codes.contains(&toolbox.code) {
            codes.push(toolbox.code);
        }
    }
    Ok(codes)
}

/// The entries of `modules.xml`, in its order.
pub fn listed_tools(context: &Context) -> Result<Vec<CatalogEntry>> {
    // This finishes an interrupted change first.
    context.installed()?;
    let tasks = addon_xml::entries(&context.prefix.join("modules.xml"));
    let entry = |task: &Element| {
        let files = task.inside("binary").iter().map(|file| split(&file.text));
        let programs =
            files.filter(|(folder, _)| folder.ends_with("/bin/") || folder.ends_with("/scripts/"));
        CatalogEntry {
            name: task.attribute("name").trim().to_owned(),
            description: task.text_of("description").to_owned(),
            keywords: vec![task.text_of("keywords").to_owned()],
            commands: programs.map(|(_, name)| name.to_owned()).collect(),
            ..CatalogEntry::default()
        }
    };
    Ok(tasks.iter().map(entry).collect())
}

/// Leaves each package's source, or what its build made, in a new temporary folder.
pub fn prepare(context: &Context, options: &InstallOptions, build: bool) -> Result<Vec<PathBuf>> {
    let state @ State { installed, .. } = &context.state(&options.sources)?;
    let request = Request::of(install::find(state, &options.specs, false)?.0);
    let Prepared { plan, jobs, .. } = Preparer::new(state, request).prepare()?;
    let environment = context.build_environment(false)?;
    let staging = Staging::new(&environment, &jobs, installed);
    if build {
        staging.check_machine()?;
    }
    let root = TempDir::with_prefix("g.gem").failed_to("write in", env::temp_dir())?;
    let mut folders = Vec::new();
    for (_, job) in
        plan.steps.iter().zip(&jobs).filter(|(step, _)| build || step.needed_by.is_none())
    {
        let folder = root.path().join(job.meta().name.as_str());
        if build {
            let built = staging.build(job, &FinishedBuilds::default())?;
            for path in built.record.files.keys() {
                disk::make_parent(&folder.join(path))?;
                built.content(path).write_to(&folder.join(path)).failed_to("write", path)?;
            }
        } else {
            job.fetched.package.files.copy_to(&folder)?;
        }
        folders.push(folder);
    }
    let _ = root.keep();
    Ok(folders)
}
