//! What can go wrong in reading, signing and editing a registry.

use std::path::PathBuf;

use semver::Version;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum RegistryError {
    #[error("its index is malformed: {0}")]
    Malformed(serde_json::Error),
    #[error("its index has format {format}, and this gem reads up to {newest}")]
    #[diagnostic(help("upgrade gem"))]
    TooNew { format: u32, newest: u32 },
    #[error("cannot use the cached index: {0}")]
    #[diagnostic(help("`gem cache clean` drops it"))]
    CachedIndex(String),
    #[error("{0} is already published, with other content")]
    #[diagnostic(help("a published version never changes: raise the version"))]
    AlreadyPublished(String),
    #[error("--withdraw takes NAME@VERSION, not {0}")]
    WithdrawWithoutVersion(String),
    #[error("{0} {1} is not published")]
    NotPublished(String, Version),
    #[error("its index is signed with the key {0}, which you did not give")]
    OtherKey(String),
    #[error("its index does not match its signature")]
    #[diagnostic(help("restore it; or if you edited it, sign it with minisign"))]
    Altered,
    #[error("{0} is not a minisign public key")]
    NotAPublicKey(String),
    #[error("cannot use the secret key {0}: {1}")]
    SecretKey(PathBuf, String),
    #[error("the secret key needs a password, and there is no terminal to ask at")]
    #[diagnostic(help(
        "set GRASS_GEM_KEY_PASSWORD; `gem keygen --no-password` makes a key with none"
    ))]
    NoPassword,
    #[error("cannot sign: {0}")]
    Signing(minisign::PError),
    #[error("cannot make a key: {0}")]
    KeyGeneration(minisign::PError),
}
