//! The database and rasters, with real GRASS as the reference.

mod database;
mod reading;
mod session;
mod writing;
