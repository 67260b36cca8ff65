//! Keys and signatures, in minisign's formats.

use std::io::{Cursor, IsTerminal};
use std::path::Path;

use base64::Engine;
use minisign::{KeyPair, PublicKey, SecretKey, SecretKeyBox, SignatureBox};

use super::error::RegistryError;
use crate::error::{Error, Result, bail};
use crate::sys::disk::read_text;

pub struct Signer {
    secret: SecretKey,
    /// As the second line of a public key's file.
    pub public: String,
}

/// The key in a file's text, which may have lost its comment or gained blank lines.
fn key_line(text: &str) -> &str {
    text.lines().map(str::trim).rfind(|line| !line.is_empty()).unwrap_or("")
}

/// A public key, from its file or as `minisign -P` takes it.
pub fn public_key(file_or_key: &str) -> Result<String> {
    let is_key = !Path::new(file_or_key).exists() && file_or_key.starts_with("RW");
    let text = if is_key { file_or_key.to_owned() } else { read_text(Path::new(file_or_key))? };
    PublicKey::from_base64(key_line(&text))
        .map(|key| key.to_base64())
        .map_err(|_| RegistryError::NotAPublicKey(file_or_key.to_owned()).into())
}

/// The number that minisign shows for a public key.
pub fn id(public: &str) -> String {
    let number = PublicKey::from_base64(public)
        .map(|key| key.keynum().iter().rev().copied().collect::<Vec<u8>>());
    hex::encode_upper(number.unwrap_or_default())
}

pub fn is_signed(content: &[u8], signature: &[u8], keys: &[String]) -> bool {
    let Ok(signature) = SignatureBox::from_string(&String::from_utf8_lossy(signature)) else {
        return false;
    };
    let mut keys = keys.iter().filter_map(|key| PublicKey::from_base64(key).ok());
    keys.any(|key| {
        minisign::verify(&key, &signature, Cursor::new(content), true, false, true).is_ok()
    })
}

impl Signer {
    pub fn read(path: &Path) -> Result<Self> {
        let text = read_text(path)?;
        let unusable = |why: &dyn std::fmt::Display| {
            Error::from(RegistryError::SecretKey(path.to_owned(), why.to_string()))
        };
        let bytes =
            base64::engine::general_purpose::STANDARD.decode(key_line(&text)).unwrap_or_default();
        let secret = match bytes.as_slice() {
            _ if bytes.len() != 158 => return Err(unusable(&"it is not one of minisign's")),
            // minisign leaves out the checksum of a key with no password, which the crate insists on.
            [_, _, 0, 0, ..] => SecretKey::from_bytes(&bytes),
            _ => SecretKeyBox::from(format!("comment\n{}", key_line(&text)))
                .into_secret_key(password()?),
        };
        let secret = secret.map_err(|cause| unusable(&cause))?;
        let public = PublicKey::from_secret_key(&secret).map_err(|cause| unusable(&cause))?;
        Ok(Self { secret, public: public.to_base64() })
    }

    pub fn sign(&self, content: &[u8], comment: &str) -> Result<String> {
        minisign::sign(
            None,
            &self.secret,
            content,
            Some(comment),
            Some("signature of a gem registry"),
        )
        .map(SignatureBox::into_string)
        .map_err(|cause| RegistryError::Signing(cause).into())
    }
}

/// With none, minisign asks at the terminal.
fn password() -> Result<Option<String>> {
    match std::env::var("GRASS_GEM_KEY_PASSWORD") {
        Err(_) if !std::io::stdin().is_terminal() => bail!(RegistryError::NoPassword),
        given => Ok(given.ok()),
    }
}

/// The texts of a new secret key's file and its public key's.
pub fn generate(with_password: bool) -> Result<[String; 2]> {
    let pair = match with_password {
        true => KeyPair::generate_encrypted_keypair(password()?),
        false => KeyPair::generate_unencrypted_keypair(),
    };
    let texts = pair.and_then(|pair| {
        Ok([pair.sk.to_box(None)?.into_string(), pair.pk.to_box()?.into_string()])
    });
    texts.map_err(|cause| RegistryError::KeyGeneration(cause).into())
}
