//! Puts together what a whole package needs from Python, from its files' imports and its lists.

use std::collections::{BTreeMap, HashMap, HashSet};

use itertools::Itertools;
use ruff_python_ast::Stmt;

use super::conditions::{self, Pythons};
use super::imports::{self, Import, Imports};
use super::module::{Module, Necessity, Supplier};
use super::{known, listed, requirement};
use crate::package::files::{Files, split};
use crate::package::script;

/// What every GRASS 8 has, and nearly every script imports.
const IN_EVERY_GRASS: [&str; 4] =
    ["grass", "grass.script", "grass.script.core", "grass.exceptions.CalledModuleError"];

pub struct Source<'a> {
    file: &'a str,
    is_tool: bool,
    imports: Imports,
}

impl<'a> Source<'a> {
    pub fn read(file: &'a str, body: &[Stmt], is_tool: bool) -> Self {
        Self { file, is_tool, imports: imports::find(body, is_tool) }
    }
}

/// The modules, and a warning for each listed requirement that cannot be used. `has_other_tools`
/// says that some of the package's tools are not written in Python.
pub fn find(
    files: &Files,
    mut sources: Vec<Source>,
    has_other_tools: bool,
) -> (Vec<Module>, Vec<String>) {
    add_imports_by_helpers(&mut sources);
    let own = provided_by(files.names());
    let tools: Vec<usize> = (0..sources.len()).filter(|at| sources[*at].is_tool).collect();
    let of_tools: Vec<_> = tools.iter().map(|tool| reached_from(*tool, &sources)).collect();
    // Other programs load the files of a package that has no tool.
    let unreached = if tools.is_empty() { Necessity::Needed } else { Necessity::Useful };
    let mut found = BTreeMap::<Module, Vec<Necessity>>::new();
    for (at, source) in sources.iter().enumerate() {
        let is_reached = of_tools.iter().any(|reached| reached[at].is_some());
        for (module, necessity) in source.modules(&own) {
            let levels =
                found.entry(module).or_insert(vec![Necessity::Optional; tools.len().max(1)]);
            for (tool, level) in levels.iter_mut().enumerate() {
                let limit = if is_reached { of_tools[tool][at] } else { Some(unreached) };
                *level = necessity.min(limit.unwrap_or(Necessity::Optional)).max(*level);
            }
        }
    }
    let listed::Listed { mut modules, warnings, .. } = listed::read(files);
    let count = modules.len();
    for (mut module, levels) in found {
        let is_vital = !has_other_tools && levels.iter().all(|one| *one == Necessity::AtStart);
        let most = levels.into_iter().max().unwrap_or_default();
        module.necessity = if is_vital { most } else { most.min(Necessity::Needed) };
        if module.supplier() == Supplier::Guess {
            let paths = sources.iter().flat_map(|source| &source.imports.all).map(Import::path);
            module.parts = paths
                .filter(|path| path.starts_with(&format!("{}.", module.name())))
                .unique()
                .take(8)
                .collect();
        }
        let name = module.distribution();
        match modules[..count].iter_mut().find(|one| one.distribution() == name) {
            Some(one) if most == Necessity::AtStart => one.necessity = Necessity::Needed,
            Some(_) => {}
            None if module.necessity == Necessity::Optional && module.requirement.is_empty() => {}
            None => modules.push(module),
        }
    }
    for limit in sources.iter().flat_map(|source| &source.imports.limits).unique() {
        let limited =
            modules.iter_mut().filter(|one| one.distribution() == requirement::name(limit));
        limited.for_each(|module| module.limits.push((*limit).to_owned()));
    }
    (modules, warnings)
}

/// Drops the imports that `files` of another addon, or of the package's repository, provide.
pub fn drop_provided<'f>(modules: &mut Vec<Module>, files: impl Iterator<Item = &'f str>) {
    if modules.iter().any(is_unplaced) {
        let provided = provided_by(files);
        modules.retain(|module| !is_unplaced(module) || !provided.contains(module.name()));
    }
}

/// Whether only the module's name hints at where it comes from.
pub fn is_unplaced(module: &Module) -> bool {
    matches!(module.supplier(), Supplier::Guess | Supplier::Unknown)
}

/// The names under which `files` can be imported.
fn provided_by<'f>(files: impl Iterator<Item = &'f str>) -> HashSet<&'f str> {
    let is_code = |file: &&str| [".py", ".pyx", ".so"].iter().any(|end| file.ends_with(end));
    let files: HashSet<&str> = files.filter(is_code).collect();
    let mut names = HashSet::new();
    for file in &files {
        let mut folder = String::new();
        for part in file.split('/') {
            // `mylib/plots/matplotlib.py` and `examples/requests.py` hide no well-known module.
            let name = part.split_once('.').map_or(part, |(stem, _)| stem);
            let is_inner =
                || script::is_auxiliary(file) || files.contains(&*format!("{folder}__init__.py"));
            if known::distribution(name).is_none() || !is_inner() {
                names.insert(name);
            }
            folder.extend([part, "/"]);
        }
    }
    names
}

