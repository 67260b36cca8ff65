//! ps.map and p.labels. A map is made in three steps that know nothing of each other:
//!
//! | Module | Turns | Into |
//! |---|---|---|
//! | [`instructions`] | The user's file | A checked [`description`] |
//! | [`layout`] | That, and the maps that it names | A [`page`] of plain drawing operations |
//! | [`output`] | That | A file |
//!
//! [`labels`] reads and writes the label files of a mapset, and [`font`] measures text.

pub mod description;
pub mod instructions;
pub mod labels;
pub mod layout;
pub mod output;

pub use grass_kit::page;

/// The typefaces of a map.
pub mod font {
    pub use grass_kit::page::Font;
}
