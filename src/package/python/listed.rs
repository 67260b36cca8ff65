//! Reads the requirements that a package lists: in `requirements.txt`, in `pyproject.toml`, and in
//! the pip commands of its Makefiles.

use std::collections::BTreeSet;

use super::module::{Module, Necessity};
use super::{known, pyproject, requirement};
use crate::package::files::{Files, split};
use crate::package::{flags, makefile, script, text};
use crate::report::redact;

#[derive(Default)]
pub struct Listed {
    pub modules: Vec<Module>,
    /// A sentence for each line that cannot be used.
    pub warnings: Vec<String>,
    read: BTreeSet<String>,
}

pub fn read(files: &Files) -> Listed {
    let mut listed = Listed::default();
    let named = |name| files.named(name).filter(|file| !script::is_auxiliary(file));
    named("requirements.txt").for_each(|file| listed.read_list(files, file));
    for file in named("pyproject.toml") {
        match pyproject::read(&files.text(file).unwrap_or_default()) {
            Ok(project) => {
                project.needed.iter().for_each(|line| listed.add(file, line, Necessity::Needed));
                project
                    .optional
                    .iter()
                    .for_each(|line| listed.add(file, line, Necessity::Optional));
                project.lists.iter().for_each(|list| listed.read_list(files, &beside(file, list)));
            }
            Err(fault) => listed.warnings.push(format!("{file} is ignored: {fault}")),
        }
    }
    for file in named("Makefile") {
        for command in makefile::usual_commands(&files.text(file).unwrap_or_default()) {
            listed.read_command(files, file, &command);
        }
    }
    listed
}

/// The path of a file that another one names.
fn beside(file: &str, other: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in split(file).0.split('/').chain(other.split(['/', '\\'])) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

/// The value in `-r file`, `-rfile`, `--requirement file` or `--requirement=file`.
fn option<'a>(line: &'a str, names: &[&str]) -> Option<&'a str> {
    let rest = names.iter().find_map(|name| line.strip_prefix(name))?;
    Some(rest.trim_start_matches([' ', '=']).trim_matches(['"', '\'']))
}

impl Listed {
    fn read_list(&mut self, files: &Files, file: &str) {
        if !self.read.insert(file.to_owned()) || self.read.len() > 200 {
            return;
        }
        let Some(content) = files.text(file) else {
            let problem = if files.has(file) { "is not text" } else { "is not in the package" };
            return self.warnings.push(format!("the list of requirements {file} {problem}"));
        };
        let (start, mut index, mut line) = (self.modules.len(), None, String::new());
        for (number, part) in (1..).zip(content.lines().chain([""])) {
            let part = part.replace(['\t', '\u{a0}'], " ");
            // As for pip, `#` starts a comment only after a space, so that an address may have one.
            let part = format!(" {part}").split(" #").next().unwrap_or("").trim_end().to_owned();
            line.push_str(part.trim_end_matches('\\'));
            if part.ends_with('\\') {
                continue;
            }
            let line = text::one_line(&std::mem::take(&mut line));
            let indexes = ["--index-url", "--extra-index-url", "--find-links", "-i", "-f"];
            if let Some(other) = option(&line, &["--requirement", "-r"]) {
                self.read_list(files, &beside(file, other));
            } else if let Some(address) = option(&line, &indexes) {
                index = Some(redact::address(address));
            } else if line.starts_with('-') && option(&line, &["--editable", "-e"]).is_none() {
                self.warnings.push(format!("{file}, line {number}: `{line}` is ignored, because pip's options are the user's to set"));
            } else if let Some(line) = option(&line, &["--editable", "-e"])
                .or(Some(&line))
                .filter(|line| !["", "."].contains(line))
            {
                self.add(&format!("{file}, line {number}"), line, Necessity::Needed);
            }
        }
        for module in self.modules[start..].iter_mut().filter(|module| module.index.is_none()) {
            module.index.clone_from(&index);
        }
    }

    fn read_command(&mut self, files: &Files, makefile: &str, command: &str) {
        let words = flags::words(command);
        let is_pip = |word: &str| {
            split(word.trim_start_matches(['@', '-']))
                .1
                .to_lowercase()
                .trim_start_matches(['$', '(', '{'])
                .starts_with("pip")
        };
        let Some(at) = words.windows(2).position(|pair| is_pip(&pair[0]) && pair[1] == "install")
        else {
            return;
        };
        let with_value = "-t --target --prefix --root -c --constraint -e --no-binary --only-binary";
        let (start, mut index, mut words) = (self.modules.len(), None, words[at + 2..].iter());
        while let Some(word) =
            words.next().filter(|word| !word.starts_with(['>', '|']) && !word.starts_with("2>"))
        {
            match word.as_str() {
                "-r" | "--requirement" => {
                    let list = words.next().map(|list| list.trim_start_matches("$(CURDIR)/"));
                    if let Some(list) = list.filter(|list| !list.contains('$')) {
                        self.read_list(files, &beside(makefile, list));
                    }
                }
                "-i" | "--index-url" | "--extra-index-url" | "-f" | "--find-links" => {
                    index = words.next().map(|address| redact::address(address));
                }
                _ if with_value.split(' ').any(|name| name == word) => drop(words.next()),
                _ if word.starts_with(['-', '.']) || word.contains('$') => {}
                _ => self.add(makefile, word, Necessity::Needed),
            }
        }
        for module in self.modules[start..].iter_mut().filter(|module| module.index.is_none()) {
            module.index.clone_from(&index);
        }
    }

    fn add(&mut self, place: &str, line: &str, necessity: Necessity) {
        let (wanted, options) = line.split_once(" --").unwrap_or((line, ""));
        let wanted = match wanted.split_once("#egg=") {
            Some((address, name)) if !address.contains(" @") => match name.split_once('&') {
                Some((name, more)) => format!("{name} @ {address}#{more}"),
                None => format!("{name} @ {address}"),
            },
            _ => wanted.to_owned(),
        };
        let wanted =
            match known::meant_by(&requirement::name(&wanted)).filter(|_| !wanted.contains('@')) {
                Some(meant) => {
                    self.warnings.push(format!(
                        "{place}: `{line}` names a module, so gem takes its distribution, {meant}"
                    ));
                    meant.to_owned()
                }
                None => wanted,
            };
        let hashes = options.split([' ', '=']).filter_map(|word| word.strip_prefix("sha256:"));
        let hashes = hashes.map(str::to_ascii_lowercase).collect();
        let module = Module { necessity, hashes, ..Module::listed(wanted) };
        // People list these by mistake, and the distributions of these names are not what they mean.
        let name = module.distribution();
        let is_provided = ["grass", "grass-gis", "grass-script"].contains(&name.as_str())
            || known::is_always_standard(&name);
        match requirement::parse(&module.requirement) {
            Ok(_) if is_provided || self.modules.contains(&module) => {}
            Ok(_) => self.modules.push(module),
            Err(fault) => {
                let is_address =
                    module.requirement.contains('/') && !module.requirement.contains(" @");
                let fault = if is_address { "write it as NAME @ ADDRESS" } else { &fault };
                self.warnings
                    .push(format!("{place}: the requirement `{line}` is ignored: {fault}"));
            }
        }
    }
}
