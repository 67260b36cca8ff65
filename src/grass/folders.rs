//! Where a GRASS keeps its own files, and its user's.

use std::fs;
use std::path::{Path, PathBuf};

use semver::Version;

#[derive(Debug, Clone, Default)]
pub struct Folders {
    pub version_file: PathBuf,
    pub include: PathBuf,
    pub lib: PathBuf,
    pub manuals: PathBuf,
    /// It holds the Python package `grass`.
    pub python: PathBuf,
    /// It holds the GUI's modules.
    pub gui: PathBuf,
}

impl Folders {
    /// It gives nothing if there is no GRASS in `gisbase`.
    pub fn at(gisbase: &Path) -> Option<Self> {
        Some(Self::classic(gisbase))
            .filter(|folders| folders.version_file.is_file())
            .or_else(|| Self::of_fhs(gisbase))
    }

    fn classic(gisbase: &Path) -> Self {
        Self {
            version_file: gisbase.join("etc/VERSIONNUMBER"),
            include: gisbase.join("include"),
            lib: gisbase.join("lib"),
            manuals: gisbase.join("docs/html"),
            python: gisbase.join("etc/python"),
            gui: gisbase.join("gui/wxpython"),
        }
    }

    /// In the layout of the Filesystem Hierarchy Standard, GISBASE has only the programs.
    fn of_fhs(gisbase: &Path) -> Option<Self> {
        let top = gisbase.ancestors().nth(2).filter(|_| gisbase.ends_with("libexec/grass"))?;
        let version_file = top.join("share/grass/etc/VERSIONNUMBER");
        if !version_file.is_file() {
            return None;
        }
        let system = format!("lib/{}-linux-gnu", std::env::consts::ARCH);
        let libraries = ["lib", "lib64", &system].map(|name| top.join(name));
        let has_gis = |folder: &&PathBuf| !starting_with(folder, "libgrass_gis.").is_empty();
        let pythons = libraries.iter().flat_map(|folder| starting_with(folder, "python3"));
        let sites = pythons.flat_map(|one| ["site-packages", "dist-packages"].map(|s| one.join(s)));
        let named = paths_in_launcher(&top.join("bin/grass"));
        let python = named.into_iter().chain(sites).find(|one| one.join("grass/script").is_dir());
        let python = python.unwrap_or_else(|| gisbase.join("etc/python"));
        Some(Self {
            version_file,
            include: top.join("include"),
            lib: libraries.iter().find(has_gis).unwrap_or(&libraries[0]).clone(),
            manuals: top.join("share/doc/grass-doc"),
            gui: python.join("grass/gui/wxpython"),
            python,
        })
    }
}

/// The entries of a folder whose names have this start, with the highest version first.
pub fn starting_with(folder: &Path, start: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let wanted = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(start));
    let mut paths: Vec<PathBuf> = wanted.map(|entry| entry.path()).collect();
    paths.sort_by(|one, other| other.cmp(one));
    paths
}

/// The paths that GRASS's installer wrote into a launcher. Up to 8.4 that is GISBASE, and from 8.5
/// it is the folder of the Python package.
pub fn paths_in_launcher(launcher: &Path) -> Vec<PathBuf> {
    const LARGEST: u64 = 1 << 20;
    let is_script = fs::metadata(launcher).is_ok_and(|file| file.is_file() && file.len() < LARGEST);
    let script = is_script.then(|| fs::read_to_string(launcher).ok()).flatten().unwrap_or_default();
    let sets_path = |line: &&str| {
        let line = line.trim_start();
        ["GISBASE = ", "GRASS_PYDIR = ", "path_from_variable = "]
            .iter()
            .any(|s| line.starts_with(s))
    };
    let quoted = script.lines().filter(sets_path).filter_map(|line| line.split('"').nth(1));
    quoted.filter(|path| path.starts_with('/')).map(PathBuf::from).collect()
}

/// A setting that the build of GRASS 8.5 or later recorded in the Python package.
pub fn recorded(python: &Path, name: &str) -> Option<String> {
    let text = fs::read_to_string(python.join("grass/app/resource_paths.py")).ok()?;
    let line = text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(" = "))?;
    line.split('"').nth(1).map(str::to_owned)
}

/// What decides where GRASS keeps a user's files.
pub struct User {
    pub home: Option<PathBuf>,
    /// The value of `GRASS_CONFIG_DIR`.
    pub config: Option<PathBuf>,
    pub is_on_macos: bool,
}

impl User {
    pub fn settings(&self, Version { major, minor, .. }: &Version) -> Option<PathBuf> {
        let is_new = (*major, *minor) >= (8, 5);
        let top = self.config.as_ref().filter(|_| is_new).or(self.home.as_ref())?;
        Some(match is_new && self.is_on_macos {
            true => top.join(format!("Library/GRASS/GRASS{major}")),
            false => top.join(format!(".grass{major}")),
        })
    }

    pub fn addons(&self, version @ Version { major, minor, .. }: &Version) -> Option<PathBuf> {
        Some(match (self.is_on_macos, (*major, *minor) >= (8, 5)) {
            (false, _) => self.settings(version)?.join("addons"),
            (true, true) => self.settings(version)?.join(format!("Addons{major}.{minor}")),
            (true, false) => {
                self.home.as_ref()?.join(format!("Library/GRASS/{major}.{minor}/Addons"))
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_users_folders_follow_the_version_and_the_system() {
        for (minor, config, is_on_macos, settings, addons) in [
            (4, Some("/c"), false, "/h/.grass8", "/h/.grass8/addons"),
            (5, Some("/c"), false, "/c/.grass8", "/c/.grass8/addons"),
            (5, None, false, "/h/.grass8", "/h/.grass8/addons"),
            (4, None, true, "/h/.grass8", "/h/Library/GRASS/8.4/Addons"),
            (5, None, true, "/h/Library/GRASS/GRASS8", "/h/Library/GRASS/GRASS8/Addons8.5"),
            (6, Some("/c"), true, "/c/Library/GRASS/GRASS8", "/c/Library/GRASS/GRASS8/Addons8.6"),
        ] {
            let user =
                User { home: Some("/h".into()), config: config.map(Into::into), is_on_macos };
            let version = Version::new(8, minor, 0);
            assert_eq!(user.settings(&version), Some(settings.into()));
            assert_eq!(user.addons(&version), Some(addons.into()));
        }
    }
}
