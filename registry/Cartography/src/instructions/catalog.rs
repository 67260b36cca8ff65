//! What the reader asks about the things that instructions name, so that a fault has its line.

use std::path::Path;

use crate::description::{Column, VectorLayer};

/// What a name in the instructions stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Raster,
    Group,
    Vector,
    Labels,
    Region,
    Symbol,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Raster => "raster map",
            Self::Group => "imagery group",
            Self::Vector => "vector map",
            Self::Labels => "label file",
            Self::Region => "saved region",
            Self::Symbol => "symbol",
        }
    }

    /// What the instruction or sub-instruction `key` names.
    pub(super) fn after(key: &str) -> Option<Self> {
        Some(match key {
            "raster" | "greyrast" => Self::Raster,
            "group" => Self::Group,
            "vector" | "sites" | "vareas" | "vlines" | "vpoints" => Self::Vector,
            "labels" => Self::Labels,
            "region" => Self::Region,
            "icon" | "symbol" => Self::Symbol,
            _ => return None,
        })
    }
}

/// What a sub-instruction wants of a layer's table.
#[derive(Debug, Clone, PartialEq)]
pub enum Need {
    Column(Column),
    /// The SQL of `where`.
    Condition(String),
}

/// The database and files that a map is drawn from. An error says why the thing cannot be drawn.
pub trait Catalog {
    /// Whether there is one of this name, be it sound or not.
    fn has(&self, kind: Kind, name: &str) -> bool;
    /// All that there are, as instructions would name them.
    fn names(&self, kind: Kind) -> Vec<String>;
    /// Looks into one that exists.
    fn check(&self, kind: Kind, name: &str) -> Result<(), String>;
    fn check_table(&self, layer: &VectorLayer, need: &Need) -> Result<(), String>;
    fn check_eps(&self, file: &Path) -> Result<(), String>;
}

/// Takes every name on trust.
pub struct Trusting;

impl Catalog for Trusting {
    fn has(&self, _: Kind, _: &str) -> bool {
        true
    }

    fn names(&self, _: Kind) -> Vec<String> {
        Vec::new()
    }

    fn check(&self, _: Kind, _: &str) -> Result<(), String> {
        Ok(())
    }

    fn check_table(&self, _: &VectorLayer, _: &Need) -> Result<(), String> {
        Ok(())
    }

    fn check_eps(&self, _: &Path) -> Result<(), String> {
        Ok(())
    }
}
