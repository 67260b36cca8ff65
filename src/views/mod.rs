//! Everything that is written from the database for GRASS and its users to read.

pub mod addon_xml;
mod handlers;
mod index;
mod menu_cache;
mod menus;
mod others;
mod pen;
mod toolbox_files;
mod user_file;

use std::path::{Path, PathBuf};

use crate::error::{Doing, Result};
use crate::host::Host;
use crate::package::Record;
use crate::package::menu::Entry;
use crate::report::Reporter;
use crate::store::{Others, Retired, Views};
use crate::{disk, process};
use addon_xml::Lists;
use pen::Pen;

pub struct HostViews<'a> {
    pub prefix: &'a Path,
    pub host: Option<&'a Host>,
    pub reporter: &'a dyn Reporter,
}

impl HostViews<'_> {
    /// Only the prefix that GRASS uses gets menus.
    fn menu_host(&self) -> Option<&Host> {
        self.host
            .filter(|host| host.uses(self.prefix) && host.gisbase.join("gui/wxpython/xml").is_dir())
    }

    /// Keeps `bin/g.gem` leading to this program. A link that leads somewhere stays, since those
    /// who share a prefix may not be able to run each other's gem.
    fn link_g_gem(&self) -> Result<()> {
        let link = self.prefix.join("bin/g.gem");
        let Some(program) = process::own_program().filter(|_| !link.exists()) else {
            return Ok(());
        };
        disk::make_parent(&link)?;
        disk::remove(&link)?;
        std::os::unix::fs::symlink(program, &link).doing("write", &link)
    }

    /// The labels that a package has directly under Xtns.
    pub fn menu_labels(&self, record: &Record) -> Vec<String> {
        let label = |entry| match entry {
            Entry::Menu { label, .. } | Entry::Command { label, .. } => Some(label),
            Entry::Separator => None,
        };
        self.menu_host()
            .map_or_else(Vec::new, |_| menus::of(record).into_iter().filter_map(label).collect())
    }
}

impl HostViews<'_> {
    /// One view's failure does not hold up the others.
    fn write_with(&self, pen: &Pen, installed: &[Record], retired: &Retired) -> Result<()> {
        let lists = Lists { pen, prefix: self.prefix, host: self.host, reporter: self.reporter };
        let writers: [&(dyn Fn() -> Result<()> + Sync); 3] = [
            &|| self.menu_host().map_or(Ok(()), |host| toolbox_files::write(pen, host, installed)),
            &|| lists.write(installed, retired),
            &|| index::write(pen, self.prefix, installed),
        ];
        crate::parallel::map(&writers, 3, |write| write()).into_iter().collect()
    }

    /// The GUI's menu cache, if it is empty: the GUI then dies as it starts.
    fn empty_menu_cache(&self) -> Option<PathBuf> {
        let cache = self.menu_host()?.settings()?.join("toolboxes").join(toolbox_files::CACHE);
        cache.metadata().is_ok_and(|meta| meta.len() == 0).then_some(cache)
    }

    pub fn drop_empty_menu_cache(&self) -> Result<()> {
        self.empty_menu_cache().map_or(Ok(()), |cache| disk::remove(&cache))
    }

    /// Says which views are not as they would be written now.
    pub fn faults(&self, installed: &[Record]) -> Vec<String> {
        let pen = Pen::Dry(Default::default());
        let failure = self.write_with(&pen, installed, &Retired::default()).err();
        let (mut outdated, empty) = (pen.noted(), self.empty_menu_cache());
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

impl Views for HostViews<'_> {
    fn write(&self, installed: &[Record], retired: &Retired) -> Result<()> {
        self.write_with(&Pen::Wet, installed, retired).and(self.link_g_gem())
    }

    fn others(&self, installed: &[Record]) -> Others {
        others::find(self.prefix, self.host, installed)
    }
}
