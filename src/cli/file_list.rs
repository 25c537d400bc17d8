//! Reads the list of paths that `--files-from` names.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use crate::formats::{Probe, Recognition};
use crate::paths;
use crate::policy::source::Source;
use crate::policy::typing;
use crate::text::Quoted;

const LONGEST_LIST: u64 = 256 << 20;
/// So many entries tell whether it is a list at all.
const SAMPLE: usize = 1000;
const MOST_PATHS: usize = 2_000_000;
/// Longer than any system allows.
const LONGEST_PATH: usize = 128 << 10;

/// A list with a NUL in it is separated by NULs, and is taken exactly. Any other has a path to a line.
pub(super) fn read(list: &Path) -> Result<Vec<PathBuf>> {
    let source: Box<dyn Read> =
        if list.as_os_str() == "-" { Box::new(io::stdin()) } else { Box::new(File::open(list)?) };
    let (mut source, mut head) = (source.take(LONGEST_LIST + 1), Vec::new());
    source.by_ref().take(LONGEST_PATH as u64).read_to_end(&mut head)?;
    if let Some((format, Recognition::Signature)) =
        Probe::whole(b"", &head).detect().filter(|_| !is_text(&head))
    {
        bail!("it is not a list of paths, but a file in the format {format}");
    }
    let listed = if is_utf16(&head) {
        source.read_to_end(&mut head)?;
        let text = Source::from_bytes(list, head)?.text;
        split(text.as_bytes(), text.contains('\0'))?
    } else {
        let start = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&head);
        ensure!(memchr::memmem::find(start, &[0; 3]).is_none(), "it is a binary file, not a list of paths");
        split(BufReader::new(start.chain(&mut source)), start.contains(&0))?
    };
    ensure!(source.limit() > 0, "it is longer than the limit of {} MiB", LONGEST_LIST >> 20);

    // In prose or code a line can hold a lone `/` or `.`, which would start a walk of everything.
    if let Some(top) = listed.iter().find(|path| path.file_name().is_none()) {
        let sample = &listed[..listed.len().min(SAMPLE)];
        let absent = sample.iter().filter(|path| path.symlink_metadata().is_err()).count();
        let top = Quoted(&paths::bytes(top));
        ensure!(
            absent * 2 < sample.len(),
            "it does not seem to be a list of paths: it holds {top}, and half or more of its entries do not exist"
        );
    }
    Ok(listed)
}

fn is_text(bytes: &[u8]) -> bool {
    !bytes.contains(&0) && str::from_utf8(bytes).is_ok()
}

/// Without a byte order mark, it reads as a list of names of one letter each.
fn is_utf16(head: &[u8]) -> bool {
    let (units, _) = head.as_chunks::<2>();
    let is_name = |letter: u8| paths::from_bytes(&[letter]).exists();
    let is_narrow = |side: usize| {
        let narrow = || units.iter().filter(|unit| unit[1 - side] == 0 && unit[side] != 0);
        narrow().count() * 4 > units.len() * 3 && units.len() > 2 && !narrow().all(|unit| is_name(unit[side]))
    };
    head.starts_with(b"\xff\xfe") || head.starts_with(b"\xfe\xff") || is_narrow(0) || is_narrow(1)
}

fn split(mut list: impl BufRead, by_nul: bool) -> Result<Vec<PathBuf>> {
    let (mut listed, mut name) = (Vec::new(), Vec::new());
    loop {
        let buffer = list.fill_buf()?;
        let end = if by_nul { memchr::memchr(0, buffer) } else { memchr::memchr2(b'\n', b'\r', buffer) };
        let (length, is_last) = (end.unwrap_or(buffer.len()), buffer.is_empty());
        ensure!(name.len() + length <= LONGEST_PATH, "entry {} is too long to be a path", listed.len() + 1);
        name.extend_from_slice(&buffer[..length]);
        list.consume(end.map_or(length, |end| end + 1));
        if (end.is_some() || is_last) && !name.is_empty() {
            listed.extend(entry(&name, by_nul)?);
            ensure!(
                listed.len() <= MOST_PATHS,
                "it has more than the limit of {MOST_PATHS} paths; name their directories"
            );
            name.clear();
        }
        if is_last {
            return Ok(listed);
        }
    }
}

fn entry(name: &[u8], is_exact: bool) -> Result<Option<PathBuf>> {
    // In a list, `-` is a file like any other.
    let exact = paths::from_bytes(if name == b"-" { b"./-" } else { name });
    let is_absent = || exact.symlink_metadata().is_err();
    let line = str::from_utf8(name).ok().filter(|_| !is_exact && name != b"-");
    if line.is_some_and(|line| line.trim().is_empty() || line.trim_start().starts_with('#')) && is_absent() {
        return Ok(None);
    }
    let path = line.map_or_else(|| exact.to_path_buf(), |line| typing::path(Path::new(""), line));
    let is_binary =
        paths::bytes(&path).iter().any(|byte| byte.is_ascii_control() && !b"\t\n\r".contains(byte));
    ensure!(
        !is_binary || path.symlink_metadata().is_ok(),
        "it is not a list of paths: it holds {:.24}",
        Quoted(name)
    );
    Ok(Some(path))
}
