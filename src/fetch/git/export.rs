//! Writes a part of a commit into a folder, with its submodules and its files from Git LFS.
//!
//! All of them go into one [`Target`], so the limits count them together, and the rules for
//! hostile archives hold across them.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::error::GitError;
use super::lfs::{LARGEST_POINTER, Pointer};
use super::remote::Remote;
use super::snapshot::{FileKind, Snapshot, TreeFile};
use super::submodules::{self, Address};
use crate::error::{Error, ErrorContext, IoContext, Result, bail};
use crate::fetch::archive::Target;
use crate::package::files::{self, split};
use crate::package::script;

const MAX_NESTING: usize = 16;
const MAX_SUBMODULES: usize = 1000;

/// Which submodules and Git LFS files are fetched beside the commit's own files.
#[derive(Clone, Copy, PartialEq)]
pub enum Extras<'e> {
    All,
    /// The files in Git LFS, and those submodules that a record or a lock file lists.
    Listed(&'e BTreeMap<String, String>),
    /// gem's first release fetched none, so the hashes in its lock files cover none.
    None,
}

struct Export<'e> {
    target: Target<'e>,
    extras: Extras<'e>,
    /// The package's folder in the repository.
    package: &'e str,
    submodules: BTreeMap<String, String>,
}

/// Writes what is at each of `paths` into `folder`, under that same path. The first is the
/// package's. It gives the commit of each submodule that it took.
pub fn export(
    snapshot: &Snapshot,
    paths: &[&str],
    folder: &Path,
    extras: Extras,
) -> Result<BTreeMap<String, String>> {
    let (target, package) = (Target::new(folder)?, paths.first().copied().unwrap_or(""));
    let mut export = Export { target, extras, package, submodules: BTreeMap::new() };
    let files = with_link_targets(snapshot, paths)?;
    export.write(snapshot, &files, "", 0)?;
    export.target.finish().map(|()| export.submodules)
}

/// The files at `paths`, and those elsewhere in the repository that links among them lead to.
fn with_link_targets<'s>(snapshot: &'s Snapshot, paths: &[&str]) -> Result<Vec<&'s TreeFile>> {
    let mut new: Vec<&TreeFile> = paths.iter().flat_map(|path| snapshot.at(path)).collect();
    let mut all = BTreeMap::new();
    while !new.is_empty() {
        // This gets them all in one request.
        snapshot.fetch(&new)?;
        all.extend(new.iter().map(|file| (&file.path, *file)));
        let links: Vec<&TreeFile> =
            new.drain(..).filter(|one| one.kind == FileKind::Link).collect();
        snapshot.read(&links, |link, content| {
            let target = io::read_to_string(content.take(4096)).unwrap_or_default();
            let target = files::resolve(split(&link.path).0, &target).filter(|one| !one.is_empty());
            let found = target.map(|target| snapshot.at(&target)).unwrap_or_default();
            new.extend(found.into_iter().filter(|file| !all.contains_key(&file.path)));
            Ok(())
        })?;
    }
    Ok(all.into_values().collect())
}

