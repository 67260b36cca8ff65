//! Turns a package into staged files: a folder that is laid out like the prefix and lies outside it.

mod build_cache;
mod build_folder;
mod builder;
pub mod cargo;
mod choice;
mod classic;
mod cmake;
mod compiler_flags;
mod context;
mod describe;
mod diagnose;
mod direct;
mod distribution;
pub mod environment;
mod finish;
mod library;
mod light_copy;
mod log;
mod make;
mod make_rules;
mod prebuilt;
mod retry;
mod script;
mod staging;
mod toolchain;
mod without_pip;
mod wrapper;

pub use context::{BuildContext, BuildEnvironment};
pub use finish::kept_source;
pub use staging::{FinishedBuilds, Job, JobEnvironments, Staging};
