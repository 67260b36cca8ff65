//! The build cache: what a builder made, as an archive named by all that went into it.

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use super::{Builder, make};
use crate::archive::{self, Compressor};
use crate::cache::Cache;
use crate::error::Result;
use crate::package::{Kind, Package};
use crate::{disk, hash, process};

/// Raised when a builder's output changes for the same input.
const REVISION: &str = "1";
const VARIABLES: [&str; 12] = [
    "CC",
    "CXX",
    "CFLAGS",
    "CXXFLAGS",
    "CPPFLAGS",
    "LDFLAGS",
    "CPATH",
    "LIBRARY_PATH",
    "RUSTFLAGS",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_BUILD_TARGET",
    "RUSTC_WRAPPER",
];

pub struct Entry {
    anywhere: PathBuf,
    /// For output that holds the prefix's path.
    for_this_prefix: PathBuf,
    prefix: PathBuf,
}

impl Entry {
    pub fn of(builder: &Builder<'_>, package: &Package) -> Self {
        let facts = &package.facts;
        let mut parts = vec![
            REVISION.to_owned(),
            facts.to_string(),
            facts.checksum.clone(),
            package.kind.builder().to_owned(),
            format!("{:?}", builder.flags),
            crate::package::kind::platform(),
        ];
        parts.extend(builder.upstream.iter().cloned());
        parts.extend(VARIABLES.map(|name| format!("{:?}", std::env::var_os(name))));
        if package.kind == Kind::Cargo {
            let version =
                process::capture(Command::new("rustc").arg("-vV"), Duration::from_secs(60));
            parts.extend(version.map(|said| String::from_utf8_lossy(&said.stdout).into_owned()));
        } else {
            parts.extend(builder.programs(package).iter().map(|program| identity(program)));
            parts
                .extend(builder.host.map(|host| format!("{:?} {}", host.gisbase, host.build_id())));
            parts.push(make::platform(builder.host));
        }
        let key = hash::parts(parts);
        let path =
            |key: &str| builder.cache.path(format!("builds/{}-{}.tar.zst", facts.name, &key[..24]));
        let bound = hash::parts([key.as_bytes(), builder.prefix.as_os_str().as_encoded_bytes()]);
        Self {
            anywhere: path(&key),
            for_this_prefix: path(&bound),
            prefix: builder.prefix.to_owned(),
        }
    }

    /// Fills `stage` from the cache, and says whether it could. A damaged entry is dropped.
    pub fn restore(&self, stage: &Path) -> Result<bool> {
        for entry in [&self.anywhere, &self.for_this_prefix].into_iter().filter(|e| e.is_file()) {
            if archive::unpack(entry, stage).is_ok() {
                // Pruning goes by the time of last use.
                let _ = File::open(entry).and_then(|file| file.set_modified(SystemTime::now()));
                return Ok(true);
            }
            let _ = fs::remove_file(entry);
            disk::remove(stage)?;
        }
        Ok(false)
    }

    /// A cache that cannot be written costs only time, so that is no error.
    pub fn keep(&self, cache: &Cache, stage: &Path) {
        let files = disk::tree(stage);
        let prefix = self.prefix.as_os_str().as_encoded_bytes();
        let is_bound = files.iter().any(|(_, file)| disk::holds(file, prefix));
        let entry = if is_bound { &self.for_this_prefix } else { &self.anywhere };
        let _ = cache.put(entry, |file| archive::write(&files, Compressor::Zstd, file));
    }
}

/// What changes when a program is upgraded. Asking each for its version would cost more than a
/// whole install from the cache.
fn identity(program: &str) -> String {
    let file = process::find(program).and_then(|path| fs::canonicalize(path).ok());
    let meta = file.as_ref().and_then(|file| fs::metadata(file).ok());
    format!("{file:?} {:?}", meta.map(|meta| (meta.len(), meta.mtime())))
}
