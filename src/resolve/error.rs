//! Why a plan is refused.

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum PlanError {
    #[error("the plan does not hold")]
    #[diagnostic(help(
        "name what is needed on the same command line; --force installs regardless"
    ))]
    Unmet,
    #[error("the plan does not hold")]
    #[diagnostic(help("uninstall or unpin what stands in the way; --force installs regardless"))]
    Conflict,
    #[error("the plan does not hold")]
    #[diagnostic(help("uninstall the other package first"))]
    Clash,
    #[error("it is needed")]
    #[diagnostic(help("uninstall them together; --force uninstalls regardless"))]
    Needed,
}
