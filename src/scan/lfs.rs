//! Recognises the pointer that Git LFS leaves in place of a file's content.

/// The specification keeps a pointer under this many bytes.
pub(super) const LONGEST_POINTER: u64 = 1024;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Pointer<'a> {
    /// The SHA-256 of the content, in hexadecimal.
    pub oid: &'a str,
    pub size: u64,
}

impl<'a> Pointer<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Option<Self> {
        let is_candidate = bytes.starts_with(b"version https://") && (bytes.len() as u64) < LONGEST_POINTER;
        let text = is_candidate.then(|| str::from_utf8(bytes).ok())??;
        let value = |key| text.lines().find_map(|line| line.strip_prefix(key));
        let is_hash = |oid: &&str| oid.len() == 64 && oid.bytes().all(|digit| digit.is_ascii_hexdigit());
        value("version ").filter(|url| url.ends_with("/spec/v1"))?;
        Some(Self { oid: value("oid sha256:").filter(is_hash)?, size: value("size ")?.parse().ok()? })
    }
}
