//! Tells what a plain Makefile for GRASS's make system builds and installs.

use std::collections::BTreeSet;

use super::copies::{self, Copies, PREFIX};
use super::make_syntax::{self, Included, Makefile, Rule};
use super::variables::{self, Settings, Variables};
use super::{paths, program};
use crate::package::files::Files;
use crate::package::layout::Layout;
use crate::package::{makefile, name, script};

/// The targets of GRASS's own rules. A Makefile that adds to one changes the build.
const OF_GRASS: &str = "first pre script scriptstrings cmd html htmldir subdirs parsubdirs \
                        installsubdirs Makefile makefile GNUmakefile";

/// The layout on any GRASS. The flags of its programs are not the real ones.
pub fn outline(files: &Files) -> Option<Layout> {
    Reader { files, settings: &program::any_grass, overrides: &[], is_real: false }.layout()
}

/// `overrides` are the variables and values that would stand on make's command line.
pub fn read(files: &Files, settings: Settings, overrides: &[(&str, &str)]) -> Option<Layout> {
    let is_supported = overrides.iter().all(|(name, _)| !make_syntax::is_unsupported(name));
    is_supported.then(|| Reader { files, settings, overrides, is_real: true }.layout())?
}

struct Reader<'a> {
    files: &'a Files,
    settings: Settings<'a>,
    overrides: &'a [(&'a str, &'a str)],
    /// Whether this is for a build on this machine.
    is_real: bool,
}

/// The variables of GRASS's rules that name places in the prefix and programs that copy.
fn of_rules(name: &str) -> Option<String> {
    Some(match name {
        "ARCH_DISTDIR" | "INST_DIR" => PREFIX.to_owned(),
        "ETC" => format!("{PREFIX}/etc"),
        // Nothing may be copied to these, so their exact places do not matter.
        "BIN" | "SCRIPTDIR" | "OBJDIR" | "ARCH_INCDIR" | "ARCH_LIBDIR" | "GUIDIR" | "HTMLDIR"
        | "DOCSDIR" | "MANDIR" | "MDDIR" | "CURDIR" | "PWD" | "INC" => format!("{PREFIX}/other"),
        "INSTALL_DATA" => "install".to_owned(),
        // It would make the copy executable.
        "INSTALL" => "install -m755".to_owned(),
        "MKDIR" => "mkdir".to_owned(),
        "MAKE" => "make".to_owned(),
        _ => return None,
    })
}

impl Reader<'_> {
    fn layout(&self) -> Option<Layout> {
        let mut layout = Layout::default();
        self.folder("", &mut layout)?;
        layout.has_tools().then_some(layout)
    }

    fn folder(&self, folder: &str, layout: &mut Layout) -> Option<()> {
        let text = makefile::NAMES.iter().find_map(|n| self.files.text(&format!("{folder}{n}")));
        let Some(text) = text else {
            // A wildcard over a toolset's folders also finds its tests.
            return (!folder.is_empty() && script::is_auxiliary(folder)).then_some(());
        };
        let settings = |name: &str| of_rules(name).or_else(|| (self.settings)(name));
        let mut variables = Variables::new(&settings, Some((self.files, folder)));
        variables.reads_environment = self.is_real;
        for (name, value) in self.overrides {
            variables.assign(name, "", value)?;
        }
        let fixed: Vec<&str> = self.overrides.iter().map(|(name, _)| *name).collect();
        let Makefile { variables, included, rules, has_conditions } =
            Makefile::parse(&text, variables, &fixed)?;
        // The layout of scripts is read once, for any GRASS.
        if has_conditions && included.rules != "Module"
            || !rules.iter().all(|rule| is_harmless(rule, &included))
            || rules.iter().all(|rule| rule.target != "default")
        {
            return None;
        }
        let copies = Copies { files: self.files, folder, layout, made: BTreeSet::new() };
        let (included, rules, done) = (&included, &rules, BTreeSet::new());
        let mut run = Run { reader: self, variables, included, rules, copies, done };
        run.make("default", 0)?;
        run.make("install", 0)
    }
}

