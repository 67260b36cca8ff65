//! One thing that is wrong with a prefix, or worth knowing about it.

use serde::Serialize;

use crate::package::PackageName;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum FindingKind {
    Database,
    Missing,
    Changed,
    Stray,
    Depends,
    Stale,
    Python,
    Hidden,
    View,
    Interface,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Finding {
    pub kind: FindingKind,
    pub package: Option<PackageName>,
    /// The file, or the needed package.
    pub subject: Option<String>,
    pub message: String,
    /// If false, the finding is only a note.
    pub is_fault: bool,
}

impl Finding {
    pub fn new(kind: FindingKind, package: Option<&PackageName>, message: String) -> Self {
        Self { kind, package: package.cloned(), subject: None, message, is_fault: true }
    }

    pub fn about(self, subject: &impl ToString) -> Self {
        Self { subject: Some(subject.to_string()), ..self }
    }
}
