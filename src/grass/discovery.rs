//! Finds the GRASS to work with, and the others on this machine.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use itertools::Itertools;

use super::folders::{paths_in_launcher, recorded, starting_with};
use super::installation::{Installation, path_variable};
use crate::error::{Error, Result};
use crate::sys::{disk, process};

/// Where the installers of conda put themselves in the home folder, and in `/opt`.
const CONDA_FOLDERS: &str =
    "miniforge3 mambaforge micromamba miniconda3 anaconda3 conda .conda .local/share/mamba";

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{0} is not a GRASS installation: it has no readable etc/VERSIONNUMBER")]
#[diagnostic(help(
    "`grass --config path` prints the folder for --grass; `--grass none` works without"
))]
struct NotGrass(String);

/// How gem came to work with a GRASS.
#[derive(Clone, Copy, PartialEq)]
pub enum FoundBy {
    /// `--grass` named it, or it is the running one.
    Name,
    /// Its launcher is the `grass` on `PATH`.
    Path,
    Search,
}

/// The GRASS that `--grass` names, else the running one, else the one on `PATH`, else, with
/// `may_search`, the first of [`all`].
pub fn find(
    choice: Option<&Path>,
    may_search: impl Fn() -> bool,
) -> Result<(Option<Installation>, FoundBy)> {
    let named = |grass: Option<Installation>, what: String| match grass {
        Some(_) => Ok((grass, FoundBy::Name)),
        None => Err(Error::from(NotGrass(what))),
    };
    match (choice, path_variable("GISBASE")) {
        (Some(choice), _) if choice.as_os_str().eq_ignore_ascii_case("none") => {
            Ok((None, FoundBy::Name))
        }
        (Some(choice), _) => {
            let launcher = choice.to_str().and_then(process::find).filter(|_| !choice.exists());
            let grass = Installation::at(choice).or_else(|| below(choice));
            let grass = grass.or_else(|| of_launcher(launcher.as_deref().unwrap_or(choice)));
            named(grass, choice.display().to_string())
        }
        (None, Some(gisbase)) => {
            named(Installation::at(&gisbase), format!("GISBASE, {},", gisbase.display()))
        }
        (None, None) => Ok(match process::find("grass").and_then(|one| of_launcher(&one)) {
            None if may_search() => (all().into_iter().next(), FoundBy::Search),
            grass => (grass, FoundBy::Path),
        }),
    }
}

/// Every GRASS that has a launcher on `PATH`, lies in a conda environment or is a macOS
/// application. This runs no program.
pub fn all() -> Vec<Installation> {
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&path).filter_map(|folder| fs::canonicalize(folder).ok());
    let names =
        || ["grass".to_owned()].into_iter().chain((80..90).rev().map(|n| format!("grass{n}")));
    let launchers = folders.unique().flat_map(|folder| names().map(move |name| folder.join(name)));
    let on_path = launchers.filter(|file| disk::is_executable(file)).filter_map(|f| named_in(&f));
    let applications = starting_with(Path::new("/Applications"), "GRASS");
    let others = conda_environments().into_iter().chain(applications).filter_map(|top| below(&top));
    on_path.chain(others).unique_by(|grass| fs::canonicalize(&grass.gisbase).ok()).collect()
}

/// The active one comes first, and then the one that holds gem.
fn conda_environments() -> Vec<PathBuf> {
    let home = env::home_dir().unwrap_or("/opt".into());
    let own =
        process::own_program().ok().and_then(|file| Some(file.ancestors().nth(2)?.to_owned()));
    let listed = fs::read_to_string(home.join(".conda/environments.txt")).unwrap_or_default();
    let usual =
        CONDA_FOLDERS.split(' ').flat_map(|name| [home.join(name), Path::new("/opt").join(name)]);
    let roots = path_variable("MAMBA_ROOT_PREFIX").into_iter().chain(usual);
    let below_roots =
        roots.flat_map(|root| [starting_with(&root.join("envs"), ""), vec![root]].concat());
    let first = path_variable("CONDA_PREFIX").into_iter().chain(own);
    let all = first.chain(listed.lines().map(|line| line.trim().into())).chain(below_roots);
    all.unique()
        .filter(|folder| folder.is_absolute() && folder.join("conda-meta").is_dir())
        .collect()
}

/// The GRASS that was installed into `top`, such as a conda environment or `/usr/local`.
fn below(top: &Path) -> Option<Installation> {
    let search = || {
        let fixed = ["libexec/grass", "Contents/Resources"].map(|folder| top.join(folder));
        let parents = ["", "lib", "lib64", "Contents/Resources/lib"].into_iter();
        let numbered = parents.flat_map(|folder| starting_with(&top.join(folder), "grass"));
        fixed.into_iter().chain(numbered).find_map(|gisbase| Installation::at(&gisbase))
    };
    let launcher = top.join("bin/grass");
    let has_launcher = launcher.exists() || top.extension().is_some_and(|ending| ending == "app");
    has_launcher.then(|| named_in(&launcher).or_else(search))?
}

/// The GRASS whose path stands in a launcher's text.
fn named_in(launcher: &Path) -> Option<Installation> {
    let paths = paths_in_launcher(launcher);
    let chosen =
        path_variable("GRASS_PYDIR").filter(|_| paths.iter().all(|p| !p.join("bin").is_dir()));
    let of_package = |python: &Path| {
        let (top, gisbase) = (recorded(python, "GRASS_PREFIX")?, recorded(python, "GISBASE")?);
        Installation::at(&Path::new(&top).join(gisbase))
    };
    let mut paths = chosen.filter(|_| !paths.is_empty()).into_iter().chain(paths);
    paths.find_map(|path| Installation::at(&path).or_else(|| of_package(&path)))
}

/// The GRASS that a launcher starts. Running the launcher takes far longer than most gem commands,
/// so that comes last.
fn of_launcher(launcher: &Path) -> Option<Installation> {
    named_in(launcher).or_else(|| {
        let mut command = Command::new(launcher);
        let output = process::capture(command.args(["--config", "path"]), Duration::from_secs(30));
        let text = String::from_utf8_lossy(&output.ok()?.stdout).into_owned();
        Installation::at(Path::new(text.trim().lines().last()?))
    })
}
