//! Writing and copying files, with errors that name the file.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::{crash, os};
use crate::error::{IoContext, Result, bail};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum TextError {
    #[error("cannot read {0}: it is larger than 64 MiB")]
    TooLarge(PathBuf),
    #[error("cannot read {0}: {1}")]
    NotText(PathBuf, String),
}

pub fn make_parent(path: &Path) -> Result<()> {
    path.parent().map_or(Ok(()), |parent| fs::create_dir_all(parent).failed_to("create", parent))
}

/// Whether this user can write in the folder, or can make it.
pub fn can_write_in(folder: &Path) -> bool {
    let nearest = folder.ancestors().find(|one| one.exists());
    nearest.is_some_and(|one| one.is_dir() && os::check_writable(one).is_ok())
}

pub fn is_same_folder(one: &Path, other: &Path) -> bool {
    let resolved = |path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    resolved(one) == resolved(other)
}

pub fn is_executable(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|meta| os::is_executable(&meta))
}

/// Whether anything is at `path`, a dangling link included.
pub fn exists(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok()
}

/// The files and links below `folder`, in order, each with its path from there.
pub fn tree(folder: &Path) -> Vec<(String, PathBuf)> {
    let entries =
        walkdir::WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter().flatten();
    let files =
        entries.filter(|entry| !entry.file_type().is_dir()).map(walkdir::DirEntry::into_path);
    let name =
        |file: &Path| file.strip_prefix(folder).unwrap_or(file).to_string_lossy().into_owned();
    files.map(|file| (name(&file), file)).collect()
}

/// Reads a text that the user named, which may be a pipe or a device that never ends.
pub fn read_text(path: &Path) -> Result<String> {
    const LARGEST: u64 = 64 << 20;
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes))
        .failed_to("read", path)?;
    if bytes.len() as u64 > LARGEST {
        bail!(TextError::TooLarge(path.to_owned()));
    }
    let text = grass_kit::text::decode(&bytes);
    Ok(text.map_err(|cause| TextError::NotText(path.to_owned(), cause.to_string()))?.into())
}

/// Reads a file whose size is known, with fewer system calls than `fs::read`.
pub fn read_sized(path: &Path, size: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(size as usize);
    File::open(path)?.take(size).read_to_end(&mut bytes).map(|_| bytes)
}

pub fn starts_with(file: &Path, start: &[u8]) -> bool {
    let mut bytes = vec![0; start.len()];
    file.is_file()
        && File::open(file).and_then(|mut file| file.read_exact(&mut bytes)).is_ok()
        && bytes == start
}

pub fn contains(file: &Path, bytes: &[u8]) -> bool {
    fs::read(file).is_ok_and(|content| memchr::memmem::find(&content, bytes).is_some())
}

pub fn set_executable(path: &Path, executable: bool) -> Result<()> {
    fs::set_permissions(path, os::permissions(executable)).failed_to("set the mode of", path)
}

pub fn write(path: &Path, content: impl AsRef<[u8]>, executable: bool) -> Result<()> {
    make_parent(path)?;
    fs::write(path, content).failed_to("write", path)?;
    set_executable(path, executable)
}

/// Copies content only: the copy has a plain mode and the present time.
pub fn copy(from: &Path, to: &Path, executable: bool) -> Result<()> {
    make_parent(to)?;
    let mut source = File::open(from).failed_to("read", from)?;
    let mut target = File::create(to).failed_to("write", to)?;
    io::copy(&mut source, &mut target).failed_to("write", to)?;
    set_executable(to, executable)
}

/// Gives a file a second name or, on another disk, copies it with its time.
pub fn link_or_copy(from: &Path, to: &Path) -> Result<()> {
    make_parent(to)?;
    let copy = |_| {
        fs::copy(from, to)?;
        File::open(to)?.set_modified(fs::metadata(from)?.modified()?)
    };
    fs::hard_link(from, to).or_else(copy).failed_to("write", to)
}

/// Replaces a file by rename, so that a reader sees the old content or the new.
///
/// The caller holds the prefix's lock. That allows a fixed scratch name, which the next
/// attempt reuses after a crash.
pub fn replace(path: &Path, content: impl AsRef<[u8]>, modified: Option<SystemTime>) -> Result<()> {
    let content = content.as_ref();
    let unchanged = fs::read(path).is_ok_and(|old| old == content);
    if unchanged {
        let touch = |time| File::open(path)?.set_modified(time);
        return modified.map_or(Ok(()), touch).failed_to("write", path);
    }
    // Settings are often links into a folder of dotfiles: write through the link.
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    make_parent(path)?;
    let scratch = free_scratch_name(path);
    let written = File::create(&scratch).and_then(|mut file| {
        file.write_all(content)?;
        if let Ok(old) = fs::metadata(path) {
            let _ = file.set_permissions(old.permissions());
        }
        modified.map_or(Ok(()), |time| file.set_modified(time))?;
        file.sync_data()?;
        crash::point("view written");
        fs::rename(&scratch, path)
    });
    if written.is_err() {
        let _ = fs::remove_file(&scratch);
    }
    written.failed_to("write", path)?;
    sync_parent(path)
}

/// Makes `path` a link to `target` by rename. The caller holds the prefix's lock.
pub fn replace_with_link(path: &Path, target: &Path) -> Result<()> {
    make_parent(path)?;
    let scratch = free_scratch_name(path);
    let made = os::symlink(target, &scratch);
    made.and_then(|()| fs::rename(&scratch, path)).failed_to("write", path)?;
    sync_parent(path)
}

fn free_scratch_name(path: &Path) -> PathBuf {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let scratch = path.with_file_name(format!(".{name}.gem-new"));
    let _ = fs::remove_file(&scratch);
    scratch
}

fn sync_parent(path: &Path) -> Result<()> {
    path.parent().filter(|folder| folder.is_dir()).map_or(Ok(()), sync_folder)
}

/// Removes a file so that a power cut does not bring it back.
pub fn remove_durably(path: &Path) -> Result<()> {
    if exists(path) { remove(path).and_then(|()| sync_parent(path)) } else { Ok(()) }
}

/// Replaces a file by rename, where other processes may be doing the same.
pub fn write_atomically(path: &Path, content: &[u8]) -> Result<()> {
    make_parent(path)?;
    let write = || {
        let mut file = os::scratch_file_beside(path)?;
        file.write_all(content)?;
        file.as_file().sync_data()?;
        file.persist(path).map(drop).map_err(|error| error.error)
    };
    write().failed_to("write", path)
}

/// Syncs a folder, so that new and renamed entries survive a power cut.
pub fn sync_folder(folder: &Path) -> Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Some network file systems cannot sync a folder.
        Err(cause) if cause.kind() == io::ErrorKind::InvalidInput => Ok(()),
        other => other.failed_to("write", folder),
    }
}

/// Removes a file or a whole folder. Its absence is no error.
pub fn remove(path: &Path) -> Result<()> {
    match fs::symlink_metadata(path) {
        Ok(meta) if meta.is_dir() => fs::remove_dir_all(path).failed_to("remove", path),
        Ok(_) => fs::remove_file(path).failed_to("remove", path),
        Err(_) => Ok(()),
    }
}
