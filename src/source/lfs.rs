//! Recognises the pointer that Git LFS leaves in place of a file's content.

use super::Content;

/// The specification keeps a pointer under this many bytes.
const LONGEST_POINTER: u64 = 1024;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Pointer {
    /// The SHA-256 of the content, in hexadecimal.
    pub oid: String,
    pub size: u64,
}

impl std::fmt::Display for Pointer {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "this is a Git LFS pointer, not the {} bytes that it stands for", self.size)
    }
}

impl Pointer {
    pub(crate) fn of(content: &Content) -> Option<Self> {
        (content.size() < LONGEST_POINTER).then(|| Self::parse(&content.part(0, content.size()).ok()?))?
    }

    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let is_candidate = bytes.starts_with(b"version https://") && (bytes.len() as u64) < LONGEST_POINTER;
        let text = is_candidate.then(|| str::from_utf8(bytes).ok())??;
        // A merge can leave its markers between the keys.
        text.lines().all(|line| !line.starts_with(['<', '=', '>'])).then_some(())?;
        let value = |key| text.lines().find_map(|line| line.strip_prefix(key));
        let is_hash = |oid: &&str| oid.len() == 64 && oid.bytes().all(|digit| digit.is_ascii_hexdigit());
        value("version ").filter(|url| url.ends_with("/spec/v1"))?;
        Some(Self {
            oid: value("oid sha256:").filter(is_hash)?.to_owned(),
            size: value("size ")?.parse().ok()?,
        })
    }
}
