//! The builder for packages that bring their binaries: it copies one folder of them.

use super::builder::{Builder, FailedFolders};
use super::context::BuildContext;
use crate::error::Result;
use crate::package::kind;
use crate::sys::disk;

/// Holds the folder's name. A package of only a menu or dependencies has none.
pub struct PrebuiltBuilder<'a>(pub Option<&'a str>);

impl Builder for PrebuiltBuilder<'_> {
    fn build(&self, context: &BuildContext) -> Result<FailedFolders> {
        let BuildContext { package, stage, .. } = *context;
        for (place, file) in
            self.0.iter().flat_map(|folder| kind::prebuilt_layout(&package.files, folder))
        {
            let executable = kind::tool_at(&place).is_some() || disk::is_executable(file);
            disk::copy(file, &stage.join(place), executable)?;
        }
        Ok(Vec::new())
    }
}
