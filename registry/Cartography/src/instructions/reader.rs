//! Lines of instructions, from the input and the files that it reads, and the faults found in them.
//!
//! After a fault it finds its footing again, so that one mistake is reported once.

use std::fs;
use std::path::PathBuf;

use super::values::{self, Parsed};
use super::{Catalog, Fault, Input, Kind, vocabulary};
use crate::description::spelling;

/// Files that each read the next twice would otherwise take for ever.
const MOST_READS: usize = 10_000;

#[derive(Clone)]
pub struct Line {
    file: String,
    number: usize,
    pub whole: String,
    pub key: String,
    pub value: String,
}

pub fn has(lines: &[Line], key: &str) -> bool {
    lines.iter().any(|line| line.key == key)
}

/// Whether a line is neither empty nor a remark.
pub fn says_something(line: &str) -> bool {
    line.trim_start().chars().next().is_some_and(|first| first != '#')
}

struct Included {
    name: String,
    identity: PathBuf,
    lines: std::vec::IntoIter<String>,
    number: usize,
}

pub struct Reader<'a> {
    input: &'a mut dyn Input,
    name: &'a str,
    number: usize,
    ended: bool,
    included: Vec<Included>,
    reads: usize,
    put_back: Option<Line>,
    pub catalog: &'a dyn Catalog,
    pub faults: Vec<Fault>,
}

impl<'a> Reader<'a> {
    pub fn new(input: &'a mut dyn Input, name: &'a str, catalog: &'a dyn Catalog) -> Self {
        let (included, faults) = (Vec::new(), Vec::new());
        Self {
            input,
            name,
            number: 0,
            ended: false,
            included,
            reads: 0,
            put_back: None,
            catalog,
            faults,
        }
    }

    /// Whether lines now come from a user, and not from a file that the user had read.
    pub fn is_typed(&self) -> bool {
        self.input.is_typed() && self.included.is_empty()
    }

    pub fn tell(&mut self, text: &str) {
        self.input.tell(text);
    }

    /// Shows the faults to a user who is typing, and forgets them. False if there were none to show.
    pub fn show_faults(&mut self) -> bool {
        let shows = self.is_typed() && !self.faults.is_empty();
        for fault in self.faults.extract_if(.., |_| shows) {
            let text = if fault.file == self.name { fault.message } else { fault.to_string() };
            self.input.tell(&format!("ERROR: {text}"));
        }
        shows
    }

    /// The next instruction. One such as `raster list` is answered here, and opens no block.
    pub fn next(&mut self, block: Option<&str>) -> Option<Line> {
        loop {
            let line = self.next_text(block)?;
            let kind = Kind::after(&line.key).filter(|_| line.value.eq_ignore_ascii_case("list"));
            let Some(kind) = kind.filter(|kind| !self.catalog.has(*kind, &line.value)) else {
                return Some(line);
            };
            let names = self.catalog.names(kind);
            let names = if names.is_empty() { "none".into() } else { names.join(" ") };
            self.tell(&format!("Available {}s: {names}", kind.noun()));
        }
    }

    /// The next line of the innermost file that is neither empty nor a remark.
    pub fn next_text(&mut self, block: Option<&str>) -> Option<Line> {
        if let Some(line) = self.put_back.take() {
            return Some(line);
        }
        loop {
            let (whole, file, number) = match self.included.last_mut() {
                Some(file) => (file.lines.next()?, file.name.as_str(), &mut file.number),
                None if self.ended => return None,
                None => {
                    let line = self.input.line(block);
                    self.ended = line.is_none();
                    (line?, self.name, &mut self.number)
                }
            };
            *number += 1;
            if says_something(&whole) {
                let (key, value) = values::split(&whole);
                let (key, value) = (vocabulary::usual(key), value.to_owned());
                return Some(Line { file: file.into(), number: *number, whole, key, value });
            }
        }
    }

