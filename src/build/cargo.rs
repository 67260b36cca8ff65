//! The cargo builder. All packages share one target folder, so dependencies compile once.
//!
//! Cargo judges freshness by file times, which say nothing about a package out of an archive.
//! So a package's own crates are cleaned before every build, and a library lies in a folder
//! named by its content. Both happen under a lock.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::Builder;
use super::log::Log;
use crate::disk;
use crate::error::{Doing, Error, Result};
use crate::file_lock::Lock;
use crate::package::manifest::{Manifest, tool_name};
use crate::package::{Files, Package, files};
use crate::process;
use crate::source::embedded;

pub fn missing(package: &Package) -> Vec<String> {
    let name = &package.facts.name;
    let cargo = format!(
        "{name} is written in Rust, and `cargo` is not on PATH: install Rust from https://rustup.rs"
    );
    process::find("cargo").is_none().then_some(cargo).into_iter().collect()
}

pub fn build(builder: &Builder<'_>, package: &Package, stage: &Path) -> Result<()> {
    let workshop = Workshop::open(builder, package)?;
    let mut log = Log::start(builder, "Building", &package.facts)?;
    workshop.clean(&mut log)?;
    let mut command = workshop.cargo("build");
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
    let data = stage.join("etc").join(package.facts.name.as_str());
    package
        .files
        .under("etc")
        .try_for_each(|(name, file)| disk::copy(file, &data.join(name), false))
}

/// Runs `cargo test`, in the surroundings that `prepare` sets, and counts the tests that passed.
pub fn test(
    builder: &Builder<'_>,
    package: &Package,
    prepare: &dyn Fn(&mut Command),
) -> Result<u64> {
    Error::new("its tests cannot run:").unless_empty(missing(package))?;
    let workshop = Workshop::open(builder, package)?;
    let mut log = Log::start(builder, "Testing", &package.facts)?;
    workshop.clean(&mut log)?;
    let mut command = workshop.cargo("test");
    prepare(command.args(["--release", "--workspace", "--no-fail-fast"]));
    let mut passed = 0;
    let count = |line: &str| {
        let number = line.strip_prefix("test result: ok. ").and_then(|rest| rest.split(' ').next());
        passed += number.and_then(|number| number.parse::<u64>().ok()).unwrap_or(0);
        false
    };
    log.run("cargo test", command, count, errors)?;
    Ok(passed)
}

/// From the first error or failed test on: warnings and progress come before it.
fn errors(lines: &[String]) -> Vec<String> {
    let from_first =
        lines.iter().skip_while(|line| !line.starts_with("error") && *line != "failures:");
    from_first.filter(|line| !line.is_empty()).cloned().collect()
}

/// A copy of one package in the shared build area, which is locked while this lives.
struct Workshop<'a> {
    builder: &'a Builder<'a>,
    package: &'a Package,
    folder: PathBuf,
    _lock: Lock,
}

impl<'a> Workshop<'a> {
    fn open(builder: &'a Builder<'a>, package: &'a Package) -> Result<Self> {
        let lock =
            Lock::wait(&builder.cache.path("cargo/lock"), "its Rust build", builder.reporter)?;
        let libraries = lay_libraries(builder, package)?;
        let folder = builder.cache.path("cargo/package");
        disk::remove(&folder)?;
        package.files.copy_to(&folder)?;
        prepare_manifests(&package.files, &folder, &libraries)?;
        if !package.files.has("Cargo.lock") && !libraries.is_empty() {
            // The versions that the bundled packages use, which are likely compiled already.
            disk::write(&folder.join("Cargo.lock"), embedded::cargo_lock(), false)?;
        }
        let manifest = folder.join("Cargo.toml");
        let text = fs::read_to_string(&manifest).doing("read", &manifest)?;
        if !Manifest::parse(&text).map_err(Error::new)?.is_workspace() {
            disk::write(&manifest, text + "\n[workspace]\n", false)?;
        }
        Ok(Self { builder, package, folder, _lock: lock })
    }

    fn cargo(&self, verb: &str) -> Command {
        let mut command = Command::new("cargo");
        command
            .arg(verb)
            .args(self.builder.offline.then_some("--offline"))
            .current_dir(&self.folder)
            .env("CARGO_TARGET_DIR", self.builder.cache.path("cargo/target"))
            .env("CARGO_TERM_COLOR", "never")
            .env("CARGO_TERM_PROGRESS_WHEN", "never");
        if let Some(options) = &self.builder.flags.options {
            command.env("CFLAGS", options).env("CXXFLAGS", options);
        }
        self.builder.export(&mut command, self.package, self.builder.prefix);
        command
    }

    fn clean(&self, log: &mut Log<'_>) -> Result<()> {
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
fn lay_libraries(builder: &Builder<'_>, package: &Package) -> Result<Vec<(String, PathBuf)>> {
    let mut needed = vec![&package.facts];
    let mut libraries = Vec::new();
    while let Some(facts) = needed.pop() {
        for need in &facts.depends {
            let found = builder.libraries.iter().find(|library| library.facts.name == need.name);
            if let Some(library) = found.filter(|l| {
                libraries.iter().all(|k: &&super::Library| k.facts.name != l.facts.name)
            }) {
                needed.push(library.facts);
                libraries.push(library);
            }
        }
    }
    let mut places = Vec::new();
    let mut sources = Vec::new();
    for library in libraries {
        let files = library.files.cloned().map_or_else(|| Files::list(&library.folder), Ok)?;
        let manifest = library.folder.join("Cargo.toml");
        let manifest =
            grass_kit::text::read(&manifest).map_err(|cause| Error::new(cause.to_string()))?;
        let name =
            Manifest::parse(&manifest).map_err(Error::new)?.field("name").unwrap_or("").to_owned();
        let folder =
            format!("cargo/libraries/{}-{}", library.facts.name, &library.facts.checksum[..16]);
        places.push((name, builder.cache.path(folder)));
        sources.push(files);
    }
    for ((_, folder), files) in places.iter().zip(sources) {
        if !folder.exists() {
            let partial = builder.cache.path("cargo/libraries/partial");
            disk::remove(&partial)?;
            files.copy_to(&partial)?;
            fs::rename(&partial, folder).doing("write", folder)?;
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
