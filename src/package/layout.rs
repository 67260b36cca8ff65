//! Which files of a package become tools, and where its other files go.

use super::files::{Files, split};
use super::name;
use super::script::{header, is_auxiliary, tool_name};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Layout {
    /// Each tool that is a script, and its file.
    pub scripts: Vec<(String, String)>,
    /// Each other file's place in the prefix, and the file.
    pub extras: Vec<(String, String)>,
    pub programs: Vec<Program>,
}

/// A tool in C or C++. Each compiler is a program with its first arguments.
#[derive(Debug, Clone, PartialEq)]
pub struct Program {
    pub tool: String,
    /// The folder in which the compiler runs. It is empty, or ends in `/`.
    pub folder: String,
    /// Paths from that folder.
    pub sources: Vec<String>,
    pub c_compiler: Vec<String>,
    pub cxx_compiler: Vec<String>,
    pub c_flags: Vec<String>,
    pub cxx_flags: Vec<String>,
    /// Empty unless the Makefile names one.
    pub linker: Vec<String>,
    pub link_flags: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    C,
    Cxx,
}

impl Language {
    pub fn of(file: &str) -> Option<Self> {
        match file.rsplit_once('.')?.1 {
            "c" => Some(Self::C),
            "cpp" | "cc" | "cxx" => Some(Self::Cxx),
            _ => None,
        }
    }
}

impl Program {
    pub fn compiler(&self, source: &str) -> (&[String], &[String]) {
        match Language::of(source) {
            Some(Language::Cxx) => (&self.cxx_compiler, &self.cxx_flags),
            _ => (&self.c_compiler, &self.c_flags),
        }
    }

    pub fn linker(&self) -> &[String] {
        let has_cxx = self.sources.iter().any(|file| Language::of(file) == Some(Language::Cxx));
        match self.linker.as_slice() {
            [] if has_cxx => &self.cxx_compiler,
            [] => &self.c_compiler,
            named => named,
        }
    }
}

impl Layout {
    pub fn tools(&self) -> impl Iterator<Item = &String> {
        let scripts = self.scripts.iter().map(|(tool, _)| tool);
        scripts.chain(self.programs.iter().map(|program| &program.tool))
    }

    pub fn has_tools(&self) -> bool {
        self.tools().next().is_some()
    }

    /// It gives nothing if the name is taken.
    pub fn add_script(&mut self, tool: &str, file: String) -> Option<()> {
        let is_new = self.tools().all(|known| known != tool);
        is_new.then(|| self.scripts.push((tool.to_owned(), file)))
    }

    /// It gives nothing if the name is taken.
    pub fn add_program(&mut self, program: Program) -> Option<()> {
        let is_new = self.tools().all(|known| *known != program.tool);
        is_new.then(|| self.programs.push(program))
    }

    /// A later file replaces an earlier one in the same place.
    pub fn add_extra(&mut self, place: String, file: String) {
        self.extras.retain(|(known, _)| *known != place);
        self.extras.push((place, file));
    }

    /// With no build file, the scripts with a header nearest the top are the tools. Files that are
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
        let mut layout = Self::default();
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

/// Whether a file describes the package, and is no data of its tools.
pub fn is_about_package(file: &str) -> bool {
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
