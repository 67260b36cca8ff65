//! The GRASS installation. No other file knows where GRASS keeps something.

use std::collections::HashSet;
use std::env;
use std::fs::{self, File};
use std::io::{self, BufRead};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use semver::Version;

use crate::error::{Error, Result};
use crate::package::{Element, PackageName, Record, Requirement};
use crate::sys::{os, process};

const MENU_FOLDER: &str = "gui/wxpython/xml";

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{0} is not a GRASS installation: it has no readable etc/VERSIONNUMBER")]
#[diagnostic(help(
    "`grass --config path` prints the folder for --grass; `--grass none` works without"
))]
struct NotGrass(String);

#[derive(Debug, Clone)]
pub struct Installation {
    pub gisbase: PathBuf,
    pub version: Version,
    /// What a compiled addon compares when it starts.
    pub revision: String,
    /// Whether `revision` is from GRASS's headers. Without them it is only the version.
    pub has_headers: bool,
    /// The tools in GRASS's folder that are addons, where that folder is also the prefix.
    pub addon_tools: HashSet<String>,
}

/// A variable's value as a path, unless it is unset or empty.
pub fn path_variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

pub fn is_installation(folder: &Path) -> bool {
    folder.join("etc/VERSIONNUMBER").is_file()
}

/// The tools that the GRASS in `folder` lists as its own; none if there is no GRASS or no GUI.
pub fn tools_listed_in(folder: &Path) -> HashSet<String> {
    let text = fs::read_to_string(folder.join(MENU_FOLDER).join("module_items.xml"));
    let items = text.ok().and_then(|text| Element::parse(&text).ok()).unwrap_or_default();
    items.children.iter().map(|item| item.attribute("name").to_owned()).collect()
}

/// Whether a package's binaries were built for another GRASS than this one.
pub fn is_stale(record: &Record, grass: Option<&Installation>) -> bool {
    record.built_for.as_ref().zip(grass).is_some_and(|(then, now)| *then != now.build_id())
}

pub fn is_same_folder(one: &Path, other: &Path) -> bool {
    let resolved = |path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    resolved(one) == resolved(other)
}

impl Installation {
    /// The GRASS that `--grass` names, else the running one, else the one on `PATH`.
    pub fn find(choice: Option<&Path>) -> Result<Option<Self>> {
        let not_grass = |what: String| Error::from(NotGrass(what));
        match (choice, path_variable("GISBASE")) {
            (Some(choice), _) if choice.as_os_str().eq_ignore_ascii_case("none") => Ok(None),
            (Some(choice), _) => {
                let grass = Self::at(choice).or_else(|| Self::of_launcher(choice));
                grass.map(Some).ok_or_else(|| not_grass(choice.display().to_string()))
            }
            (None, Some(gisbase)) => Self::at(&gisbase)
                .map(Some)
                .ok_or_else(|| not_grass(format!("GISBASE, {},", gisbase.display()))),
            (None, None) => {
                Ok(process::find("grass").and_then(|launcher| Self::of_launcher(&launcher)))
            }
        }
    }

    fn at(gisbase: &Path) -> Option<Self> {
        let text = fs::read_to_string(gisbase.join("etc/VERSIONNUMBER")).ok()?;
        let number = text.split_whitespace().next()?;
        // Such as 8.4.0RC1 or 8.5.dev.
        let mut parts = number.split('.').map(|part| {
            part.split(|c: char| !c.is_ascii_digit()).next().and_then(|digits| digits.parse().ok())
        });
        let major = parts.next()??;
        let mut part = || parts.next().flatten().unwrap_or(0);
        let header =
            fs::read_to_string(gisbase.join("include/grass/version.h")).unwrap_or_default();
        let revision = header.lines().find(|line| line.contains("GRASS_HEADERS_VERSION"));
        Some(Self {
            gisbase: std::path::absolute(gisbase).ok()?.components().collect(),
            version: Version::new(major, part(), part()),
            has_headers: revision.is_some(),
            addon_tools: HashSet::new(),
            revision: revision.and_then(|line| line.split('"').nth(1)).unwrap_or(number).to_owned(),
        })
    }

