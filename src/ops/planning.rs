//! What the verbs share on the way from a spec to a plan: getting a package, checking it, and
//! choosing between its binaries and its source.

use super::Context;
use crate::error::{Error, Result};
use crate::host::Host;
use crate::package::{Flags, Kind, Origin, Record, kind};
use crate::plan::Plan;
use crate::plan::install::Planner;
use crate::source::{self, Choice, Obtained, Sources, prebuilt};

pub(super) fn warn_of_unused(flags: &Flags, plan: &mut Plan) {
    for flag in flags.given().into_iter().filter(|_| !plan.steps.is_empty()) {
        if !plan.steps.iter().any(|step| step.flags.given().contains(&flag)) {
            plan.warnings.push(format!("{flag} does not apply to this build, and is ignored"));
        }
    }
}

/// Takes the binaries that came with gem or that `--binary` names; or the source, if the binaries
/// are for another GRASS.
pub(super) fn fitted(
    context: &Context<'_>,
    mut obtained: Obtained,
    flags: &Flags,
) -> Result<Obtained> {
    let package = &mut obtained.package;
    let this = context.host.as_ref().map(Host::build_id);
    let is_as_released = obtained.origin == Origin::Bundled && flags.options.is_none();
    if is_as_released
        && package.kind == Kind::Cargo
        && let Some(archive) = prebuilt::archive_of(package)
        && let Err(error) = prebuilt::adopt(package, &archive)
    {
        context
            .reporter
            .warn(&error.within(format!("cannot use {}", archive.display())).to_string());
    }
    if let Some(name) = &flags.binary {
        let folder = kind::named_binaries(&package.files, name)?;
        package.choose_binaries(folder);
    } else if let Kind::Prebuilt(folder) = &package.kind
        && let Some(theirs) =
            kind::built_for(&package.files, folder).filter(|id| Some(id) != this.as_ref())
    {
        let this = this.unwrap_or_else(|| "no GRASS".to_owned());
        let why =
            format!("{} has binaries only for GRASS {theirs}, and this is {this}", package.facts);
        if !package.choose_source() {
            return Err(Error::new(why));
        }
        context.reporter.note(&format!("{why}: building from source"));
    }
    Ok(obtained)
}

/// Refuses a package whose files have faults.
pub(super) fn sound(obtained: Obtained) -> Result<Obtained> {
    Error::new("its files have faults:").unless_empty(obtained.package.faults.clone())?;
    Ok(obtained)
}

impl Context<'_> {
    /// Gets the package that `spec` names, whatever faults its files have.
    pub(super) fn obtain_as_it_is(
        &self,
        verb: &str,
        spec: &str,
        choice: &Choice,
    ) -> Result<Obtained> {
        let obtained = self.sources(choice).and_then(|sources| sources.obtain(spec));
        obtained.map_err(|error| error.within(format!("cannot {verb} {}", source::shown(spec))))
    }

    pub(super) fn obtain(&self, verb: &str, spec: &str, choice: &Choice) -> Result<Obtained> {
        sound(self.obtain_as_it_is(verb, spec, choice)?)
            .map_err(|error| error.within(format!("cannot {verb} {}", source::shown(spec))))
    }

    /// A planner that installs every request anew, with all that it needs.
    pub(super) fn planner<'p, 's>(
        &'p self,
        installed: &'p [Record],
        sources: &'p Sources<'s>,
        flags: &'p Flags,
    ) -> Planner<'p, 's> {
        Planner {
            installed,
            by_name: installed.iter().map(|record| (&record.facts.name, record)).collect(),
            prefix: &self.prefix,
            host: self.host.as_ref(),
            sources,
            flags,
            prepare: Box::new(|obtained| sound(fitted(self, obtained, &Flags::default())?)),
            reinstall: &|_| true,
            calls: true,
            eager: false,
            keep_going: false,
            dry_run: self.mode.dry_run,
        }
    }

    /// Plans one package that is at hand, as it is, with all that it needs.
    pub(super) fn plan_one(
        &self,
        installed: &[Record],
        obtained: Obtained,
        choice: &Choice,
        flags: &Flags,
    ) -> Result<Plan> {
        let (sources, name) = (self.sources(choice)?, obtained.package.facts.name.clone());
        let planner = Planner {
            prepare: Box::new(|found| {
                if found.package.facts.name == name {
                    Ok(found)
                } else {
                    sound(fitted(self, found, &Flags::default())?)
                }
            }),
            ..self.planner(installed, &sources, flags)
        };
        planner.plan(planner.wants(vec![vec![obtained.into()]])?)
    }
}
