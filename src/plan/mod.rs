//! Turns a request and the installed set into a plan. Nothing here changes anything.

pub mod check;
pub mod install;
pub mod uninstall;
