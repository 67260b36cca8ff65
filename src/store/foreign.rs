//! What the prefix holds that is not gem's: GRASS's own files, and those that were there first.
//!
//! Only GRASS's default addon folder is meant for addons alone. Any other prefix may be shared with
//! other programs, so there a file that no package owns is not reported.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::Path;

use super::database::{Database, Preexisting};
use super::journal::Intent;
use super::prefix::Store;
use crate::error::{IoContext, Result};
use crate::grass::is_installation;
use crate::package::{PrefixPath, Record};
use crate::sys::disk::{self, is_same_folder};

/// Where gem writes the index of the manuals, whatever the packages hold.
pub const INDEX_FOLDERS: [&str; 2] = ["docs", "docs/html"];

/// Whether a file that no package owns lies in a GRASS installation within the prefix.
pub fn is_part_of_grass(prefix: &Path, path: &PrefixPath) -> bool {
    path.folders().chain([""]).any(|folder| is_installation(&prefix.join(folder)))
}

fn unowned_files(prefix: &Path, installed: &[Record]) -> Vec<PrefixPath> {
    let owned: HashSet<&PrefixPath> = installed.iter().flat_map(|r| r.files.keys()).collect();
    let paths = disk::tree(prefix).into_iter().filter_map(|(path, _)| path.try_into().ok());
    paths.filter(|path| !owned.contains(path)).collect()
}

impl Store<'_> {
    fn is_for_addons_alone(&self) -> bool {
        let default = self.prober.grass.and_then(|grass| grass.default_addon_base());
        // A link would lead to a folder that was chosen for other reasons.
        let default = default.filter(|folder| !folder.is_symlink());
        default.is_some_and(|folder| is_same_folder(&folder, self.prefix))
    }

    /// The files that came into a folder for addons after gem did, and that no package owns.
    pub fn strays(&self, installed: &[Record]) -> Result<Vec<PrefixPath>> {
        let earlier = self.open()?.map(|database| database.earlier_files()).transpose()?.flatten();
        let Some(earlier) = earlier.filter(|_| self.is_for_addons_alone()) else {
            return Ok(Vec::new());
        };
        let mut files = unowned_files(self.prefix, installed);
        files.retain(|path| !earlier.contains(path.as_str()));
        Ok(files)
    }

    /// Finds what is there before a change, and keeps the change from removing such a folder.
    pub(super) fn find_preexisting(
        &self,
        database: &Database,
        installed: &[Record],
        intent: &mut Intent,
    ) -> Result<Preexisting> {
        let needs_list = self.is_for_addons_alone() && database.earlier_files()?.is_none();
        let known = database.earlier_folders()?;
        let files = installed.iter().flat_map(|record| record.files.keys());
        let mut in_use: HashSet<&str> = files.flat_map(PrefixPath::folders).collect();
        in_use.extend(INDEX_FOLDERS.into_iter().filter(|_| !installed.is_empty()));
        let wanted: BTreeSet<&str> =
            intent.incoming.iter().flat_map(PrefixPath::folders).chain(INDEX_FOLDERS).collect();
        let is_new = |folder: &&str| !in_use.contains(folder) && !known.contains(*folder);
        let found = wanted.into_iter().filter(is_new).filter(|f| self.prefix.join(f).is_dir());
        let folders: BTreeSet<String> = found.map(str::to_owned).collect();
        intent.old_folders.retain(|folder| !known.contains(folder) && !folders.contains(folder));
        Ok(Preexisting {
            files: needs_list.then(|| unowned_files(self.prefix, installed)),
            folders,
        })
    }
}

/// Debian's GRASS links `docs/html` to a folder that only the package of its manuals brings.
pub fn make_manual_folder(prefix: &Path) -> Result<()> {
    let link = prefix.join("docs/html");
    match fs::read_link(&link) {
        Ok(target) if !link.exists() && is_installation(prefix) => {
            let folder = link.with_file_name(target);
            fs::create_dir_all(&folder).failed_to("create", folder)
        }
        _ => Ok(()),
    }
}
