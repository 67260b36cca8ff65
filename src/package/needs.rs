//! Needs that nobody declared: the tools that a package's scripts call, and their Python modules.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::files::{Files, split};
use super::kind::Kind;
use super::{name, python, script, text};

#[derive(Default)]
pub struct Needs {
    pub calls: Vec<Call>,
    pub modules: Vec<Module>,
}

#[derive(Debug, Clone)]
pub struct Call {
    pub tool: String,
    /// It stands where a command does. Otherwise it is just a text shaped like a tool's name.
    pub is_certain: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Module {
    /// What pip is asked for. It is empty for a name that only an older Python has.
    #[serde(serialize_with = "crate::report::redact::serialize")]
    pub requirement: String,
    /// The name that is imported, unless the need is a line of `requirements.txt`.
    pub import: Option<String>,
}

/// Known without asking Python: GRASS's own, the commonest of the standard library, and those of
/// Python 2, which scripts import only where it runs them.
const NEVER_MISSING: &str = "grass __future__ argparse atexit collections copy csv ctypes datetime \
    fnmatch functools gettext glob io itertools json logging math multiprocessing operator os \
    pathlib platform random re shutil string subprocess sys tempfile time typing urllib uuid \
    warnings xml zipfile \
    __builtin__ ConfigParser cookielib cPickle cStringIO exceptions htmlentitydefs HTMLParser \
    httplib popen2 Queue StringIO thread Tkinter urllib2 urlparse UserDict msvcrt winreg";

/// Names that scripts still import from the standard library, and that newer Pythons lack.
const WITHDRAWN: [(&str, &str); 5] = [
    ("collections", "Iterable"),
    ("collections", "Mapping"),
    ("fractions", "gcd"),
    ("gettext", "lgettext"),
    ("time", "clock"),
];

/// Modules whose distribution has another name.
const DISTRIBUTIONS: &str = "\
    attr=attrs bs4=beautifulsoup4 citeproc=citeproc-py cv2=opencv-python \
    dateutil=python-dateutil dotenv=python-dotenv mpl_toolkits=matplotlib OpenGL=PyOpenGL \
    osgeo=GDAL past=future PIL=Pillow serial=pyserial skimage=scikit-image sklearn=scikit-learn \
    wx=wxPython yaml=PyYAML";

pub fn find(files: &Files, kind: &Kind) -> Needs {
    let scripts: Vec<&str> = match kind {
        Kind::Cargo | Kind::Library | Kind::Python | Kind::Empty => return Needs::default(),
        Kind::Script(layout) => {
            let extras =
                layout.extras.iter().filter(|(_, file)| script::tool_name(file) != split(file).1);
            layout.scripts.iter().chain(extras).map(|(_, file)| file.as_str()).collect()
        }
        Kind::Make | Kind::Classic | Kind::Prebuilt(_) => {
            let is_script = |file: &&str| {
                !script::is_auxiliary(file)
                    && (file.ends_with(".py")
                        || file.ends_with(".sh") && name::is_tool_shaped(script::tool_name(file))
                        || split(file).0.ends_with("scripts/"))
            };
            files.names().filter(is_script).collect()
        }
    };
    let (mut calls, mut imports) = (BTreeMap::<String, bool>::new(), BTreeSet::new());
    let mut withdrawn = BTreeSet::new();
    for (file, text) in scripts.into_iter().filter_map(|file| Some((file, files.text(file)?))) {
        let found = if is_python(file, &text) {
            let lines = python::lines(&text);
            imports.extend(python::required_imports(&lines).into_iter().map(str::to_owned));
            withdrawn.extend(lines.iter().filter_map(withdrawn_import));
            lines.iter().flat_map(calls_in_python).collect()
        } else {
            calls_in_shell(&text)
        };
        for Call { tool, is_certain } in found {
            *calls.entry(tool).or_default() |= is_certain;
        }
    }
    let own: BTreeSet<&str> =
        files.names().flat_map(|file| file.split('/')).map(script::tool_name).collect();
    calls.retain(|tool, _| !own.contains(tool.as_str()));
    imports.retain(|module| {
        !own.contains(module.as_str()) && NEVER_MISSING.split_whitespace().all(|m| m != module)
    });
    let mut modules = modules(imports, &files.text("requirements.txt").unwrap_or_default());
    modules.extend(withdrawn);
    let calls = calls.into_iter().map(|(tool, is_certain)| Call { tool, is_certain });
    Needs { calls: calls.collect(), modules }
}

fn withdrawn_import(line: &python::Line) -> Option<Module> {
    let (module, names) =
        line.code.strip_prefix("from ").filter(|_| line.indent == 0)?.split_once(" import ")?;
    let is_used = |name: &str| names.split([' ', ',', '(', ')']).any(|used| used == name);
    let (_, name) = WITHDRAWN.iter().find(|(home, name)| *home == module && is_used(name))?;
    Some(Module { requirement: String::new(), import: Some(format!("{module}.{name}")) })
}

pub fn is_python(file: &str, text: &str) -> bool {
    match text.lines().next().filter(|line| line.starts_with("#!")) {
        Some(line) => line.to_ascii_lowercase().contains("python") || file.ends_with(".py"),
        None => file.ends_with(".py") || text.contains("import ") && text.contains("parser()"),
    }
}

/// A requirement's name, spelled as pip compares names.
pub fn distribution(requirement: &str) -> String {
    let name = requirement.split(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c)).next();
    name.unwrap_or("").to_ascii_lowercase().replace(['_', '.'], "-")
}

