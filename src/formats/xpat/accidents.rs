//! What accidents do to an XPAT file. It records no length, so most of them show only as a partial item.

mod headless;

use std::ops::Range;

use super::spec::Spec;
use super::{ByteOrder, FileType, Header, decode, header};
use crate::catalogue::xpat as rules;
use crate::formats::Probe;
use crate::formats::accidents::line_ends::Conversion;
use crate::formats::accidents::{
    Accidents, Bytes, Case, Cut, Disguise, End, PartialItem, Profile, places, zeros,
};
use crate::reader::slice;
use crate::{Context, Rule, Severity, Span};

const HEADER_SIZE: u64 = header::SIZE as u64;
const LENGTH_WARNINGS: &[&Rule] = &[rules::TRAILING_DATA, rules::EMPTY_SET];
const DOS_END_OF_FILE: u8 = 0x1a;
/// Few texts are as large as this, and most random numbers are larger.
const LARGE_TEXT: i32 = 1 << 26;
const KNOWN_VERSIONS: Range<i32> = 50_000..50_400;
/// XPAT 4 and 5, whose version numbers all have bit 15 set, without that bit.
const STRIPPED_VERSIONS: Range<i32> = 40_000 - 0x8000..60_000 - 0x8000;

/// What each conversion makes of the LF CR LF in `download_check`.
const DOWNLOAD_CHECKS: [(&[u8], Conversion); 9] = [
    (b"\r\n\r\r\n", Conversion::EveryLfToCrLf),
    (b"\r\r\n\r\r\r\n", Conversion::LfToCrLf),
    (b"\r\n\r\n", Conversion::LfToCrLf),
    (b"\n\r\n\n", Conversion::CrToCrLf),
    (b"\n\n", Conversion::CrLfToLf),
    (b"\r\r\r", Conversion::LfToCr),
    (b"\r\r\n", Conversion::LfToCr),
    (b"\n\n\n", Conversion::CrToLf),
    (b"\r", Conversion::LfRemoved),
];

impl Accidents for Spec {
    fn profile(&self) -> Profile {
        Profile { length_warnings: LENGTH_WARNINGS, ..Profile::DEFAULT }
    }

    /// Only whole pointers do.
    fn shows_lost_bytes(&self, bytes: &[u8]) -> bool {
        let kind = read_header(bytes).and_then(|header| header.kind());
        kind.is_some_and(|kind| {
            !matches!(kind, FileType::FileMap | FileType::FastFind | FileType::FastRegion)
        })
    }

    /// Any version passes, so it must be one that was released.
    fn shows_code_page(&self, bytes: &[u8]) -> bool {
        read_header(bytes).is_some_and(|header| KNOWN_VERSIONS.contains(&header.version_number))
    }

    fn recorded_length(&self, _: &Case<'_>) -> Option<u64> {
        None
    }

    /// The signature is ASCII, and only zeros destroy it.
    fn has_signature(&self, probe: &Probe<'_>, disguise: Disguise) -> bool {
        disguise == Disguise::ZeroedHead && headless::has_pointers(probe)
    }

    fn has_marks(&self, case: &Case<'_>, disguise: Disguise) -> bool {
        let head = case.ends.head;
        match disguise {
            // Every known version number has a byte above 127, which becomes `?` or displaces the fields after it.
            Disguise::Text if head.is_ascii() => {
                read_header(head).is_some_and(|header| header.version_number >> 8 == i32::from(b'?'))
            }
            Disguise::Text => {
                let displaced =
                    [rules::DOWNLOAD_CHECK, rules::COMPRESSED, rules::VERSION, rules::VERSION_FORMAT];
                let has_grown = head.get(20..32).is_some_and(|fields| !fields.is_ascii());
                has_grown && displaced.iter().any(|rule| case.has(rule))
            }
            Disguise::SevenBit => {
                read_header(head).is_some_and(|header| STRIPPED_VERSIONS.contains(&header.version_number))
            }
            Disguise::ByteOrderMark | Disguise::ZeroedHead => false,
        }
    }

