//! Meets the needs that a wheel does not declare, and that show only when it is imported.

use itertools::Itertools;

use super::choice::{Choice, Resolve, Set};
use super::error::Unavailable;
use super::{outline, trial};
use crate::error::Result;
use crate::package::python::known;

impl Choice<'_> {
    /// Older wheels import parts of setuptools without requiring it, because every Python had it.
    pub fn add_setuptools_if_assumed(&mut self, resolve: Resolve) -> Result<()> {
        for module in ["pkg_resources", "distutils"] {
            let blame = format!("no module named '{module}'");
            if !self.checker.host.has_module(module) && self.fails_with(&self.set, &blame)? {
                self.undeclared = known::distribution(module);
                if !self.take_if_fixed(self.solve(&self.asked, false, resolve), &blame)? {
                    self.undeclared = None;
                }
            }
        }
        Ok(())
    }

    /// Some wheels, such as pyarrow's, refuse an old numpy without saying so in their requirements.
    pub fn replace_numpy_if_too_old(&mut self, resolve: Resolve) -> Result<()> {
        if self.checker.host.distribution("numpy").is_some()
            && self.set.iter().all(|one| one.manifest.pin.name != "numpy")
            && self.fails_with(&self.set, "numpy")?
        {
            self.take_if_fixed(self.solve(&self.asked, true, resolve), "numpy")?;
        }
        Ok(())
    }

    /// Takes the new set if it ends the failure. If not, the install reports the import that fails.
    fn take_if_fixed(&mut self, found: Result<Set>, blame: &str) -> Result<bool> {
        match found {
            Ok(set) if !self.fails_with(&set, blame)? => self.set = set,
            Err(error) if error.downcast::<Unavailable>().is_none() => return Err(error),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether an import from the set fails with an error that has this text, in any case.
    fn fails_with(&self, set: &Set, blame: &str) -> Result<bool> {
        self.wheels.compile(set)?;
        let folders = set.iter().map(|one| one.folder.clone()).collect_vec();
        let environment = outline::of(set, self.checker.host);
        let failures = trial::failures(&self.wheels.pip, &self.modules, &environment, &folders)?;
        Ok(failures.iter().any(|(_, reason)| reason.to_lowercase().contains(blame)))
    }
}
