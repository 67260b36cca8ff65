//! Registries: folders of static files under one signed index. `docs/registries.md` has the format.

pub mod edit;
pub mod index;
pub mod keys;
pub mod mirror;
pub mod secret_keys;
pub mod settings;
pub mod signed;
pub mod site;
