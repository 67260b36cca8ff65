//! Follows requirements through a set of distributions, and through those that Python has.

use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use pep508_rs::ExtraName;

use super::host::Host;
use crate::package::python::requirement::{self, Requirement};
use crate::store::distributions::Unpacked;

#[derive(Default)]
pub struct Closure {
    /// The distributions of the set that are reached.
    pub taken: Vec<Rc<Unpacked>>,
    /// The requirements of those that Python meets.
    pub from_python: BTreeSet<String>,
    /// A sentence for each requirement that is not met.
    pub unmet: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Addon,
    Set,
    Python,
}

/// Old distributions have requirements that today's rules refuse. Their names still count.
fn parse_leniently(text: &str) -> Option<Requirement> {
    let marker = text.split_once(';').map(|(_, marker)| format!(";{marker}")).unwrap_or_default();
    requirement::parse(text)
        .or_else(|_| requirement::parse(&(requirement::name(text) + &marker)))
        .ok()
}

/// A distribution of `set` hides Python's own of that name.
pub fn of(roots: &[String], set: &[Rc<Unpacked>], host: &Host) -> Closure {
    let applying = |texts: &[String], extras: &[ExtraName]| -> Vec<Requirement> {
        let all = texts.iter().filter_map(|text| parse_leniently(text));
        all.filter(|one| one.evaluate_markers(&host.markers, extras))
            .map(|one| requirement::unconditional(&one))
            .collect()
    };
    let roots = applying(roots, &[])
        .into_iter()
        .map(|wanted| (wanted, Owner::Addon, "the addon".to_owned()));
    let (mut queue, mut seen, mut closure) =
        (Vec::from_iter(roots), HashSet::new(), Closure::default());
    while let Some((wanted, owner, user)) = queue.pop() {
        let name = wanted.name.as_ref();
        let own = set.iter().find(|one| one.manifest.pin.name == name);
        let (version, requires) = match (own, host.distribution(name)) {
            (Some(own), _) => (&own.manifest.pin.version, &own.manifest.requires),
            (None, Some(found)) => (&found.version, &found.requires),
            // What Python's own distributions lack among themselves is not the addon's matter.
            (None, None) if owner == Owner::Python => continue,
            (None, None) => {
                closure.unmet.push(format!("{user} needs {wanted}, which {host} lacks"));
                continue;
            }
        };
        match (requirement::allows(&wanted, version), own) {
            (false, Some(_)) => {
                closure.unmet.push(format!("{user} needs {wanted}, and the addon has {version}"))
            }
            (false, None) if owner != Owner::Python => {
                closure.unmet.push(format!("{user} needs {wanted}, and {host} has {version}"))
            }
            (true, None) if owner == Owner::Set => closure.from_python.extend([wanted.to_string()]),
            _ => {}
        }
        if seen.insert((wanted.name.clone(), wanted.extras.clone())) {
            // An extra is asked for by name, so its requirements must be met wherever it is.
            let plain = applying(requires, &[]);
            for next in applying(requires, &wanted.extras) {
                let is_asked = own.is_some() || owner != Owner::Python && !plain.contains(&next);
                queue.push((
                    next,
                    if is_asked { Owner::Set } else { Owner::Python },
                    format!("{name} {version}"),
                ));
            }
            let is_new =
                |own: &&Rc<Unpacked>| !closure.taken.iter().any(|known| Rc::ptr_eq(known, own));
            closure.taken.extend(own.filter(is_new).cloned());
        }
    }
    closure.taken.sort_by_key(|one| one.name());
    closure
}
