//! The modules depend on each other one way, in the order of the table in `src/lib.rs`.

use std::fs;
use std::path::Path;

/// The first name in each path that starts with `crate::`.
fn modules_used(code: &str) -> Vec<&str> {
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths
        .map(|path| path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap())
        .collect()
}

#[test]
fn a_module_uses_only_those_before_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let map = fs::read_to_string(source.join("lib.rs")).unwrap();
    let cells = map.lines().filter_map(|line| line.strip_prefix("//! | ")?.split('|').next());
    let order: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let rank = |module: &str| {
        let found = order.iter().position(|known| *known == module);
        found.unwrap_or_else(|| panic!("src/lib.rs does not list {module}"))
    };
    for entry in walkdir::WalkDir::new(&source).into_iter().map(Result::unwrap) {
        let path = entry.path().strip_prefix(&source).unwrap().to_str().unwrap();
        let module = path.split(['/', '.']).next().unwrap();
        if path.ends_with(".rs") && !["lib", "main"].contains(&module) {
            let code = fs::read_to_string(entry.path()).unwrap();
            for used in modules_used(&code).into_iter().filter(|used| !used.is_empty()) {
                assert!(rank(used) <= rank(module), "{path} uses {used}, which comes after it");
            }
        }
    }
}
