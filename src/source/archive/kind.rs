//! Tells an archive by its first bytes, or by its name.

use std::path::Path;

use super::codec::Codec;
use crate::formats::Probe;

/// The size of a tar header, which is also the most that recognition needs.
pub(super) const BLOCK: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ArchiveKind {
    Zip,
    Tar,
    /// A tar archive or a single file.
    Compressed(Codec),
}

/// Each ending, its kind, and what it becomes in the name of the unpacked file.
const SUFFIXES: [(&str, ArchiveKind, &str); 14] = {
    use ArchiveKind::{Compressed, Tar, Zip};
    [
        (".zip", Zip, ""),
        (".jar", Zip, ""),
        (".war", Zip, ""),
        (".ear", Zip, ""),
        (".tar", Tar, ".tar"),
        (".gz", Compressed(Codec::Gzip), ""),
        (".tgz", Compressed(Codec::Gzip), ".tar"),
        (".xz", Compressed(Codec::Xz), ""),
        (".txz", Compressed(Codec::Xz), ".tar"),
        (".bz2", Compressed(Codec::Bzip2), ""),
        (".tbz", Compressed(Codec::Bzip2), ".tar"),
        (".tbz2", Compressed(Codec::Bzip2), ".tar"),
        (".zst", Compressed(Codec::Zstd), ""),
        (".tzst", Compressed(Codec::Zstd), ".tar"),
    ]
};

impl ArchiveKind {
    /// The kind that the start of a file shows.
    pub(crate) fn of_head(head: &[u8]) -> Option<Self> {
        match head {
            // Before the others, since it begins with a name, which can be anything.
            _ if is_tar_header(head) => Some(Self::Tar),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            _ => Codec::of_head(head).map(Self::Compressed),
        }
    }

    /// The kind that a name promises.
    pub(crate) fn of_name(name: &[u8]) -> Option<Self> {
        suffix(name).map(|(_, kind, _)| kind)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Zip => "zip",
            Self::Tar => "tar",
            Self::Compressed(codec) => codec.name(),
        }
    }
}

/// The name that a compressed file has once it is unpacked.
pub(super) fn unpacked_name(path: &Path) -> Vec<u8> {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    match suffix(name).filter(|(ending, ..)| name.len() > ending.len()) {
        Some((ending, _, new)) => [&name[..name.len() - ending.len()], new.as_bytes()].concat(),
        None => name.to_vec(),
    }
}

fn suffix(name: &[u8]) -> Option<(&'static str, ArchiveKind, &'static str)> {
    SUFFIXES.into_iter().find(|(ending, ..)| Probe::whole(name, &[]).name_ends_with(ending))
}

/// The oldest tar format has no signature, so the header's checksum decides.
fn is_tar_header(head: &[u8]) -> bool {
    let Some(block) = head.get(..BLOCK).filter(|block| matches!(block[148], b' ' | b'0'..=b'7')) else {
        return false;
    };
    let sum = |byte: fn(u8) -> i64| {
        block[..148].iter().chain(b"        ").chain(&block[156..]).map(|&it| byte(it)).sum::<i64>()
    };
    // Some old writers summed signed bytes.
    let matches = |stored| stored == sum(i64::from) || stored == sum(|byte| i64::from(byte as i8));
    block.contains(&0) && tar::Header::from_byte_slice(block).cksum().is_ok_and(|it| matches(i64::from(it)))
}
