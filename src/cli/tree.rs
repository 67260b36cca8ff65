//! `gem query --tree`.

use std::collections::{HashMap, HashSet};

use super::console::Console;
use crate::commands::Context;
use crate::commands::query::{self, Summary};
use crate::error::Result;
use crate::package::{PackageName, Requirement};

/// As JSON it is the list that `gem query` gives, in which `depends` has the edges.
pub fn show(root: Option<&str>, context: &Context, console: &Console) -> Result<()> {
    let (all, root) = query::tree(context, root)?;
    let by_name: HashMap<&PackageName, &Summary> =
        all.iter().map(|package| (&package.name, package)).collect();
    let needed: HashSet<&PackageName> =
        all.iter().flat_map(|p| &p.depends).map(|need| &need.name).collect();
    let mut roots: Vec<&Summary> = all
        .iter()
        .filter(|package| root.as_ref().is_none_or(|name| package.name == *name))
        .collect();
    if console.json(&roots)? {
        return Ok(());
    }
    roots.sort_by_key(|package| needed.contains(&package.name));
    let is_of_grass = |name: &PackageName| {
        name.is_grass()
            || !by_name.contains_key(name)
                && context.grass.as_ref().is_some_and(|grass| grass.has_tool(name.as_str()))
    };
    let mut shown = HashSet::new();
    for root in roots {
        let mut waiting = vec![(&root.name, String::new(), String::new())];
        waiting.retain(|_| !shown.contains(&root.name));
        while let Some((name, lead, indent)) = waiting.pop() {
            let Some(package) = by_name.get(name) else {
                let of_site = context
                    .grass
                    .as_ref()
                    .is_some_and(|grass| grass.site_meets(name, &Requirement::any()));
                console.data(&format!(
                    "{lead}{name} ({})",
                    if of_site { "of the site" } else { "missing" }
                ));
                continue;
            };
            let needs: Vec<_> =
                package.depends.iter().filter(|need| !is_of_grass(&need.name)).collect();
            let is_new = shown.insert(&package.name);
            let note = if is_new || needs.is_empty() { "" } else { " (see above)" };
            console.data(&format!("{lead}{} {}{note}", package.name, package.version));
            for (from_last, need) in needs.into_iter().rev().enumerate().filter(|_| is_new) {
                let (branch, below) =
                    if from_last == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                waiting.push((&need.name, format!("{indent}{branch}"), format!("{indent}{below}")));
            }
        }
    }
    Ok(())
}
