//! Small calls that differ between operating systems.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::fs::{Access, CWD, FallocateFlags, RenameFlags};
use rustix::io::Errno;
use tempfile::NamedTempFile;

use crate::error::{IoContext, Result};

pub const IS_MACOS: bool = cfg!(target_os = "macos");

/// The variable that tells the system where to find shared libraries.
pub const LIBRARY_PATH: &str = if IS_MACOS { "DYLD_LIBRARY_PATH" } else { "LD_LIBRARY_PATH" };

pub fn symlink(target: impl AsRef<Path>, link: impl AsRef<Path>) -> io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

/// Renames a file, and fails if something exists under the new name.
pub fn rename_without_replacing(from: &Path, to: &Path) -> io::Result<()> {
    match rustix::fs::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
        Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => match fs::symlink_metadata(to) {
            Ok(_) => Err(Errno::EXIST.into()),
            Err(_) => fs::rename(from, to),
        },
        other => Ok(other?),
    }
}

/// Takes disk space for a file. It fails only if the disk or the user's quota is full.
pub fn reserve(file: &File, bytes: u64) -> io::Result<()> {
    match rustix::fs::fallocate(file, FallocateFlags::empty(), 0, bytes) {
        Err(full @ (Errno::NOSPC | Errno::DQUOT)) => Err(full.into()),
        _ => Ok(()),
    }
}

pub fn check_writable(folder: &Path) -> io::Result<()> {
    Ok(rustix::fs::access(folder, Access::WRITE_OK)?)
}

/// A folder in `parent` that belongs to this user and that nobody else can enter. It has the same
/// name at every call, unless another user has taken that.
pub fn private_folder(parent: &Path, name: &str) -> Option<PathBuf> {
    let user = rustix::process::geteuid().as_raw();
    let is_private = |folder: &PathBuf| {
        let _ = fs::DirBuilder::new().mode(0o700).create(folder);
        let about = fs::symlink_metadata(folder);
        about.is_ok_and(|about| about.is_dir() && about.uid() == user && about.mode() & 0o077 == 0)
    };
    ["", "-2", "-3"].iter().map(|more| parent.join(format!("{name}-{user}{more}"))).find(is_private)
}

/// A text that changes whenever the file does.
pub fn change_tag(file: &fs::Metadata) -> String {
    format!("{} {} {} {}", file.ino(), file.len(), file.ctime(), file.ctime_nsec())
}

/// Creates a new file. A secret one can be read only by its owner.
pub fn create_new(path: &Path, is_secret: bool) -> io::Result<File> {
    let mode = if is_secret { 0o600 } else { 0o644 };
    File::options().write(true).create_new(true).mode(mode).open(path)
}

/// A scratch file in the folder of `path`, with the permissions that an ordinary new file gets.
pub fn scratch_file_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    tempfile::Builder::new().permissions(fs::Permissions::from_mode(0o666)).tempfile_in(folder)
}

pub fn permissions(is_executable: bool) -> fs::Permissions {
    fs::Permissions::from_mode(if is_executable { 0o755 } else { 0o644 })
}

pub fn is_executable(file: &fs::Metadata) -> bool {
    file.is_file() && file.mode() & 0o111 != 0
}

pub fn has_terminal() -> bool {
    File::open("/dev/tty").is_ok()
}

/// A command that starts `program` under another name.
pub fn command_named(program: &Path, name: &str) -> Command {
    let mut command = Command::new(program);
    command.arg0(name);
    command
}

/// Replaces this process with `command`. It returns only if that fails.
pub fn exec(command: &mut Command) -> Result<()> {
    Err(command.exec()).failed_to("run", command.get_program())
}