/// Whether a rule stays out of the way of GRASS's own.
fn is_harmless(Rule { target, .. }: &Rule, included: &Included) -> bool {
    let is_name = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    let mut taken = OF_GRASS.split_whitespace().chain(included.subfolders.split_whitespace());
    target == ".PHONY"
        || copies::in_etc(target).is_some()
        || target.chars().all(is_name) && !taken.any(|one| one.trim_end_matches('/') == target)
}

/// The making of targets in one folder.
struct Run<'a> {
    reader: &'a Reader<'a>,
    variables: Variables<'a>,
    included: &'a Included,
    rules: &'a [Rule],
    copies: Copies<'a>,
    done: BTreeSet<String>,
}

impl<'a> Run<'a> {
    fn make(&mut self, target: &str, depth: u8) -> Option<()> {
        const MAX_DEPTH: u8 = 16;
        if !self.done.insert(target.to_owned()) {
            return Some(());
        }
        let (all, folder) = (self.rules, self.copies.folder);
        let own: Vec<&Rule> = all.iter().filter(|rule| rule.target == target).collect();
        match (target, self.included.rules.as_str()) {
            _ if depth > MAX_DEPTH => None,
            ("script", "Script") => self.script("py"),
            ("script", "ShScript") => self.script("sh"),
            ("cmd", "Module") => self.program(),
            ("subdirs" | "parsubdirs", "Dir") => self.subfolders(),
            ("html", _) | ("htmldir" | "installsubdirs", "Dir") => Some(()),
            // make would compare the times of files.
            _ if !own.is_empty() && self.is_file(target) => None,
            _ if !own.is_empty() || target == "install" => {
                own.iter().try_for_each(|rule| self.follow(rule, target, "", depth))
            }
            // Python writes its compiled files elsewhere.
            _ if target.ends_with(".pyc") => Some(()),
            _ if let Some(place) = copies::in_etc(target) => {
                let stem = |rule: &'a Rule| Some((rule, variables::stem(&rule.target, target)?));
                if let Some((rule, stem)) = all.iter().filter_map(stem).min_by_key(|x| x.1.len()) {
                    return self.follow(rule, target, stem, depth);
                }
                let file = place.strip_prefix(&format!("etc/{}/", self.included.program))?;
                self.copies.file(file, place.clone()).filter(|()| self.included.rules != "Other")
            }
            _ => paths::glob(self.copies.files, folder, target)?.first().map(drop),
        }
    }

    fn follow(&mut self, rule: &Rule, target: &str, stem: &str, depth: u8) -> Option<()> {
        let needed: Vec<String> = rule.prerequisites.iter().map(|p| p.replace('%', stem)).collect();
        needed.iter().try_for_each(|one| self.make(one, depth + 1))?;
        // The folders after a rule's `|` have only this effect.
        let folders = self.rules.iter().filter(|rule| rule.makes_folder());
        self.copies.made.extend(folders.filter_map(|rule| copies::in_etc(&rule.target)));
        for line in rule.recipe.iter().filter(|line| !is_about_manuals(line)) {
            self.variables.set("@", target.to_owned());
            self.variables.set("<", needed.first().cloned().unwrap_or_default());
            self.variables.set("^", needed.join(" "));
            let command = self.variables.expand(line.trim_start_matches(['@', '-']))?;
            match copies::words(&command)?.as_slice() {
                [] => {}
                [echo, ..] if echo == "echo" => {}
                [make, goal] if make == "make" => self.make(goal, depth + 1)?,
                words => self.copies.run(words)?,
            }
        }
        Some(())
    }

    fn is_file(&self, target: &str) -> bool {
        let mut phony = self.rules.iter().filter(|rule| rule.target == ".PHONY");
        let found = paths::glob(self.copies.files, self.copies.folder, target);
        found.is_some_and(|found| !found.is_empty())
            && !phony.any(|rule| rule.prerequisites.iter().any(|one| one == target))
    }