fn modules(imports: BTreeSet<String>, requirements: &str) -> Vec<Module> {
    // Lines that start with a dash are options for pip, which a package does not get to set.
    let listed = requirements.lines().map(|line| text::uncommented(line).trim());
    let listed = listed.filter(|line| line.starts_with(|c: char| c.is_ascii_alphanumeric()));
    let listed = listed.filter_map(|line| line.split(" --").next()).map(|line| Module {
        requirement: text::one_line(line.trim_end_matches('\\')),
        import: None,
    });
    let mut modules: Vec<Module> = listed.collect();
    let mut known: BTreeSet<String> =
        modules.iter().map(|m| distribution(&m.requirement)).collect();
    for import in imports {
        let other =
            DISTRIBUTIONS.split(' ').find_map(|pair| pair.strip_prefix(&format!("{import}=")));
        let requirement = other.unwrap_or(&import).to_owned();
        if known.insert(distribution(&requirement)) {
            modules.push(Module { requirement, import: Some(import) });
        }
    }
    modules
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '.'
}

fn calls_in_python(line: &python::Line) -> Vec<Call> {
    let runners = "_command Module find_program call Popen system run RunCommand check_output";
    let mut calls = Vec::new();
    for (at, text) in line.strings.iter().filter(|_| line.code.len() > 2) {
        let tool = text.split(' ').next().unwrap_or("");
        if !name::is_tool_shaped(tool) {
            continue;
        }
        let before = line.code[..*at].trim_end_matches(['f', 'r', '[', ' ']).strip_suffix('(');
        let is_certain =
            before.is_some_and(|code| runners.split(' ').any(|name| code.ends_with(name)));
        if is_certain || tool == text {
            calls.push(Call { tool: tool.to_owned(), is_certain });
        }
    }
    // PyGRASS's shortcuts and grass.tools: `r.stream_snap(...)`, `tools.r_stream_snap(...)`.
    for (at, _) in line.code.match_indices('(') {
        let callee = line.code[..at].rsplit(|c| !is_name_part(c)).next().unwrap_or("");
        let tool = callee.strip_prefix("tools.").unwrap_or(callee).replace('_', ".");
        if callee.matches('.').count() == 1 && name::is_tool_shaped(&tool) {
            calls.push(Call { tool, is_certain: false });
        }
    }
    calls
}

fn calls_in_shell(text: &str) -> Vec<Call> {
    const LEADERS: [&str; 8] = ["if", "then", "else", "do", "!", "eval", "exec", "time"];
    let code = text.lines().map(text::uncommented);
    let commands = code.flat_map(|line| line.split(['|', ';', '&', '`', '(']));
    let first_words = commands
        .filter_map(|command| command.split_whitespace().find(|word| !LEADERS.contains(word)));
    let tools =
        first_words.map(|word| word.trim_end_matches(')')).filter(|w| name::is_tool_shaped(w));
    tools.map(|tool| Call { tool: tool.to_owned(), is_certain: true }).collect()
}
