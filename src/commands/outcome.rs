//! What a change to the prefix did. These fields are those of `--json`.

use std::collections::HashMap;

use semver::Version;
use serde::Serialize;

use super::context::Context;
use crate::builders::Job;
use crate::error::Failure;
use crate::fetch::LeftOut;
use crate::package::{Metadata, PackageName, Tool};
use crate::resolve::{Plan, Step};
use crate::store::{Applied, Installed, Kept};

#[derive(Default, Serialize)]
pub struct Outcome {
    pub installed: Vec<InstalledPackage>,
    pub unchanged: Vec<Named>,
    pub removed: Vec<Named>,
    pub kept: Vec<Kept>,
    pub failed: Vec<Failure>,
}

#[derive(Serialize)]
pub struct InstalledPackage {
    pub name: PackageName,
    pub version: Version,
    pub replaces: Option<Version>,
    pub needed_by: Option<PackageName>,
    /// Its tool that `needed_by` calls, if that is why it came.
    pub called: Option<String>,
    pub commands: Vec<String>,
    /// Its labels under Xtns.
    pub menus: Vec<String>,
    /// Its own Python distributions, each as `NAME==VERSION`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub environment: Vec<String>,
    /// Its tools, unless this is a dry run.
    #[serde(skip)]
    pub tools: Vec<Tool>,
    #[serde(skip)]
    pub left_out: Vec<LeftOut>,
}

#[derive(Serialize)]
pub struct Named {
    pub name: PackageName,
    pub version: Version,
}

impl Named {
    pub fn of(meta: &Metadata) -> Self {
        Self { name: meta.name.clone(), version: meta.version.clone() }
    }
}

impl Outcome {
    /// `applied` is empty in a dry run.
    pub fn of(
        context: &Context,
        installed: &Installed,
        plan: &Plan,
        jobs: &[Job],
        applied: Applied,
    ) -> Self {
        let records: HashMap<_, _> =
            applied.records.iter().map(|one| (&one.meta.name, one)).collect();
        let mut menus = context.views().menu_labels(&applied.records);
        let package = |(step, job): (&Step, &Job)| {
            let record = records.get(&step.release.name);
            let tools = record.map(|record| record.tools.clone()).unwrap_or_default();
            InstalledPackage {
                name: job.meta().name.clone(),
                version: job.meta().version.clone(),
                replaces: step.replaces.clone(),
                needed_by: step.needed_by.clone(),
                called: step.called.clone(),
                commands: match record {
                    Some(_) => tools.iter().map(|tool| tool.name.clone()).collect(),
                    None => job.fetched.package.tools.clone(),
                },
                menus: menus.remove(&step.release.name).unwrap_or_default(),
                environment: context.own_distributions(&job.python.all),
                left_out: job.fetched.left_out.clone(),
                tools,
            }
        };
        let named = |names: &[PackageName]| {
            names.iter().filter_map(|name| Some(Named::of(&installed.get(name)?.meta))).collect()
        };
        Self {
            installed: plan.steps.iter().zip(jobs).map(package).collect(),
            unchanged: named(&plan.unchanged),
            removed: named(&plan.remove),
            kept: applied.kept,
            failed: Vec::new(),
        }
    }
}
