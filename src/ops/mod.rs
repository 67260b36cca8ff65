//! The verbs, as functions. They return values and report through a trait; none prints.

pub mod cache;
pub mod clean;
pub mod compatible;
pub mod doctor;
pub mod execute;
pub mod history;
pub mod install;
pub mod lock;
pub mod names;
pub mod new;
pub mod pack;
mod planning;
pub mod publish;
mod python;
pub mod query;
pub mod rebuild;
pub mod registries;
pub mod run;
pub mod search;
mod sharing;
mod staging;
pub mod test;
pub mod uninstall;
pub mod upgrade;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;
use semver::Version;

use crate::cache::{Cache, user_folders};
use crate::error::{Doing, Result};
use crate::host::{self, Host};
use crate::package::{Record, Tool};
use crate::probe::Prober;
use crate::report::Reporter;
use crate::source::{Choice, Sources};
use crate::store::Store;
use crate::views::HostViews;

/// The options that every command takes and that change what it does.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mode {
    pub dry_run: bool,
    pub force: bool,
    pub offline: bool,
    pub verbose: bool,
}

/// Where a command works: one prefix, one GRASS or none, one cache.
pub struct Context<'a> {
    pub prefix: PathBuf,
    /// By `--prefix`, which later commands must then repeat.
    pub prefix_was_given: bool,
    pub host: Option<Host>,
    pub mode: Mode,
    pub reporter: &'a dyn Reporter,
    cache: Cache,
}

impl<'a> Context<'a> {
    pub fn new(
        prefix: Option<&Path>,
        grass: Option<&Path>,
        mode: Mode,
        reporter: &'a dyn Reporter,
    ) -> Result<Self> {
        let host = Host::find(grass)?;
        let prefix_was_given = prefix.is_some();
        let prefix = prefix
            .map(Path::to_owned)
            .or_else(|| host::path_variable("GRASS_ADDON_BASE"))
            .or_else(|| host.as_ref()?.addon_base());
        let prefix = match prefix {
            Some(prefix) => std::path::absolute(&prefix).doing("use the prefix", &prefix)?,
            None => user_folders()?.data_dir().join("grass-gem"),
        };
        let mut context = Self {
            prefix: prefix.components().collect(),
            prefix_was_given,
            host,
            mode,
            reporter,
            cache: Cache::locate()?,
        };
        context.tell_addons_from_grass();
        Ok(context)
    }

    /// Where the prefix is GRASS's own folder, installed addons must not pass for GRASS's tools.
    fn tell_addons_from_grass(&mut self) {
        if let Some(mut host) = self.host.clone().filter(|host| host.is_at(&self.prefix)) {
            // A damaged database is reported by the command itself.
            let installed = self.installed().unwrap_or_default();
            let tools = installed.iter().flat_map(|record| &record.tools);
            let names: HashSet<_> =
                tools.flat_map(Tool::installed_names).map(str::to_owned).collect();
            // A later GRASS may have put its own tool in an addon's place.
            host.addon_tools = &names - &host::tools_listed_in(&host.gisbase);
            self.host = Some(host);
        }
    }

    fn grass_version(&self) -> Option<&Version> {
        self.host.as_ref().map(|host| &host.version)
    }

    fn is_stale(&self, record: &Record) -> bool {
        record.built_for.is_some()
            && record.is_stale(self.host.as_ref().map(Host::build_id).as_deref())
    }

    fn sources(&self, choice: &Choice) -> Result<Sources<'_>> {
        self.offline_sources(choice).map(|sources| sources.going_online(!self.mode.offline))
    }

    fn offline_sources(&self, choice: &Choice) -> Result<Sources<'_>> {
        Sources::new(&self.cache, self.reporter, self.host.as_ref(), choice)
    }

    fn views(&self) -> HostViews<'_> {
        HostViews { prefix: &self.prefix, host: self.host.as_ref(), reporter: self.reporter }
    }

    fn with_store<T>(&self, work: impl FnOnce(&Store<'_>) -> Result<T>) -> Result<T> {
        let (views, prober) = (&self.views(), &self.prober());
        work(&Store { prefix: &self.prefix, views, prober, reporter: self.reporter })
    }

    fn prober(&self) -> Prober<'_> {
        Prober {
            host: self.host.as_ref(),
            prefixes: vec![&self.prefix],
            cache: &self.cache,
            reporter: self.reporter,
        }
    }

    pub fn installed(&self) -> Result<Vec<Record>> {
        self.with_store(|store| store.installed())
    }

    /// Writes menus, manual index and addon XML again, and gives the packages that they list.
    pub fn restore(&self) -> Result<Vec<Record>> {
        self.with_store(
            |store| if self.mode.dry_run { store.installed() } else { store.restore(false) },
        )
    }
}
