//! Reads the list of paths that `--files-from` names.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::paths;

const LONGEST_LIST: u64 = 256 << 20;

pub(super) fn read(list: &Path) -> Result<Vec<PathBuf>> {
    let source: Box<dyn Read> =
        if list.as_os_str() == "-" { Box::new(io::stdin()) } else { Box::new(File::open(list)?) };
    let mut bytes = Vec::new();
    source.take(LONGEST_LIST + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= LONGEST_LIST, "it is longer than the limit of {} MiB", LONGEST_LIST >> 20);
    if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
        bytes = crate::policy::source::Source::decode(list, &bytes)?.text.into_bytes();
    }
    Ok(split(&bytes))
}

/// A list with a NUL in it is separated by NULs, and is taken exactly. Any other has a path to a line.
fn split(bytes: &[u8]) -> Vec<PathBuf> {
    let names: Vec<&[u8]> = if bytes.contains(&0) {
        bytes.split(|&byte| byte == 0).collect()
    } else {
        let lines = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).split(|&byte| byte == b'\n');
        lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line)).collect()
    };
    // In a list, `-` is a file like any other.
    let path = |name: &[u8]| paths::from_bytes(if name == b"-" { b"./-" } else { name }).to_owned();
    names.into_iter().filter(|name| !name.is_empty()).map(path).collect()
}