    fn recorded_conversion(&self, case: &Case<'_>) -> Option<Conversion> {
        // Zeros surround the field in either byte order, but a line end in an earlier field moves it.
        let nearby = case.ends.head.get(26..42)?;
        let has = |remains| nearby.split(|&byte| byte == 0).any(|run| run == remains);
        // The decoder misses two: a widened type stops it sooner, and an LF added to a little-endian field lands
        // just after it.
        let is_at_fault = |conversion| {
            case.has(rules::DOWNLOAD_CHECK)
                || matches!(conversion, Conversion::EveryLfToCrLf | Conversion::CrToCrLf)
        };
        let found = DOWNLOAD_CHECKS.into_iter().find(|&(remains, found)| is_at_fault(found) && has(remains));
        found.map(|(_, conversion)| conversion)
    }

    fn end(&self, case: &Case<'_>) -> Option<End> {
        let end =
            places(case.findings, &[rules::TRAILING_DATA, rules::TRUNCATED]).map(|span| span.offset).min()?;
        if is_listed(case) {
            return Some(End::Listed(end));
        }
        // Zeros may be zeroed pointers, and anything else what a cut left of one.
        let item = self.partial_item(case).filter(|item| !item.could_be_cut);
        item.map(|_| End::At(end))
    }

    fn partial_item<'a>(&self, case: &Case<'a>) -> Option<PartialItem<'a>> {
        let is_last = |span: &Span| (1..8).contains(&span.length) && span.end() == case.size();
        let span = places(case.findings, &[rules::TRUNCATED]).find(is_last)?;
        let tail = case.ends.tail;
        let bytes = tail.get(tail.len().checked_sub(span.length as usize)?..)?;
        Some(PartialItem { span, bytes, could_be_cut: !is_absurd(case, span, bytes).unwrap_or(false) })
    }

    /// Only a partial header or item, an empty set or a dictionary shows a cut.
    fn cut(&self, case: &Case<'_>) -> Option<Cut> {
        let size = case.size();
        if !case.has(rules::TRUNCATED) && !case.has(rules::EMPTY_SET) {
            return None;
        }
        if size < HEADER_SIZE {
            // A header begins with a small number.
            let is_header = case.bytes.iter().take(4).all(|&byte| byte < b' ');
            return is_header.then_some(Cut::AtLeast(HEADER_SIZE));
        }
        Some(Cut::Described(match self.partial_item(case) {
            Some(item) if item.bytes == [DOS_END_OF_FILE] || !item.could_be_cut => return None,
            Some(item) if is_garbled_before(case, item.span.offset) || may_be_pushed_out(case, item) => {
                return None;
            }
            Some(item) => format!(
                "the file ends {} into an item; XPAT does not record how many follow",
                Bytes(item.span.length)
            ),
            None if size == HEADER_SIZE => {
                "the file ends after its header: every pointer is missing".to_owned()
            }
            None => {
                format!("the file ends after {}, before the last set that its dictionary lists", Bytes(size))
            }
        }))
    }

    fn zeroed_run(&self, case: &Case<'_>) -> Option<Span> {
        // Zeros change no size. After bytes were added or lost, faults fall in a file's own runs.
        if case.has(rules::TRUNCATED) {
            stray_zeros(case, self.partial_item(case)?)
        } else {
            faulty_run(case)
        }
    }
}

fn read_header(head: &[u8]) -> Option<Header> {
    decode(head.get(..header::SIZE).unwrap_or(head), &Context::default()).model.map(|export| export.header)
}

/// Whether a dictionary records where the file's sets end.
fn is_listed(case: &Case<'_>) -> bool {
    let Context { dictionary, file_name, .. } = *case.context;
    dictionary.zip(file_name).is_some_and(|(dictionary, name)| dictionary.lists(name))
        && read_header(case.bytes).and_then(|header| header.kind()) == Some(FileType::Regions)
}

