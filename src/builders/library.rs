//! The builder for Rust libraries: it installs their source, for other packages to build on.

use super::builder::{Builder, FailedFolders};
use super::context::BuildContext;
use crate::error::Result;
use crate::package::PackageName;

pub struct LibraryBuilder;

/// Where in the prefix a library's source is installed.
pub fn folder(name: &PackageName) -> String {
    format!("share/{name}")
}

impl Builder for LibraryBuilder {
    /// It copies every file, because cargo refuses a manifest that names a missing test.
    fn build(&self, context: &BuildContext) -> Result<FailedFolders> {
        let BuildContext { package, stage, .. } = *context;
        package.files.copy_to(&stage.join(folder(&package.meta.name))).map(|()| Vec::new())
    }
}
