//! Picks the lines of a failed build's output that explain it, and names what to install.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;
use walkdir::{DirEntry, WalkDir};

use super::context::BuildContext;
use crate::grass::Installation;
use crate::package::{flags, makefile};
use crate::sys::{System, disk};

const UNDECLARED: &str = "it calls a function that it does not declare, which can give wrong results; \
    to let that pass, add --options=-Wno-error=implicit-function-declaration";

/// A sentence if the Makefile tests for a feature that this GRASS lacks, and so may build nothing.
pub fn absent_features(context: &BuildContext) -> Option<String> {
    let settings = context.grass?.build_settings();
    let lines = makefile::lines(&makefile::top(&context.package.files)?);
    let conditions = lines.iter().filter(|line| line.trim_start().starts_with("if"));
    let words = conditions.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let is_absent =
        |name: &&str| name.starts_with("USE_") && settings.get(name).is_none_or(str::is_empty);
    let names = words.filter(is_absent).unique().join(" and ");
    (!names.is_empty())
        .then(|| format!("its Makefile asks for {names}, and this GRASS was built without that"))
}

pub fn explainer<'a>(context: &BuildContext<'a>) -> impl Fn(&[String]) -> Vec<String> + use<'a> {
    let grass = context.grass;
    move |lines| {
        let mut explained = explain(lines, &Installation::system(grass));
        if let Some(absent) = grass.and_then(|grass| absent_functions(lines, grass)) {
            explained.retain(|line| line != UNDECLARED);
            explained.insert(0, absent);
        }
        explained
    }
}

/// A sentence if the code calls functions of GRASS that no header of this GRASS declares.
fn absent_functions(lines: &[String], grass: &Installation) -> Option<String> {
    let errors = lines.iter().filter(|line| is_undeclared_call(line));
    let names = errors.filter_map(|line| line.split(['\'', '‘', '’']).nth(1));
    let is_of_grass = |name: &&str| {
        ["G_", "G3d_", "Rast_", "Rast3d_", "Vect_"].iter().any(|start| name.starts_with(start))
    };
    let headers = LazyCell::new(|| disk::tree(&grass.include_folder().join("grass")));
    let is_absent = |name: &&str| {
        !headers.iter().any(|(_, file)| disk::contains(file, format!("{name}(").as_bytes()))
    };
    let absent = names.filter(is_of_grass).unique().filter(is_absent).take(4).join(", ");
    (!absent.is_empty()).then(|| {
        format!("this GRASS has no function {absent}: the addon is for another version of GRASS")
    })
}

fn is_undeclared_call(line: &str) -> bool {
    line.contains("error: ") && line.contains("implicit-function-declaration]")
}

fn explain(lines: &[String], system: &System) -> Vec<String> {
    let signs = "ld: |error:|Error:|undefined reference|multiple definition|cannot find|\
                 cannot stat|No such file|not found|Stop.|CMake Error|Could NOT find|Could not find";

    // cmake gives the reason in the lines after its heading.
    let is_reason = |at: usize| {
        lines[at.saturating_sub(2)..at].iter().any(|line| line.starts_with("CMake Error"))
    };
    let is_relevant = |(at, line): &(usize, &String)| {
        signs.split('|').any(|sign| line.contains(sign)) || line.starts_with("  ") && is_reason(*at)
    };
    let relevant = lines.iter().enumerate().filter(is_relevant).map(|(_, line)| line);
    let relevant: Vec<&String> = relevant.unique().collect();
    let causes: BTreeSet<String> = relevant.iter().filter_map(|line| cause(line, system)).collect();
    let symbols = relevant.iter().filter_map(|line| line.split("undefined reference to `").nth(1));
    let symbols: BTreeSet<&str> = symbols.map(|rest| rest.trim_end_matches('\'')).collect();
    let symbols: Vec<&str> = symbols.into_iter().take(6).collect();
    let undefined = (!symbols.is_empty()).then(|| {
        format!("no library here has {}: it may be written for other versions", symbols.join(", "))
    });
    causes.into_iter().chain(undefined).chain(relevant.into_iter().take(8).cloned()).collect()
}

