//! What `pack` and `publish` hand to others: a package without secret keys or gem's own output.

use std::fs;
use std::path::{Path, PathBuf};

use super::Context;
use crate::error::{Doing, Error, Result};
use crate::package::{Files, Package};
use crate::parallel;
use crate::registry::index::INDEX;
use crate::registry::secret_keys;
use crate::source::{self, Choice, LeftOut, Obtained, Reason};

/// `output` is the archive or the registry's folder that is about to be written.
pub fn obtain(
    context: &Context<'_>,
    verb: &str,
    spec: &str,
    include_ignored: bool,
    output: Option<&Path>,
) -> Result<Obtained> {
    let choice = Choice { include_ignored, is_shared: true, ..Choice::default() };
    let mut obtained = context.obtain(verb, spec, &choice)?;
    let output = output.and_then(|output| fs::canonicalize(output).ok());
    remove_private_files(&mut obtained, output.as_deref())
        .map_err(|error| error.within(format!("cannot {verb} {}", source::shown(spec))))?;
    Ok(obtained)
}

fn remove_private_files(obtained: &mut Obtained, output: Option<&Path>) -> Result<()> {
    let package = &obtained.package;
    let mut files = package.files.clone();
    let mut left_out: Vec<LeftOut> = Vec::new();
    files.retain(|file| {
        let found = earlier_output(package, file, output);
        let name = found.as_ref().and_then(|path| path.strip_prefix(&package.root).ok());
        let slash = if found.as_ref().is_some_and(|path| path.is_dir()) { "/" } else { "" };
        let path = name.map(|name| format!("{}{slash}", name.display()));
        let path = path.filter(|path| left_out.iter().all(|known| known.path != *path));
        left_out.extend(path.map(|path| LeftOut { path, reason: Reason::Output }));
        found.is_none()
    });
    let keys = with_secret_keys(&files)?;
    files.retain(|file| keys.iter().all(|name| package.files.get(name) != Some(file)));
    left_out
        .extend(keys.iter().map(|name| LeftOut { path: name.clone(), reason: Reason::SecretKey }));
    if left_out.is_empty() {
        return Ok(());
    }
    let rest = Package::read(package.root.clone(), files, package.facts.name.as_str());
    let is_whole = |rest: &Package| {
        rest.tools == package.tools && rest.kind.builder() == package.kind.builder()
    };
    obtained.package = match rest {
        Ok(rest) if keys.is_empty() || is_whole(&rest) => rest,
        Err(error) if keys.is_empty() => return Err(error),
        _ => return Err(holds_keys(&keys)),
    };
    obtained.left_out.extend(left_out);
    Ok(())
}

/// The archive, or the registry's file or folder, that `file` is a part of.
fn earlier_output(package: &Package, file: &Path, output: Option<&Path>) -> Option<PathBuf> {
    let inner = file.strip_prefix(&package.root).ok()?;
    let top = inner.iter().next()?.to_string_lossy();
    let is_archive =
        top.starts_with(&format!("{}-", package.facts.name)) && top.ends_with(".tar.gz");
    let is_registrys =
        top.starts_with(INDEX) || ["packages", "index.html", ".lock"].contains(&&*top);
    if is_archive || is_registrys && output == Some(&package.root) && package.files.has(INDEX) {
        return Some(package.root.join(&*top));
    }
    let within =
        output.filter(|output| *output != package.root && output.starts_with(&package.root));
    within.filter(|output| file.starts_with(output)).map(Path::to_owned)
}

/// The names of the files that hold a secret key.
pub fn with_secret_keys(files: &Files) -> Result<Vec<String>> {
    let all: Vec<(&str, &Path)> = files.iter().collect();
    let found = parallel::map(&all, parallel::cores(), |(name, file)| {
        Ok(secret_keys::is_in_file(file).doing("read", file)?.then(|| (*name).to_owned()))
    });
    found.into_iter().filter_map(Result::transpose).collect()
}

/// For keys in files that the package cannot do without.
pub fn holds_keys(names: &[String]) -> Error {
    Error::new(format!("there is a secret key in {}", names.join(", ")))
        .hint("gem never packs one: have the tool read it from a file that its user provides")
}
