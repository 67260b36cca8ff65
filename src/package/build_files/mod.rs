//! Reads the plain forms of Makefiles and of `CMakeLists.txt` as data.
//!
//! A build file is plain if every line of it is understood here. Each reader gives nothing for any
//! other file, which then goes to the real make or cmake.

pub mod cmake;
mod cmake_syntax;
mod copies;
pub mod make;
mod make_syntax;
mod paths;
mod program;
pub mod variables;

pub use variables::Variables;
