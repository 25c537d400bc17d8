//! Tells a tables file from its first bytes, and what length its headers promise.

use super::header::{FIXED_SIZE, Header, MAGIC, NAME_SUFFIX};
use crate::formats::{Probe, Recognition};

/// AppArmor's automata use the same container for tables that mean something else.
const APPARMOR_MAGIC: [u8; 4] = [0x1b, 0x5e, 0x78, 0x3d];

pub(super) fn recognise(probe: &Probe<'_>) -> Recognition {
    if probe.head.starts_with(&MAGIC) {
        Recognition::Signature
    } else if has_remains_of_header(probe.head) {
        Recognition::Remains
    } else if MAGIC.starts_with(probe.head) && probe.name_ends_with(".tables") {
        if probe.head.is_empty() { Recognition::Name } else { Recognition::Remains }
    } else {
        Recognition::No
    }
}

/// Whether `bytes` start with a set header, whatever has become of its signature.
pub(super) fn has_remains_of_header(bytes: &[u8]) -> bool {
    let window = bytes.get(..Probe::WINDOW).unwrap_or(bytes);
    let Some((&[a, b, c, d, 0, 0, ..], strings @ [b'0'..=b'9', ..])) =
        window.split_first_chunk::<FIXED_SIZE>()
    else {
        return false;
    };
    let mut parts = strings.splitn(3, |&byte| byte == 0);
    let is_named = parts.nth(1).is_some_and(|name| name.ends_with(NAME_SUFFIX)) && parts.next().is_some();
    is_named && [a, b, c, d] != APPARMOR_MAGIC
}

/// Whether `bytes` start with the signature, or end before they can differ from it.
pub(super) fn begins_like_a_set(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC) || MAGIC.starts_with(bytes)
}

pub(super) fn promised_length(bytes: &[u8]) -> Option<u64> {
    let mut promised = None;
    let mut rest = bytes;
    while begins_like_a_set(rest) && (promised.is_none() || !rest.is_empty()) {
        let offset: u64 = promised.unwrap_or(0);
        let size = Header::read(rest, offset).map_or(0, |header| header.set_size.max(header.size));
        let size = (size as usize).max(FIXED_SIZE);
        promised = Some(offset.saturating_add(size as u64));
        rest = rest.get(size..).unwrap_or_default();
    }
    promised
}

#[cfg(test)]
mod tests {
    use super::*;

    const SET: &[u8] = include_bytes!("../../../testkit/fixtures/flex/calculator.tables");
    const FAILED_RUN: &[u8] = include_bytes!("../../../testkit/fixtures/flex/failed-run.tables");

    #[test]
    fn the_promise_runs_to_the_end_of_the_last_set_begun() {
        let two = SET.repeat(2);
        for (held, promised) in
            [(0, 14), (13, 14), (14, 632), (632, 632), (633, 646), (646, 1264), (1264, 1264)]
        {
            assert_eq!(promised_length(&two[..held]), Some(promised), "{held} bytes");
        }
        assert_eq!(promised_length(&[SET, b"\n"].concat()), Some(632));
        assert_eq!(promised_length(FAILED_RUN), Some(32));
        assert_eq!(promised_length(b"text"), None);
    }
}
