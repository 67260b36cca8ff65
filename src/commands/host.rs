//! What the user should know about this machine's GRASS installations and their addons.

use itertools::Itertools;

use super::context::Context;
use crate::grass::Installation;
use crate::grass::discovery::{self, FoundBy};
use crate::package::{PackageName, Record, flags};
use crate::sys::disk;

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

    /// The file outside the prefix that a session runs in place of a tool, and a sentence about it.
    pub(super) fn hidden_by_site(&self, tool: &str) -> Option<(String, String)> {
        let grass = self.grass.as_ref().filter(|grass| !grass.is_at(&self.prefix))?;
        let site = grass.site();
        let of_system = site.package(tool).filter(|(_, base)| *base == grass.gisbase);
        let of_system =
            of_system.and_then(|(record, base)| Some(base.join(&record.tool(tool)?.path)));
        let (file, why) = match of_system {
            Some(file) => (file, "a system-wide addon; `g.gem -s` replaces or removes it"),
            None => (
                site.tool_before_prefix(tool, grass.uses(&self.prefix))?,
                "which is on GRASS_ADDON_PATH; remove that copy, or take its folder off the variable",
            ),
        };
        let file = file.display().to_string();
        let sentence = format!("{tool} is hidden in GRASS by {file}, {why}");
        Some((file, sentence))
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
