//! What accidents do to a module. Its signature is ASCII, and survives most of them.

mod bit_flip;

use memchr::memmem;

use super::spec::Spec;
use super::{HEADER_SIZE, Header, Module, PLACEHOLDER, SectionKind};
use crate::catalogue::ptkq as rules;
use crate::formats::Model;
use crate::formats::accidents::bits::Suspects;
use crate::formats::accidents::{
    Accidents, Case, Confirmation, Cut, Disguise, Profile, contains, is_seven_bit_size, zeros,
};
use crate::{Findings, Rule, Span};

const LOCAL_RULES: &[&Rule] = &[rules::STRING_TABLE, rules::STRING_ID, rules::TYPE_KIND, rules::OPCODE];
/// Sections are aligned to this, so the padding after the last is shorter.
const ALIGNMENT: u64 = 64;
/// Padding between sections, with the zeros on both sides of it, stays below this.
const LONG_RUN: u64 = 160;
/// A regex's automaton has maps of 256 bytes, which may be all zeros.
const LONG_RUN_IN_REGEX: u64 = 300;

impl Accidents for Spec {
    fn profile(&self) -> Profile {
        Profile { local_rules: LOCAL_RULES, ..Profile::DEFAULT }
    }

    fn confirmation(&self, _: &Model<'_>, findings: &Findings) -> Option<Confirmation> {
        Some(Confirmation::by_checksum_from(HEADER_SIZE, findings))
    }

    fn has_marks(&self, case: &Case<'_>, disguise: Disguise) -> bool {
        let head = case.ends.head;
        match disguise {
            Disguise::Text if head.is_ascii() => has_question_marks(case),
            // A small module can be UTF-8 by chance, but then everything in it is still in its place.
            Disguise::Text => {
                let is_longer = case.has(rules::TRAILING_DATA) && case.has(rules::CHECKSUM);
                let has_moved = memmem::find(head, PLACEHOLDER).is_some_and(|at| at as u64 != HEADER_SIZE);
                is_longer || has_moved
            }
            Disguise::SevenBit => {
                let total_size = Header::read(head).total_size;
                // Zeros take a small module's few high bits too.
                let is_altered = case.has(rules::CHECKSUM)
                    && zeros::tail(case).length < ALIGNMENT
                    && question_marks(head) == 0;
                total_size.span().end() <= case.size()
                    && is_seven_bit_size(total_size.value, &case.ends)
                    && (is_altered || u64::from(total_size.value) != case.size())
            }
            Disguise::ByteOrderMark | Disguise::ZeroedHead => false,
        }
    }

    fn cut(&self, case: &Case<'_>) -> Option<Cut> {
        let promised = case.has(rules::TRUNCATED).then(|| case.promised_length())??;
        let Some(body) = case.bytes.get(HEADER_SIZE as usize..) else { return Some(Cut::AtLeast(promised)) };
        let is_whole = crc32fast::hash(body) == Header::read(case.bytes).checksum.value;
        (!is_whole).then_some(Cut::Exactly(promised))
    }

    fn zeroed_run(&self, case: &Case<'_>) -> Option<Span> {
        (case.has(rules::CHECKSUM) && !case.has(rules::TRAILING_DATA)).then_some(())?;
        let faulty = zeros::holding(case, zeros::faults(case, &[])).into_iter().map(|run| run.span);
        [zeros::tail(case)].into_iter().chain(faulty).find(|run| run.length >= ALIGNMENT).or_else(|| {
            // Zeroed instructions read as filler and zeroed strings as text, so there may be no finding in the run.
            let shortest = if contains(case.bytes, b"dfa-sparse") { LONG_RUN_IN_REGEX } else { LONG_RUN };
            zeros::all(case.bytes, case.offset).find(|run| run.length >= shortest)
        })
    }

    fn suspect_bits(&self, case: &Case<'_>) -> Option<Suspects> {
        bit_flip::suspects(case)
    }
}

/// Whether `?` took the place of the high bytes, which half of all sizes and most checksums have.
fn has_question_marks(case: &Case<'_>) -> bool {
    let Header { checksum, total_size, .. } = Header::read(case.ends.head);
    let replaced = (case.size() as u32).to_le_bytes().map(|byte| if byte.is_ascii() { byte } else { b'?' });
    let is_in_checksum = case.has(rules::CHECKSUM) && checksum.value.to_le_bytes().contains(&b'?');
    total_size.value.to_le_bytes() == replaced
        && (u64::from(total_size.value) != case.size()
            || (is_in_checksum && question_marks(case.ends.head) >= 2))
}

/// How many more `?` than 0x7F there are outside the strings. Clearing the high bit makes a `?` only of 0xBF, and
/// makes 0x7F of the far more common 0xFF.
fn question_marks(bytes: &[u8]) -> usize {
    let contents = Module::read(bytes).and_then(|module| module.contents);
    let strings = contents.and_then(|it| it.section(SectionKind::StringBlob).map(|section| section.span));
    let is_text = |at: usize| strings.is_some_and(|span| (span.offset..span.end()).contains(&(at as u64)));
    let count = |byte| memchr::memchr_iter(byte, bytes).filter(|&at| !is_text(at)).count();
    count(b'?').saturating_sub(count(0x7f))
}
