//! A registry's index with its signatures, as `gem publish` reads and replaces them.

use std::fs;
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::error::RegistryError;
use super::index::{self, Header, Index, Listing};
use super::keys::{self, Signer};
use crate::error::{IoContext, Result, bail};
use crate::sys::disk;

/// Reads the index and checks its signature, so that nobody signs an index that was tampered with.
pub fn read(folder: &Path, signers: &[Signer]) -> Result<(Option<Header>, Vec<Listing>)> {
    let path = folder.join(index::INDEX);
    if !disk::exists(&path) {
        return Ok((None, Vec::new()));
    }
    let content = fs::read(&path).failed_to("read", &path)?;
    let index = Index::parse(&content)?;
    let own: Vec<String> = signers.iter().map(|signer| signer.public.clone()).collect();
    let signatures = [index::SIGNATURE, index::NEXT_SIGNATURE]
        .map(|name| fs::read(folder.join(name)).unwrap_or_default());
    if !index.header.keys.is_empty() && !index.header.keys.iter().any(|key| own.contains(key)) {
        let ids: Vec<String> = index.header.keys.iter().map(|key| keys::id(key)).collect();
        bail!(RegistryError::OtherKey(ids.join(" or ")));
    } else if !index.header.keys.is_empty()
        && !signatures.iter().any(|s| keys::is_signed(&content, s, &index.header.keys))
    {
        bail!(RegistryError::Altered);
    }
    let listings = index.listings().collect::<Result<_>>()?;
    Ok((Some(index.header), listings))
}

pub fn write(
    folder: &Path,
    header: &Header,
    listings: &[Listing],
    signers: &[Signer],
) -> Result<()> {
    let (text, path) = (index::render(header, listings)?, folder.join(index::INDEX));
    let comment = format!("registry {} serial {}", header.id, header.serial);
    let main = signers.iter().rfind(|signer| header.keys.contains(&signer.public));
    let next = folder.join(index::NEXT_SIGNATURE);
    main.map(|signer| {
        disk::write_atomically(&next, signer.sign(text.as_bytes(), &comment)?.as_bytes())
    })
    .transpose()?;
    // Servers tell versions of a file apart by its time in whole seconds.
    let after_old = fs::metadata(&path)
        .and_then(|meta| meta.modified())
        .map(|time| time + Duration::from_secs(1));
    disk::replace(&path, &text, after_old.ok().map(|time| time.max(SystemTime::now())))?;
    if main.is_some() {
        fs::rename(&next, folder.join(index::SIGNATURE)).failed_to("write", &next)?;
    }
    // For users who know only one of the other keys.
    for signer in
        signers.iter().filter(|signer| main.is_some_and(|main| main.public != signer.public))
    {
        let file = folder.join(index::signature_by(&keys::id(&signer.public)));
        disk::write_atomically(&file, signer.sign(text.as_bytes(), &comment)?.as_bytes())?;
    }
    Ok(())
}
