//! The cargo builder. All packages share one target folder, so dependencies compile once.
//!
//! Cargo judges freshness by file times, which say nothing about a package out of an archive.
//! So a package's own crates are cleaned before every build, and a library lies in a folder
//! named by its content. Both happen under a lock.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use super::builder::{BuildError, Builder, FailedFolders};
use super::context::{BuildContext, Library};
use super::log::Log;
use crate::error::{Error, IoContext, Result};
use crate::fetch::embedded;
use crate::package::manifest::tool_name;
use crate::package::{Files, Manifest, files};
use crate::sys::{Lock, disk, process};

pub struct CargoBuilder;

impl Builder for CargoBuilder {
    fn build(&self, context: &BuildContext) -> Result<FailedFolders> {
        let BuildContext { package, stage, .. } = *context;
        let workspace = Workspace::open(context)?;
        let mut log = Log::start(context, "Building")?;
        workspace.clean(&mut log)?;
        let mut command = workspace.cargo("build");
        command.args([
            "--release",
            "--workspace",
            "--bins",
            "--message-format=json-render-diagnostics",
        ]);
        let mut binaries = Vec::new();
        let take = |line: &str| {
            let Ok(message @ Value::Object(_)) = serde_json::from_str(line) else { return false };
            binaries.extend(message["executable"].as_str().map(PathBuf::from));
            true
        };
        log.run("cargo", command, take, errors)?;
        for binary in binaries {
            let name = tool_name(&binary.file_name().unwrap_or_default().to_string_lossy());
            disk::copy(&binary, &stage.join("bin").join(name), true)?;
        }
        // Data that tools read at run time, where GRASS's conventions put it.
        let data = stage.join("etc").join(package.meta.name.as_str());
        package
            .files
            .under("etc")
            .try_for_each(|(name, file)| disk::copy(file, &data.join(name), false))?;
        Ok(Vec::new())
    }

    fn missing(&self, context: &BuildContext) -> Vec<String> {
        let package = context.package;
        let name = &package.meta.name;
        let cargo = format!(
            "{name} is written in Rust, and `cargo` is not on PATH: install Rust from https://rustup.rs"
        );
        process::find("cargo").is_none().then_some(cargo).into_iter().collect()
    }

    fn toolchain(&self, _: &BuildContext) -> Option<Vec<String>> {
        let version = process::capture(Command::new("rustc").arg("-vV"), Duration::from_secs(60));
        Some(
            version.iter().map(|said| String::from_utf8_lossy(&said.stdout).into_owned()).collect(),
        )
    }
}

/// Runs `cargo test`, in the environment that `prepare` sets, and hands over each line of output.
pub fn test(
    context: &BuildContext,
    prepare: &dyn Fn(&mut Command),
    mut on_line: impl FnMut(&str),
) -> Result<()> {
    Error::heading(BuildError::CannotTest).fail_if_any(CargoBuilder.missing(context))?;
    let workspace = Workspace::open(context)?;
    let mut log = Log::start(context, "Testing")?;
    workspace.clean(&mut log)?;
    let mut command = workspace.cargo("test");
    prepare(command.args(["--release", "--workspace", "--no-fail-fast"]));
    let watch = |line: &str| {
        on_line(line);
        false
    };
    log.run("cargo test", command, watch, errors)
}

/// From the first error or failed test on: warnings and progress come before it.
fn errors(lines: &[String]) -> Vec<String> {
    let from_first =
        lines.iter().skip_while(|line| !line.starts_with("error") && *line != "failures:");
    from_first.filter(|line| !line.is_empty()).cloned().collect()
}

/// A copy of one package in the shared build area, which is locked while this lives.
struct Workspace<'a> {
    context: &'a BuildContext<'a>,

    folder: PathBuf,
    _lock: Lock,
}

impl<'a> Workspace<'a> {
    fn open(context: &'a BuildContext<'a>) -> Result<Self> {
        let package = context.package;
        let lock =
            Lock::wait(&context.cache.path("cargo/lock"), "its Rust build", context.reporter)?;
        let libraries = copy_libraries(context)?;
        let folder = context.cache.path("cargo/package");
        disk::remove(&folder)?;
        package.files.copy_to(&folder)?;
        prepare_manifests(&package.files, &folder, &libraries)?;
        if !package.files.has("Cargo.lock") && !libraries.is_empty() {
            // The versions that the bundled packages use, which are likely compiled already.
            disk::write(&folder.join("Cargo.lock"), embedded::cargo_lock(), false)?;
        }
        let manifest = folder.join("Cargo.toml");
        let text = fs::read_to_string(&manifest).failed_to("read", &manifest)?;
        if !Manifest::parse(&text).map_err(BuildError::InvalidManifest)?.is_workspace() {
            disk::write(&manifest, text + "\n[workspace]\n", false)?;
        }
        Ok(Self { context, folder, _lock: lock })
    }

