//! A checksum, and the algorithms that give one.

use std::fmt;

/// A stronger one compares greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Algorithm {
    Md5,
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

/// Each algorithm, its name and the length of its digests in bytes.
const ALGORITHMS: [(Algorithm, &str, usize); 6] = [
    (Algorithm::Md5, "MD5", 16),
    (Algorithm::Sha1, "SHA-1", 20),
    (Algorithm::Sha224, "SHA-224", 28),
    (Algorithm::Sha256, "SHA-256", 32),
    (Algorithm::Sha384, "SHA-384", 48),
    (Algorithm::Sha512, "SHA-512", 64),
];

impl Algorithm {
    /// As coreutils, OpenSSL or BagIt spells it.
    pub fn from_name(name: &[u8]) -> Option<Self> {
        let plain = |name: &str| name.to_ascii_uppercase().replace("SHA2-", "SHA").replace('-', "");
        let name = plain(str::from_utf8(name).ok()?);
        ALGORITHMS.into_iter().find(|(_, known, _)| plain(known) == name).map(|(algorithm, ..)| algorithm)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(ALGORITHMS[*self as usize].1)
    }
}

/// It displays in hexadecimal.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Digest {
    pub algorithm: Algorithm,
    pub bytes: Box<[u8]>,
}

impl Digest {
    /// The number of digits tells the algorithm, which must be the `expected` one if there is one.
    pub(super) fn parse(digits: &[u8], expected: Option<Algorithm>) -> Result<Self, String> {
        let value = |&digit: &u8| char::from(digit).to_digit(16).map(|value| value as u8);
        let values: Vec<u8> =
            digits.iter().map(value).collect::<Option<_>>().ok_or("the checksum is not hexadecimal")?;
        let found = ALGORITHMS.into_iter().find(|&(.., length)| 2 * length == values.len()).map(|it| it.0);
        let count = values.len();
        let algorithm = match (found, expected) {
            (Some(found), _) if expected.is_none_or(|expected| expected == found) => found,
            (_, Some(expected)) => {
                let length = 2 * ALGORITHMS[expected as usize].2;
                return Err(format!("the checksum has {count} digits, but {expected} has {length}"));
            }
            (_, None) => {
                return Err(format!(
                    "the checksum has {count} digits, which fits none of MD5, SHA-1 and SHA-2"
                ));
            }
        };
        Ok(Self {
            algorithm,
            bytes: values.as_chunks().0.iter().map(|[high, low]| high << 4 | low).collect(),
        })
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))
    }
}
