//! Paths and wildcards within a package, as seen from one of its folders.

use std::collections::BTreeSet;

use crate::package::files::{self, Files};

/// The path from the top of the package. It gives nothing for one that leaves the package.
pub fn join(folder: &str, path: &str) -> Option<String> {
    files::resolve(folder, path).filter(|_| !path.starts_with('/'))
}

/// The folder `name` below `folder`, with a closing `/`.
pub fn subfolder(folder: &str, name: &str) -> Option<String> {
    let path = join(folder, name)? + "/";
    (path.starts_with(folder) && path != folder && path != "/").then_some(path)
}

/// The files and folders that match a shell's pattern, sorted and spelled as the pattern is.
pub fn glob(files: &Files, folder: &str, pattern: &str) -> Option<Vec<String>> {
    if pattern.contains(['[', '\\', '~']) {
        return None;
    }
    join(folder, pattern)?;
    let mut found = vec![String::new()];
    for (at, part) in pattern.split('/').enumerate() {
        let mut next = Vec::new();
        for start in &found {
            let names = children(files, &join(folder, start)?);
            let is_folder = !names.is_empty();
            let names: Vec<&str> = match part {
                "" | "." | ".." => is_folder.then_some(part).into_iter().collect(),
                _ => names.into_iter().filter(|name| matches(part, name)).collect(),
            };
            let slash = if at == 0 { "" } else { "/" };
            next.extend(names.into_iter().map(|name| format!("{start}{slash}{name}")));
        }
        found = next;
    }
    Some(found)
}

fn children<'a>(files: &'a Files, folder: &str) -> BTreeSet<&'a str> {
    let start = if folder.is_empty() { String::new() } else { format!("{folder}/") };
    files.names().filter_map(|name| name.strip_prefix(&start)?.split('/').next()).collect()
}

fn matches(pattern: &str, name: &str) -> bool {
    if name.starts_with('.') && !pattern.starts_with('.') {
        return false;
    }
    // For each length, whether the pattern so far matches that much of the name.
    let letters: Vec<char> = name.chars().collect();
    let mut reached = vec![false; letters.len() + 1];
    reached[0] = true;
    for wanted in pattern.chars() {
        if wanted == '*' {
            (1..reached.len()).for_each(|at| reached[at] |= reached[at - 1]);
            continue;
        }
        for at in (1..reached.len()).rev() {
            reached[at] = reached[at - 1] && (wanted == '?' || wanted == letters[at - 1]);
        }
        reached[0] = false;
    }
    reached[letters.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_match_as_in_a_shell() {
        let mut files = Files::default();
        for name in ["t/a.c", "t/ab.c", "t/.b.c", "t/a.cpp", "t/x/OLD", "t/y/z.c", "top"] {
            files.insert(name, name.into());
        }
        let glob = |pattern| glob(&files, "t/", pattern).map(|found| found.join(" "));
        assert_eq!(glob("*.c").unwrap(), "a.c ab.c");
        assert_eq!(glob("?.c*").unwrap(), "a.c a.cpp");
        assert_eq!(glob("*/.").unwrap(), "x/. y/.");
        assert_eq!(glob("*/OLD").unwrap(), "x/OLD");
        assert_eq!(glob("../t?p").unwrap(), "../top");
        assert_eq!([glob("/etc/*"), glob("../../*"), glob("[ab].c")], [None, None, None]);
    }
}
