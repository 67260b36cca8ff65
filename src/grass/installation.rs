//! The GRASS installation. No file outside this folder knows where GRASS keeps something.

use std::collections::HashSet;
use std::env;
use std::fs::{self, File};
use std::io::{self, BufRead};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use semver::Version;

use super::addon_path;
use super::build_settings::BuildSettings;
use super::compiled::Build;
use super::folders::{self, Folders, User};
use super::site::Site;
use crate::package::{Element, PackageName, Record, Requirement};
use crate::sys::disk::is_same_folder;
use crate::sys::{System, os};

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
    /// The prefix that gem works in. Its addons are not the site's.
    pub prefix: PathBuf,
    folders: Folders,
    site: OnceLock<Site>,
    build_settings: OnceLock<BuildSettings>,
}

/// A variable's value as a path, unless it is unset or empty.
pub fn path_variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

pub fn is_installation(folder: &Path) -> bool {
    Folders::at(folder).is_some()
}

/// The tools that the GRASS in `folder` lists as its own; none if there is no GRASS or no GUI.
pub fn tools_listed_in(folder: &Path) -> HashSet<String> {
    let list = Folders::at(folder).map(|folders| folders.gui.join("xml/module_items.xml"));
    let text = list.and_then(|list| fs::read_to_string(list).ok());
    let items = text.and_then(|text| Element::parse(&text).ok()).unwrap_or_default();
    items.children.iter().map(|item| item.attribute("name").to_owned()).collect()
}

/// Whether a package's binaries were built for another GRASS than this one.
pub fn is_stale(record: &Record, grass: Option<&Installation>) -> bool {
    record.built_for.as_ref().zip(grass).is_some_and(|(then, now)| *then != now.build_id())
}

impl Installation {
    #[cfg(test)]
    pub fn example(version: Version) -> Self {
        Self::new("/nowhere".into(), Folders::default(), version)
    }

    fn new(gisbase: PathBuf, folders: Folders, version: Version) -> Self {
        let (revision, has_headers, addon_tools, prefix, site, build_settings) = Default::default();
        Self {
            gisbase,
            version,
            revision,
            has_headers,
            addon_tools,
            prefix,
            folders,
            site,
            build_settings,
        }
    }

    pub(super) fn at(gisbase: &Path) -> Option<Self> {
        let gisbase: PathBuf = std::path::absolute(gisbase).ok()?.components().collect();
        let folders = Folders::at(&gisbase)?;
        let text = fs::read_to_string(&folders.version_file).ok()?;
        // CMake writes the number twice, with a semicolon between.
        let number = text.split_whitespace().next()?.split(';').next()?;
        // Such as 8.4.0RC1 or 8.5.dev.
        let mut parts = number.split('.').map(|part| {
            part.split(|c: char| !c.is_ascii_digit()).next().and_then(|digits| digits.parse().ok())
        });
        let major = parts.next()??;
        let mut part = || parts.next().flatten().unwrap_or(0);
        let header =
            fs::read_to_string(folders.include.join("grass/version.h")).unwrap_or_default();
        let revision = header.lines().find(|line| line.contains("GRASS_HEADERS_VERSION"));
        Some(Self {
            has_headers: revision.is_some(),
            revision: revision.and_then(|line| line.split('"').nth(1)).unwrap_or(number).to_owned(),
            ..Self::new(gisbase, folders, Version::new(major, part(), part()))
        })
    }

    pub fn is_at_least(&self, major: u64, minor: u64) -> bool {
        (self.version.major, self.version.minor) >= (major, minor)
    }

    /// What must stay the same for a compiled addon to keep working.
    pub fn build_id(&self) -> String {
        match self.version.to_string() {
            version if version == self.revision => version,
            version => format!("{version} ({})", self.revision),
        }
    }

