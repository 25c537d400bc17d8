//! What accidents do to a document. It is mostly text, and its only signature is the trailer.

mod swap;

use super::decode;
use super::frame::{TRAILER_ID, TRAILER_SIZE};
use super::spec::Spec;
use crate::catalogue::tioga as rules;
use crate::formats::accidents::line_ends::Swap;
use crate::formats::accidents::{
    Accidents, Case, Confirmation, Cut, Disguise, Evidence, Profile, REPLACED, is_seven_bit_size, zeros,
};
use crate::formats::{Model, Probe};
use crate::{Findings, Rule, Span};

/// The endOfFile op and the trailer's id in UTF-8: read as Latin-1, as Windows-1252, as Latin-1 twice, and as
/// UTF-8 with U+FFFD.
const IN_UTF8: [&str; 4] = ["\0\u{85}\u{97}", "\0…—", "\0Â\u{85}Â\u{97}", "\0\u{fffd}\u{fffd}"];
const LENGTH_WARNINGS: &[&Rule] = &[rules::STRAY_NUL];
/// A pad, and all but the last byte of a comment header.
const HEADER_REMAINS: usize = 6;
/// A trailer ends in at most three zeros, and a cut one in five.
const ZEROED_TRAILER: u64 = 7;

impl Accidents for Spec {
    fn profile(&self) -> Profile {
        Profile { length_warnings: LENGTH_WARNINGS, is_text: true, ..Profile::DEFAULT }
    }

    /// Plain text is also what remains of any document that lost its framing.
    fn confirmation(&self, model: &Model<'_>, _: &Findings) -> Option<Confirmation> {
        matches!(model, Model::Tioga(document) if document.is_framed())
            .then_some(Confirmation::RecordedLengths)
    }

    fn recorded_length(&self, case: &Case<'_>) -> Option<u64> {
        file_length(&case.ends, TRAILER_ID).map(u64::from)
    }

    fn has_signature(&self, probe: &Probe<'_>, disguise: Disguise) -> bool {
        match disguise {
            Disguise::ByteOrderMark => file_length(probe, TRAILER_ID).map(u64::from) == Some(probe.size),
            Disguise::Utf8 => ends_with_trailer(probe.tail, &IN_UTF8),
            Disguise::Utf16 => matches!(
                probe.tail.last_chunk::<{ TRAILER_SIZE as usize }>(),
                Some([0x85, 0x97, 0, 0, 0, 0, ..] | [REPLACED, REPLACED, 0, 0, 0, 0, .., 0, _])
            ),
            Disguise::SevenBit => {
                file_length(probe, [0x05, 0x17]).is_some_and(|length| is_seven_bit_size(length, probe))
                    && ends_with_trailer(probe.tail, &["\0\x05\x17"])
            }
        }
    }

    fn find_swap(&self, case: &Case<'_>, swap: Swap) -> Option<Evidence> {
        swap::convert_back(case, swap)
    }

    fn cut(&self, case: &Case<'_>) -> Option<Cut> {
        if case.has(rules::STRAY_NUL) {
            let message =
                "the file ends inside its comment header, so its comments and all its structure are missing";
            return ends_in_header(case.ends.bytes()?).then(|| Cut::Described(message.to_owned()));
        }
        let promised = case.has(rules::TRUNCATED).then(|| case.promised_length())??;
        let is_exact = decode(case.bytes).model?.lengths.control.is_some();
        Some(if is_exact { Cut::Exactly(promised) } else { Cut::AtLeast(promised) })
    }

    fn zeroed_run(&self, case: &Case<'_>) -> Option<Span> {
        let tail = zeros::tail(case);
        if tail.length >= ZEROED_TRAILER && !case.has(rules::TRUNCATED) {
            return Some(tail);
        }
        // Zeros change no size. After bytes were added or lost, faults fall in a file's own runs.
        (!case.has(rules::FILE_LENGTH)).then_some(())?;
        let runs = zeros::holding(case, zeros::faults(case, &[rules::TRUNCATED]));
        runs.into_iter().map(|run| run.span).find(|run| run.length >= zeros::LONGER_THAN_A_FIELD)
    }
}

/// The `fileLen` in the last 14 bytes, if they start with `id`.
fn file_length(probe: &Probe<'_>, id: [u8; 2]) -> Option<u32> {
    let &[first, second, .., a, b, c, d] = probe.tail.last_chunk::<{ TRAILER_SIZE as usize }>()?;
    ([first, second] == id).then_some(u32::from_be_bytes([c, d, a, b]))
}

/// Whether one of `ids` is followed by a `propsLen` of 0, and two lengths below 16 MiB of any size in bytes.
fn ends_with_trailer(tail: &[u8], ids: &[&str]) -> bool {
    if !matches!(tail, [.., 0, _] | [.., 0, 0x80..=0xff, _] | [.., 0, 0x80..=0xff, _, _]) {
        return false;
    }
    (12..=24).filter_map(|length| tail.split_at_checked(tail.len().checked_sub(length)?)).any(
        |(before, lengths)| {
            lengths.starts_with(&[0; 4]) && ids.iter().any(|id| before.ends_with(id.as_bytes()))
        },
    )
}

fn ends_in_header(bytes: &[u8]) -> bool {
    let Some((text, framing)) = memchr::memchr(0, bytes).and_then(|at| bytes.split_at_checked(at)) else {
        return false;
    };
    matches!(text, [] | [.., b'\r' | b'\n'])
        && framing.len() <= HEADER_REMAINS
        && matches!(framing, [0] | [0, 0, ..])
}
