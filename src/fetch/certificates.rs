//! The certificate authorities that downloads, git and pip trust.
//!
//! git and pip ignore `SSL_CERT_FILE`, and each has settings of its own that replace the system's
//! authorities. So gem hands them one file with all of these, and nothing that they trusted is lost.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;

use crate::error::Result;
use crate::grass::path_variable;
use crate::sys::{Cache, disk, hash};

/// Where Debian, Fedora, SUSE, and Alpine or macOS keep their authorities.
const SYSTEM_FILES: [&str; 4] = [
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
];
const BEGIN: &str = "-----BEGIN CERTIFICATE-----";
const END: &str = "-----END CERTIFICATE-----";

fn system_file() -> Option<&'static Path> {
    SYSTEM_FILES.iter().map(Path::new).find(|file| file.is_file())
}

/// The files that the user names, other than the system's own.
fn users_files() -> Vec<PathBuf> {
    let system = system_file();
    let folders = env::var_os("SSL_CERT_DIR").unwrap_or_default();
    let folders = env::split_paths(&folders)
        .filter(|folder| Some(&**folder) != system.and_then(Path::parent));
    let entries = folders.flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
    let files = path_variable("SSL_CERT_FILE").into_iter().chain(entries.sorted());
    files.filter(|file| Some(&**file) != system).collect()
}

/// The certificates of a file in PEM, or the one of a file in DER, which Windows exports.
fn read(file: &Path) -> Vec<String> {
    let bytes = file.is_file().then(|| fs::read(file).ok()).flatten().unwrap_or_default();
    let text = grass_kit::text::decode(&bytes).unwrap_or_default().replace("TRUSTED CERT", "CERT");
    let blocks = text.split(BEGIN).skip(1).filter_map(|rest| Some(rest.split_once(END)?.0));
    let decoded =
        blocks.flat_map(|block| BASE64_STANDARD.decode(block.split_whitespace().join("")));
    let pem = |der: Vec<u8>| {
        let length = match der[..] {
            [0x30, 0x82, high, low, 0x30, ..] => 4 + usize::from(u16::from_be_bytes([high, low])),
            [0x30, 0x81, length, 0x30, ..] => 3 + usize::from(length),
            _ => return None,
        };
        // OpenSSL's trusted form has settings after the certificate.
        let base64 = BASE64_STANDARD.encode(der.get(..length)?);
        let lines = base64.chars().chunks(64);
        Some(format!("{BEGIN}\n{}\n{END}\n", lines.into_iter().map(String::from_iter).join("\n")))
    };
    decoded.chain([bytes.clone()]).filter_map(pem).collect()
}

/// The user's authorities, the system's and those in `more`, in PEM. It gives nothing if the user
/// names none.
pub fn trusted(more: &[PathBuf]) -> Option<String> {
    let files = Some(users_files()).filter(|files| !files.is_empty())?;
    let files = files.iter().chain(more).map(PathBuf::as_path).chain(system_file());
    Some(files.unique().flat_map(read).unique().collect()).filter(|pem: &String| !pem.is_empty())
}

/// A file of the [`trusted`] authorities for another program. `own` gives the files that this
/// program's settings name.
pub fn bundle(cache: &Cache, own: impl FnOnce() -> Vec<PathBuf>) -> Result<Option<PathBuf>> {
    let Some(pem) = (!users_files().is_empty()).then(|| trusted(&own())).flatten() else {
        return Ok(None);
    };
    let file = cache.path(format!("downloads/authorities-{}.pem", &hash::parts([&pem])[..24]));
    if !fs::read(&file).is_ok_and(|found| found == pem.as_bytes()) {
        cache.put(&file, |new| disk::write(new, pem, false))?;
    }
    Ok(Some(file))
}

/// What to tell a user whose server is not trusted.
pub fn advice() -> String {
    let rule = "if your network or this server has a certificate authority of its own, set \
                SSL_CERT_FILE to a file with that authority's certificate; gem uses it for \
                downloads, git and pip";
    match path_variable("SSL_CERT_FILE") {
        Some(file) if !file.is_file() => {
            format!("{rule}\nSSL_CERT_FILE names {}, and there is no such file", file.display())
        }
        Some(file) if read(&file).is_empty() => {
            format!("{rule}\nSSL_CERT_FILE names {}, which holds no certificate", file.display())
        }
        _ => rule.to_owned(),
    }
}
