//! What only `g.gem` does, because g.extension does it.

use std::path::PathBuf;

use super::install::Request;
use super::staging::Staging;
use super::{Context, search};
use crate::error::{Doing, Error, Result};
use crate::package::Entry;
use crate::package::files::split;
use crate::plan::Step;
use crate::source::{Choice, Reach};
use crate::suggest;
use crate::views::addon_xml;

/// g.extension's `url` is the addon itself, or else a collection that has it.
pub fn request(
    context: &Context<'_>,
    names: Vec<String>,
    url: Option<&str>,
    choice: Choice,
) -> Request {
    let is_in_collection = |name: &String| {
        let found = context.sources(&choice).and_then(|sources| sources.offers(name, Reach::Typed));
        found.is_ok_and(|offers| !offers.is_empty())
    };
    let is_file =
        |url: &str| url.ends_with(".zip") || url.contains(".tar") || url.ends_with(".tgz");
    match url {
        Some(url) if is_file(url) || !names.iter().all(is_in_collection) => Request {
            specs: vec![url.to_owned()],
            choice: Choice { from: None, ..choice },
            ..Request::default()
        },
        _ => Request { specs: names, choice, ..Request::default() },
    }
}

/// The addons in the toolbox with this code or name.
pub fn toolbox(context: &Context<'_>, choice: &Choice, name: &str) -> Result<Vec<String>> {
    let all = search::catalogue(context, choice, false)?.toolboxes;
    let found =
        all.iter().find(|t| t.code.eq_ignore_ascii_case(name) || t.name.eq_ignore_ascii_case(name));
    found.map(|toolbox| toolbox.addons.clone()).ok_or_else(|| {
        let codes = all.iter().map(|toolbox| toolbox.code.as_str());
        suggest::hinted(
            Error::new(format!("there is no toolbox {name}")),
            name,
            codes,
            "`g.gem -l -t` lists them",
        )
    })
}

/// The codes of the toolboxes that g.extension installed, or whose addons are all there.
pub fn installed_toolboxes(context: &Context<'_>) -> Result<Vec<String>> {
    let listed = addon_xml::entries(&context.prefix.join("toolboxes.xml"));
    let mut codes: Vec<String> =
        listed.iter().map(|toolbox| toolbox.attribute("code").to_owned()).collect();
    let installed = context.installed()?;
    let official = Choice { from: Some("official".to_owned()), ..Choice::default() };
    let cached =
        context.offline_sources(&official).ok().and_then(|s| s.catalogues(false).pop()?.1.ok());
    for toolbox in cached.unwrap_or_default().toolboxes {
        let is_there = |name: &String| installed.iter().any(|record| record.facts.name.is(name));
        if toolbox.addons.iter().all(is_there) && !codes.contains(&toolbox.code) {
            codes.push(toolbox.code);
        }
    }
    Ok(codes)
}

/// The entries of `modules.xml`, in its order.
pub fn listed_tools(context: &Context<'_>) -> Result<Vec<Entry>> {
    // This settles an interrupted change first.
    context.installed()?;
    let tasks = addon_xml::entries(&context.prefix.join("modules.xml"));
    let entry = |task: &crate::xml::Element| {
        let files = task.inside("binary").iter().map(|file| split(&file.text));
        let programs =
            files.filter(|(folder, _)| folder.ends_with("/bin/") || folder.ends_with("/scripts/"));
        Entry {
            name: task.attribute("name").trim().to_owned(),
            description: task.text_of("description").to_owned(),
            keywords: vec![task.text_of("keywords").to_owned()],
            commands: programs.map(|(_, name)| name.to_owned()).collect(),
            ..Entry::default()
        }
    };
    Ok(tasks.iter().map(entry).collect())
}

/// Leaves each package's source, or what its build made, in a new temporary folder.
pub fn prepare(context: &Context<'_>, request: &Request, build: bool) -> Result<Vec<PathBuf>> {
    let (sources, installed) = (context.sources(&request.choice)?, context.installed()?);
    let requests = sources.offers_for(&request.specs).into_iter().collect::<Result<_>>()?;
    let planner = context.planner(&installed, &sources, &request.flags);
    let plan = planner.plan(planner.wants(requests)?)?;
    let staging = Staging::new(context, &plan, &installed)?;
    let root = tempfile::TempDir::with_prefix("g.gem").doing("write in", std::env::temp_dir())?;
    let mut folders = Vec::new();
    for step in plan.steps.iter().filter(|step: &&Step| build || step.needed_by.is_none()) {
        let folder = root.path().join(step.name().as_str());
        if build {
            staging.check_machine(std::slice::from_ref(step))?;
            crate::package::Files::list(&staging.build(step)?.folder)?.copy_to(&folder)?;
        } else {
            step.obtained.package.files.copy_to(&folder)?;
        }
        folders.push(folder);
    }
    let _ = root.keep();
    Ok(folders)
}