    pub fn enter_file(&mut self, name: &str) -> Parsed<()> {
        let path = values::file(name)?;
        let identity = fs::canonicalize(&path).map_err(|error| format!("{name}: {error}"))?;
        if fs::canonicalize(self.name).is_ok_and(|input| input == identity)
            || self.included.iter().any(|file| file.identity == identity)
        {
            let names = self.included.iter().map(|file| file.name.as_str());
            let chain: Vec<_> = [self.name].into_iter().chain(names).chain([name]).collect();
            return Err(format!("the files form a cycle: {}", chain.join(" reads ")));
        }
        self.reads += 1;
        if self.reads > MOST_READS {
            (self.included, self.ended) = (Vec::new(), !self.input.is_typed());
            return Err(format!("more than {MOST_READS} files are read"));
        }
        let text = grass_kit::text::read(&path).map_err(|error| error.to_string())?;
        let lines = text.lines().map(String::from).collect::<Vec<_>>().into_iter();
        self.included.push(Included { name: name.into(), identity, lines, number: 0 });
        Ok(())
    }

    /// Goes back to the file that read this one. False if there is none.
    pub fn leave_file(&mut self) -> bool {
        self.included.pop().is_some()
    }

    pub fn fault(&mut self, line: &Line, message: String) {
        self.faults.push(Fault { file: line.file.clone(), line: line.number, message });
    }

    /// Records the fault, if there is one.
    pub fn check<T>(&mut self, line: &Line, result: Parsed<T>) -> Option<T> {
        result.map_err(|why| self.fault(line, format!("{}: {why}", line.key))).ok()
    }

    /// Reads sub-instructions up to `end`, and gives their lines. `set` gets only those that the
    /// vocabulary has for `head`. A typed line that is refused is not among them.
    pub fn block(
        &mut self,
        head: &Line,
        mut set: impl FnMut(&str, &str) -> Parsed<()>,
    ) -> Vec<Line> {
        let mut lines = Vec::new();
        if self.is_abandoned() {
            return lines;
        }
        let words = vocabulary::under(&head.key);
        // The older manual writes these two on one line when they have no sub-instructions.
        let mut needs_end = !matches!(head.key.as_str(), "colortable" | "labels");
        while let Some(line) = self.next(Some(&head.key)).filter(|line| line.key != "end") {
            if words.contains(&line.key.as_str()) {
                if self.check(&line, set(&line.key, &line.value)).is_some() || !self.is_typed() {
                    lines.push(line);
                }
            } else if vocabulary::is_instruction(&line.key) && !self.is_stray(&line) {
                if needs_end {
                    let at = if self.is_typed() {
                        String::new()
                    } else {
                        format!(" of line {}", head.number)
                    };
                    let open = format!("the `{}`{at}", head.key);
                    self.fault(&line, format!("{open} needs an `end` before `{}`", line.key));
                }
                if !(needs_end && self.is_typed()) {
                    self.put_back = Some(line);
                    break;
                }
            } else {
                let kind = format!("a sub-instruction of `{}`", head.key);
                let valid = words.iter().copied().chain(["end"]);
                self.fault(&line, vocabulary::unknown(&line.key, &kind, valid));
            }
            needs_end |= !self.show_faults();
        }
        lines
    }

    /// Whether a typed instruction was refused at its first line, so that no block follows.
    fn is_abandoned(&self) -> bool {
        self.is_typed() && !self.faults.is_empty()
    }

    /// Reports a block that lacks a sub-instruction which has no default.
    pub fn require(&mut self, head: &Line, lines: &[Line], key: &str) {
        if !has(lines, key) && !self.is_abandoned() {
            self.fault(head, format!("{}: needs its `{key}`", head.key));
        }
    }

    /// Whether a word of both levels, such as `scale`, is written as a sub-instruction.
    fn is_stray(&self, line: &Line) -> bool {
        match line.key.as_str() {
            "scale" => values::number(&line.value).is_ok(),
            "border" => values::color_or_none(&line.value).is_ok(),
            _ => false,
        }
    }

    /// Reports a word that is no instruction, and passes over what seems to be its block.
    pub fn refuse(&mut self, head: &Line) {
        let word = &head.key;
        self.fault(head, vocabulary::unknown(word, "an instruction", vocabulary::instructions()));
        let meant = spelling::nearest(word, vocabulary::instructions());
        let meant = meant.map(vocabulary::under).unwrap_or_default();
        while !self.is_typed()
            && let Some(line) = self.next(None)
        {
            let key = line.key.as_str();
            let subordinate =
                vocabulary::is_sub_instruction(key) && !vocabulary::is_instruction(key);
            if !subordinate && !meant.contains(&key) {
                self.put_back = Some(line);
                return;
            }
        }
    }
}
