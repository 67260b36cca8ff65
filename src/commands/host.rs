//! What the user should know about this machine's GRASS installations and their addons.

use std::path::PathBuf;

use itertools::Itertools;

use super::context::Context;
use crate::grass::Installation;
use crate::grass::discovery::{self, FoundBy};
use crate::package::{PackageName, Record, flags};
use crate::sys::disk;

pub(super) struct SiteCopy {
    pub file: PathBuf,
    pub message: String,
    /// Whether this GRASS runs it in place of the prefix's tool.
    pub hides: bool,
}

fn describe(grass: &Installation) -> String {
    format!("GRASS {} in {}", grass.version, grass.gisbase.display())
}

impl Context<'_> {
    /// Says which GRASS was chosen, unless the user named it or it is the only one and on `PATH`.
    pub fn note_chosen_grass(&self) {
        let Some(grass) = self.grass.as_ref().filter(|_| self.found_by != FoundBy::Name) else {
            return;
        };
        let mut others = discovery::all();
        others.retain(|other| !other.is_at(&grass.gisbase));
        let note = format!("Using {}", describe(grass));
        if let Some(first) = others.first() {
            let (all, folder) =
                (others.iter().map(describe).join(", "), first.gisbase.to_string_lossy());
            let example = flags::join([folder]);
            self.reporter
                .note(&format!("{note}\n  Also here: {all}. To choose, add --grass {example}"));
        } else if self.found_by == FoundBy::Search {
            self.reporter.note(&note);
        }
    }

    /// The site's copy of one of the prefix's tools.
    pub(super) fn site_copy(&self, tool: &str) -> Option<SiteCopy> {
        let grass = self.grass.as_ref().filter(|grass| !grass.is_at(&self.prefix))?;
        let site = grass.site();
        let of_system = site.package(tool).filter(|(_, base)| *base == grass.gisbase);
        let of_system = of_system.and_then(|(one, base)| Some(base.join(&one.tool(tool)?.path)));
        let hidden = |file: PathBuf, why: &str| {
            let message = format!("{tool} is hidden in GRASS by {}, {why}", file.display());
            Some(SiteCopy { file, message, hides: true })
        };
        if let Some(file) = of_system {
            return hidden(file, "a system-wide addon; `g.gem -s` replaces or removes it");
        } else if let Some(file) = site.tool_before_prefix(tool) {
            return hidden(
                file,
                "which is on GRASS_ADDON_PATH; remove that copy, or take its folder off the variable",
            );
        }
        let file =
            site.tool(tool).filter(|_| !grass.is_at_least(8, 5) && grass.uses(&self.prefix))?;
        let message = format!(
            "{tool} is also on GRASS_ADDON_PATH, as {}; this GRASS runs yours, but from 8.5 yours is hidden by that copy",
            file.display()
        );
        Some(SiteCopy { file, message, hides: false })
    }

    /// A sentence if another GRASS of this machine uses a package that is about to be replaced.
    pub(super) fn lost_to_other_grass(&self, old: &Record) -> Option<String> {
        let then = old.built_for.as_ref().filter(|_| self.is_stale(old))?;
        let other = discovery::all().into_iter().find(|other| other.build_id() == *then)?;
        Some(format!(
            "{} will no longer start in {}, for which it was built; to keep both, give each GRASS \
             its own GRASS_ADDON_BASE",
            old.meta.name,
            describe(&other)
        ))
    }

    /// A sentence if the menus cannot be written.
    pub(super) fn lack_of_menus(&self) -> Option<String> {
        let grass = self.grass.as_ref().filter(|grass| grass.uses(&self.prefix))?;
        let settings = grass.settings().filter(|folder| !disk::can_write_in(folder))?;
        let folder = settings.display();
        grass
            .menu_folder()
            .is_dir()
            .then(|| format!("The GUI gets no menu entries, because you cannot write to {folder}"))
    }
}

/// What to do about a stale addon of g.extension's, which kept no source.
pub fn offer_to_replace(names: &[&PackageName]) -> String {
    let (list, is_one) = (names.iter().join(" "), names.len() == 1);
    format!(
        "`gem install {list}` replaces {}; for an addon that is not an official one, give its folder or URL in place of its name",
        if is_one { "it" } else { "them" }
    )
}
