//! A registry's `index.json`.

use jiff::Timestamp;
use semver::Version;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::error::RegistryError;
use crate::error::{Error, Result, bail};
use crate::package::{Dependency, PackageName, kind};

pub const FORMAT: u32 = 1;
pub const INDEX: &str = "index.json";
pub const SIGNATURE: &str = "index.json.minisig";
/// Where the signature of a new index waits while that takes the old one's place.
pub const NEXT_SIGNATURE: &str = "index.json.minisig.next";

pub fn signature_by(key_id: &str) -> String {
    format!("index.json.{key_id}.minisig")
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Header {
    pub format: u32,
    pub id: String,
    pub serial: u64,
    #[serde(default)]
    pub expires: Option<Timestamp>,
    #[serde(default)]
    pub keys: Vec<String>,
    #[serde(default)]
    pub retired_keys: Vec<String>,
}

/// Packages stay text until they are needed, so that a large index takes little memory.
pub struct Index<'a> {
    pub header: Header,
    pub packages: Vec<&'a RawValue>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Listing {
    pub name: PackageName,
    /// Newest first.
    pub releases: Vec<ListedRelease>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ListedRelease {
    pub version: Version,
    #[serde(default)]
    pub description: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub keywords: Vec<String>,
    #[serde(default)]
    pub tools: Vec<String>,
    #[serde(default)]
    pub depends: Vec<Dependency>,
    /// The checksum of its files without its binaries, which all its archives share.
    pub content: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub withdrawn: bool,
    pub archives: Vec<Archive>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Archive {
    pub file: String,
    pub sha256: String,
    pub size: u64,
    /// The platforms that it has binaries for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub platforms: Vec<String>,
    /// The build of GRASS that they link to, if they do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub grass: Option<String>,
}

impl<'a> Index<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Outline<'a> {
            format: u32,
            #[serde(borrow, default)]
            packages: Option<&'a RawValue>,
        }
        let outline: Outline = serde_json::from_slice(bytes).map_err(malformed)?;
        if outline.format > FORMAT {
            bail!(RegistryError::TooNew { format: outline.format, newest: FORMAT });
        }
        Ok(Self {
            header: serde_json::from_slice(bytes).map_err(malformed)?,
            packages: serde_json::from_str(outline.packages.map_or("[]", RawValue::get))
                .map_err(malformed)?,
        })
    }

    pub fn listings(&self) -> impl Iterator<Item = Result<Listing>> {
        self.packages.iter().map(|text| serde_json::from_str(text.get()).map_err(malformed))
    }
}

fn malformed(cause: serde_json::Error) -> Error {
    RegistryError::Malformed(cause).into()
}

/// A package to a line, so that a change is a small difference.
pub fn render(header: &Header, listings: &[Listing]) -> Result<String> {
    let head = serde_json::to_string_pretty(header).map_err(malformed)?;
    let lines = listings
        .iter()
        .map(serde_json::to_string)
        .collect::<Result<Vec<_>, _>>()
        .map_err(malformed)?;
    Ok(format!(
        "{},\n  \"packages\": [\n{}\n  ]\n}}\n",
        head.trim_end_matches(['}', '\n']),
        lines.join(",\n")
    ))
}

impl Listing {
    /// The newest release that is not withdrawn.
    pub fn current(&self) -> Option<&ListedRelease> {
        self.releases
            .iter()
            .filter(|release| !release.withdrawn)
            .max_by_key(|release| &release.version)
    }
}

impl ListedRelease {
    /// The archive for this machine and, if others have binaries and it has none that fit, why.
    pub fn archive_for(&self, grass: Option<&str>) -> Option<(&Archive, Option<String>)> {
        let fits = |archive: &&Archive| {
            archive.platforms.iter().any(|platform| kind::is_this_platform(platform))
                && archive.grass.as_deref().is_none_or(|built_for| Some(built_for) == grass)
        };
        if let Some(archive) = self.archives.iter().find(fits) {
            return Some((archive, None));
        }
        let describe = |platform: &str, grass: Option<&str>| match grass {
            Some(grass) => format!("{platform} with GRASS {grass}"),
            None => platform.to_owned(),
        };
        let others = self.archives.iter().filter(|archive| !archive.platforms.is_empty());
        let others: Vec<String> =
            others.map(|a| describe(&a.platforms.join(", "), a.grass.as_deref())).collect();
        let why = format!(
            "binaries only for {}, and this is {}",
            others.join("; "),
            describe(&kind::platform(), grass)
        );
        let smallest = self
            .archives
            .iter()
            .min_by_key(|archive| (!archive.platforms.is_empty(), archive.size))?;
        Some((smallest, (!others.is_empty()).then_some(why)))
    }
}
