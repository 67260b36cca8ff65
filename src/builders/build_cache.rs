//! The build cache: what a builder made, as an archive named by all that went into it.

use std::fs;
use std::path::{Path, PathBuf};

use super::context::BuildContext;
use crate::error::Result;
use crate::fetch::archive::{self, Compressor};
use crate::package::{Flags, kind};
use crate::sys::{Cache, Content, cache, disk, hash, parallel};

/// Raised when a builder's output changes for the same input.
const REVISION: &str = "1";
const VARIABLES: &str = "\
    CC CXX CFLAGS CXXFLAGS CPPFLAGS LDFLAGS CPATH LIBRARY_PATH RUSTFLAGS CARGO_ENCODED_RUSTFLAGS \
    CARGO_BUILD_TARGET RUSTC_WRAPPER";

pub struct CachedBuild {
    anywhere: PathBuf,
    /// For output that holds the prefix's path.
    for_this_prefix: PathBuf,
    prefix: PathBuf,
}

impl CachedBuild {
    pub fn of(context: &BuildContext, toolchain: Vec<String>) -> Self {
        let package = context.package;
        let meta = &package.meta;
        let mut parts = vec![
            REVISION.to_owned(),
            meta.to_string(),
            meta.checksum.clone(),
            package.kind.builder().to_owned(),
            format!("{:?}", Flags { failed_folders: Vec::new(), ..context.flags.clone() }),
            kind::platform(),
        ];
        parts.extend(context.dependency_checksums.iter().cloned());
        parts.extend(VARIABLES.split(' ').map(|name| format!("{:?}", std::env::var_os(name))));
        parts.extend(toolchain);
        let key = hash::parts(parts);
        let path =
            |key: &str| context.cache.path(format!("builds/{}-{}.tar.zst", meta.name, &key[..24]));
        let bound = hash::parts([key.as_bytes(), context.prefix.as_os_str().as_encoded_bytes()]);
        Self {
            anywhere: path(&key),
            for_this_prefix: path(&bound),
            prefix: context.prefix.to_owned(),
        }
    }

    /// Fills `stage` from the cache, and says whether it could. A damaged entry is dropped.
    pub fn restore(&self, stage: &Path) -> Result<bool> {
        for entry in [&self.anywhere, &self.for_this_prefix].into_iter().filter(|e| e.is_file()) {
            if archive::unpack(entry, stage).is_ok() {
                cache::mark_used(entry);
                return Ok(true);
            }
            let _ = fs::remove_file(entry);
            disk::remove(stage)?;
        }
        Ok(false)
    }

    /// Keeps what is in `stage` now, and runs `work`, which may change it. For a small build, the two
    /// happen side by side.
    pub fn keep_while<R>(&self, cache: &Cache, stage: &Path, work: impl FnOnce() -> R) -> R {
        const MAX_IN_MEMORY: u64 = 16 << 20;
        let files = disk::tree(stage);
        let sizes = files.iter().filter_map(|(_, file)| Some(fs::metadata(file).ok()?.len()));
        let is_small = sizes.sum::<u64>() <= MAX_IN_MEMORY;
        let load = |(name, file): (String, PathBuf)| {
            let bytes = (is_small && !file.is_symlink()).then(|| fs::read(&file).ok()).flatten();
            let is_executable = disk::is_executable(&file);
            let in_memory =
                bytes.map(|bytes| Content::Memory { bytes: bytes.into(), is_executable });
            (name, in_memory.unwrap_or(Content::Disk(file)))
        };
        let files: Vec<_> = files.into_iter().map(load).collect();
        if files.iter().all(|(_, content)| matches!(content, Content::Memory { .. })) {
            return parallel::join(|| self.keep(cache, &files), work).1;
        }
        self.keep(cache, &files);
        work()
    }

    /// A cache that cannot be written costs only time, so that is no error.
    fn keep(&self, cache: &Cache, files: &[(String, Content)]) {
        let prefix = self.prefix.as_os_str().as_encoded_bytes();
        let is_bound = files.iter().any(|(_, content)| match content {
            Content::Disk(file) => disk::contains(file, prefix),
            Content::Memory { bytes, .. } => memchr::memmem::find(bytes, prefix).is_some(),
        });
        let entry = if is_bound { &self.for_this_prefix } else { &self.anywhere };
        let _ = cache.put(entry, |file| archive::write(files, Compressor::Zstd, file));
    }
}
