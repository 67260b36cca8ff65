//! Finds and identifies the programs that a build in C or C++ runs.

use std::fs;

use super::context::BuildContext;
use crate::grass::Installation;
use crate::package::{flags, makefile};

/// The value that `--options` gives to a variable of make.
pub fn overridden(context: &BuildContext, variable: &str) -> Option<String> {
    makefile::value(&context.flags.split_options().0.join("\n"), variable)
}

/// The program that a variable such as `CC` names.
pub fn program(context: &BuildContext, variable: &str) -> String {
    let of_grass = || Some(context.grass?.build_settings().get(variable)?.to_owned());
    let value = overridden(context, variable).or_else(of_grass).unwrap_or_default();
    flags::words(&value).into_iter().next().unwrap_or_default()
}

/// A sentence for each of `programs` that this machine lacks.
pub fn missing(context: &BuildContext, programs: Vec<String>) -> Vec<String> {
    let package = &context.package.meta.name;
    let sentence = |name: String| {
        let names_it = |variable: &&str| {
            std::env::var(variable).is_ok_and(|value| flags::words(&value).first() == Some(&name))
        };
        let hint = Installation::system(context.grass).hint(&name);
        match ["CC", "CXX"].into_iter().find(names_it) {
            Some(variable) => format!(
                "{package} needs {name}{hint}, which {variable} names and which is not there"
            ),
            None => format!("{package} needs {name}{hint}, which is not on PATH"),
        }
    };
    let absent = programs
        .into_iter()
        .filter(|name| !name.is_empty() && context.find_program(name).is_none());
    absent.map(sentence).collect()
}

/// A sentence if there is no GRASS, or one without headers.
pub fn missing_headers(context: &BuildContext) -> Option<String> {
    let hint = || Installation::hint_for_part(context.grass, "grass/gis.h");
    let what = match context.grass {
        None => format!("GRASS{}, and none was found; --grass names one", hint()),
        Some(grass) if grass.include_folder().join("grass/gis.h").is_file() => return None,
        Some(grass) => {
            format!("GRASS's development files, which {} lacks{}", grass.gisbase.display(), hint())
        }
    };
    Some(format!("{} needs {what}", context.package.meta.name))
}

/// Texts that change when GRASS or one of `programs` is upgraded. Asking each program for its
/// version would cost more than a whole install from the cache.
pub fn identity(context: &BuildContext, programs: Vec<String>) -> Vec<String> {
    let of_program = |program: String| {
        let file = context.find_program(&program).and_then(|path| fs::canonicalize(path).ok());
        let about = file.as_ref().and_then(|file| fs::metadata(file).ok());
        format!("{file:?} {:?}", about.map(|about| (about.len(), about.modified().ok())))
    };
    let of_grass = |grass: &Installation| {
        let settings = grass.build_settings().as_makefile(false);
        format!("{:?} {} {settings}", grass.gisbase, grass.build_id())
    };
    programs.into_iter().map(of_program).chain(context.grass.map(of_grass)).collect()
}
