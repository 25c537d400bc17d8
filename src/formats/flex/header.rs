//! The header of a set: its sizes, flags, version and name.

use std::ops::RangeInclusive;

use crate::catalogue::flex::{HEADER_SIZE, HEADER_STRING, PADDING, RESERVED_FLAGS, SET_NAME, VERSION};
use crate::finding::{Findings, Span};
use crate::reader::Reader;
use crate::text::{Hex, Quoted};

pub(super) const MAGIC: [u8; 4] = [0xf1, 0x3c, 0x57, 0xb1];
pub(super) const NAME_SUFFIX: &[u8] = b"tables";
/// The bytes ahead of the two strings.
pub(super) const FIXED_SIZE: usize = 14;
/// Headers, tables and sets are padded to a multiple of this.
pub(super) const ALIGNMENT: u32 = 8;
/// The sizes that the loader takes.
const SIZES: RangeInclusive<u32> = 16..=1024;

#[derive(Debug, Clone, Copy)]
pub(super) struct Header<'a> {
    pub offset: u64,
    pub size: u32,
    pub set_size: u32,
    pub flags: u16,
    /// The strings and their padding, as far as the file has them.
    text: &'a [u8],
}

impl<'a> Header<'a> {
    /// Reads the header at the start of `bytes`, if its fixed fields are there.
    pub fn read(bytes: &'a [u8], offset: u64) -> Option<Self> {
        let mut reader = Reader::new(bytes, offset);
        let _magic = reader.u32_be()?;
        let (size, set_size, flags) = (reader.u32_be()?, reader.u32_be()?, reader.u16_be()?);
        let text_size = (size.min(*SIZES.end()) as usize).saturating_sub(FIXED_SIZE);
        let text = reader.rest().get(..text_size).unwrap_or(reader.rest());
        Some(Self { offset, size, set_size, flags, text })
    }

    pub fn version(&self) -> Option<&'a [u8]> {
        split_string(self.text).map(|(version, _)| version)
    }

    pub fn name(&self) -> Option<&'a [u8]> {
        split_string(split_string(self.text)?.1).map(|(name, _)| name)
    }

    pub fn size_span(&self) -> Span {
        self.span(4, 4)
    }

    pub fn set_size_span(&self) -> Span {
        self.span(8, 4)
    }

    pub fn flags_span(&self) -> Span {
        self.span(12, 2)
    }

    pub fn version_span(&self) -> Option<Span> {
        Some(self.span(FIXED_SIZE, self.version()?.len()))
    }

    pub fn name_span(&self) -> Option<Span> {
        Some(Span::new(self.version_span()?.end().saturating_add(1), self.name()?.len() as u64))
    }

    fn span(&self, start: usize, length: usize) -> Span {
        Span::new(self.offset.saturating_add(start as u64), length as u64)
    }

    pub fn has_loadable_size(&self) -> bool {
        SIZES.contains(&self.size) && self.size.is_multiple_of(ALIGNMENT)
    }

    pub fn report_unloadable_size(&self, findings: &mut Findings) {
        let message = format_args!("th_hsize is {}, but must be a multiple of 8 in 16..1024", self.size);
        findings.report(HEADER_SIZE, self.size_span(), "th_hsize", message);
    }

    /// Checks a header that the file holds whole. Returns whether the tables can be trusted to follow it.
    pub fn check(&self, findings: &mut Findings) -> bool {
        if self.flags != 0 {
            let message = format_args!("th_flags is {:#06x}, but no flag is defined", self.flags);
            findings.report(RESERVED_FLAGS, self.flags_span(), "th_flags", message);
        }
        let Some((version, rest)) = split_string(self.text) else {
            return self.report_unended("th_version", self.text, findings);
        };
        let Some((name, padding)) = split_string(rest) else {
            return self.report_unended("th_name", rest, findings);
        };
        let is_printable = version.iter().all(|byte| matches!(byte, b' '..=b'~'));
        if !(is_printable && version.first().is_some_and(u8::is_ascii_digit)) {
            let message = format_args!(
                "th_version is {}, but should be printable ASCII that starts with a digit",
                Quoted(version)
            );
            findings.report(VERSION, self.span(FIXED_SIZE, version.len()), "th_version", message);
        }
        if let Some(allowed) = name_fault(name) {
            let message = format_args!("th_name is {}, but must {allowed}", Quoted(name));
            findings.report(SET_NAME, Span::new(self.start_of(rest), name.len() as u64), "th_name", message);
        }
        self.check_fit(padding, findings)
    }

    fn check_fit(&self, padding: &[u8], findings: &mut Findings) -> bool {
        let needed = self.size.saturating_sub(padding.len() as u32).next_multiple_of(ALIGNMENT);
        if needed == self.size {
            check_padding(padding, self.start_of(padding), "th_name", findings);
            return true;
        }
        let message = format_args!("th_hsize is {}, but the fields and strings pad to {needed}", self.size);
        findings.report(HEADER_SIZE, self.size_span(), "th_hsize", message);
        padding.iter().all(|&byte| byte == 0)
    }

    fn report_unended(&self, field: &'static str, text: &[u8], findings: &mut Findings) -> bool {
        let message = format_args!("{field} {} has no NUL in the {}-byte header", Quoted(text), self.size);
        findings.report(HEADER_STRING, Span::new(self.start_of(text), text.len() as u64), field, message);
        false
    }

    /// The file offset of the last bytes of the header.
    fn start_of(&self, ending: &[u8]) -> u64 {
        self.span(0, self.size as usize).end().saturating_sub(ending.len() as u64)
    }
}

/// The prefix also starts the names of the scanner's functions. Compilers take `$` and letters beyond ASCII.
fn name_fault(name: &[u8]) -> Option<&'static str> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '\u{a0}'..);
    let is_identifier =
        |name: &str| name.chars().all(is_allowed) && !name.starts_with(|c: char| c.is_ascii_digit());
    if name.ends_with(NAME_SUFFIX) {
        (!str::from_utf8(name).is_ok_and(is_identifier)).then_some("be a C identifier")
    } else {
        Some("end in \"tables\"")
    }
}

pub(super) fn check_padding(padding: &[u8], offset: u64, after: &str, findings: &mut Findings) {
    if padding.iter().any(|&byte| byte != 0) {
        let message = format_args!("the padding after {after} is {}, but must be zero", Hex(padding));
        findings.report(PADDING, Span::new(offset, padding.len() as u64), "padding", message);
    }
}

/// The text before the first NUL, and the bytes after that.
fn split_string(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    parts.next().zip(parts.next())
}
