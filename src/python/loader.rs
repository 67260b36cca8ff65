//! Writes the Python code that puts an addon's environment on the search path.

use itertools::Itertools;
use serde_json::json;

use crate::package::python::{Environment, Module};

/// `folders` gives an environment's folders, by their names in the prefix or by their whole paths.
pub fn text(
    modules: &[Module],
    environments: &[Environment],
    folders: impl Fn(&Environment) -> Vec<String>,
) -> String {
    // JSON that holds only texts and lists is also Python.
    let describe = |one: &Environment| {
        let own = one.distributions.iter().flat_map(|one| &one.modules);
        let namespaces = own
            .clone()
            .filter_map(|name| Some(name.rsplit_once('.')?.0))
            .sorted()
            .dedup()
            .collect_vec();
        let needed =
            modules.iter().filter(|module| module.is_fetched()).flat_map(|module| &module.import);
        json!({
            "abi": [one.abi],
            "prefix": [one.prefix],
            "folders": folders(one),
            "modules": own.chain(needed).unique().collect_vec(),
            "namespaces": namespaces,
            "replaces": one.replaces,
            "hides": one.hides,
        })
    };
    let all = json!(environments.iter().map(describe).collect_vec());
    format!("{}activate({all:#})\n", include_str!("sitecustomize.py"))
}
