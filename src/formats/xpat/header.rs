//! The 512-byte header that every XPAT file opens with.

use std::fmt;
use std::ops::RangeInclusive;

use super::line_ends;
use super::model::{ByteOrder, FileType, Header};
use crate::catalogue::{Rule, xpat as rule};
use crate::finding::{Findings, Span};
use crate::reader;
use crate::text::Hex;

pub(super) const SIZE: usize = 512;
/// The type and the byte-order mark.
pub(super) const SIGNATURE_SIZE: usize = 8;
const PADDING_OFFSET: usize = 32;

pub(super) const MARK: i32 = 0x0102_0304;
pub(super) const LINE_ENDS: i32 = 0x0A0D_0A00;
const VERSIONS: RangeInclusive<i32> = 40_000..=999_999;
const REFUSED_UPDATE_NUMBER: i32 = 32_767;

pub(super) const FILE_TYPE: Word = Word { name: "file_type", offset: 0 };
pub(super) const SWAPPED: Word = Word { name: "swapped", offset: 4 };
pub(super) const RESERVED1: Word = Word { name: "reserved1", offset: 8 };
pub(super) const RESERVED2: Word = Word { name: "reserved2", offset: 12 };
pub(super) const RESERVED3: Word = Word { name: "reserved3", offset: 16 };
pub(super) const VERSION_NUMBER: Word = Word { name: "version_number", offset: 20 };
pub(super) const COMPRESSED: Word = Word { name: "compressed", offset: 24 };
pub(super) const DOWNLOAD_CHECK: Word = Word { name: "download_check", offset: 28 };

/// A field of the header.
#[derive(Debug, Clone, Copy)]
pub(super) struct Word {
    pub name: &'static str,
    pub offset: u64,
}

impl Word {
    pub fn span(self) -> Span {
        Span::new(self.offset, 4)
    }

    pub fn read(self, head: &[u8], order: ByteOrder) -> Option<i32> {
        reader::array_at(head, self.offset).map(|word| order.read(word))
    }

    fn report(self, findings: &mut Findings, rule: &'static Rule, found: i32, allowed: impl fmt::Display) {
        findings.report(
            rule,
            self.span(),
            self.name,
            format_args!("{} is {found}, but {allowed}", self.name),
        );
    }
}

pub(super) fn payload_size(file_size: u64) -> u64 {
    file_size.saturating_sub(SIZE as u64)
}

pub(super) fn byte_order(head: &[u8]) -> Option<ByteOrder> {
    ByteOrder::BOTH.into_iter().find(|&order| SWAPPED.read(head, order) == Some(MARK))
}

/// The fields, if they are all there and the mark tells their byte order.
pub(super) fn read(head: &[u8]) -> Option<Header> {
    let byte_order = byte_order(head)?;
    Some(Header {
        file_type: FILE_TYPE.read(head, byte_order)?,
        byte_order,
        reserved1: RESERVED1.read(head, byte_order)?,
        reserved2: RESERVED2.read(head, byte_order)?,
        reserved3: RESERVED3.read(head, byte_order)?,
        version_number: VERSION_NUMBER.read(head, byte_order)?,
        compressed: COMPRESSED.read(head, byte_order)?,
        download_check: DOWNLOAD_CHECK.read(head, byte_order)?,
    })
}

/// Checks the header, or all of a shorter file. Returns the header and its type if the payload can be read.
pub(super) fn check(
    head: &[u8],
    listed_as: Option<FileType>,
    findings: &mut Findings,
) -> Option<(Header, FileType)> {
    let Some(header) = check_frame(head, findings) else {
        findings.skip("the header's fields and the payload");
        return None;
    };
    let kind = check_file_type(&header, listed_as, findings);
    check_update_number(RESERVED1, header.reserved1, 1, findings);
    check_update_number(RESERVED2, header.reserved2, 0, findings);
    let readable_kind = kind.filter(|&kind| check_pointer_encoding(header.reserved3, kind, findings));
    check_version(header.version_number, kind, findings);
    if header.compressed != 0 {
        COMPRESSED.report(findings, rule::COMPRESSED, header.compressed, "must be 0");
    }
    check_padding(head, findings);

    let readable_kind = readable_kind.filter(|_| header.compressed == 0);
    if readable_kind.is_none() {
        findings.skip("the payload");
    }
    Some((header, readable_kind?))
}

