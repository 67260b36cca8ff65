//! Finds and identifies the programs that a build with make runs.

use std::fs;

use crate::grass::Installation;
use crate::package::Package;
use crate::report::debian;
use crate::sys::process;

/// A sentence for each of `programs` that this machine lacks.
pub fn missing(package: &Package, programs: Vec<String>) -> Vec<String> {
    let absent = programs.into_iter().filter(|name| process::find(name).is_none());
    let sentence = |name: String| {
        format!("{} needs {}, which is not on PATH", package.meta.name, debian::with_package(&name))
    };
    absent.map(sentence).collect()
}

/// Texts that change when GRASS or one of `programs` is upgraded. Asking each program for its
/// version would cost more than a whole install from the cache.
pub fn identity(grass: Option<&Installation>, programs: Vec<String>) -> Vec<String> {
    let of_program = |program: String| {
        let file = process::find(&program).and_then(|path| fs::canonicalize(path).ok());
        let about = file.as_ref().and_then(|file| fs::metadata(file).ok());
        format!("{file:?} {:?}", about.map(|about| (about.len(), about.modified().ok())))
    };
    let of_grass = |grass: &Installation| {
        format!("{:?} {} {}", grass.gisbase, grass.build_id(), grass.make_settings())
    };
    programs.into_iter().map(of_program).chain(grass.map(of_grass)).collect()
}
