//! Finds a package's files of tests, tells them from their helpers, and chooses a runner for each.

use std::collections::{BTreeMap, HashSet};

use ignore::overrides::{Override, OverrideBuilder};
use itertools::Itertools;

use super::outline::{Class, Outline};
use crate::fetch::{FetchedPackage, Reason};
use crate::package::Files;
use crate::package::files::split;
use crate::package::script::{TEST_FOLDERS, tool_name};

const OWN_RUNNER: &str = "tests/run";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Runner {
    /// This also runs the tests of plain unittest.
    Gunittest,
    Pytest,
    Shell,
    /// The file is a program that runs the package's tests in its own way.
    Program,
}

impl Runner {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gunittest => "gunittest",
            Self::Pytest => "pytest",
            Self::Shell => "shell",
            Self::Program => "program",
        }
    }
}

pub struct TestFile<'a> {
    pub path: &'a str,
    /// The `testsuite` or `tests` folder that holds it, with no slash at its end.
    pub suite: &'a str,
    pub runner: Runner,
}

/// The Python and shell files of one folder of tests, and of its subfolders.
#[derive(Default)]
struct Suite<'a> {
    python: BTreeMap<&'a str, Outline>,
    shell: BTreeMap<&'a str, String>,
}

pub fn find(files: &Files) -> Vec<TestFile<'_>> {
    let mut suites = BTreeMap::<&str, Suite>::new();
    for (path, folder) in files.names().filter_map(|path| Some((path, suite_of(path)?))) {
        let (suite, text) = (suites.entry(folder).or_default(), || source(files, path));
        if path.ends_with(".py") {
            suite.python.insert(path, Outline::read(&text()));
        } else if path.ends_with(".sh") {
            suite.shell.insert(path, text());
        }
    }
    let has_own_runner = files.has(OWN_RUNNER);
    let patterns = pytest_patterns(files);
    let own = TestFile { path: OWN_RUNNER, suite: "tests", runner: Runner::Program };
    let mut found = Vec::from_iter(has_own_runner.then_some(own));
    for (folder, suite) in &suites {
        // GRASS's own runner starts every file of a `testsuite`, whatever its name.
        let is_expected = |path: &str| match split(path).0.ends_with("testsuite/") {
            true => true,
            false => is_named_as_test(path) && !(has_own_runner && *folder == "tests"),
        };
        let python = suite.python.iter().filter_map(|(path, outline)| {
            let by_settings =
                || patterns.matched(path, false).is_whitelist().then_some(Runner::Pytest);
            Some((
                *path,
                suite.python_runner(path, outline, is_expected(path)).or_else(by_settings)?,
            ))
        });
        let shell = suite.shell.keys().filter(|path| is_expected(path) && !suite.is_sourced(path));
        let all = python.chain(shell.map(|path| (*path, Runner::Shell)));
        let public = all.filter(|(path, _)| !split(path).1.starts_with(['_', '.']));
        found.extend(public.map(|(path, runner)| TestFile { path, suite: folder, runner }));
    }
    found
}

/// The files that the package's own `python_files` tells pytest to collect.
fn pytest_patterns(files: &Files) -> Override {
    let settings =
        ["pytest.ini", "pyproject.toml", "tox.ini", "setup.cfg"].map(|name| files.text(name));
    let lines = settings.iter().flatten().flat_map(|text| text.lines());
    let values = lines.filter_map(|line| line.trim().strip_prefix("python_files")?.split_once('='));
    let mut patterns = OverrideBuilder::new("");
    for word in values.flat_map(|(_, value)| value.split([' ', ',', '"', '\'', '[', ']'])) {
        // A pattern for every file would make a test of each helper.
        if word.ends_with(".py") && split(word).1 != "*.py" {
            let _ = patterns.add(split(word).1);
        }
    }
    patterns.build().unwrap_or_else(|_| Override::empty())
}

/// A warning for the tests, and the files among them, that are not part of the package.
pub fn unused(fetched: &FetchedPackage) -> Vec<String> {
    let is_of_tests = |path: &&str| path.split('/').any(|part| TEST_FOLDERS.contains(&part));
    let ignored = fetched.left_out.iter().filter(|one| one.reason == Reason::Ignored);
    let ignored = ignored.map(|one| one.path.as_str()).filter(is_of_tests).take(5).join(", ");
    let ignored = (!ignored.is_empty()).then(|| {
        format!("git ignores {ignored}, so the tests lack that; --include-ignored takes it")
    });
    let outer = fetched.outer_tests.iter().map(|folder| {
        format!("the tests in {folder} are not run, because that is outside the addon's own folder")
    });
    ignored.into_iter().chain(outer).collect()
}

