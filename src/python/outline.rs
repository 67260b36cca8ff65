//! What a set of distributions does to the Python that it is added to.

use std::rc::Rc;

use itertools::Itertools;

use super::error::Unavailable;
use super::host::{Host, HostDistribution};
use crate::error::{Result, bail};
use crate::package::python::{Distribution, Environment, Module, Necessity, Pin};
use crate::store::distributions::Unpacked;

/// The environment that `set` would make, apart from what only its closure tells.
pub fn of(set: &[Rc<Unpacked>], host: &Host) -> Environment {
    let distributions = set.iter().map(|one| distribution(one)).collect_vec();
    let pins = || distributions.iter().map(|one| &one.pin);
    let replaced = replaced_binaries(host, pins());
    let modules =
        replaced.iter().flat_map(|(old, _)| &old.modules).map(String::as_str).collect_vec();
    let is_kept =
        |one: &&HostDistribution| !modules.is_empty() && pins().all(|pin| pin.name != one.name);
    let broken =
        host.distributions.iter().filter(is_kept).filter(|one| host.is_compiled_for(one, &modules));
    let hides = broken
        .flat_map(|one| &one.modules)
        .filter(|name| !distributions.iter().any(|one| one.provides(name)));
    Environment {
        python: host.version(),
        abi: host.abi().to_owned(),
        prefix: host.prefix.clone(),
        replaces: pins()
            .filter(|pin| host.distribution(&pin.name).is_some())
            .map(|pin| pin.name.clone())
            .collect(),
        hides: hides.cloned().collect(),

        distributions,
        ..Environment::default()
    }
}

/// Fails if the addon needs a module of Python's that its own distributions would break.
pub fn check_hidden(modules: &[&Module], environment: &Environment, host: &Host) -> Result<()> {
    let is_lost = |one: &&&Module| {
        let provider = host.distribution(&one.distribution()).filter(|_| one.import.is_none());
        let mut names = provider.into_iter().flat_map(|one| &one.modules).chain(&one.import);
        one.necessity >= Necessity::Needed && names.any(|name| environment.hides.contains(name))
    };
    let Some(lost) = modules.iter().find(is_lost) else { return Ok(()) };
    let pins = environment.distributions.iter().map(|one| &one.pin);
    let lines = replaced_binaries(host, pins).into_iter().map(|(old, new)| {
        format!(
            "the addon's requirements need {new}, and the {} of {host} is compiled for {} {}",
            lost.name(),
            old.name,
            old.version
        )
    });
    bail!(Unavailable::Conflict(lines.collect()))
}

pub fn distribution(unpacked: &Unpacked) -> Distribution {
    let mut pin = unpacked.manifest.pin.clone();
    pin.hashes.truncate(1);
    Distribution { pin, folder: unpacked.name(), modules: unpacked.manifest.modules.clone() }
}

/// Python's compiled distributions for which `pins` have another major version, or an older one.
/// What was compiled against the one does not load with the other, as with numpy 1 and numpy 2.
pub fn replaced_binaries<'h, 'p>(
    host: &'h Host,
    pins: impl Iterator<Item = &'p Pin>,
) -> Vec<(&'h HostDistribution, &'p Pin)> {
    let numbers = |version: &str| {
        version.split('.').take(2).map(|part| part.parse::<u64>().unwrap_or(0)).collect_vec()
    };
    let pairs = pins.filter_map(|pin| Some((host.distribution(&pin.name)?, pin)));
    let is_break = |(old, new): &(&HostDistribution, &Pin)| {
        let (before, after) = (numbers(&old.version), numbers(&new.version));
        (before[0] != after[0] || after < before) && host.has_compiled_files(old)
    };
    pairs.filter(is_break).collect()
}
