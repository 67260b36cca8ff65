//! Follows the commands with which a Makefile copies files into `etc/`.

use std::collections::BTreeSet;

use super::paths;
use crate::package::files::{Files, split};
use crate::package::layout::Layout;

/// Stands for the prefix in a Makefile's paths. No real path starts like this.
pub const PREFIX: &str = "/\u{1}prefix";

/// The path within the prefix, if it is `etc` or lies below that.
pub fn in_etc(path: &str) -> Option<String> {
    let place = paths::join("", path.strip_prefix(PREFIX)?.strip_prefix('/')?)?;
    let is_literal = !place.contains(['\u{1}', '*', '?', '[']);
    (is_literal && (place == "etc" || place.starts_with("etc/"))).then_some(place)
}

/// The words of a command, unless only a shell can tell them.
pub fn words(command: &str) -> Option<Vec<String>> {
    let needs_shell = command.contains(['`', '$', ';', '|', '&', '<', '>', '(', '~', '{', '#']);
    shlex::split(command).filter(|_| !needs_shell)
}

pub struct Copies<'a> {
    pub files: &'a Files,
    /// The Makefile's folder.
    pub folder: &'a str,
    pub layout: &'a mut Layout,
    /// The folders that were made in `etc/`.
    pub made: BTreeSet<String>,
}

impl Copies<'_> {
    /// Copies one file, whose path is from the Makefile's folder.
    pub fn file(&mut self, file: &str, place: String) -> Option<()> {
        let file = paths::join(self.folder, file).filter(|file| self.files.has(file))?;
        self.layout.add_extra(place, file);
        Some(())
    }

    /// Takes a `mkdir`, `install` or `cp`.
    pub fn run(&mut self, words: &[String]) -> Option<()> {
        let (program, rest) = words.split_first()?;
        let (options, paths): (Vec<&String>, Vec<&String>) =
            rest.iter().partition(|word| word.starts_with('-'));
        let is_known = |option: &&String| option[1..].chars().all(|one| "afLprRv".contains(one));
        match program.as_str() {
            _ if !options.iter().all(is_known) => None,
            "mkdir" => paths.iter().try_for_each(|path| {
                let place = in_etc(path)?;
                let above = place.match_indices('/').map(|(at, _)| place[..at].to_owned());
                self.made.extend(above.chain([place.clone()]));
                Some(())
            }),
            "install" | "cp" => {
                let (target, sources) = paths.split_last()?;
                let place = in_etc(target)?;
                let is_folder = target.ends_with('/') || self.is_folder(&place);
                sources.iter().try_for_each(|source| self.copy(source, &place, is_folder))
            }
            _ => None,
        }
    }

    fn is_folder(&self, place: &str) -> bool {
        let inside = format!("{place}/");
        place == "etc"
            || self.made.contains(place)
            || self.layout.extras.iter().any(|(known, _)| known.starts_with(&inside))
    }

    fn copy(&mut self, source: &str, place: &str, is_folder: bool) -> Option<()> {
        // An install rule moves what was built to the same place in the prefix.
        if let Some(built) = in_etc(source) {
            return (built == place || split(&built).0 == format!("{place}/")).then_some(());
        }
        let found = paths::glob(self.files, self.folder, source).filter(|all| !all.is_empty())?;
        for name in found {
            let last = split(name.trim_end_matches('/')).1;
            let place = if is_folder { paths::join(place, last)? } else { place.to_owned() };
            let (files, path) = (self.files, paths::join(self.folder, &name)?);
            if path.is_empty() || last == ".." {
                return None;
            } else if files.has(&path) {
                self.layout.add_extra(place.clone(), path.clone());
            }
            for (inner, _) in files.under(&path) {
                self.layout.add_extra(format!("{place}/{inner}"), format!("{path}/{inner}"));
            }
        }
        Some(())
    }
}
