//! Writes the parser header of a shell script.

use std::collections::HashSet;
use std::fmt::Write;

use crate::package::text::one_line;

pub fn quoted(word: &str) -> String {
    format!("'{}'", word.replace('\'', "'\\''"))
}

/// A parser header, with keys that GRASS accepts and that differ.
pub struct ParserHeader {
    text: String,
    keys: HashSet<String>,
}

impl ParserHeader {
    pub fn new(description: &str, keyword: &str) -> Self {
        let mut header = Self { text: "#!/bin/sh\n".to_owned(), keys: HashSet::new() };
        header.block(
            "module",
            &[("description", description), ("keyword", keyword), ("overwrite", "yes")],
        );
        header
    }

    pub fn block(&mut self, kind: &str, fields: &[(&str, &str)]) {
        let _ = writeln!(self.text, "#%{kind}");
        for (name, value) in fields.iter().filter(|(_, value)| !value.is_empty()) {
            // g.parser stops at a line of 4,096 bytes.
            let _ = writeln!(
                self.text,
                "#% {name}: {}",
                one_line(value).chars().take(1000).collect::<String>()
            );
        }
        self.text += "#%end\n";
    }

    /// Adds an option under `wanted` or a key like it, and gives the variable that holds its value.
    pub fn option(&mut self, wanted: &str, fields: &[(&str, &str)]) -> String {
        let plain: String = wanted
            .chars()
            .map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' })
            .take(60)
            .collect();
        let base = Some(plain.trim_matches('_')).filter(|key| !key.is_empty()).unwrap_or("value");
        let mut keys = (1..).map(|n| if n == 1 { base.to_owned() } else { format!("{base}{n}") });
        let key = keys.find(|key| self.keys.insert(key.clone())).unwrap_or_default();
        self.block("option", &[&[("key", key.as_str())], fields].concat());
        format!("$GIS_OPT_{}", key.to_ascii_uppercase())
    }

    /// Adds a flag under the first letter of `wanted` or a free one, and gives the test that it is set.
    pub fn flag(&mut self, wanted: &str, description: &str) -> String {
        let letters = wanted
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .take(1)
            .chain('a'..='z')
            .chain('0'..='9');
        match letters
            .map(|letter| letter.to_ascii_lowercase())
            .find(|letter| self.keys.insert(format!("-{letter}")))
        {
            Some(letter) => {
                self.block("flag", &[("key", &letter.to_string()), ("description", description)]);
                format!("[ \"$GIS_FLAG_{}\" = 1 ]", letter.to_ascii_uppercase())
            }
            None => {
                let fields = [
                    ("type", "string"),
                    ("options", "yes,no"),
                    ("answer", "no"),
                    ("description", description),
                ];
                format!("[ \"{}\" = yes ]", self.option(wanted, &fields))
            }
        }
    }

    /// The whole script.
    pub fn with_body(self, body: &str) -> String {
        format!(
            "{}\n[ \"${{1-}}\" = @ARGS_PARSED@ ] || exec g.parser \"$0\" \"$@\"\n{body}",
            self.text
        )
    }
}
