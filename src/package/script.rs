//! Scripts as tools: their names and their parser header.

use super::files::{split, without_ending};
use super::text::one_line;

/// How a Python script starts once gem has installed it.
pub const PYTHON_START: &str = "#!/bin/sh\n\x0c#";

/// The names of the folders whose files `gem test` runs.
pub const TEST_FOLDERS: [&str; 2] = ["testsuite", "tests"];

/// One `%module`, `%option` or `%flag` of a header.
#[derive(Debug, Default)]
pub struct Block {
    pub kind: String,
    /// Such as `G_OPT_R_INPUT`.
    pub standard: String,
    pub fields: Vec<(String, String)>,
}

impl Block {
    /// A field's value; empty if it is absent.
    pub fn get(&self, key: &str) -> &str {
        self.fields.iter().rfind(|(known, _)| known == key).map_or("", |(_, value)| value)
    }

    pub fn keywords(&self) -> Vec<String> {
        let fields = self.fields.iter().filter(|(key, _)| key == "keyword" || key == "keywords");
        let words = fields.flat_map(|(_, list)| list.split(','));
        words.map(one_line).filter(|word| !word.is_empty()).collect()
    }
}

/// The lines of a script's parser header, without the `#%` that marks them.
pub fn header_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().filter_map(|line| line.strip_prefix("#%").or_else(|| line.strip_prefix("# %")))
}

/// The blocks of a script's parser header. There are none unless one of them is closed.
pub fn header(text: &str) -> Vec<Block> {
    let (mut blocks, mut open) = (Vec::new(), None::<Block>);
    for line in header_lines(text) {
        let (key, value) = line.split_once(':').unwrap_or((line, ""));
        let key = key.trim().to_ascii_lowercase();
        match &mut open {
            Some(_) if key == "end" => blocks.extend(open.take()),
            Some(block) => block.fields.push((key, value.trim().to_owned())),
            None => {
                let (kind, standard) = key.split_once(' ').unwrap_or((&key, ""));
                open = ["module", "option", "flag", "rules"].contains(&kind).then(|| Block {
                    kind: kind.to_owned(),
                    standard: standard.to_ascii_uppercase(),
                    fields: Vec::new(),
                });
            }
        }
    }
    blocks
}

/// The tool that a script's file would be.
pub fn tool_name(file: &str) -> &str {
    let file = split(file).1;
    [".py", ".sh"].iter().find_map(|ending| without_ending(file, ending)).unwrap_or(file)
}

/// Whether `file` is named as the manual of `tool`.
pub fn is_manual_of(tool: &str, file: &str) -> bool {
    [".html", ".md"].iter().any(|ending| without_ending(split(file).1, ending) == Some(tool))
}

/// Whether a file belongs to tests, examples or documentation, and so is never run by a tool.
pub fn is_auxiliary(file: &str) -> bool {
    const FOLDERS: [&str; 7] = ["test", "tests", "testsuite", "doc", "docs", "example", "examples"];
    let (folder, name) = split(file);
    folder.split('/').any(|part| FOLDERS.contains(&part) || part.starts_with('.'))
        || name.starts_with("test_")
        || ["setup.py", "conftest.py", "test.py"].contains(&name)
}
