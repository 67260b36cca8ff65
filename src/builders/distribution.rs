//! The builder for the `python-NAME` packages that lock files of gem's first release name.

use std::collections::BTreeSet;

use super::builder::{Builder, FailedFolders};
use super::context::BuildContext;
use crate::error::{IoContext, Result};
use crate::grass::interpreter;
use crate::sys::{disk, os};

pub struct DistributionBuilder;

impl Builder for DistributionBuilder {
    /// A script finds modules in its own folder, so a link there reaches every tool with no setting.
    fn build(&self, context: &BuildContext) -> Result<FailedFolders> {
        let BuildContext { package, stage, .. } = *context;
        let mut tops = BTreeSet::new();
        for (name, file) in package.files.under(interpreter::SHARED_MODULES) {
            disk::copy(
                file,
                &stage.join(interpreter::SHARED_MODULES).join(name),
                disk::is_executable(file),
            )?;
            // Distributions share a folder that has no `__init__.py`, so each links only its own part.
            let is_own = |folder: &&str| {
                folder.contains('.')
                    || package
                        .files
                        .has(&format!("{}/{folder}/__init__.py", interpreter::SHARED_MODULES))
            };
            tops.insert(
                name.match_indices('/').map(|(at, _)| &name[..at]).find(is_own).unwrap_or(name),
            );
        }
        for top in tops {
            let link = stage.join("scripts").join(top);
            disk::make_parent(&link)?;
            let target = format!(
                "{}{}/{top}",
                "../".repeat(top.split('/').count()),
                interpreter::SHARED_MODULES
            );
            os::symlink(target, &link).failed_to("write", &link)?;
        }
        Ok(Vec::new())
    }
}
