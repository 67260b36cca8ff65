//! Tells what a plain `CMakeLists.txt` for GRASS's `build_addon` builds and installs.

use std::collections::HashMap;

use itertools::Itertools;

use super::variables::{Settings, Variables};
use super::{cmake_syntax, copies, paths, program};
use crate::package::files::{Files, split};
use crate::package::layout::{Language, Layout, Program};
use crate::package::{name, script};

pub const FILE: &str = "CMakeLists.txt";

/// Stands for the top of the package in a path.
const TOP: &str = "/\u{1}package/";
const KEYWORDS: &str = "SOURCES DOCFILES GRASSLIBS DEPENDS OPTIONAL_DEPENDS ADDONS NO_DOCS";

/// The variable has the second name in GRASS 8.2.
const OPENMP: &str = "$(OPENMP_CFLAGS) $(OMPCFLAGS)";

/// The targets of other libraries, and the make variables with their compiler and linker flags.
const TARGETS: [(&str, &str, &str); 7] = [
    ("LIBM", "", "$(MATHLIB)"),
    ("GDAL::GDAL", "$(GDALCFLAGS)", "$(GDALLIBS)"),
    ("PROJ::proj", "$(PROJINC)", "$(PROJLIB)"),
    ("ZLIB::ZLIB", "$(ZLIBINCPATH)", "$(ZLIBLIBPATH) $(ZLIB)"),
    ("OpenMP::OpenMP_C", OPENMP, OPENMP),
    ("OpenMP::OpenMP_CXX", OPENMP, OPENMP),
    ("Threads::Threads", "-pthread", "-pthread"),
];

/// Whether the package has a `CMakeLists.txt` that is written for GRASS.
pub fn is_for_grass(files: &Files) -> bool {
    files.text(FILE).is_some_and(|text| builds_addon(&text))
}

pub fn builds_addon(text: &str) -> bool {
    let code = text.lines().filter_map(|line| line.split('#').next()).join("").to_lowercase();
    let code: String = code.split_whitespace().collect();
    ["build_addon(", "(build_addon)", "find_package(grass"].iter().any(|sign| code.contains(sign))
}

/// The name that the package's `CMakeLists.txt` gives to `project`.
pub fn project(files: &Files) -> Option<String> {
    let text = files.text(FILE)?.replace('\t', " ");
    let line = text.lines().find(|line| line.trim().to_lowercase().starts_with("project"))?;
    let name = line.split_once('(')?.1.trim().split([' ', ')']).next()?.trim_matches('"');
    name::is_legal(name).then(|| name.to_owned())
}

/// The layout on any GRASS. The flags of its programs are not the real ones.
pub fn outline(files: &Files) -> Option<Layout> {
    read(files, &program::any_grass)
}

pub fn read(files: &Files, settings: Settings) -> Option<Layout> {
    let mut reader = Reader { files, settings, layout: Layout::default(), visited: Vec::new() };
    reader.folder("", HashMap::new())?;
    reader.layout.has_tools().then_some(reader.layout)
}

struct Reader<'a> {
    files: &'a Files,
    settings: Settings<'a>,
    layout: Layout,
    visited: Vec<String>,
}

/// A path as a command gives it, from the top of the package.
fn resolve(folder: &str, path: &str) -> Option<String> {
    path.strip_prefix(TOP).map_or_else(|| paths::join(folder, path), |path| paths::join("", path))
}

/// The same from `folder`, in which the compiler runs.
fn from_folder(folder: &str, path: &str) -> Option<String> {
    let path = resolve(folder, path)? + "/";
    let up = || "../".repeat(folder.matches('/').count()) + path.trim_start_matches('/');
    let path = path.strip_prefix(folder).map_or_else(up, str::to_owned);
    Some(Some(path.trim_end_matches('/')).filter(|path| !path.is_empty()).unwrap_or(".").to_owned())
}

