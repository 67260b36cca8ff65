//! Finds the planned or installed package that a name means, without a walk through all of them.

use std::collections::HashMap;

use super::{Plan, Step};
use crate::package::{PackageName, Record};

/// Installed packages by their own names and their tools', in any letter case.
pub struct Installed<'a>(HashMap<String, &'a Record>);

impl<'a> Installed<'a> {
    pub fn new(records: &'a [Record]) -> Self {
        let packages = records.iter().map(|record| (record.facts.name.as_str(), record));
        let tools = records.iter().flat_map(|record| {
            record.tools.iter().flat_map(|tool| tool.names()).map(move |name| (name, record))
        });
        let mut index = HashMap::new();
        for (name, record) in packages.chain(tools) {
            index.entry(name.to_ascii_lowercase()).or_insert(record);
        }
        Self(index)
    }

    pub fn find(&self, name: &str) -> Option<&'a Record> {
        self.0.get(&name.to_ascii_lowercase()).copied()
    }
}

/// A plan that is still growing. Steps are added through [`Draft::push`], which indexes them.
pub struct Draft<'a> {
    pub plan: Plan,
    installed: Installed<'a>,
    steps: HashMap<String, usize>,
    tools: HashMap<String, usize>,
}

impl<'a> Draft<'a> {
    pub fn new(plan: Plan, installed: &'a [Record]) -> Self {
        let installed = Installed::new(installed);
        Self { plan, installed, steps: HashMap::new(), tools: HashMap::new() }
    }

    pub fn push(&mut self, step: Step) {
        let at = self.plan.steps.len();
        self.steps.entry(step.name().as_str().to_ascii_lowercase()).or_insert(at);
        for tool in &step.obtained.package.tools {
            self.tools.entry(tool.clone()).or_insert(at);
        }
        self.plan.steps.push(step);
    }

    pub fn step(&self, name: &str) -> Option<&Step> {
        self.plan.steps.get(*self.steps.get(&name.to_ascii_lowercase())?)
    }

    /// The planned or installed package that has this name, or a tool of this name.
    pub fn provider(&self, name: &str) -> Option<&PackageName> {
        self.step(name)
            .map(Step::name)
            .or_else(|| Some(&self.installed.find(name)?.facts.name))
            .or_else(|| Some(self.plan.steps.get(*self.tools.get(name)?)?.name()))
    }
}