    fn cargo(&self, verb: &str) -> Command {
        let mut command = Command::new("cargo");
        command
            .arg(verb)
            .args(self.context.offline.then_some("--offline"))
            .current_dir(&self.folder)
            .env("CARGO_TARGET_DIR", self.context.cache.path("cargo/target"))
            .env("CARGO_TERM_COLOR", "never")
            .env("CARGO_TERM_PROGRESS_WHEN", "never");
        if let Some(options) = &self.context.flags.options {
            command.env("CFLAGS", options).env("CXXFLAGS", options);
        }
        // cargo keeps its downloads in the home folder, which the user of a container may lack.
        let has_home = |home: PathBuf| home.join(".cargo").exists() || disk::can_write_in(&home);
        if std::env::var_os("CARGO_HOME").is_none() && !std::env::home_dir().is_some_and(has_home) {
            command.env("CARGO_HOME", self.context.cache.path("cargo/home"));
        }
        self.context.export(&mut command, self.context.prefix);
        command
    }

    fn clean(&self, log: &mut Log) -> Result<()> {
        let mut metadata = self.cargo("metadata");
        metadata.args(["--no-deps", "--format-version=1"]);
        let mut clean = self.cargo("clean");
        clean.arg("--release");
        let take = |line: &str| {
            let Ok(message @ Value::Object(_)) = serde_json::from_str(line) else { return false };
            for own in message["packages"].as_array().into_iter().flatten() {
                clean.args(own["name"].as_str().map(|name| format!("--package={name}")));
            }
            true
        };
        log.run("cargo", metadata, take, errors)?;
        // With no package named, `cargo clean` would throw away everybody's dependencies.
        if clean.get_args().any(|word| word.to_string_lossy().starts_with("--package")) {
            log.run("cargo", clean, |_| false, errors)?;
        }
        Ok(())
    }
}

/// Lays out the libraries that `package` needs, directly or not. Gives crate names and folders.
fn copy_libraries(context: &BuildContext) -> Result<Vec<(String, PathBuf)>> {
    let package = context.package;
    let mut needed = vec![&package.meta];
    let mut libraries = Vec::new();
    while let Some(meta) = needed.pop() {
        for need in &meta.depends {
            let found = context.libraries.iter().find(|library| library.meta.name == need.name);
            if let Some(library) =
                found.filter(|l| libraries.iter().all(|k: &&Library| k.meta.name != l.meta.name))
            {
                needed.push(library.meta);
                libraries.push(library);
            }
        }
    }
    let mut places = Vec::new();
    let mut sources = Vec::new();
    for library in libraries {
        let files = library.files.cloned().map_or_else(|| Files::list(&library.folder), Ok)?;
        let manifest = library.folder.join("Cargo.toml");
        let manifest = grass_kit::text::read(&manifest)
            .map_err(|cause| BuildError::InvalidManifest(cause.to_string()))?;
        let name = Manifest::parse(&manifest)
            .map_err(BuildError::InvalidManifest)?
            .field("name")
            .unwrap_or("")
            .to_owned();
        let folder =
            format!("cargo/libraries/{}-{}", library.meta.name, &library.meta.checksum[..16]);
        places.push((name, context.cache.path(folder)));
        sources.push(files);
    }
    for ((_, folder), files) in places.iter().zip(sources) {
        if !folder.exists() {
            let partial = context.cache.path("cargo/libraries/partial");
            disk::remove(&partial)?;
            files.copy_to(&partial)?;
            fs::rename(&partial, folder).failed_to("write", folder)?;
        }
        prepare_manifests(&files, folder, &places)?;
    }
    Ok(places)
}

/// Writes each manifest of a copied package as UTF-8, with libraries taken from their folders.
fn prepare_manifests(files: &Files, copy: &Path, libraries: &[(String, PathBuf)]) -> Result<()> {
    let supplied = |wanted: &str| {
        let found = libraries.iter().find(|(name, _)| name == wanted);
        found.map(|(_, folder)| folder.to_string_lossy().into_owned())
    };
    for (name, file) in files.iter().filter(|(name, _)| files::split(name).1 == "Cargo.toml") {
        // One that is not TOML may be a template or test data; cargo reports it if it matters.
        let text = grass_kit::text::read(file).ok();
        if let Some(manifest) = text.and_then(|text| Manifest::parse(&text).ok()) {
            disk::replace(&copy.join(name), manifest.for_build(&supplied), None)?;
        }
    }
    Ok(())
}
