//! The rules of the layout of `src/`, which CONTRIBUTING.md explains.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use petgraph::graphmap::DiGraphMap;

/// Each Rust file's path below `src/`, without its ending, and its code without comments and tests.
fn sources() -> Vec<(String, String)> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |entry: walkdir::DirEntry| {
        let path = entry.path().strip_prefix(&source).ok()?.to_str()?.strip_suffix(".rs")?;
        let text = fs::read_to_string(entry.path()).unwrap();
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code: Vec<&str> = lines.filter(|line| !line.trim().starts_with("//")).collect();
        Some((path.to_owned(), code.join("\n")))
    };
    walkdir::WalkDir::new(&source).into_iter().map(Result::unwrap).filter_map(read).collect()
}

/// The first name in each path that starts with `start`.
fn modules_used<'a>(code: &'a str, start: &str) -> Vec<&'a str> {
    let paths = code.split(start).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    let first =
        |path: &'a str| path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next();
    paths.filter_map(first).filter(|name| !name.is_empty()).collect()
}

#[test]
fn a_module_uses_only_those_before_it() {
    let map = include_str!("../src/lib.rs");
    let cells = map.lines().filter_map(|line| line.strip_prefix("//! | ")?.split('|').next());
    let order: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let rank = |module: &str| {
        let found = order.iter().position(|known| *known == module);
        found.unwrap_or_else(|| panic!("src/lib.rs does not list {module}"))
    };
    for (path, code) in sources().iter().filter(|(path, _)| path != "lib" && path != "main") {
        let module = path.split('/').next().unwrap();
        for used in modules_used(code, "crate::") {
            assert!(rank(used) <= rank(module), "{path} uses {used}, which comes after it");
        }
    }
}

#[test]
fn the_files_of_a_folder_import_each_other_without_a_cycle() {
    let mut imports: HashMap<String, Vec<String>> = HashMap::new();
    for (path, code) in sources() {
        let parts: Vec<&str> = path.split('/').collect();
        for depth in 1..parts.len() {
            let folder = parts[..depth].join("/");
            let mut used = modules_used(&code, &format!("crate::{}::", folder.replace('/', "::")));
            if depth == parts.len() - 1 {
                used.extend(modules_used(&code, "super::"));
            }
            let from = imports.entry(format!("{folder}/{}", parts[depth])).or_default();
            from.extend(
                used.iter()
                    .filter(|name| **name != parts[depth])
                    .map(|name| format!("{folder}/{name}")),
            );
        }
    }
    let edges = imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to)));
    for (from, to) in edges.clone() {
        assert!(imports.contains_key(to), "{from} must import {to} from the file that defines it");
    }
    let groups = petgraph::algo::tarjan_scc(&DiGraphMap::<_, ()>::from_edges(edges));
    let cycles: Vec<_> = groups.iter().filter(|group| group.len() > 1).collect();
    assert!(cycles.is_empty(), "{cycles:?}");
}

#[test]
fn clap_and_printing_stay_in_cli_and_system_calls_in_sys() {
    let of_cli = ["clap", "println!", "stdout()"];
    let of_sys = ["std::os::", "rustix", "signal_hook", "target_os", "cfg(unix", "cfg(windows"];
    for (path, code) in sources().iter().filter(|(path, _)| path != "sys/crash") {
        for (folder, words) in [("cli/", &of_cli[..]), ("sys/", &of_sys)] {
            let found =
                words.iter().find(|word| !path.starts_with(folder) && code.contains(**word));
            assert_eq!(found, None, "{path} does what belongs in {folder}");
        }
    }
}
