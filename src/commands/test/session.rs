//! The GRASS session in which a package's tools and tests run, with the scratch prefix first.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::builders::{BuildContext, environment};
use crate::grass::{Installation, Python, ScratchProject, path_variable, session};
use crate::sys::os;

pub struct Session<'a> {
    pub build: &'a BuildContext<'a>,
    /// The scratch prefix, in which the package is installed.
    pub prefix: &'a Path,
}

impl Session<'_> {
    /// Gives `command` what GRASS's launcher and gunittest give a test.
    pub fn enter(&self, command: &mut Command, project: &ScratchProject) {
        let grass = self.build.grass;
        session::enter(command, grass, &[self.prefix, self.build.prefix]);
        project.enter(command);
        command.env("GRASS_MESSAGE_FORMAT", "plain").env("GRASS_PAGER", "cat");
        command.env("PYTHONDONTWRITEBYTECODE", "1").env("PYTHONUNBUFFERED", "1");
        let Some(grass) = grass else { return };
        command.env("GRASS_VERSION", grass.version.to_string());
        command.env("GIS_LOCK", std::process::id().to_string());
        command.env("GRASS_PYTHON", Python::of(Some(grass)).program);
        leave_other_grass(command, grass);
        activate_conda(command, grass);
    }

    /// The session's Python, with the modules that the package has in the prefix.
    pub fn python(&self, code: &str) -> Command {
        let python = Python::of(self.build.grass);
        if self.build.modules.is_empty() {
            return python.run(code);
        }
        let folder = self.prefix.join(environment::folder(&self.build.package.meta.name));
        let mut command = Python { program: folder.join("python") }.run(code);
        command.env("GRASS_GEM_EXECUTABLE", python.program);
        command
    }
}

/// In a session of another GRASS, a tool that only that one has must not be found.
fn leave_other_grass(command: &mut Command, grass: &Installation) {
    let Some(other) = path_variable("GISBASE").filter(|other| !grass.is_at(other)) else { return };
    for variable in ["PATH", "PYTHONPATH", os::LIBRARY_PATH] {
        edit_path(command, variable, |folders| {
            folders.retain(|one| !one.starts_with(&other) || one.starts_with(&grass.gisbase));
        });
    }
}

/// conda's GRASS finds its Python and the data of PROJ and GDAL only in an active environment.
fn activate_conda(command: &mut Command, grass: &Installation) {
    let is_active = |folder: &PathBuf| path_variable("CONDA_PREFIX").as_ref() == Some(folder);
    let Some(conda) = grass.conda_environment().filter(|folder| !is_active(folder)) else { return };
    edit_path(command, "PATH", |folders| folders.insert(0, conda.join("bin")));
    command.env("PROJ_DATA", conda.join("share/proj")).env("GDAL_DATA", conda.join("share/gdal"));
}

fn edit_path(command: &mut Command, variable: &str, edit: impl FnOnce(&mut Vec<PathBuf>)) {
    let value = command.get_envs().find(|(name, _)| *name == OsStr::new(variable));
    let mut folders =
        value.and_then(|(_, value)| value).into_iter().flat_map(env::split_paths).collect();
    edit(&mut folders);
    command.envs(env::join_paths(folders).ok().map(|joined| (variable, joined)));
}
