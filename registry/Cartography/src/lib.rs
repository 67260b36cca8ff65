//! ps.map and p.labels. A map is made in three steps that know nothing of each other:
//!
//! | Module | Turns | Into |
//! |---|---|---|
//! | [`instructions`] | The user's file | A checked [`description`] |
//! | [`layout`] | That, and the maps that it names | A [`grass_kit::page`] of plain drawing operations |
//! | [`output`] | That | A file |
//!
//! [`labels`] reads and writes the label files of a mapset.

pub mod description;
pub mod instructions;
pub mod labels;
pub mod layout;
pub mod output;
