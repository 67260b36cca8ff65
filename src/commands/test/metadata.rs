//! Checks the files that describe a package, its hooks and its menu.

use std::path::Path;

use super::report::Report;
use super::shell;
use crate::error::Result;
use crate::grass::manual;
use crate::package::build_files::cmake;
use crate::package::{Kind, Layout, Package, makefile, menu, version};
use crate::sys::disk;

/// `scratch` is a folder that this may write in.
pub fn check(package: &Package, scratch: &Path, report: &mut Report) -> Result<()> {
    let (meta, mut faults) = (&package.meta, package.faults.clone());
    for (name, hook) in [("post", &package.post_hook), ("uninstall", &meta.uninstall_hook)] {
        if let Some((text, shell)) =
            hook.as_ref().and_then(|text| Some((text, shell::shell_of(text)?)))
        {
            disk::write(&scratch.join(name), text, false)?;
            let checked = shell::syntax_fault(shell, scratch, name);
            faults.extend(checked.unwrap_or_else(|error| Some(format!("{name}: {error}"))));
        }
    }
    report.judge("metadata", faults, "its files are well formed");
    let absent = [
        ("version", version::is_from_checksum(&meta.version)),
        ("description", meta.description.is_empty()),
        ("license", meta.texts.license.is_empty()),
    ];
    for (fact, _) in absent.into_iter().filter(|(_, absent)| *absent) {
        report.warn("metadata", format!("it states no {fact}: add a file named `{fact}`"));
    }
    for tool in package.tools.iter().filter(|tool| {
        manual::text_file(package, tool).is_none()
            && package.described.iter().all(|one| one.tool != **tool)
    }) {
        report.warn("metadata", format!("{tool} has no manual: add {tool}.md or {tool}.html"));
    }
    if is_cmake_file_doubtful(package) {
        let message = "gem builds by the Makefile, and cannot tell that CMakeLists.txt gives the same \
                       tools; to test that file, move the Makefile away";
        report.warn("metadata", message);
    }
    Ok(())
}

fn is_cmake_file_doubtful(Package { files, kind, tools, .. }: &Package) -> bool {
    let is_built_by_make = makefile::top(files).is_some_and(|text| makefile::is_for_grass(&text));
    let agrees = |layout: Layout| tools.iter().all(|tool| layout.tools().any(|own| own == tool));
    is_built_by_make
        && *kind != Kind::Cargo
        && files.has(cmake::FILE)
        && !cmake::outline(files).is_some_and(agrees)
}

/// `exists` says whether there is a command of some name outside of the package.
pub fn check_menu(package: &Package, exists: impl Fn(&str) -> bool, report: &mut Report) {
    let is_real =
        |program: &str| package.tools.iter().any(|tool| tool == program) || exists(program);
    let programs = menu::programs(&package.meta.menu);
    let unknown = programs.iter().filter(|program| !is_real(program));
    let unknown =
        unknown.map(|program| format!("a menu entry runs {program}, and there is no such command"));
    report.judge("menu", unknown.collect(), "every entry names a real command");
}