impl Export<'_> {
    /// `place` is empty, or the path of the submodule that `snapshot` is, with a closing `/`.
    fn write(
        &mut self,
        snapshot: &Snapshot,
        files: &[&TreeFile],
        place: &str,
        nesting: usize,
    ) -> Result<()> {
        let mut pointers = Vec::new();
        snapshot.read(files, |file, content| {
            let (name, mut start) = (format!("{place}{}", file.path), Vec::new());
            content.take(4 * LARGEST_POINTER).read_to_end(&mut start).failed_to("read", &name)?;
            let is_executable = file.kind == FileKind::Executable;
            if file.kind == FileKind::Link {
                self.target.link(&name, String::from_utf8_lossy(&start).into_owned())
            } else if let Some(pointer) = Pointer::parse(&start)
                && snapshot.has_git()
                && self.extras != Extras::None
            {
                pointers.push((name, pointer, start, is_executable));
                Ok(())
            } else {
                self.target.file(&name, &mut start.chain(content), is_executable)
            }
        })?;
        for (name, pointer, text, is_executable) in pointers {
            let fetched =
                self.target.expect(1, pointer.size).and_then(|()| pointer.fetch(snapshot, &name));
            match fetched.and_then(|file| File::open(&file).failed_to("read", &file)) {
                Ok(mut content) => self.target.file(&name, &mut content, is_executable)?,
                Err(error) => {
                    let error = error.context(format!("cannot get {name} from Git LFS"));
                    self.skip_if_auxiliary(snapshot, &name, error)?;
                    self.target.file(&name, &mut text.as_slice(), is_executable)?;
                }
            }
        }
        let mut submodules = files.iter().filter(|file| file.kind == FileKind::Submodule);
        submodules.try_for_each(|file| self.write_submodule(snapshot, file, place, nesting))
    }

    fn write_submodule(
        &mut self,
        outer: &Snapshot,
        file: &TreeFile,
        place: &str,
        nesting: usize,
    ) -> Result<()> {
        let name = format!("{place}{}", file.path);
        self.target.place(&name)?;
        match self.extras {
            Extras::Listed(listed) if !listed.contains_key(&name) => return Ok(()),
            Extras::None => return Ok(()),
            _ if nesting == MAX_NESTING => bail!(GitError::SubmodulesTooDeep(MAX_NESTING)),
            _ if self.submodules.len() == MAX_SUBMODULES => {
                bail!(GitError::TooManySubmodules(MAX_SUBMODULES))
            }
            _ => {}
        }
        let (fetcher, place) = (&outer.remote.fetcher, format!("{name}/"));
        if !outer.has_git() {
            return self.skip_if_auxiliary(outer, &place, GitError::SubmoduleNeedsGit(name).into());
        }
        let url = match submodules::address(outer, &file.path)? {
            Address::Known(url) => url,
            Address::Skipped => return Ok(()),
            Address::Unlisted => {
                let message = "is a git submodule that .gitmodules gives no address for";
                fetcher.reporter.warn(&format!("{name} {message}, so it is left out"));
                return Ok(());
            }
        };
        match open_submodule(outer, &url, &file.id)
            .with_context(|| format!("cannot get the submodule {name}"))
        {
            Ok(inner) => {
                self.submodules.insert(name, inner.commit.clone());
                self.write(&inner, &inner.at(""), &place, nesting + 1)
            }
            Err(error) if self.extras == Extras::All => {
                self.skip_if_auxiliary(outer, &place, error)
            }
            Err(error) => Err(error),
        }
    }

    /// Goes on without a part that cannot be had, if only tests, examples or documents need it.
    fn skip_if_auxiliary(&self, snapshot: &Snapshot, path: &str, error: Error) -> Result<()> {
        if !script::is_auxiliary(path.strip_prefix(self.package).unwrap_or(path)) {
            return Err(error);
        }
        let reporter = snapshot.remote.fetcher.reporter;
        reporter.warn(&format!("{error}\n  gem goes on, since it is among the tests or documents"));
        Ok(())
    }
}

/// Authors often give a public submodule's address for ssh, which works only with an account. If
/// the repository around it came from the same host over HTTPS, that way is tried first.
fn open_submodule<'a>(outer: &Snapshot<'a>, url: &str, commit: &str) -> Result<Snapshot<'a>> {
    let open =
        |url: &str| Snapshot::of_clone(Remote::new(&outer.remote.fetcher, url, true), Some(commit));
    let short_form = url.strip_prefix("git@").and_then(|rest| rest.split_once(':'));
    let over_https = short_form.and_then(|(host, path)| {
        let server = format!("https://{host}/");
        outer.url().starts_with(&server).then(|| server + path)
    });
    over_https.and_then(|url| open(&url).ok()).map_or_else(|| open(url), Ok)
}
