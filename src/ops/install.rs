//! `install`: obtain, plan, execute.

use super::execute::{Failed, Manner, Outcome, execute};
use super::{Context, python};
use crate::build::Flags;
use crate::error::{Error, Result};
use crate::package::{PackageName, kind};
use crate::plan::Plan;
use crate::plan::install::Planner;
use crate::source::{self, Choice, Obtained, Sources};
use crate::store::Record;

#[derive(Debug, Clone, Default, clap::Args)]
pub struct Request {
    /// A folder, an archive, a script, a URL, a git URL, NAME or NAME@VERSION
    #[arg(required = true, value_name = "SPEC")]
    pub specs: Vec<String>,
    #[command(flatten)]
    pub choice: Choice,
    /// Leave out the addons that the packages' scripts call
    #[arg(long)]
    pub no_deps: bool,
    /// Install missing Python modules too, with pip, inside the prefix
    #[arg(long)]
    pub with_python_deps: bool,
    #[command(flatten)]
    pub manner: Manner,
    #[command(flatten)]
    pub flags: Flags,
}

pub fn install(context: &Context<'_>, request: &Request) -> Result<Outcome> {
    let Request { specs, flags, manner, .. } = request;
    let installed = context.installed()?;
    let sources = context.sources(&request.choice)?;
    let (mut requests, mut failed) = (Vec::new(), Vec::new());
    for (spec, obtained) in specs.iter().zip(sources.obtain_all(specs)) {
        match obtained.and_then(|obtained| sound(with_binaries(obtained, flags)?)) {
            Ok(obtained) => requests.push(obtained),
            Err(error) => failed.push((source::shown(spec), error)),
        }
    }
    if !manner.keep_going {
        refuse(&mut failed)?;
    }
    let lacking = match request.with_python_deps {
        true => python::lacking(context, requests.iter().map(|found| &found.package.facts))?,
        false => Vec::new(),
    };
    let planner = Planner {
        reinstall: &|facts| {
            context.mode.force || lacking.iter().any(|(name, _)| *name == facts.name)
        },
        calls: !request.no_deps,
        ..context.planner(&installed, &sources, flags)
    };
    let mut plan = planner.plan(requests)?;
    warn_of_unused(flags, &mut plan);
    let mut failed: Vec<Failed> =
        failed.into_iter().map(|(name, error)| Failed { name, error: error.with_hint() }).collect();
    if request.with_python_deps && !context.mode.dry_run {
        failed.extend(python::bring(context, &sources, &installed, &mut plan, manner.keep_going)?);
    } else {
        python::warn(context, &mut plan);
    }
    let mut outcome =
        execute(context, plan, &installed, Manner { afresh: context.mode.force, ..*manner })?;
    outcome.failed.splice(..0, failed);
    let is_now_wanted = |record: &&Record| {
        !record.requested && outcome.unchanged.iter().any(|other| other.name == record.facts.name)
    };
    let now_wanted = installed.iter().filter(|_| !context.mode.dry_run).filter(is_now_wanted);
    let now_wanted: Vec<&PackageName> = now_wanted.map(|record| &record.facts.name).collect();
    context.with_store(|store| store.mark_requested(&now_wanted))?;
    Ok(outcome)
}

/// Fails with every spec that could not be obtained.
fn refuse(failed: &mut Vec<(String, Error)>) -> Result<()> {
    match failed.len() {
        0 => Ok(()),
        1 => failed
            .drain(..)
            .try_for_each(|(spec, error)| Err(error.within(format!("cannot install {spec}")))),
        count => Err(Error::new(format!("cannot install {count} of the packages"))
            .because_all(
                failed.iter().map(|(spec, error)| format!("{spec}: {}", error.with_hint())),
            )
            .hint("--keep-going installs the others")),
    }
}

pub(super) fn warn_of_unused(flags: &Flags, plan: &mut Plan) {
    for flag in flags.given().into_iter().filter(|_| !plan.steps.is_empty()) {
        if !plan.steps.iter().any(|step| step.flags.given().contains(&flag)) {
            plan.warnings.push(format!("{flag} does not apply to this build, and is ignored"));
        }
    }
}

pub(super) fn with_binaries(mut obtained: Obtained, flags: &Flags) -> Result<Obtained> {
    if let Some(name) = &flags.binary {
        let folder = kind::named_binaries(&obtained.package.files, name)?;
        obtained.package.choose_binaries(folder);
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
        let (prefix, host) = (&self.prefix, self.host.as_ref());
        Planner { installed, prefix, host, sources, flags, reinstall: &|_| true, calls: true }
    }
}
