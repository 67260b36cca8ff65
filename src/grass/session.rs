//! The environment in which GRASS tools run, without starting GRASS's launcher.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::installation::Installation;
use crate::error::Result;
use crate::sys::{disk, os, process};

pub fn tool_folders(base: &Path) -> [PathBuf; 2] {
    [base.join("bin"), base.join("scripts")]
}

/// Lets `command` find GRASS and the addons in `prefixes`, the first being the addon base.
/// GRASS's own tools come first, as they do in a session, and those of the site last.
pub fn enter(command: &mut Command, grass: Option<&Installation>, prefixes: &[&Path]) {
    let own = grass.into_iter().flat_map(|grass| tool_folders(&grass.gisbase));
    let of_site = grass.into_iter().flat_map(|grass| grass.site().folders.clone());
    let addons = prefixes.iter().flat_map(|prefix| tool_folders(prefix));
    command.env("PATH", process::prepended("PATH", own.chain(addons).chain(of_site)));
    let addons = prefixes.iter().map(|prefix| prefix.join("lib"));
    let libraries = grass.map(Installation::library_folder).into_iter().chain(addons);
    let libraries = libraries.filter(|folder| folder.is_dir());
    command.env(os::LIBRARY_PATH, process::prepended(os::LIBRARY_PATH, libraries));
    if let Some(prefix) = prefixes.first() {
        command.env("GRASS_ADDON_BASE", prefix);
    }
    if let Some(grass) = grass {
        command.env("GISBASE", &grass.gisbase);
        command.env(
            "PYTHONPATH",
            process::prepended("PYTHONPATH", grass.python_folders().into_iter().take(1)),
        );
    }
}

/// An empty XY project. GRASS's tools will not even describe themselves outside one.
pub struct ScratchProject {
    pub gisrc: PathBuf,
}

impl ScratchProject {
    pub fn create(folder: &Path) -> Result<Self> {
        let region = "proj: 0\nzone: 0\nnorth: 1\nsouth: 0\neast: 1\nwest: 0\ncols: 1\nrows: 1\n\
                      e-w resol: 1\nn-s resol: 1\ntop: 1\nbottom: 0\ncols3: 1\nrows3: 1\ndepths: 1\n\
                      e-w resol3: 1\nn-s resol3: 1\nt-b resol: 1\n";
        for (name, content) in [("DEFAULT_WIND", region), ("WIND", region), ("MYNAME", "scratch\n")]
        {
            disk::write(&folder.join("scratch/PERMANENT").join(name), content, false)?;
        }
        let gisrc = folder.join("gisrc");
        let variables =
            format!("GISDBASE: {}\nLOCATION_NAME: scratch\nMAPSET: PERMANENT\n", folder.display());
        disk::write(&gisrc, variables, false)?;
        Ok(Self { gisrc })
    }

    pub fn folder(&self) -> &Path {
        self.gisrc.parent().unwrap_or(&self.gisrc)
    }

    /// Moves `command` out of the user's session, if there is one, and into this project.
    pub fn enter(&self, command: &mut Command) {
        command.env("GISRC", &self.gisrc);
        for variable in
            ["GRASS_REGION", "WIND_OVERRIDE", "GRASS_MASK", "GRASS_OVERWRITE", "GRASS_VERBOSE"]
        {
            command.env_remove(variable);
        }
    }
}