    fn tool(&self) -> Option<String> {
        Some(self.included.program.clone()).filter(|tool| name::is_legal(tool))
    }

    fn etc_files(&mut self, tool: &str, ending: &str) -> Option<()> {
        self.included.etc_files.split_whitespace().try_for_each(|stem| {
            let file = format!("{stem}{ending}");
            self.copies.file(&file, copies::in_etc(&format!("{PREFIX}/etc/{tool}/{file}"))?)
        })
    }

    fn script(&mut self, ending: &str) -> Option<()> {
        let (tool, Copies { files, folder, .. }) = (self.tool()?, &self.copies);
        let names = [format!("{folder}{tool}.{ending}"), format!("{folder}{tool}")];
        let exact = names.iter().map(String::as_str).find(|file| files.has(file));
        let file = exact.or_else(|| files.name_in_any_case(&names[0]))?.to_owned();
        self.copies.layout.add_script(&tool, file)?;
        self.etc_files(&tool, &format!(".{ending}"))
    }

    fn program(&mut self) -> Option<()> {
        let (tool, Copies { files, folder, .. }) = (self.tool()?, &self.copies);
        let glob = |pattern: &str| paths::glob(files, folder, pattern);
        let source_of = |object: &str| {
            let stem = object.strip_suffix(".o")?;
            [glob(&format!("{stem}.c"))?, glob(&format!("{stem}.cpp"))?].concat().into_iter().next()
        };
        let sources = match self.included.objects.as_str() {
            _ if !glob("*.l")?.is_empty() || !glob("*.y")?.is_empty() => return None,
            "" => [glob("*.c")?, glob("*.cpp")?].concat(),
            objects => objects.split_whitespace().map(source_of).collect::<Option<_>>()?,
        };
        let program = program::from_variables(&tool, folder, sources, &self.variables)?;
        self.copies.layout.add_program(program)?;
        self.etc_files(&tool, "")
    }

    fn subfolders(&mut self) -> Option<()> {
        let names = self.included.subfolders.split_whitespace();
        let folders = names.map(|name| paths::subfolder(self.copies.folder, name));
        let folders: BTreeSet<String> = folders.collect::<Option<_>>()?;
        folders.iter().try_for_each(|folder| self.reader.folder(folder, self.copies.layout))
    }
}

impl Rule {
    fn makes_folder(&self) -> bool {
        self.recipe.iter().any(|line| line.contains("$(MKDIR) $@") || line.contains("-p $@"))
    }
}

/// Whether a command only installs manuals, which gem writes itself.
fn is_about_manuals(line: &str) -> bool {
    let targets = line.matches("$(INST_DIR)").count();
    line.starts_with("$(eval IMG")
        || targets > 0 && targets == line.matches("$(INST_DIR)/docs").count()
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: &str = "MODULE_TOPDIR = ../..\nPGM=r.a # the tool\nETCFILES = one \\\n\t__init__\n\
                         include $(MODULE_TOPDIR)/include/Make/Script.make\n\ndefault: script\n";

    fn library(more: &str) -> Option<Vec<String>> {
        let (makefile, mut files) = (tempfile::NamedTempFile::new().unwrap(), Files::default());
        std::fs::write(&makefile, format!("{PLAIN}{more}")).unwrap();
        files.insert("Makefile", makefile.path().to_owned());
        for name in ["r.a.py", "one.py", "__init__.py", "late.py"] {
            files.insert(name, name.into());
        }
        Some(outline(&files)?.extras.into_iter().map(|(_, file)| file).collect())
    }

    #[test]
    fn a_makefile_is_plain_only_if_every_line_is() {
        // As in make, an assignment after the `include` does not change the library.
        for more in ["", "X = 1", "ETCFILES = late"] {
            assert_eq!(library(more).unwrap(), ["one.py", "__init__.py"], "{more}");
        }
        for more in ["\tcp a b", "default: more", "include other.mk"] {
            assert_eq!(library(more), None, "{more}");
        }
    }
}
