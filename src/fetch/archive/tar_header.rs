//! The fields of a tar header, and the records of a pax header.

use std::io;

use super::error::invalid;

pub const BLOCK: usize = 512;
/// What an entry's headers may take before they count towards the archive's size.
pub const USUAL_HEADERS: u64 = 4096;

pub struct Header(pub [u8; BLOCK]);

impl Header {
    /// Old tar files have no signature, so go by the checksum. Some programs sum signed bytes.
    pub fn at_start_of(bytes: &[u8]) -> Option<Self> {
        let block: &[u8; BLOCK] = bytes.first_chunk()?;
        let stated = i64::try_from(number(&block[148..156]).ok()?).ok().filter(|sum| *sum > 0)?;
        let summed = || block[..148].iter().chain(b"        ").chain(&block[156..]);
        let is_right = stated == summed().map(|byte| i64::from(*byte)).sum::<i64>()
            || stated == summed().map(|byte| i64::from(byte.cast_signed())).sum::<i64>();
        is_right.then_some(Self(*block))
    }

    pub fn name(&self) -> Vec<u8> {
        let (name, prefix) = (until_nul(&self.0[..100]), until_nul(&self.0[345..500]));
        // The other formats keep times in the place of the prefix, or nothing.
        match &self.0[257..263] == b"ustar\0" && !prefix.is_empty() {
            true => [prefix, name].join(&b'/'),
            false => name.to_vec(),
        }
    }

    pub fn link(&self) -> &[u8] {
        until_nul(&self.0[157..257])
    }

    pub fn kind(&self) -> u8 {
        self.0[156]
    }

    pub fn size(&self) -> io::Result<u64> {
        number(&self.0[124..136])
    }

    pub fn is_executable(&self) -> bool {
        number(&self.0[100..108]).is_ok_and(|mode| mode & 0o111 != 0)
    }

    pub fn is_gnu(&self) -> bool {
        &self.0[257..265] == b"ustar  \0"
    }
}

pub fn until_nul(field: &[u8]) -> &[u8] {
    &field[..memchr::memchr(0, field).unwrap_or(field.len())]
}

/// A header's number, which is octal text, or binary if its first bit is set. An empty one is zero.
pub fn number(field: &[u8]) -> io::Result<u64> {
    match field {
        [0x80, bytes @ ..] => digits(bytes.iter().copied(), 256),
        _ => digits(until_nul(field).trim_ascii().iter().map(|byte| byte.wrapping_sub(b'0')), 8),
    }
}

/// A number in a pax record or in a sparse map.
pub fn decimal(text: &[u8]) -> io::Result<u64> {
    digits(text.iter().map(|byte| byte.wrapping_sub(b'0')), 10)
}

fn digits(mut digits: impl Iterator<Item = u8>, base: u64) -> io::Result<u64> {
    let value = digits.try_fold(0_u64, |value, digit| {
        value.checked_mul(base)?.checked_add(Some(digit.into()).filter(|digit| *digit < base)?)
    });
    value.ok_or_else(|| invalid("a header has a malformed number"))
}

/// The keys and values of pax headers, in their order.
#[derive(Default)]
pub struct Pax(pub Vec<(Vec<u8>, Vec<u8>)>);

impl Pax {
    /// Adds records of the form `LENGTH KEY=VALUE\n`. A value may hold any byte, so only the
    /// length says where it ends.
    pub fn extend(&mut self, mut data: &[u8]) -> io::Result<()> {
        while data.first().is_some_and(|byte| *byte != 0) {
            let split = || {
                let space = memchr::memchr(b' ', data)?;
                let length = decimal(&data[..space]).ok()?.try_into().ok()?;
                let (record, rest) = data.split_at_checked(length)?;
                let record = record.get(space + 1..)?.strip_suffix(b"\n")?;
                let equals = memchr::memchr(b'=', record)?;
                Some((&record[..equals], &record[equals + 1..], rest))
            };
            let (key, value, rest) = split().ok_or_else(|| invalid("a pax header is malformed"))?;
            self.0.push((key.to_vec(), value.to_vec()));
            data = rest;
        }
        Ok(())
    }

    /// The last record of a key holds, and an empty value unsets it.
    pub fn get(&self, key: &str) -> Option<&[u8]> {
        let (_, value) = self.0.iter().rfind(|(found, _)| found == key.as_bytes())?;
        Some(value.as_slice()).filter(|value| !value.is_empty())
    }

    pub fn number(&self, key: &str) -> io::Result<Option<u64>> {
        self.get(key).map(decimal).transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_octal_or_binary_and_never_overflow() {
        assert_eq!(number(b"  17 \0junk").unwrap(), 15);
        assert_eq!(number(b"\x80\0\0\0\0\0\0\x02\0\0\0\x01").unwrap(), (2 << 32) + 1);
        assert_eq!(number(&[0; 12]).unwrap(), 0);
        for bad in [&b"18"[..], b"-1", &[0xff; 12], &[0x80; 12]] {
            assert!(number(bad).is_err(), "{bad:?}");
        }
    }

    #[test]
    fn a_pax_value_cannot_pose_as_a_record() {
        let mut pax = Pax::default();
        pax.extend(b"9 path=a\n18 x=\xff\n9 path=b\n\0\n").unwrap();
        assert_eq!(pax.get("path").unwrap(), b"a");
        for bad in ["0 ", "1 a=b\n", "99 a=b\n", "5 ab\n", "99999999999999999999999 a=b\n"] {
            assert!(pax.extend(bad.as_bytes()).is_err(), "{bad:?}");
        }
    }
}
