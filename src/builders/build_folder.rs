//! A scratch folder for make or cmake, with a copy of the source. Its path has no character that make or a
//! shell would trip over, whatever the user's folders are called.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use memchr::memmem;
use tempfile::TempDir;

use super::builder::BuildError;
use super::context::BuildContext;
use super::{script, without_pip};
use crate::error::{IoContext, Result};
use crate::grass::ScratchProject;
use crate::package::files::split;
use crate::package::makefile;
use crate::sys::{disk, os};

pub struct BuildFolder<'a> {
    pub root: PathBuf,
    pub source: PathBuf,
    /// Laid out like a prefix.
    pub output: PathBuf,
    prefix: &'a Path,
    _scratch: TempDir,
}

fn is_plain(path: &Path) -> bool {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || "/._-+".contains(c);
    path.to_str().is_some_and(|text| text.chars().all(is_safe))
}

impl<'a> BuildFolder<'a> {
    pub fn with_copy(context: &BuildContext<'a>) -> Result<Self> {
        let package = context.package;
        // make works with real paths.
        let real =
            |folder: &TempDir| fs::canonicalize(folder.path()).ok().filter(|path| is_plain(path));
        let elsewhere = [std::env::temp_dir(), "/tmp".into(), "/var/tmp".into()].into_iter();
        let elsewhere = elsewhere.filter_map(|parent| TempDir::with_prefix_in("gem", parent).ok());
        let mut folders = std::iter::once(context.cache.scratch()?).chain(elsewhere);
        let (root, scratch) = folders
            .find_map(|folder| Some((real(&folder)?, folder)))
            .ok_or(BuildError::NoPlainFolder)?;
        if !scratch.path().starts_with(context.cache.path("")) {
            context.cache.adopt(scratch.path())?;
        }
        let source = root.join("source").join(package.meta.name.as_str());
        let output = root.join("output");
        let place = Self { root, source, output, prefix: context.prefix, _scratch: scratch };
        place.create_prefix("output")?;
        without_pip::write_stand_ins(&place.root.join("without-pip"))?;
        package.files.copy_to(&place.source)?;
        for (name, file) in package.files.iter() {
            let last = split(name).1;
            if makefile::NAMES.contains(&last) || ["configure", "Makefile.in"].contains(&last) {
                let text = script::with_unix_line_ends(&fs::read(file).failed_to("read", file)?);
                disk::write(&place.source.join(name), text, disk::is_executable(file))?;
            }
        }
        Ok(place)
    }

    /// Gives a command of the build its variables, and the addon's Python modules in place of pip.
    pub fn enter(&self, command: &mut Command, context: &BuildContext) {
        context.export(command, &self.output);
        without_pip::confine(command, &self.root.join("without-pip"), context);
    }

    /// Makes a folder with the subfolders that install rules take for granted.
    pub fn create_prefix(&self, name: &str) -> Result<PathBuf> {
        let folders =
            "bin scripts etc lib include/grass docs/html docs/man/man1 docs/mkdocs/source man/man1";
        for folder in folders.split(' ').map(|folder| self.root.join(name).join(folder)) {
            fs::create_dir_all(&folder).failed_to("create", &folder)?;
        }
        Ok(self.root.join(name))
    }

    /// `path`, or a link to it if make could not handle it.
    pub fn plain_path(&self, path: &Path, link: &str) -> Result<PathBuf> {
        if is_plain(path) {
            return Ok(path.to_owned());
        }
        let link = self.root.join(link);
        os::symlink(path, &link).failed_to("write", &link).map(|()| link)
    }

    pub fn gisrc(&self) -> Result<PathBuf> {
        Ok(ScratchProject::create(&self.root.join("project"))?.gisrc)
    }

    /// Copies the `wanted` files of a folder like a prefix. Where a text names that
    /// folder, it is made to name the real prefix.
    pub fn collect(
        &self,
        folder: &Path,
        stage: &Path,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<()> {
        for (name, path) in disk::tree(folder) {
            if !wanted(&name) || name.contains("__pycache__/") {
                continue;
            }
            let to =
                stage.join(if name.starts_with("man/") { format!("docs/{name}") } else { name });
            disk::remove(&to)?;
            if let Some(target) =
                fs::read_link(&path).ok().filter(|to| to.parent() == Some("".as_ref()))
            {
                disk::make_parent(&to)?;
                os::symlink(target, &to).failed_to("write", &to)?;
                continue;
            }
            let mut content = fs::read(&path).failed_to("read", &path)?;
            if memmem::find(&content, folder.as_os_str().as_encoded_bytes()).is_some()
                && let Some(text) =
                    str::from_utf8(&content).ok().filter(|text| !text.contains('\0'))
            {
                content =
                    text.replace(&*folder.to_string_lossy(), &self.prefix.to_string_lossy()).into();
            }
            disk::write(&to, content, disk::is_executable(&path))?;
        }
        Ok(())
    }
}
