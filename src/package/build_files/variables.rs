//! The variables of make, and those of its functions that only work on text.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;

use super::paths;
use crate::package::files::{Files, split};

/// Bounds for a file whose variables refer to each other without end.
const MAX_DEPTH: usize = 32;
const MAX_WORK: usize = 4 << 20;

/// Gives the value of a variable that GRASS sets.
pub type Settings<'a> = &'a dyn Fn(&str) -> Option<String>;

#[derive(Clone)]
enum Value {
    /// Set with `=`, and expanded at each use.
    Deferred(String),
    Literal(String),
}

pub struct Variables<'a> {
    values: HashMap<String, Value>,
    settings: Settings<'a>,
    /// The package and the folder in which `wildcard` looks.
    place: Option<(&'a Files, &'a str)>,
    work: Cell<usize>,
    /// Whether the environment gives a value to a variable that has no other.
    pub reads_environment: bool,
    /// GRASS's rules are not included yet. make would take their variables for empty, so a use of
    /// one fails.
    pub is_before_rules: bool,
}

impl<'a> Variables<'a> {
    pub fn new(settings: Settings<'a>, place: Option<(&'a Files, &'a str)>) -> Self {
        let (values, work, reads_environment, is_before_rules) = Default::default();
        Self { values, settings, place, work, reads_environment, is_before_rules }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    pub fn set(&mut self, name: &str, value: String) {
        self.values.insert(name.to_owned(), Value::Literal(value));
    }

    /// GRASS's rules are included, and overwrite each variable that they set, unless it is `fixed`.
    pub fn include_rules(&mut self, fixed: &[&str]) {
        self.is_before_rules = false;
        let settings = self.settings;
        self.values.retain(|name, _| fixed.contains(&name.as_str()) || settings(name).is_none());
    }

    fn of_environment(&self, name: &str) -> Option<String> {
        std::env::var(name).ok().filter(|_| self.reads_environment)
    }

    /// `operator` is what stands before the `=`.
    pub fn assign(&mut self, name: &str, operator: &str, text: &str) -> Option<()> {
        let old = self.values.get(name).cloned();
        let given = || (self.settings)(name).or_else(|| self.of_environment(name));
        let value = match (operator, old.or_else(|| given().map(Value::Literal))) {
            ("?", Some(old)) => old,
            ("+", Some(Value::Deferred(old))) => Value::Deferred(format!("{old} {text}")),
            ("+", Some(Value::Literal(old))) => {
                Value::Literal(format!("{old} {}", self.expand(text)?))
            }
            ("" | "?" | "+", _) => Value::Deferred(text.to_owned()),
            (":" | "::", _) => Value::Literal(self.expand(text)?),
            _ => return None,
        };
        self.values.insert(name.to_owned(), value);
        Some(())
    }

    pub fn get(&self, name: &str) -> Option<String> {
        self.value(name, 0)
    }

    pub fn expand(&self, text: &str) -> Option<String> {
        self.expand_at(text, 0)
    }

    fn value(&self, name: &str, depth: usize) -> Option<String> {
        match self.values.get(name) {
            Some(Value::Deferred(text)) => self.expand_at(text, depth + 1),
            Some(Value::Literal(text)) => Some(text.clone()),
            None => match (self.settings)(name) {
                Some(value) => (!self.is_before_rules).then_some(value),
                None => Some(self.of_environment(name).unwrap_or_default()),
            },
        }
    }

    fn charge(&self, bytes: usize) -> Option<()> {
        self.work.set(self.work.get().saturating_add(bytes + 16));
        (self.work.get() < MAX_WORK).then_some(())
    }

    fn expand_at(&self, mut text: &str, depth: usize) -> Option<String> {
        let mut expanded = String::new();
        while let Some((before, rest)) = text.split_once('$') {
            let first = rest.chars().next().filter(|_| depth < MAX_DEPTH)?;
            let (value, length) = match first {
                '$' => ("$".to_owned(), 1),
                '(' | '{' => {
                    let end = 1 + outside_brackets(&rest[1..], [')', '}'])?;
                    (self.reference(&rest[1..end], depth + 1)?, end + 1)
                }
                _ => (self.value(&first.to_string(), depth)?, first.len_utf8()),
            };
            self.charge(value.len() + length)?;
            expanded.extend([before, &value]);
            text = &rest[length..];
        }
        Some(expanded + text)
    }

    /// The value of what stands between the brackets of `$(...)`.
    fn reference(&self, inner: &str, depth: usize) -> Option<String> {
        if let Some(at) = outside_brackets(inner, [' ', '\t']) {
            let (mut rest, mut arguments) = (inner[at..].trim_start(), Vec::new());
            while let Some(comma) = outside_brackets(rest, [',']) {
                arguments.push(self.expand_at(&rest[..comma], depth)?);
                rest = &rest[comma + 1..];
            }
            arguments.push(self.expand_at(rest, depth)?);
            return self.call(&inner[..at], &arguments.iter().map(String::as_str).collect_vec());
        }
        let name = self.expand_at(inner, depth)?;
        let Some((name, change)) = name.split_once(':') else { return self.value(&name, depth) };
        let (from, to) = change.split_once('=')?;
        let start = if from.contains('%') { "" } else { "%" };
        let (from, to) = (format!("{start}{from}"), format!("{start}{to}"));
        self.call("patsubst", &[&from, &to, &self.value(name, depth)?])
    }

    fn call(&self, function: &str, arguments: &[&str]) -> Option<String> {
        let (last, others) = arguments.split_last()?;
        // No function gives more than a copy of its other arguments for each byte of the last.
        self.charge(last.len().saturating_mul(others.concat().len()) / 8)?;
        let mut words = last.split_whitespace();
        let is_among = |patterns: &str, word: &str| {
            patterns.split_whitespace().any(|pattern| stem(pattern, word).is_some())
        };
        let replace = |from: &str, to: &str, word: &str| match stem(from.trim(), word) {
            Some(stem) if from.contains('%') => to.replacen('%', stem, 1),
            Some(_) => to.to_owned(),
            None => word.to_owned(),
        };
        Some(match (function, others) {
            ("strip", []) => words.join(" "),
            ("sort", []) => words.collect::<BTreeSet<_>>().into_iter().join(" "),
            ("dir", []) => words.map(folder_of).join(" "),
            ("notdir", []) => words.map(|word| split(word).1).join(" "),
            ("basename", []) => words.map(without_ending).join(" "),
            ("addprefix", [start]) => words.map(|word| format!("{start}{word}")).join(" "),
            ("addsuffix", [end]) => words.map(|word| format!("{word}{end}")).join(" "),
            ("filter", [patterns]) => words.filter(|word| is_among(patterns, word)).join(" "),
            ("filter-out", [patterns]) => words.filter(|word| !is_among(patterns, word)).join(" "),
            ("subst", [from, to]) if !from.is_empty() => last.replace(from, to),
            ("patsubst", [from, to]) => words.map(|word| replace(from, to, word)).join(" "),
            ("wildcard", []) => {
                let (files, folder) = self.place?;
                let found = words.map(|pattern| paths::glob(files, folder, pattern));
                found.collect::<Option<Vec<_>>>()?.concat().join(" ")
            }
            _ => return None,
        })
    }
}

fn folder_of(path: &str) -> &str {
    Some(split(path).0).filter(|folder| !folder.is_empty()).unwrap_or("./")
}

fn without_ending(path: &str) -> &str {
    path.rfind('.').filter(|dot| *dot >= split(path).0.len()).map_or(path, |dot| &path[..dot])
}

/// What the `%` of a pattern stands for, if the word matches it.
pub fn stem<'w>(pattern: &str, word: &'w str) -> Option<&'w str> {
    match pattern.split_once('%') {
        Some((start, end)) => word.strip_prefix(start)?.strip_suffix(end),
        None => (pattern == word).then_some(""),
    }
}

