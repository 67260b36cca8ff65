//! Writes and checks all views together.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::addon_xml::{Lists, Retired};
use super::other_managers::{self, ForeignChanges};
use super::writer::ViewWriter;
use super::{index, menus, toolbox_files};
use crate::error::{IoContext, Result};
use crate::grass::installation::Installation;
use crate::package::{MenuItem, PackageName, Record};
use crate::report::Reporter;
use crate::sys::{disk, os, parallel, process};

pub struct Views<'a> {
    pub prefix: &'a Path,
    pub grass: Option<&'a Installation>,
    pub reporter: &'a dyn Reporter,
}

impl Views<'_> {
    /// Only the prefix that GRASS uses gets menus, and only for a user who can have settings.
    fn grass_with_menus(&self) -> Option<&Installation> {
        let grass =
            self.grass.filter(|grass| grass.uses(self.prefix) && grass.menu_folder().is_dir())?;
        disk::can_write_in(&grass.settings()?).then_some(grass)
    }

    /// Keeps `bin/g.gem` leading to this program. A link that leads somewhere stays, since those
    /// who share a prefix may not be able to run each other's gem.
    fn link_g_gem(&self) -> Result<()> {
        let link = self.prefix.join("bin/g.gem");
        let Some(program) = process::own_program().ok().filter(|_| !link.exists()) else {
            return Ok(());
        };
        disk::make_parent(&link)?;
        disk::remove(&link)?;
        os::symlink(program, &link).failed_to("write", &link)
    }

    /// The labels that each package has directly under Xtns.
    pub fn menu_labels<'r>(&self, records: &'r [Record]) -> HashMap<&'r PackageName, Vec<String>> {
        let label = |item| match item {
            MenuItem::Menu { label, .. } | MenuItem::Command { label, .. } => Some(label),
            MenuItem::Separator => None,
        };
        let labels = |record: &'r Record| {
            (&record.meta.name, menus::of(record).into_iter().filter_map(label).collect())
        };
        self.grass_with_menus().map(|_| records.iter().map(labels).collect()).unwrap_or_default()
    }

    pub fn write(&self, installed: &[Record], retired: &Retired) -> Result<()> {
        self.write_with(&ViewWriter::Write, installed, retired).and(self.link_g_gem())
    }

    /// What other package managers have installed or removed, according to their lists.
    pub fn foreign_changes(&self, installed: &[Record]) -> ForeignChanges {
        other_managers::find(self.prefix, self.grass, installed)
    }

    /// If one view fails, the others are still written.
    fn write_with(
        &self,
        writer: &ViewWriter,
        installed: &[Record],
        retired: &Retired,
    ) -> Result<()> {
        let lists =
            Lists { writer, prefix: self.prefix, grass: self.grass, reporter: self.reporter };
        let write_lists =
            || lists.write(installed, retired).and(index::write(writer, self.prefix, installed));
        let write_menu = |grass| toolbox_files::write(writer, grass, installed);
        let (lists, menu) =
            parallel::join(write_lists, || self.grass_with_menus().map_or(Ok(()), write_menu));
        menu.and(lists)
    }

    /// The GUI's menu cache, if it is empty: the GUI then dies as it starts.
    fn empty_menu_cache(&self) -> Option<PathBuf> {
        let cache =
            self.grass_with_menus()?.settings()?.join("toolboxes").join(toolbox_files::CACHE);
        cache.metadata().is_ok_and(|meta| meta.len() == 0).then_some(cache)
    }

    pub fn drop_empty_menu_cache(&self) -> Result<()> {
        self.empty_menu_cache().map_or(Ok(()), |cache| disk::remove(&cache))
    }

    /// Says which views are not as they would be written now.
    pub fn problems(&self, installed: &[Record]) -> Vec<String> {
        let writer = ViewWriter::Check(Default::default());
        let failure = self.write_with(&writer, installed, &Retired::default()).err();
        let (mut outdated, empty) = (writer.outdated(), self.empty_menu_cache());
        let link = self.prefix.join("bin/g.gem");
        outdated.extend((!installed.is_empty() && !link.exists()).then_some(link));
        outdated.retain(|path| Some(path) != empty.as_ref());
        outdated.sort();
        let outdated = outdated
            .iter()
            .map(|path| format!("{} is missing, damaged or outdated", path.display()));
        let empty =
            empty.iter().map(|path| format!("the GUI's menu cache {} is empty", path.display()));
        outdated.chain(empty).chain(failure.map(|error| error.to_string())).collect()
    }
}
