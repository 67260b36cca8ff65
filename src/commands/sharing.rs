//! What `pack` and `publish` hand to others: a package without secret keys or gem's own output.

use std::fs;
use std::path::{Path, PathBuf};

use super::context::{Context, cannot};
use crate::catalog::SourceOptions;
use crate::error::{ErrorContext, IoContext, Result, bail};
use crate::fetch::{FetchedPackage, LeftOut, Reason, Selection};
use crate::package::{Files, Package};
use crate::registry::index::INDEX;
use crate::registry::secret_keys;
use crate::sys::parallel;

/// Files that the package cannot do without hold secret keys.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("there is a secret key in {}", .0.join(", "))]
#[diagnostic(help(
    "gem never packs one: have the tool read it from a file that its user provides"
))]
pub struct HoldsKeys(pub Vec<String>);

/// `output` is the archive or the registry's folder that is about to be written.
pub fn fetch(
    context: &Context,
    verb: &str,
    spec: &str,
    include_ignored: bool,
    output: Option<&Path>,
) -> Result<FetchedPackage> {
    let selection = if include_ignored { Selection::WithIgnored } else { Selection::Shared };
    let options = SourceOptions { selection, ..SourceOptions::default() };
    let mut fetched = context.fetch(spec, &options).with_context(cannot(verb, spec))?;
    let output = output.and_then(|output| fs::canonicalize(output).ok());
    remove_private_files(&mut fetched, output.as_deref()).with_context(cannot(verb, spec))?;
    Ok(fetched)
}

fn remove_private_files(fetched: &mut FetchedPackage, output: Option<&Path>) -> Result<()> {
    let package = &fetched.package;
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
    let rest = Package::read(package.root.clone(), files, package.meta.name.as_str());
    let still_works = |rest: &Package| {
        rest.tools == package.tools && rest.kind.builder() == package.kind.builder()
    };
    fetched.package = match rest {
        Ok(rest) if keys.is_empty() || still_works(&rest) => rest,
        Err(error) if keys.is_empty() => return Err(error),
        _ => bail!(HoldsKeys(keys)),
    };
    fetched.left_out.extend(left_out);
    Ok(())
}

/// The archive, or the registry's file or folder, that `file` is a part of.
fn earlier_output(package: &Package, file: &Path, output: Option<&Path>) -> Option<PathBuf> {
    let inner = file.strip_prefix(&package.root).ok()?;
    let top = inner.iter().next()?.to_string_lossy();
    let is_archive =
        top.starts_with(&format!("{}-", package.meta.name)) && top.ends_with(".tar.gz");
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
        Ok(secret_keys::is_in_file(file).failed_to("read", file)?.then(|| (*name).to_owned()))
    });
    found.into_iter().filter_map(Result::transpose).collect()
}