/// The files that define tests and lie outside of the folders that gem looks in.
pub fn misplaced(files: &Files) -> Vec<&str> {
    let is_outside = |path: &str| !path.split('/').any(|part| TEST_FOLDERS.contains(&part));
    let named = files.names().filter(|path| path.ends_with(".py") && is_named_as_test(path));
    let has_tests = |path: &&str| {
        let outline = Outline::read(&source(files, path));
        !outline.test_functions.is_empty() || outline.classes.iter().any(|class| class.has_tests)
    };
    named.filter(|path| is_outside(path)).filter(has_tests).collect()
}

fn source(files: &Files, path: &str) -> String {
    let bytes = files.get(path).and_then(|file| std::fs::read(file).ok());
    String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
}

/// The outermost folder of tests that holds `path`, unless the file is hidden or is a test's data.
fn suite_of(path: &str) -> Option<&str> {
    let folders: Vec<&str> = split(path).0.split('/').collect();
    let at = folders.iter().position(|name| TEST_FOLDERS.contains(name))?;
    let is_apart = folders[at..].contains(&"data") || folders.iter().any(|f| f.starts_with('.'));
    (!is_apart).then(|| &path[..folders[..=at].join("/").len()])
}

fn is_named_as_test(path: &str) -> bool {
    let name = tool_name(path);
    ["test", "tests"].contains(&name)
        || name.starts_with("test_")
        || name.starts_with("test-")
        || name.starts_with("test.")
        || name.ends_with("_test")
}

impl Suite<'_> {
    /// The runner of a Python file, or none for a helper. `is_expected` says that the file's name
    /// or place promises tests.
    fn python_runner(&self, path: &str, outline: &Outline, is_expected: bool) -> Option<Runner> {
        let name = tool_name(path);
        let classes = || outline.classes.iter();
        let has_tests = |class: &Class| self.lineage(class).iter().any(|one| one.has_tests);
        let has_cases =
            outline.has_load_tests || classes().any(|one| self.is_case(one) && has_tests(one));
        let is_for_pytest = |class: &Class| {
            let is_mixin =
                classes().any(|one| self.is_case(one) && one.bases.contains(&class.name));
            class.name.starts_with("Test") && has_tests(class) && !self.is_case(class) && !is_mixin
        };
        let has_functions =
            !(outline.test_functions.is_empty() || has_cases && outline.calls_test_functions);
        let needs_pytest = has_functions || classes().any(is_for_pytest);
        let is_imported =
            self.python.iter().any(|(p, one)| *p != path && one.imports.contains(name));
        let is_test_case = |class: &Class| class.bases.iter().any(|base| base == "TestCase");
        let is_test = match (has_cases || needs_pytest, is_imported) {
            (true, false) => true,
            (true, true) => is_named_as_test(path) || outline.has_main_block,
            (false, false) => {
                is_expected
                    && (is_named_as_test(path) || outline.is_program || classes().any(is_test_case))
            }
            (false, true) => false,
        };
        let has_fixtures = self.python.keys().any(|other| tool_name(other) == "conftest");
        let prefers_pytest = outline.imports.contains("pytest")
            || has_fixtures && !outline.imports.contains("gunittest");
        let runner =
            if needs_pytest || prefers_pytest { Runner::Pytest } else { Runner::Gunittest };
        (is_test && name != "conftest").then_some(runner)
    }

    fn class(&self, name: &str) -> impl Iterator<Item = &Class> {
        self.python.values().flat_map(|one| &one.classes).filter(move |class| class.name == name)
    }

    /// The class, and those of the suite that it derives from.
    fn lineage<'s>(&'s self, class: &'s Class) -> Vec<&'s Class> {
        let (mut all, mut queue, mut seen) = (Vec::new(), vec![class], HashSet::new());
        while let Some(class) = queue.pop() {
            all.push(class);
            let new = class.bases.iter().filter(|base| seen.insert(*base));
            queue.extend(new.flat_map(|base| self.class(base)));
        }
        all
    }

    /// Whether the class is a `TestCase`. A base from outside of the suite is taken for one.
    fn is_case(&self, class: &Class) -> bool {
        let is_outside = |base: &String| base != "ABC" && self.class(base).next().is_none();
        let mut bases = self.lineage(class).into_iter().flat_map(|one| &one.bases);
        bases.any(|base| base == "TestCase" || is_outside(base))
    }

    /// Whether another shell file reads this one with `.` or `source`.
    fn is_sourced(&self, path: &str) -> bool {
        let (name, lines) = (split(path).1, self.shell.values().flat_map(|text| text.lines()));
        let mut read =
            lines.map(str::trim).filter(|l| l.starts_with(". ") || l.starts_with("source "));
        read.any(|line| line.split([' ', '/', '"', '\'', ';']).any(|word| word == name))
    }
}
