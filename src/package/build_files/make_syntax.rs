//! Reads one Makefile into variables and rules, in the order in which make would.

use super::variables::{Variables, outside_brackets};
use crate::package::makefile;

/// The variables that steer GRASS's rules in ways that gem does not follow.
const UNSUPPORTED: &str = "\
    ALL_CFLAGS ARCH ARCH_DISTDIR ARCH_OBJS AUTO_OBJS BIN COMPILE_FLAGS_C COMPILE_FLAGS_CXX \
    CPP_SOURCES C_SOURCES ETC ETCFILES_DST ETCPYFILES EXE GISBASE INC INSTALL INSTALL_DATA \
    INST_DIR LIBPATH MAKE MAKEFLAGS MKDIR NLS_CFLAGS OBJDIR PACKAGE SCRIPT SCRIPTDIR \
    SCRIPT_ACTIONS SHELL VPATH";

pub struct Rule {
    pub target: String,
    /// Without those after `|`, which only say what comes first.
    pub prerequisites: Vec<String>,
    /// Not yet expanded.
    pub recipe: Vec<String>,
}

/// One of GRASS's rule files, and the variables that it reads at the moment of its inclusion.
#[derive(Default)]
pub struct Included {
    pub rules: String,
    pub program: String,
    pub etc_files: String,
    pub objects: String,
    pub subfolders: String,
}

pub struct Makefile<'a> {
    pub variables: Variables<'a>,
    pub included: Included,
    pub rules: Vec<Rule>,
    pub has_conditions: bool,
}

pub fn is_unsupported(variable: &str) -> bool {
    UNSUPPORTED.split(' ').any(|known| known == variable)
        || ["_c_FLAGS", "_cxx_FLAGS"].iter().any(|ending| variable.ends_with(ending))
}

impl<'a> Makefile<'a> {
    /// No assignment changes a variable that is among `fixed`.
    pub fn parse(text: &str, variables: Variables<'a>, fixed: &[&str]) -> Option<Self> {
        let (included, rules) = Default::default();
        let mut file = Self { variables, included, rules, has_conditions: false };
        file.variables.is_before_rules = true;
        // Whether each open condition holds, and the first rule that a recipe line would join.
        let (mut conditions, mut open_rule) = (Vec::<bool>::new(), None);
        for line in makefile::lines(text) {
            let is_active = conditions.iter().all(|holds| *holds);
            if let (Some(command), Some(first)) = (line.strip_prefix('\t'), open_rule) {
                let rules = file.rules.iter_mut().skip(first).filter(|_| is_active);
                rules.for_each(|rule| rule.recipe.push(command.trim().to_owned()));
                continue;
            }
            let line = line.trim();
            let (word, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
            match word {
                "ifeq" | "ifneq" | "ifdef" | "ifndef" => {
                    file.has_conditions = true;
                    conditions.push(is_active && file.holds(word, rest.trim())?);
                }
                "else" if rest.is_empty() => *conditions.last_mut()? ^= true,
                "endif" => drop(conditions.pop()?),
                "else" | "define" | "export" | "override" | "vpath" => return None,
                _ if !is_active => {}
                _ => open_rule = file.read(line, fixed)?,
            }
        }
        // A `#` that is escaped starts no comment.
        let is_whole = conditions.is_empty() && !text.contains("\\#");
        (is_whole && !file.included.rules.is_empty()).then_some(file)
    }

    fn holds(&self, word: &str, test: &str) -> Option<bool> {
        let is_true = if word.ends_with("def") {
            !self.variables.get(test)?.is_empty()
        } else {
            let inner = test.strip_prefix('(')?.strip_suffix(')')?;
            let (left, right) = inner.split_at(outside_brackets(inner, [','])?);
            self.variables.expand(left.trim_end())? == self.variables.expand(right[1..].trim())?
        };
        Some(is_true != word.starts_with("ifn"))
    }

    /// For a rule, it gives the position of its first target.
    fn read(&mut self, line: &str, fixed: &[&str]) -> Option<Option<usize>> {
        if let Some((name, operator, value)) = makefile::assignment(line) {
            if is_unsupported(name) {
                return None;
            } else if !fixed.contains(&name) && name != "MODULE_TOPDIR" {
                self.variables.assign(name, operator.trim(), value)?;
            }
            return Some(None);
        } else if let Some(rules) = makefile::included(line) {
            return self.include(rules, fixed).map(|()| None);
        }
        // A rule before GRASS's own would become the one that make runs.
        let line = self.variables.expand(line).filter(|_| !self.included.rules.is_empty())?;
        let (targets, rest) = line.split_once(':')?;
        if rest.contains([':', ';', '=']) {
            return None;
        }
        let prerequisites = rest.split('|').next()?.split_whitespace().map(str::to_owned);
        let first = self.rules.len();
        self.rules.extend(targets.split_whitespace().map(|target| Rule {
            target: target.to_owned(),
            prerequisites: prerequisites.clone().collect(),
            recipe: Vec::new(),
        }));
        Some(Some(first))
    }

    fn include(&mut self, rules: &str, fixed: &[&str]) -> Option<()> {
        match (rules, self.included.rules.as_str()) {
            ("Python", _) | ("Other", "Script" | "ShScript") => return Some(()),
            ("Script" | "ShScript" | "Module" | "Dir" | "Other", "")
            | ("Script" | "ShScript", "Other") => {}
            _ => return None,
        }
        self.variables.include_rules(fixed);
        if rules.ends_with("Script") {
            self.variables.assign("ETCDIR", "", "$(ETC)/$(PGM)")?;
        }
        let get = |name| Some(self.variables.get(name)?.trim().to_owned());
        self.included = Included {
            rules: rules.to_owned(),
            program: get("PGM")?,
            etc_files: get("ETCFILES")?,
            objects: get("MOD_OBJS")?,
            subfolders: get("SUBDIRS")?,
        };
        Some(())
    }
}
