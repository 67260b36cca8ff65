//! Everything that is written from the database for GRASS and its users to read.

use std::path::Path;

use super::addon_xml::Lists;
use super::{Host, index, menu_cache, menus, others};
use crate::disk;
use crate::error::{Doing, Result};
use crate::package::menu::Entry;
use crate::report::Reporter;
use crate::store::{Others, Record, Retired, Views};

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

    /// Starts the slow part of writing the menu, so that it overlaps a build.
    pub fn prepare(&self) {
        if let Some(stock) = self.menu_host().map(|host| host.gisbase.join("gui/wxpython/xml")) {
            let _ = std::thread::Builder::new()
                .spawn(move || menu_cache::stock_files(&stock).map(drop));
        }
    }

    /// Keeps `bin/g.gem` leading to this program. A link that leads somewhere stays, since those
    /// who share a prefix may not be able to run each other's gem.
    fn link_g_gem(&self) -> Result<()> {
        let link = self.prefix.join("bin/g.gem");
        let Some(program) = std::env::current_exe().ok().filter(|_| !link.exists()) else {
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

impl Views for HostViews<'_> {
    /// One view's failure does not hold up the others.
    fn write(&self, installed: &[Record], retired: &Retired) -> Result<()> {
        let lists = Lists { prefix: self.prefix, host: self.host, reporter: self.reporter };
        let writers: [&(dyn Fn() -> Result<()> + Sync); 2] =
            [&|| self.menu_host().map_or(Ok(()), |host| menus::write(host, installed)), &|| {
                [
                    lists.write(installed, retired),
                    index::write(self.prefix, installed),
                    self.link_g_gem(),
                ]
                .into_iter()
                .collect()
            }];
        crate::parallel::map(&writers, 2, |write| write()).into_iter().collect()
    }

    fn others(&self, installed: &[Record]) -> Others {
        others::find(self.prefix, self.host, installed)
    }
}
