//! Decides what a file is from its content.

use std::io;
use std::path::Path;

use super::input::Input;
use super::wrong_content::is_apple_double;
use crate::damage;
use crate::formats::{Format, Recognition};
use crate::source::{Disk, Tree};

/// A file that the user named is searched whole for the remains of a format, up to this size.
const LARGEST_SEARCHED: u64 = 64 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Claim {
    pub format: Format,
    /// Whether the content shows the format, and not just the name or the user's word.
    pub marked: bool,
}

/// Reads the whole file only if its ends are suggestive, or if `insist` is set and they say nothing.
pub(super) fn detect(input: &mut Input<'_>, name: &[u8], insist: bool) -> io::Result<Option<Claim>> {
    let mut claim = strongest(input, name);
    let needs_whole = match claim {
        Some((_, recognition)) => recognition == Recognition::NeedsWholeFile,
        None => insist && input.size <= LARGEST_SEARCHED,
    };
    if needs_whole && input.bytes().is_none() && input.size <= input.limit {
        input.load()?;
        claim = strongest(input, name);
    }
    Ok(match claim {
        Some((format, Recognition::NeedsWholeFile)) if !insist && !format.has_customary_name(name) => None,
        Some((format, recognition)) => Some(Claim { format, marked: recognition >= Recognition::Remains }),
        None => None,
    })
}

/// Whether there is a file to check at `path`, which we must therefore not write over.
pub(crate) fn is_of_known_format(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let claim = || detect(&mut Input::new(&Disk.open(path, true)?, LARGEST_SEARCHED)?, name, false);
    path.is_file() && claim().is_ok_and(|claim| claim.is_some())
}

fn strongest(input: &Input<'_>, name: &[u8]) -> Option<(Format, Recognition)> {
    let probe = input.probe(name);
    if is_apple_double(&probe) {
        return None;
    }
    match probe.detect() {
        Some(claim @ (_, Recognition::Remains | Recognition::Signature)) => Some(claim),
        weak => {
            let mangled = damage::recognise(&probe);
            if mangled.map(|claim| claim.1) > weak.map(|claim| claim.1) { mangled } else { weak }
        }
    }
}