impl Reader<'_> {
    fn folder(&mut self, folder: &str, mut variables: HashMap<String, String>) -> Option<()> {
        let is_new = !self.visited.iter().any(|known| known == folder);
        let text = self.files.text(&format!("{folder}{FILE}")).filter(|_| is_new)?;
        self.visited.push(folder.to_owned());
        let here = format!("{TOP}{folder}");
        variables.insert("CMAKE_SOURCE_DIR".into(), TOP.to_owned());
        variables.insert("CMAKE_CURRENT_SOURCE_DIR".into(), here.clone());
        variables.insert("CMAKE_CURRENT_LIST_DIR".into(), here.clone());
        for command in cmake_syntax::commands(&text)? {
            let words = command.expand(&variables)?;
            let words: Vec<&str> = words.iter().map(String::as_str).collect();
            let mut set = |name: &str, value: String| drop(variables.insert(name.into(), value));
            match (command.name.as_str(), words.as_slice()) {
                ("cmake_minimum_required" | "find_m" | "find_openmp", _)
                | ("include", ["build_addon"])
                | ("find_package", ["GRASS" | "OpenMP" | "Threads", ..])
                | ("find_package", ["GDAL" | "PROJ" | "ZLIB"] | ["GDAL" | "PROJ", "REQUIRED"]) => {}
                ("project", [name, ..]) => {
                    set("PROJECT_NAME", (*name).to_owned());
                    set("PROJECT_SOURCE_DIR", here.clone());
                }
                ("set", [name, values @ ..])
                    if !name.starts_with("CMAKE_")
                        && !values.iter().any(|one| ["CACHE", "PARENT_SCOPE"].contains(one)) =>
                {
                    set(name, values.join(";"));
                }
                ("list", ["APPEND", name, values @ ..]) if !name.starts_with("CMAKE_") => {
                    let list = variables.entry((*name).to_owned()).or_default();
                    list.extend(values.iter().flat_map(|value| [";", value]));
                }
                ("file", ["GLOB", name, patterns @ ..]) => set(name, self.glob(folder, patterns)?),
                ("add_subdirectory", [name]) => {
                    self.folder(&paths::subfolder(folder, name)?, variables.clone())?
                }
                ("add_files_to_etc_dir", [place, "FILES", names @ ..]) => {
                    names.iter().try_for_each(|name| self.etc_file(folder, place, name))?
                }
                ("build_addon", [tool, rest @ ..]) => self.addon(folder, tool, rest, &variables)?,
                (command, [tool, "PRIVATE" | "PUBLIC", rest @ ..]) => {
                    self.amend(folder, command, tool, rest)?
                }
                _ => return None,
            }
        }
        Some(())
    }

    fn glob(&self, folder: &str, patterns: &[&str]) -> Option<String> {
        let patterns = patterns.iter().filter(|word| **word != "CONFIGURE_DEPENDS");
        let found = patterns.map(|pattern| match *pattern {
            "RELATIVE" | "LIST_DIRECTORIES" => None,
            _ => paths::glob(self.files, "", &resolve(folder, pattern)?),
        });
        let found = found.collect::<Option<Vec<_>>>()?.concat();
        Some(found.iter().map(|file| format!("{TOP}{file}")).join(";"))
    }

    fn etc_file(&mut self, folder: &str, place: &str, name: &str) -> Option<()> {
        let file = resolve(folder, name).filter(|file| self.files.has(file))?;
        let place = copies::in_etc(&format!("{}/etc/{place}/{}", copies::PREFIX, split(&file).1))?;
        self.layout.add_extra(place, file);
        Some(())
    }

    fn addon(
        &mut self,
        folder: &str,
        tool: &str,
        words: &[&str],
        variables: &HashMap<String, String>,
    ) -> Option<()> {
        let (mut lists, mut keyword) = (HashMap::<&str, Vec<&str>>::new(), None);
        for word in words {
            match *word {
                _ if KEYWORDS.split(' ').any(|known| known == *word) => keyword = Some(*word),
                // It makes the addon a library.
                "HEADERS" => return None,
                _ => lists.entry(keyword?).or_default().push(word),
            }
        }
        let list = |keyword| lists.get(keyword).map_or(&[][..], Vec::as_slice);
        if !list("ADDONS").is_empty() {
            let read = |name| self.folder(&paths::subfolder(folder, name)?, variables.clone());
            return list("ADDONS").iter().copied().try_for_each(read);
        } else if !name::is_legal(tool) {
            return None;
        }
        let is_script = |file: &&&str| script::tool_name(file) == tool && split(file).1 != tool;
        if let Some(file) = list("SOURCES").iter().find(is_script) {
            let file = resolve(folder, file).filter(|file| self.files.has(file))?;
            return self.layout.add_script(tool, file);
        }
        let targets = list("DEPENDS").iter().chain(list("OPTIONAL_DEPENDS"));
        let targets = targets.map(|target| TARGETS.iter().find(|(known, ..)| known == target));
        let targets: Vec<_> = targets.collect::<Option<_>>()?;
        let own = list("GRASSLIBS").iter().map(|name| format!("$({}LIB)", name.to_uppercase()));
        let libraries = own.chain(targets.iter().map(|(.., link)| (*link).to_owned())).join(" ");
        let flags = targets.iter().map(|(_, compile, _)| compile).join(" ");
        let mut variables = Variables::new(self.settings, None);
        variables.assign("LIBES", "", &libraries)?;
        variables.assign("EXTRA_CFLAGS", "", &flags)?;
        let sources = self.sources(folder, list("SOURCES"))?;
        self.layout.add_program(program::from_variables(tool, folder, sources, &variables)?)
    }

    /// The files to compile, without the headers.
    fn sources(&self, folder: &str, names: &[&str]) -> Option<Vec<String>> {
        let is_header = |name: &&&str| [".h", ".hpp", ".hh"].iter().any(|end| name.ends_with(end));
        let source = |name: &&str| {
            Language::of(name)
                .filter(|_| resolve(folder, name).is_some_and(|f| self.files.has(&f)))?;
            from_folder(folder, name)
        };
        names.iter().filter(|name| !is_header(name)).map(source).unique().collect()
    }

    /// Takes one of the `target_...` commands.
    fn amend(&mut self, folder: &str, command: &str, tool: &str, words: &[&str]) -> Option<()> {
        let is_literal = |word: &&str| !word.contains(['\u{1}', ':', ' ']);
        if words.iter().any(|word| ["PRIVATE", "PUBLIC", "INTERFACE"].contains(word)) {
            return None;
        }
        let texts = || words.iter().map(|word| (*word).to_owned());
        let (mut sources, mut compile, mut link) = (Vec::new(), Vec::new(), Vec::new());
        match command {
            "target_sources" => sources = self.sources(folder, words)?,
            "target_include_directories" => {
                let flag = |path: &&str| Some(format!("-I{}", from_folder(folder, path)?));
                compile = words.iter().map(flag).collect::<Option<_>>()?;
            }
            _ if !words.iter().all(is_literal) => return None,
            "target_compile_options" => compile.extend(texts().unique()),
            "target_compile_definitions" => {
                compile.extend(texts().map(|word| format!("-D{}", word.trim_start_matches("-D"))));
            }
            "target_link_libraries" if texts().all(|word| word.starts_with('-')) => {
                link.extend(texts())
            }
            _ => return None,
        }
        let is_it = |program: &&mut Program| program.tool == tool && program.folder == folder;
        let program = self.layout.programs.iter_mut().find(is_it)?;
        program.sources.extend(sources);
        program.sources = program.sources.iter().unique().cloned().collect();
        program.c_flags.extend(compile.clone());
        program.cxx_flags.extend(compile);
        program.link_flags.extend(link);
        Some(())
    }
}