    /// The GRASS that a launcher starts. Running the launcher takes far longer than most gem
    /// commands, so this first looks for the path that GRASS's installer wrote into it.
    fn of_launcher(launcher: &Path) -> Option<Self> {
        let script = fs::read_to_string(launcher).unwrap_or_default();
        let assignments = script.lines().filter(|line| line.trim_start().starts_with("GISBASE = "));
        let mut paths =
            assignments.filter_map(|line| line.split('"').nth(1)).filter(|p| p.starts_with('/'));
        paths.find_map(|path| Self::at(Path::new(path))).or_else(|| {
            let mut command = Command::new(launcher);
            let output =
                process::capture(command.args(["--config", "path"]), Duration::from_secs(30))
                    .ok()?;
            Self::at(Path::new(String::from_utf8_lossy(&output.stdout).trim()))
        })
    }

    /// What must stay the same for a compiled addon to keep working.
    pub fn build_id(&self) -> String {
        match self.version.to_string() {
            version if version == self.revision => version,
            version => format!("{version} ({})", self.revision),
        }
    }

    /// The program that reads a script's parser header.
    pub fn parser(&self) -> PathBuf {
        self.gisbase.join("bin/g.parser")
    }

    pub fn include_folder(&self) -> PathBuf {
        self.gisbase.join("include")
    }

    pub fn library_folder(&self) -> PathBuf {
        self.gisbase.join("lib")
    }

    pub fn manual_folder(&self) -> PathBuf {
        self.gisbase.join("docs/html")
    }

    /// The GUI's own menus and toolboxes. The folder is absent if GRASS has no GUI.
    pub fn menu_folder(&self) -> PathBuf {
        self.gisbase.join(MENU_FOLDER)
    }

    /// The folder of GRASS's Python library, and that of the GUI's modules.
    pub fn python_folders(&self) -> [PathBuf; 2] {
        ["etc/python", "gui/wxpython"].map(|folder| self.gisbase.join(folder))
    }

    /// The program that GRASS's own Python scripts name after `#!`.
    pub fn python(&self) -> Option<PathBuf> {
        let script = File::open(self.gisbase.join("scripts/g.extension")).ok()?;
        let line = io::BufReader::new(script).lines().next()?.ok()?;
        let command = line.strip_prefix("#!")?.trim();
        let program =
            command.split_once("/env ").map_or(command, |(_, rest)| rest).split(" -").next()?;
        program.contains("python").then(|| program.into())
    }

    /// The conda environment that holds this GRASS.
    pub fn conda_environment(&self) -> Option<PathBuf> {
        let mut above = self.gisbase.ancestors().skip(1).take(2);
        above.find(|folder| folder.join("conda-meta").is_dir()).map(Path::to_owned)
    }

    pub fn has_make_rules(&self) -> bool {
        self.gisbase.join("include/Make/Module.make").is_file()
    }

    /// The compilers and flags that GRASS was built with, as a Makefile.
    pub fn make_settings(&self) -> String {
        fs::read_to_string(self.gisbase.join("include/Make/Platform.make")).unwrap_or_default()
    }

    pub fn has_tool(&self, name: &str) -> bool {
        let is_in = |folder: &&str| self.gisbase.join(folder).join(name).is_file();
        !self.addon_tools.contains(name) && ["bin", "scripts"].iter().any(is_in)
    }

    /// Whether `name` is GRASS or one of its own tools, and its version is a wanted one.
    pub fn meets(&self, name: &PackageName, wanted: &Requirement) -> bool {
        (name.is_grass() || self.has_tool(name.as_str())) && wanted.allows(&self.version)
    }

    /// Whether `folder` is GRASS's own.
    pub fn is_at(&self, folder: &Path) -> bool {
        is_same_folder(&self.gisbase, folder)
    }

    /// The folder of the user's GRASS settings.
    pub fn settings(&self) -> Option<PathBuf> {
        Some(env::home_dir()?.join(format!(".grass{}", self.version.major)))
    }

    /// The prefix that this GRASS searches for addons.
    pub fn addon_base(&self) -> Option<PathBuf> {
        path_variable("GRASS_ADDON_BASE").or_else(|| self.default_addon_base())
    }

    pub fn default_addon_base(&self) -> Option<PathBuf> {
        let Version { major, minor, .. } = self.version;
        match os::IS_MACOS {
            true => Some(env::home_dir()?.join(format!("Library/GRASS/{major}.{minor}/Addons"))),
            false => Some(self.settings()?.join("addons")),
        }
    }

    pub fn uses(&self, prefix: &Path) -> bool {
        self.addon_base().is_some_and(|base| is_same_folder(&base, prefix))
    }
}