/// The faults after which any other field may be missing or displaced. Only the first is reported.
fn check_frame(head: &[u8], findings: &mut Findings) -> Option<Header> {
    if let Some(span) = line_ends::widened_type(head) {
        let message = format_args!(
            "file_type holds 0d 0a, but must hold 0a alone (type 10): LF was converted to CR LF"
        );
        findings.report(rule::DOWNLOAD_CHECK, span, FILE_TYPE.name, message);
        return None;
    }
    if let (Some(mark), None) = (reader::array_at::<4>(head, SWAPPED.offset), byte_order(head)) {
        let message = format_args!("swapped is {}, but must be 04 03 02 01 or 01 02 03 04", Hex(&mark));
        findings.report(rule::MAGIC, SWAPPED.span(), SWAPPED.name, message);
        return None;
    }
    let header = read(head);
    if let Some(found) =
        header.map(|header| header.download_check).filter(|word| ![LINE_ENDS, 0].contains(word))
    {
        let cause = line_ends::conversion(head).map(|cause| format!(": {cause}")).unwrap_or_default();
        let message =
            format_args!("download_check is {found:#010X}, but must be {LINE_ENDS:#010X} or 0{cause}");
        findings.report(rule::DOWNLOAD_CHECK, DOWNLOAD_CHECK.span(), DOWNLOAD_CHECK.name, message);
        return None;
    }
    if head.len() < SIZE {
        let message =
            format_args!("the file's size is {}, but the header alone takes {SIZE} bytes", head.len());
        findings.report(rule::TRUNCATED, Span::new(head.len() as u64, 0), "header", message);
        return None;
    }
    header
}

fn check_file_type(
    header: &Header,
    listed_as: Option<FileType>,
    findings: &mut Findings,
) -> Option<FileType> {
    let allowed = match (header.kind(), listed_as) {
        (Some(kind), _) if listed_as.is_none_or(|listed| listed == kind) => return Some(kind),
        (_, Some(FileType::Regions)) => "must be 1, since the dictionary lists the file as regions",
        (_, Some(_)) => "must be 0, since the dictionary lists the file as an index",
        (_, None) => "must be 0, 1, 3, 4 or 6 to 10",
    };
    FILE_TYPE.report(findings, rule::FILE_TYPE, header.file_type, allowed);
    None
}

fn check_update_number(word: Word, found: i32, usual: i32, findings: &mut Findings) {
    if found >= REFUSED_UPDATE_NUMBER {
        word.report(
            findings,
            rule::RESERVED_RANGE,
            found,
            format_args!("must be below {REFUSED_UPDATE_NUMBER}"),
        );
    } else if found != usual {
        word.report(findings, rule::RESERVED, found, format_args!("should be {usual}"));
    }
}

/// Returns whether XPAT would read the pointers as they were written.
fn check_pointer_encoding(found: i32, kind: FileType, findings: &mut Findings) -> bool {
    let usual = i32::from(kind == FileType::MainIndex);
    if found == usual {
        return true;
    }
    if matches!(kind, FileType::Regions | FileType::AlphabeticMatches | FileType::PositionalMatches) {
        let allowed = "must be 0, or XPAT multiplies every pointer by 113";
        RESERVED3.report(findings, rule::POINTER_ENCODING, found, allowed);
        return false;
    }
    RESERVED3.report(findings, rule::RESERVED, found, format_args!("should be {usual} in a {}", kind.name()));
    true
}

fn check_version(found: i32, kind: Option<FileType>, findings: &mut Findings) {
    let (oldest, newest) = VERSIONS.into_inner();
    let least = if kind == Some(FileType::Regions) { oldest } else { 0 };
    if found < least {
        VERSION_NUMBER.report(findings, rule::VERSION, found, format_args!("must be at least {least}"));
    } else if !VERSIONS.contains(&found) {
        let allowed = format_args!("should be {oldest} to {newest}");
        VERSION_NUMBER.report(findings, rule::VERSION_FORMAT, found, allowed);
    }
}

fn check_padding(head: &[u8], findings: &mut Findings) {
    const BLANK: [u8; SIZE - PADDING_OFFSET] = [0; _];
    if head.ends_with(&BLANK) {
        return;
    }
    let mut set = head.iter().enumerate().skip(PADDING_OFFSET).filter(|&(_, &byte)| byte != 0);
    if let Some((first, byte)) = set.next() {
        let last = set.next_back().map_or(first, |(last, _)| last);
        let span = Span::new(first as u64, last.abs_diff(first).saturating_add(1) as u64);
        let message = format_args!("header byte {first} is {byte:#04x}, but bytes 32 to 511 should be 0");
        findings.report(rule::HEADER_PADDING, span, "padding", message);
    }
}
