//! Joins distributions that put their files into one package, as the parts of PyQt do. Python would
//! look for such a package in only one of their folders.

use std::collections::HashMap;
use std::rc::Rc;

use itertools::Itertools;

use super::wheels::Wheels;
use crate::error::Result;
use crate::package::python::Pin;
use crate::store::distributions::{Manifest, Unpacked};
use crate::sys::disk;

/// One more folder, with links to the files of all such distributions, if there are any.
pub fn joined(set: &[Rc<Unpacked>], wheels: &Wheels) -> Result<Option<Rc<Unpacked>>> {
    let mut holders = HashMap::<&str, Vec<usize>>::new();
    for (at, one) in set.iter().enumerate() {
        let tops = one.manifest.files.keys().filter_map(|file| Some(file.split_once('/')?.0));
        tops.dedup().for_each(|top| holders.entry(top).or_default().push(at));
    }
    let is_package =
        |top: &str, at: &usize| set[*at].manifest.files.contains_key(&format!("{top}/__init__.py"));
    holders.retain(|top, all| {
        all.len() > 1 && !top.starts_with("test") && all.iter().any(|at| is_package(top, at))
    });
    let parts = holders.into_values().flatten().sorted().dedup().map(|at| &set[at]).collect_vec();
    let Some(first) = parts.first() else { return Ok(None) };
    let pin = Pin { name: "joined".to_owned(), ..first.manifest.pin.clone() };
    let name = wheels.folder_name(&pin, &parts.iter().map(|one| one.name()).join(" "));
    if let Some(found) = wheels.unpacked(&name) {
        return Ok(Some(found));
    }
    let folder = wheels.scratch.path().join(name);
    let files = parts
        .iter()
        .flat_map(|one| one.manifest.files.keys().map(|file| (file, one.folder.join(file))));
    for (file, source) in files.unique_by(|(file, _)| *file) {
        disk::link_or_copy(&source, &folder.join(file))?;
    }
    Ok(Some(wheels.add(Unpacked::seal(&folder, Manifest::new(pin, Vec::new(), Vec::new()))?)))
}
