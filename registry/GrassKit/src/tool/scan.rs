//! Sorts the words of a command line into flags, options and requests, without judging values.
//!
//! Words are cut as bytes, because a file name need not be UTF-8.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};

use super::Tool;
use super::abbreviation::{self, Match};
use crate::bytes::os_string;
use crate::message::Verbosity;

const LONG_FLAGS: [&str; 6] =
    ["--overwrite", "--help", "--verbose", "--quiet", "--ui", "--interface-description"];

/// Something asked of the tool in place of its work.
#[derive(Clone, Copy, Debug)]
pub(super) enum Request {
    Help,
    Interface,
    Dialog,
}

#[derive(Default)]
pub(super) struct Line {
    pub request: Option<Request>,
    pub flags: BTreeSet<char>,
    /// For each declared option, its text each time it was given.
    pub options: Vec<Vec<OsString>>,
    pub overwrite: bool,
    pub verbosity: Option<Verbosity>,
    pub errors: Vec<String>,
}

impl Line {
    pub fn scan(tool: &Tool, words: &[OsString]) -> Self {
        let mut line = Self { options: vec![Vec::new(); tool.options.len()], ..Self::default() };
        let mut key_is_optional = !tool.options.is_empty();
        for word in words {
            let text = word.to_string_lossy();
            match &*text {
                "help" | "-help" | "--help" | "--h" => line.request = Some(Request::Help),
                "--interface-description" => line.request = Some(Request::Interface),
                "--ui" => line.request = line.request.or(Some(Request::Dialog)),
                "--overwrite" | "--o" => line.overwrite = true,
                "--verbose" | "--v" => line.verbosity = Some(Verbosity::Verbose),
                "--quiet" | "--q" => line.verbosity = Some(Verbosity::Quiet),
                "--qq" => line.verbosity = Some(Verbosity::Errors),
                "" => {}
                _ if text.starts_with("--") => line.long_flag(tool, &text),
                // A lone dash sets nothing; GRASS users type it to keep the dialog from opening.
                _ if text.starts_with('-') => {
                    text.chars().skip(1).for_each(|key| line.flag(tool, key))
                }
                _ => {
                    match text.split_once('=').filter(|(key, _)| is_key(key)) {
                        Some((key, _)) => line.option(tool, key, word),
                        None if key_is_optional => line.options[0].push(word.clone()),
                        None => line.stray(tool, &text),
                    }
                    key_is_optional = false;
                }
            }
        }
        line
    }

    fn flag(&mut self, tool: &Tool, key: char) {
        if tool.has_flag(key) {
            self.flags.insert(key);
        } else {
            self.errors.push(format!("<-{key}> is not a valid flag"));
        }
    }

    fn long_flag(&mut self, tool: &Tool, word: &str) {
        let bare = word.trim_start_matches('-');
        let key = bare.split_once('=').map_or(bare, |(key, _)| key);
        let hint = if tool.keys().contains(&key) {
            format!(". Write {key}=VALUE, with no dashes")
        } else {
            abbreviation::suggestion(word, &LONG_FLAGS)
        };
        self.errors.push(format!("<{word}> is not a valid flag{hint}"));
    }

    fn option(&mut self, tool: &Tool, key: &str, word: &OsStr) {
        let value = &word.as_encoded_bytes()[key.len() + 1..];
        let keys = tool.keys();
        match abbreviation::resolve(key, &keys) {
            // Scripts pass `key=$UNSET` to mean "not given".
            Match::One(_) if value.is_empty() => {}
            Match::One(index) => self.options[index].push(os_string(value)),
            Match::Several(keys) => {
                self.errors.push(format!("<{key}=> is ambiguous: it fits {}", keys.join(", ")));
            }
            Match::None => {
                let hint = abbreviation::suggestion(key, &keys);
                self.errors.push(format!("<{key}> is not a valid parameter{hint}"));
            }
        }
    }

    fn stray(&mut self, tool: &Tool, word: &str) {
        let hint = match word.split_once('=') {
            Some((key, _)) => abbreviation::suggestion(key, &tool.keys()),
            None => ". Write options as key=value".to_owned(),
        };
        self.errors.push(format!("<{word}> is not a valid option{hint}"));
    }
}

pub(super) fn is_key(text: &str) -> bool {
    !text.is_empty()
        && text.trim_matches('_') == text
        && text.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
}

/// The values of a comma-separated list. GRASS passes over empty ones.
pub(super) fn split(list: &OsStr) -> impl Iterator<Item = OsString> {
    list.as_encoded_bytes()
        .split(|byte| *byte == b',')
        .filter(|part| !part.is_empty())
        .map(os_string)
}