/// The position of the first of `wanted` that is not inside brackets.
pub fn outside_brackets<const N: usize>(text: &str, wanted: [char; N]) -> Option<usize> {
    let mut depth = 0_usize;
    for (at, letter) in text.char_indices() {
        match letter {
            _ if depth == 0 && wanted.contains(&letter) => return Some(at),
            '(' | '{' => depth += 1,
            ')' | '}' => depth = depth.checked_sub(1)?,
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_expands_as_in_make() {
        let settings = |name: &str| (name == "CFLAGS").then(|| "-O2".to_owned());
        let mut variables = Variables::new(&settings, None);
        for (name, operator, text) in [
            ("LATE", "", "$(NAMES:.c=.o)"),
            ("EARLY", ":", "[$(NAMES)]"),
            ("NAMES", "", "b.c x/a.c"),
            ("NAMES", "?", "ignored"),
            ("CFLAGS", "+", "-g"),
            ("LOOP", "", "$(LOOP)"),
        ] {
            variables.assign(name, operator, text).unwrap();
        }
        for (text, value) in [
            ("$(LATE) ${EARLY} $(CFLAGS) $$", Some("b.o x/a.o [] -O2 -g $")),
            ("$(sort $(dir $(NAMES)) ./)", Some("./ x/")),
            ("$(patsubst %.c,e/%.py,$(filter-out x/%, $(NAMES)))", Some("e/b.py")),
            ("$(addprefix -l,$(basename $(notdir $(NAMES))))", Some("-lb -la")),
            ("$(shell date)", None),
            ("$(LOOP)", None),
            ("$(open", None),
        ] {
            assert_eq!(variables.expand(text).as_deref(), value, "{text}");
        }
    }

    #[test]
    fn variables_that_double_each_other_end() {
        let mut variables = Variables::new(&|_| None, None);
        for n in 0..14 {
            variables.assign(&format!("A{n}"), "", &format!("$(A{})", n + 1).repeat(9)).unwrap();
        }
        assert_eq!(variables.get("A0"), None);
    }
}