    pub(super) fn build(&self) -> Build<'_> {
        let revision = self.has_headers.then_some(self.revision.as_str());
        Build { id: self.build_id(), revision, libraries: &self.folders.lib }
    }

    /// The program that reads a script's parser header.
    pub fn parser(&self) -> PathBuf {
        self.gisbase.join("bin/g.parser")
    }

    pub fn include_folder(&self) -> PathBuf {
        self.folders.include.clone()
    }

    pub fn library_folder(&self) -> PathBuf {
        self.folders.lib.clone()
    }

    pub fn manual_folder(&self) -> PathBuf {
        self.folders.manuals.clone()
    }

    /// The GUI's own menus and toolboxes. The folder is absent if GRASS has no GUI.
    pub fn menu_folder(&self) -> PathBuf {
        self.folders.gui.join("xml")
    }

    /// The folder of GRASS's Python library, and that of the GUI's modules.
    pub fn python_folders(&self) -> [PathBuf; 2] {
        [self.folders.python.clone(), self.folders.gui.clone()]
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

    /// The package manager that can supply what this GRASS's addons need.
    pub fn system(grass: Option<&Self>) -> System {
        System::of(grass.and_then(Self::conda_environment))
    }

    /// Words that name the system's package with a missing part of GRASS. Such a package cannot
    /// complete a GRASS that came from elsewhere.
    pub fn hint_for_part(grass: Option<&Self>, part: &str) -> String {
        let is_packaged = |grass: &Self| {
            ["/usr/lib", "/usr/lib64", "/usr/libexec"]
                .iter()
                .any(|top| grass.gisbase.starts_with(top))
        };
        if grass.is_none_or(is_packaged) { System::of(None).hint(part) } else { String::new() }
    }

    /// The folder of GRASS's rules for make, if it has them.
    pub fn make_rules(&self) -> Option<PathBuf> {
        Some(self.folders.include.join("Make"))
            .filter(|folder| folder.join("Module.make").is_file())
    }

    /// The folder of GRASS's modules for CMake, if it has them.
    pub fn cmake_modules(&self) -> Option<PathBuf> {
        let recorded = |name| folders::recorded(&self.folders.python, name);
        let modules = recorded("GRASS_CMAKE_MODULES").filter(|folder| !folder.is_empty())?;
        Some(Path::new(&recorded("GRASS_PREFIX")?).join(modules))
    }

    pub fn build_settings(&self) -> &BuildSettings {
        let read = || BuildSettings::read(&self.folders, &self.version, self.conda_environment());
        self.build_settings.get_or_init(read)
    }

    pub fn site(&self) -> &Site {
        self.site.get_or_init(|| {
            let folders = addon_path::read(self.settings().as_deref());
            let searched =
                addon_path::search_order(&folders, self.addon_base(), self.is_at_least(8, 5));
            Site::read(&self.gisbase, folders, &searched, &self.prefix)
        })
    }

    /// Whether a tool of this name lies in GRASS's folder, and is not one of the prefix's.
    pub fn has_tool(&self, name: &str) -> bool {
        let is_in = |folder: &&str| self.gisbase.join(folder).join(name).is_file();
        !self.addon_tools.contains(name) && ["bin", "scripts"].iter().any(is_in)
    }

    /// Whether a session has a tool of this name without the prefix.
    pub fn sees_tool(&self, name: &str) -> bool {
        self.has_tool(name) || self.site().tool(name).is_some()
    }

    /// Whether the site has an addon of this name in a wanted version.
    pub fn site_meets(&self, name: &PackageName, wanted: &Requirement) -> bool {
        !name.is_grass() && self.site().meets(name.as_str(), wanted, &self.build())
    }

    /// The end of a sentence about a need that the site's addon of this name does not meet.
    pub fn why_site_fails(&self, name: &PackageName) -> Option<String> {
        let (site, any) = (self.site(), Requirement::any());
        let package = site.package(name.as_str());
        let place = package.map(|(_, base)| base.clone()).or_else(|| site.tool(name.as_str()))?;
        let fault = match package.filter(|_| self.site_meets(name, &any)) {
            Some((record, _)) => format!("is version {}", record.meta.version),
            None => "was built for another GRASS".to_owned(),
        };
        Some(format!("and the site's copy in {} {fault}", place.display()))
    }

    /// Whether `name` is GRASS, one of its own tools or an addon of the site, in a wanted version.
    pub fn meets(&self, name: &PackageName, wanted: &Requirement) -> bool {
        let is_own_tool =
            || self.has_tool(name.as_str()) && self.site().package(name.as_str()).is_none();
        (name.is_grass() || is_own_tool()) && wanted.allows(&self.version)
            || self.site_meets(name, wanted)
    }

    /// Whether `folder` is GRASS's own.
    pub fn is_at(&self, folder: &Path) -> bool {
        is_same_folder(&self.gisbase, folder)
    }

    /// The folder of the user's GRASS settings.
    pub fn settings(&self) -> Option<PathBuf> {
        user().settings(&self.version)
    }

    /// The prefix that this GRASS searches for addons.
    pub fn addon_base(&self) -> Option<PathBuf> {
        path_variable("GRASS_ADDON_BASE").or_else(|| self.default_addon_base())
    }

    pub fn default_addon_base(&self) -> Option<PathBuf> {
        user().addons(&self.version)
    }

    pub fn uses(&self, prefix: &Path) -> bool {
        self.addon_base().is_some_and(|base| is_same_folder(&base, prefix))
    }
}

fn user() -> User {
    let config = path_variable("GRASS_CONFIG_DIR").and_then(|path| std::path::absolute(path).ok());
    User { home: env::home_dir(), config, is_on_macos: os::IS_MACOS }
}
