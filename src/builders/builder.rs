//! The trait that every builder implements.

use std::path::PathBuf;

use super::context::BuildContext;
use crate::error::Result;

pub trait Builder {
    /// Builds the context's package into its staging folder, which is empty at first.
    fn build(&self, context: &BuildContext) -> Result<FailedFolders>;

    /// A sentence for each thing that the build needs and this machine lacks.
    fn missing(&self, _: &BuildContext) -> Vec<String> {
        Vec::new()
    }

    /// Texts that change whenever the build's tools do. The result is cached under them. A builder
    /// that only copies files gives none, and its result is not cached.
    fn toolchain(&self, _: &BuildContext) -> Option<Vec<String>> {
        None
    }

    /// The name to record, for a builder that the package's files alone do not decide on.
    fn name(&self) -> Option<&'static str> {
        None
    }

    /// Whether it asks the job server for every core that it uses. Otherwise it is given the first.
    fn takes_own_cores(&self) -> bool {
        false
    }
}

/// The folders of a toolset that failed to build, and that were allowed to.
pub type FailedFolders = Vec<String>;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum BuildError {
    #[error("this machine cannot build it")]
    MachineLacks,
    #[error("its tests cannot run")]
    CannotTest,
    #[error("it needs GRASS, and none was found")]
    NoGrass,
    #[error("the build needs a scratch folder with no space in its path")]
    #[diagnostic(help("set TMPDIR"))]
    NoPlainFolder,
    #[error("{program} {ending}")]
    #[diagnostic(help("the full log is {}", log.display()))]
    ProgramFailed { program: String, ending: String, log: PathBuf },
    #[error("its build ran, and made no file to install")]
    NoFiles,
    #[error("it promises {0}, which the build did not make")]
    ToolsNotBuilt(String),
    #[error("{0}")]
    InvalidManifest(String),
    #[error("g.model cannot read {0}")]
    UnreadableModel(String),
    #[error("a package that it needs did not build")]
    DependencyFailed,
}