/// Turns `require("pandas")` into an import, if some file's `require` imports its argument.
fn add_imports_by_helpers(sources: &mut [Source]) {
    let helpers: HashMap<String, Necessity> =
        sources.iter().flat_map(|source| source.imports.importers.clone()).collect();
    for Source { imports, .. } in sources {
        for (function, mut import) in imports.calls.drain(..) {
            if let Some(limit) = helpers.get(&function) {
                import.place.necessity = import.place.necessity.min(*limit);
                imports.all.push(import);
            }
        }
    }
}

/// How much a tool needs each source, through any chain of imports.
fn reached_from(tool: usize, sources: &[Source]) -> Vec<Option<Necessity>> {
    let mut by_name = HashMap::<&str, Vec<usize>>::new();
    for (at, source) in sources.iter().enumerate().filter(|(_, source)| !source.is_tool) {
        let name = match split(source.file) {
            (folder, "__init__.py") => split(folder.trim_end_matches('/')).1,
            (_, file) => script::tool_name(file),
        };
        by_name.entry(name).or_default().push(at);
    }
    let (mut reached, mut queue) = (vec![None; sources.len()], vec![(tool, Necessity::AtStart)]);
    while let Some((at, level)) = queue.pop() {
        if reached[at] >= Some(level) {
            continue;
        }
        reached[at] = Some(level);
        for import in &sources[at].imports.all {
            let is_own =
                import.module.starts_with('.') || !is_elsewhere(known::top(&import.module));
            for name in import.path().split('.').filter(|_| is_own) {
                let files = by_name.get(name).into_iter().flatten();
                queue.extend(files.map(|next| (*next, level.min(import.place.necessity))));
            }
        }
    }
    reached
}

fn is_elsewhere(top: &str) -> bool {
    top == "grass" || known::is_always_standard(top) || known::distribution(top).is_some()
}

impl Source<'_> {
    /// What the file imports from outside the package.
    fn modules(&self, own: &HashSet<&str>) -> Vec<(Module, Necessity)> {
        let all = &self.imports.all;
        let is_own = |path: &str| {
            path.starts_with('.') || own.contains(known::top(path)) && known::top(path) != "grass"
        };
        // A search path that leads to none of the package's own modules leads to another addon's.
        let searches_elsewhere =
            !all.iter().any(|one| one.place.follows_path_change && is_own(&one.module));
        let is_tried = |import: &Import| {
            let same =
                all.iter().filter(|one| known::top(&one.module) == known::top(&import.module));
            same.into_iter().any(|one| one.place.necessity == Necessity::Optional)
        };
        let module = |import: &Import| {
            let (place, path) = (&import.place, import.path());
            let mut names = vec![outside_name(&path)?];
            for tried in &place.unless {
                // A module that is sure to be there leaves no use for its fallback.
                names.push(outside_name(tried).filter(|_| !is_own(tried))?);
            }
            let rank = |name: &String| match Module::imported(name).supplier() {
                Supplier::Known | Supplier::System(_) => 0,
                Supplier::Guess => 1,
                _ => 2,
            };
            names[1..].reverse();
            let best = (0..names.len()).min_by_key(|at| rank(&names[*at]))?;
            let mut module = Module::imported(&names.remove(best));
            (module.pythons, module.unless) = (bounds(place.pythons), names);
            let is_guarded =
                place.is_in_branch && (is_tried(import) || known::is_of_python_2(module.name()));
            let is_anothers =
                place.follows_path_change && searches_elsewhere && is_unplaced(&module);
            Some((
                module,
                if is_guarded || is_anothers { Necessity::Optional } else { place.necessity },
            ))
        };
        let mut modules =
            all.iter().filter(|import| !is_own(&import.module)).filter_map(module).collect_vec();
        modules.extend(
            modules
                .iter()
                .filter_map(|(module, necessity)| {
                    imported_by_grass(module).map(|one| (one, *necessity))
                })
                .collect_vec(),
        );
        modules
    }
}

/// numpy, if GRASS's library imports that for this module. A virtual environment may lack it.
fn imported_by_grass(module: &Module) -> Option<Module> {
    let numpy =
        || Module { is_for_grass: true, pythons: module.pythons, ..Module::imported("numpy") };
    known::uses_numpy(module.name()).then(numpy)
}

/// The name by which an import is checked, unless it cannot be missing.
fn outside_name(path: &str) -> Option<String> {
    let name = match known::top(path) {
        "grass" => Some(path).filter(|path| !IN_EVERY_GRASS.contains(path)),
        _ if known::withdrawn_in(path).is_some() => Some(path),
        // A debugger is imported only where an author left a breakpoint.
        "" | "ipdb" | "pudb" => None,
        top if known::is_always_standard(top) => None,
        _ => Some(known::unit(path)),
    };
    name.map(str::to_owned)
}

fn bounds(pythons: Pythons) -> Option<[u32; 2]> {
    (pythons != conditions::ALL).then(|| [pythons.trailing_zeros(), pythons.ilog2()])
}
