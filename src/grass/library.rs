//! Tells from the files of GRASS's Python library whether it has a module or a name.

use std::fs;
use std::path::Path;

use memchr::memmem;

use super::installation::Installation;
use crate::package::python::known;

/// Whether a dotted name can be imported from the library, or from the GUI's modules.
pub fn has(grass: &Installation, path: &str) -> bool {
    grass.python_folders().iter().any(|folder| has_in(folder, path))
}

/// The same for any folder of modules.
pub fn has_in(folder: &Path, path: &str) -> bool {
    let (first, rest) = path.split_once('.').unwrap_or((path, ""));
    let (package, module) = (folder.join(first), folder.join(format!("{first}.py")));
    let is_compiled = || {
        let names = fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name().to_string_lossy().into_owned());
        names.into_iter().any(|name| {
            name.starts_with(&format!("{first}."))
                && [".so", ".pyd", ".pyc"].iter().any(|end| name.ends_with(end))
        })
    };
    match (package.is_dir(), module.is_file()) {
        (false, false) => is_compiled(),
        _ if rest.is_empty() => true,
        (true, _) => {
            has_in(&package, rest)
                || !rest.contains('.') && defines(&package.join("__init__.py"), rest, 3)
        }
        (false, true) => !rest.contains('.') && defines(&module, rest, 3),
    }
}

/// Whether the file, or one from which it imports everything, has `name` as a word. That errs
/// towards yes, and is far quicker than parsing GRASS's library at every install.
fn defines(file: &Path, name: &str, depth: u8) -> bool {
    let text = fs::read_to_string(file).unwrap_or_default();
    let is_word_part = |at: Option<usize>| {
        at.and_then(|at| text.as_bytes().get(at))
            .is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
    };
    let mut found = memmem::find_iter(text.as_bytes(), name);
    let starred =
        text.lines().filter_map(|line| line.strip_prefix("from ")?.split_once(" import *"));
    found.any(|at| !is_word_part(at.checked_sub(1)) && !is_word_part(Some(at + name.len())))
        || text.contains("\ndef __getattr__(")
        || depth > 0
            && starred.into_iter().any(|(module, _)| {
                let sibling =
                    file.with_file_name(format!("{}.py", module.rsplit('.').next().unwrap_or("")));
                !sibling.is_file() || defines(&sibling, name, depth - 1)
            })
}

/// What to say of a package that imports a name which this GRASS lacks, after the package's name.
pub fn why_absent(grass: &Installation, path: &str) -> String {
    let version = &grass.version;
    match known::new_in_grass(path).filter(|(_, since)| *since > (version.major, version.minor)) {
        Some((name, (major, minor))) => {
            format!(
                "needs a newer GRASS: it uses {name}, which GRASS {major}.{minor} has and {version} lacks"
            )
        }
        None => format!(
            "imports {path}, which GRASS {version} lacks; it may be written for a newer GRASS, or for an older one"
        ),
    }
}
