//! The Python modules that packages need: names the missing ones, or adds them to a plan.

use std::collections::BTreeSet;

use super::Context;
use super::execute::Failed;
use crate::error::Result;
use crate::host::python::Python;
use crate::package::needs::Module;
use crate::package::{Dependency, Facts, Flags, PackageName, Record};
use crate::plan::{Plan, Step};
use crate::source::Sources;
use crate::source::pip::{self, Pip};

/// The packages that lack modules, each with those modules.
pub fn lacking<'a>(
    context: &Context<'_>,
    packages: impl Iterator<Item = &'a Facts> + Clone,
) -> Result<Vec<(PackageName, Vec<Module>)>> {
    let all: BTreeSet<&Module> = packages.clone().flat_map(|facts| &facts.python).collect();
    let all: Vec<&Module> = all.into_iter().collect();
    let missing = Python::of(context.host.as_ref()).missing(&all, &context.prefix)?;
    let of = |facts: &Facts| {
        let modules: Vec<Module> =
            facts.python.iter().filter(|m| missing.contains(m)).cloned().collect();
        (!modules.is_empty()).then(|| (facts.name.clone(), modules))
    };
    Ok(packages.filter_map(of).collect())
}

/// What `package` lacks, and the command that installs it.
pub fn complaint(context: &Context<'_>, package: &PackageName, modules: &[Module]) -> String {
    let (withdrawn, modules): (Vec<&Module>, Vec<&Module>) =
        modules.iter().partition(|m| m.requirement.is_empty());
    let names = |modules: &[&Module]| {
        let names =
            modules.iter().map(|module| module.import.as_ref().unwrap_or(&module.requirement));
        names.cloned().collect::<Vec<_>>().join(", ")
    };
    let python = Python::of(context.host.as_ref()).interpreter.replace("/usr/bin/env ", "");
    let requirements =
        shlex::try_join(modules.iter().map(|m| m.requirement.as_str())).unwrap_or_default();
    let too_new = format!(
        "{package} will not start: it imports {}, which GRASS's Python no longer has",
        names(&withdrawn)
    );
    let lacks = format!(
        "{package} needs what GRASS's Python lacks: {}\n  `gem install` with --with-python-deps puts \
         that in the prefix; or run: {python} -m pip install {requirements}",
        names(&modules),
    );
    let parts =
        [(too_new, withdrawn), (lacks, modules)].into_iter().filter(|(_, of)| !of.is_empty());
    parts.map(|(text, _)| crate::redact::text(&text)).collect::<Vec<_>>().join("\n  ")
}

pub fn warn(context: &Context<'_>, plan: &mut Plan) {
    match lacking(context, plan.steps.iter().map(Step::facts)) {
        Ok(all) => plan
            .warnings
            .extend(all.iter().map(|(name, modules)| complaint(context, name, modules))),
        Err(error) => plan.warnings.push(format!("cannot check for Python modules: {error}")),
    }
}

/// Adds what the plan's packages lack. With `keep_going`, gives those for which pip failed.
pub fn bring(
    context: &Context<'_>,
    sources: &Sources<'_>,
    installed: &[Record],
    plan: &mut Plan,
    keep_going: bool,
) -> Result<Vec<Failed>> {
    let python = Python::of(context.host.as_ref());
    let pip = Pip { sources, python: &python, prefix: &context.prefix };
    let mut failed = Vec::new();
    for (needer, modules) in lacking(context, plan.steps.iter().map(Step::facts))? {
        let requirements = modules.iter().map(|module| module.requirement.as_str());
        let requirements: Vec<&str> = requirements.filter(|text| !text.is_empty()).collect();
        if requirements.is_empty() {
            plan.warnings.push(complaint(context, &needer, &modules));
            continue;
        }
        match add(&pip, installed, plan, &needer, &requirements) {
            Err(error) if keep_going => {
                plan.drop_steps(|step| *step.name() == needer);
                failed.push(Failed { name: needer.to_string(), error: error.with_hint() });
            }
            other => other.map_err(|error| {
                error.within(format!("cannot install the Python modules of {needer}"))
            })?,
        }
    }
    // Modules that came for another package must stay as long as this one does.
    for step in &mut plan.steps {
        let facts = &mut step.obtained.package.facts;
        let names =
            facts.python.iter().filter_map(|module| pip::package_name(&module.requirement).ok());
        let present =
            names.filter(|name| installed.iter().any(|record| record.facts.name == *name));
        let present: Vec<_> =
            present.filter(|name| facts.depends.iter().all(|need| need.name != *name)).collect();
        facts.depends.extend(present.into_iter().map(Dependency::inferred));
    }
    plan.sort();
    Ok(failed)
}

fn add(
    pip: &Pip<'_, '_>,
    installed: &[Record],
    plan: &mut Plan,
    needer: &PackageName,
    requirements: &[&str],
) -> Result<()> {
    let mut needs = Vec::new();
    for exact in pip.resolve(requirements)? {
        let name = pip::package_name(&exact)?;
        if plan.steps.iter().all(|step| *step.name() != name) {
            let old = installed.iter().find(|record| record.facts.name == name);
            plan.steps.push(Step::new(
                pip.obtain(&exact)?,
                &Flags::default(),
                old,
                Some(needer.clone()),
            ));
        }
        needs.push(Dependency::inferred(name));
    }
    let asked: Vec<PackageName> =
        requirements.iter().map(|r| pip::package_name(r)).collect::<Result<_>>()?;
    for step in &mut plan.steps {
        // pip's report does not say which distribution needs which, so each asked one holds all.
        let holds = |need: &&Dependency| {
            *step.name() == *needer || asked.contains(step.name()) && !asked.contains(&need.name)
        };
        let new: Vec<Dependency> = needs
            .iter()
            .filter(holds)
            .filter(|need| !step.facts().depends.contains(need))
            .cloned()
            .collect();
        step.obtained.package.facts.depends.extend(new);
    }
    Ok(())
}

/// Warns as [`warn`] does, unless the plan brings Python modules of its own.
pub fn warn_unless_planned(context: &Context<'_>, plan: &mut Plan) {
    if plan.steps.iter().all(|step| step.obtained.package.kind != crate::package::Kind::Python) {
        warn(context, plan);
    }
}
