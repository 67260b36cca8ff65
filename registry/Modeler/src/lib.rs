//! Runs, checks and exports the files of GRASS's Graphical Modeler, with no GUI.
//!
//! - [`model`] reads a `.gxm` file into a [`model::Model`], and puts its items in running order.
//! - [`expression`] understands loops, conditions and `%variables`.
//! - [`validate`] finds every fault of a model before anything runs.
//! - [`run`] runs it.
//! - [`info`] describes it, and [`export`] turns it into a script or a picture.

pub mod export;
pub mod expression;
pub mod info;
pub mod model;
pub mod run;
pub mod validate;