/// Whether a partial item cannot be the start of a pointer. If that is its high byte, a line end or any other
/// text would put it 160 MiB or more into the text, which is absurd after a pointer into the first 16.
fn is_absurd(case: &Case<'_>, span: Span, stray: &[u8]) -> Option<bool> {
    let header = read_header(case.ends.head)?;
    let [previous, ..] = case.ends.array_at::<4>(span.offset.checked_sub(4)?)?;
    let starts_high = header.byte_order == ByteOrder::Big && header.kind()? != FileType::MainIndex;
    Some(starts_high && previous == 0 && *stray.first()? >= b'\n')
}

/// Whether the file shows damage before `offset`. A byte that was inserted or lost leaves a partial item too, but
/// shifts all that follows it.
fn is_garbled_before(case: &Case<'_>, offset: u64) -> bool {
    let findings = case.findings.kept().iter();
    let in_header = [rules::RESERVED.id, rules::HEADER_PADDING.id];
    let faults =
        findings.filter(|found| found.severity == Severity::Error || in_header.contains(&&*found.rule));
    faults.filter_map(|found| found.span).any(|fault| fault.end() <= offset)
}

/// Whether a partial item of one byte looks like the end of the last pointer, which an inserted byte pushed out,
/// more than like the start of another. Shifted pointers often stay in order, so nothing else may show it.
fn may_be_pushed_out(case: &Case<'_>, item: PartialItem<'_>) -> bool {
    let (&[byte], Some(header)) = (item.bytes, read_header(case.ends.head)) else { return false };
    let Some(last @ [high, ..]) = case.ends.array_at::<4>(item.span.offset.saturating_sub(4)) else {
        return false;
    };
    match header.byte_order {
        // Any byte can start a scrambled pointer, but a shifted one unscrambles to a random number.
        order if header.kind() == Some(FileType::MainIndex) => {
            order.read(last).wrapping_mul(header.pointer_factor()) >= LARGE_TEXT
        }
        ByteOrder::Little => byte == 0,
        ByteOrder::Big => byte != 0 && byte != high,
    }
}

/// The last zeros, if the partial item is among them and not what a cut leaves of a pointer: the first pointer
/// is often 0, and most big-endian ones start with zeros.
fn stray_zeros(case: &Case<'_>, item: PartialItem<'_>) -> Option<Span> {
    let PartialItem { span, bytes, .. } = item;
    let run = zeros::tail(case);
    let is_little_endian = read_header(case.ends.head)?.byte_order == ByteOrder::Little;
    let is_too_many = is_little_endian || span.length >= 4 || run.length >= span.length.saturating_add(4);
    (zeros::is_zero(bytes)
        && span.offset > HEADER_SIZE
        && is_too_many
        && !may_be_pushed_out(case, item)
        && !is_garbled_before(case, run.offset))
    .then_some(run)
}

/// A run can start or end inside the pointer or pair at fault. The header has runs of its own, so one there
/// counts only if it goes on through `download_check` and the padding.
fn faulty_run(case: &Case<'_>) -> Option<Span> {
    let faults = zeros::faults(case, const { &[rules::EMPTY_SET] });
    let edges =
        faults.flat_map(|fault| [fault.offset, fault.end().saturating_sub(1)].map(|at| Span::new(at, 1)));
    let (in_header, in_payload): (Vec<_>, Vec<_>) = edges.partition(|edge| edge.offset < HEADER_SIZE);
    let runs = |edges: Vec<Span>| zeros::holding(case, edges.into_iter()).into_iter().map(|run| run.span);
    // The header ends in zeros, which are no part of a run in the payload.
    let after_header = |run: Span| {
        let start = run.offset.max(HEADER_SIZE);
        Span::new(start, run.end().saturating_sub(start))
    };
    runs(in_header)
        .filter(|run| run.end() > HEADER_SIZE + 4)
        .chain(runs(in_payload).map(after_header))
        .find(|run| run.length >= zeros::LONGER_THAN_A_FIELD && !follows_second_header(case, *run))
}

/// Whether the run is the padding of another file's header, as when two were joined.
fn follows_second_header(case: &Case<'_>, run: Span) -> bool {
    let before = run.offset.saturating_sub(case.offset).saturating_sub(4);
    run.offset >= HEADER_SIZE && slice(case.bytes, before, 4).is_some_and(|field| field.ends_with(b"\n\r\n"))
}
