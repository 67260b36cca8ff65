//! r.edm.eval: how well predicted scores tell presences from absences.

pub mod buffer;
pub mod figure;
pub mod histogram;
pub mod plane;
pub mod prevalence;
pub mod report;
pub mod statistics;