fn cause(line: &str, system: &System) -> Option<String> {
    let with_package = |thing: &str| format!("{thing}{}", system.hint(thing));
    let of_cmake =
        ["Could NOT find ", "configuration file provided by \"", "By not providing \"Find"];
    if let Some((_, rest)) = of_cmake.iter().find_map(|start| line.split_once(start)) {
        let name = rest.split([' ', '"', '.']).next()?;
        return Some(format!("missing library: {}", with_package(name)));
    }
    let last_part = |text: &str| text.rsplit(": ").next().unwrap_or("").trim().to_owned();
    if is_undeclared_call(line) {
        return Some(UNDECLARED.to_owned());
    } else if let Some(rest) = line.strip_suffix("', needed by 'script'.  Stop.")
        && let Some((_, tool)) = rest.rsplit_once("/scripts/")
    {
        return Some(format!("its Makefile has PGM = {tool}, and there is no script {tool}.py"));
    } else if let Some((_, rest)) = line.split_once("cannot find -l") {
        let library = rest.split([':', ' ']).next()?;
        let advice = where_it_is(&format!("lib{library}.so"), "-L", "lib", system);
        return Some(
            advice.unwrap_or_else(|| format!("missing library: {}", with_package(library))),
        );
    }
    let endings =
        [": No such file or directory", ": not found", ": command not found", " file not found"];
    let thing = last_part(endings.iter().find_map(|ending| line.strip_suffix(ending))?);
    let thing = thing.trim_matches('\'');
    if line.contains("fatal error:") && thing.starts_with("grass/") && thing != "grass/gis.h" {
        Some(format!("this GRASS has no header {thing}: the addon is for another version of GRASS"))
    } else if line.contains("fatal error:") {
        let advice = where_it_is(thing, "-I", "include", system);
        Some(advice.unwrap_or_else(|| format!("missing header: {}", with_package(thing))))
    } else {
        (!thing.contains([' ', '/'])).then(|| format!("missing program: {}", with_package(thing)))
    }
}

/// Advice to add the one folder that has `file`, among the system's folders of this `kind`.
fn where_it_is(file: &str, option: &str, kind: &str, system: &System) -> Option<String> {
    // The folders of the C library and of the kernel have files of many common names.
    const OF_SYSTEM: &str = "linux asm asm-generic sys net netinet bits c++ gcc python3";
    let top = match system {
        System::Conda(folder) => folder.as_path(),
        _ => Path::new("/usr"),
    };
    let is_searched = |entry: &DirEntry| {
        entry.file_type().is_dir() && OF_SYSTEM.split(' ').all(|name| entry.file_name() != name)
    };
    let depth = if kind == "lib" { 3 } else { 2 };
    let walk = |top: &Path| {
        WalkDir::new(top.join(kind)).max_depth(depth).into_iter().filter_entry(is_searched)
    };
    let folders =
        walk(top).chain(walk(Path::new("/usr/local"))).flatten().filter(|one| one.depth() > 0);
    let folder = folders.filter(|one| one.path().join(file).is_file()).exactly_one().ok()?;
    // The shell takes off one level of quotes, and gem takes off another.
    let flag = flags::join([flags::join([format!("{option}{}", folder.path().display())])]);
    Some(format!("the build does not look for {file} where it is: add --options={flag}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_header_comes_first_with_its_package() {
        let lines = ["gcc -c a.c", "a.c:1: fatal error: gsl/absent.h: No such file or directory"];
        let shown = explain(&lines.map(str::to_owned), &System::Conda("/env".into()));
        assert!(shown[0].starts_with("missing header: gsl/absent.h (install it with `"));
        assert!(shown[0].ends_with(" install --prefix /env --channel conda-forge gsl`)"));
        assert_eq!(shown[1..], [lines[1]]);
    }
}
