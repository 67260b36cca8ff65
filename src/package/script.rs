//! Scripts as tools: their parser header, and where they and their other files go.

use super::files::{Files, split};
use super::makefile::SimpleMakefile;
use super::name;
use super::text::one_line;

/// How a Python script starts once gem has installed it.
pub const PYTHON_START: &str = "#!/bin/sh\n\x0c#";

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
    [".py", ".sh"].iter().find_map(|ending| file.strip_suffix(ending)).unwrap_or(file)
}

/// Whether a file belongs to tests, examples or documentation, and so is never run by a tool.
pub fn is_auxiliary(file: &str) -> bool {
    const FOLDERS: [&str; 7] = ["test", "tests", "testsuite", "doc", "docs", "example", "examples"];
    let (folder, name) = split(file);
    folder.split('/').any(|part| FOLDERS.contains(&part) || part.starts_with('.'))
        || name.starts_with("test_")
        || ["setup.py", "conftest.py", "test.py"].contains(&name)
}

/// Which files of a package of scripts are installed.
#[derive(Debug, Clone, PartialEq)]
pub struct Layout {
    /// Each tool and its file.
    pub scripts: Vec<(String, String)>,
    /// Each other file's place in the prefix, and the file.
    pub extras: Vec<(String, String)>,
}

impl Layout {
    /// Gives nothing if a file is missing, and leaves it to make to find another way or say so.
    pub fn of_makefile(plain: &SimpleMakefile, files: &Files) -> Option<Self> {
        let SimpleMakefile { program, extension, library } = plain;
        let script = [format!("{program}.{extension}"), program.clone()];
        let script = script.into_iter().find(|file| files.has(file))?;
        let extra = |stem: &String| {
            let file = format!("{stem}.{extension}");
            files.has(&file).then(|| (format!("etc/{program}/{file}"), file))
        };
        let extras = library.iter().map(extra).collect::<Option<_>>()?;
        Some(Self { scripts: vec![(program.clone(), script)], extras })
    }

    /// With no Makefile, the scripts with a header nearest the top are the tools. Files that are
    /// not about the package go where `grass.script.set_path(TOOL)` looks, for each tool.
    pub fn of_loose_scripts(files: &Files) -> Option<Self> {
        let is_tool = |file: &&str| {
            let tool = tool_name(file);
            name::is_legal(tool)
                && (tool != split(file).1 || name::is_tool_shaped(tool) && !is_about_package(file))
                && !is_auxiliary(file)
                && files.text(file).is_some_and(|text| !header(&text).is_empty())
        };
        let at_depth = |depth| {
            let found = files.names().filter(|file| file.matches('/').count() == depth);
            Some(found.filter(is_tool).collect::<Vec<_>>()).filter(|found| !found.is_empty())
        };
        let found = (0..2).find_map(at_depth)?;
        let mut layout = Self { scripts: Vec::new(), extras: Vec::new() };
        for script in &found {
            let (home, tool) = (split(script).0, tool_name(script));
            if layout.scripts.iter().any(|(known, _)| known == tool) {
                continue;
            }
            layout.scripts.push((tool.to_owned(), (*script).to_owned()));
            for file in files.names().filter(|file| !found.contains(file) && !is_auxiliary(file)) {
                let Some(inner) = file.strip_prefix(home).filter(|f| !is_about_package(f)) else {
                    continue;
                };
                let inner = inner.strip_prefix("etc/").unwrap_or(inner);
                layout.extras.push((format!("etc/{tool}/{inner}"), file.to_owned()));
            }
        }
        Some(layout)
    }
}

fn is_about_package(file: &str) -> bool {
    const NAMES: &str = "id name version depends description info authors bugs commands headers \
        libs license licence copying entries-gisman entries-gisman2 post uninstall makefile readme \
        deprecated requirements.txt pyproject.toml menu.tcl";
    let file = file.to_ascii_lowercase();
    let extension = file.rsplit_once('.').map_or("", |(_, extension)| extension);
    file.starts_with("dialogs/")
        || extension == "gxm"
        || !file.contains('/')
            && (NAMES.split_whitespace().any(|name| name == file)
                || file.starts_with('.')
                || ["html", "md", "png", "jpg", "jpeg", "gif", "svg", "gz"].contains(&extension))
}
