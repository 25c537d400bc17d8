//! What accidents do to a document. It is mostly text, and its only signature is the trailer.

pub(super) mod signs;
mod swap;

use super::decode;
use super::frame::TRAILER_ID;
use super::spec::Spec;
use crate::catalogue::tioga as rules;
use crate::formats::accidents::line_ends::Swap;
use crate::formats::accidents::{Accidents, Case, Confirmation, Cut, Disguise, Evidence, Profile, zeros};
use crate::formats::{Model, Probe};
use crate::{Findings, Rule, Span};

const LENGTH_WARNINGS: &[&Rule] = &[rules::STRAY_NUL, rules::EMPTY];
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
        signs::file_length(&case.ends, TRAILER_ID).map(u64::from)
    }

    fn has_signature(&self, probe: &Probe<'_>, disguise: Disguise) -> bool {
        signs::has_trailer(probe, disguise)
    }

    fn find_swap(&self, case: &Case<'_>, swap: Swap) -> Option<Evidence> {
        swap::convert_back(case, swap)
    }

    fn cut(&self, case: &Case<'_>) -> Option<Cut> {
        if case.has(rules::EMPTY) {
            return Some(Cut::AtLeast(1));
        }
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

fn ends_in_header(bytes: &[u8]) -> bool {
    let Some((text, framing)) = memchr::memchr(0, bytes).and_then(|at| bytes.split_at_checked(at)) else {
        return false;
    };
    matches!(text, [] | [.., b'\r' | b'\n'])
        && framing.len() <= HEADER_REMAINS
        && matches!(framing, [0] | [0, 0, ..])
}
