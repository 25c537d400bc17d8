//! Tells when a file is sound and its text was converted after the file was built.
//!
//! Each conversion that the text may have gone through is undone on its start. If a sample of the pointers
//! misses its targets in the text, and all of it hits them in the result, the text is to blame.

use std::borrow::Cow;

use super::dictionary::DataDictionary;
use super::{header, text};
use crate::catalogue::xpat as rule;
use crate::finding::{Findings, Span};
use crate::formats::Context;
use crate::text::Quoted;

/// How much of the text is converted back.
const WINDOW: usize = 4 << 20;
/// How many pointers are kept. As many again may be added that are known to miss.
const SAMPLES: usize = 4096;
const BOM: &[u8] = b"\xef\xbb\xbf";
/// Stands for a character that Latin-1 lacks. Windows has its quotes and dashes from here to 0x9F.
const NOT_LATIN1: u8 = 0x80;

/// What a pointer must lead to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target {
    IndexPoint,
    Byte(u8),
}

/// A conversion in words, and how to undo it. That gives `None` if the text shows no sign of it.
type Conversion = (&'static str, fn(&[u8]) -> Option<Vec<u8>>);

const ENCODINGS: [Conversion; 6] = [
    ("a byte-order mark was added", |text| text.strip_prefix(BOM).map(<[u8]>::to_vec)),
    ("its byte-order mark was removed", |text| (!text.starts_with(BOM)).then(|| [BOM, text].concat())),
    ("it was converted from Latin-1 to UTF-8", |text| {
        let text = text.strip_prefix(BOM).unwrap_or(text);
        (!text.is_ascii()).then(|| latin1(&String::from_utf8_lossy(text)))
    }),
    ("it was converted from UTF-8 to Latin-1", |text| {
        (!text.is_ascii()).then(|| text.iter().copied().map(char::from).collect::<String>().into_bytes())
    }),
    ("it was converted to UTF-16", |text| from_utf16(text).map(|text| latin1(&text))),
    ("it was converted from UTF-8 to UTF-16", |text| from_utf16(text).map(String::into_bytes)),
];

const LINE_ENDS: [Conversion; 3] = [
    ("its line endings were converted from LF to CR LF", |text| replace(text, b"\r\n", b"\n")),
    ("its line endings were converted from CR LF to LF", |text| replace(text, b"\n", b"\r\n")),
    ("its line endings were converted from LF to CR", |text| replace(text, b"\r", b"\n")),
];

/// Some of a file's pointers into the start of the text.
#[derive(Debug)]
pub(super) struct Samples<'c> {
    database: Option<(&'c DataDictionary, &'c [u8])>,
    kept: Vec<(usize, Target)>,
}

impl<'c> Samples<'c> {
    pub fn new(context: &Context<'c>) -> Self {
        Self { database: context.dictionary.zip(text::bytes(context).ok()), kept: Vec::new() }
    }

    #[inline]
    pub fn keep(&mut self, position: usize, target: Target, misses: bool) {
        if position < WINDOW && self.kept.len() < if misses { 2 * SAMPLES } else { SAMPLES } {
            self.kept.push((position, target));
        }
    }

    pub fn keep_index_points(&mut self, pointers: impl Iterator<Item = i32>) {
        if self.database.is_some_and(|(dictionary, _)| dictionary.index_points().is_ok()) {
            let positions =
                pointers.filter_map(|pointer| usize::try_from(pointer).ok().filter(|&at| at < WINDOW));
            let room = SAMPLES.saturating_sub(self.kept.len());
            self.kept.extend(positions.take(room).map(|position| (position, Target::IndexPoint)));
        }
    }

    /// If the text was converted, says so in place of every finding but the header's, and returns true.
    pub fn blame_text(mut self, header_findings: Findings, findings: &mut Findings) -> bool {
        self.kept.sort_unstable();
        self.kept.dedup();
        let Some((dictionary, text)) = self.database else { return false };
        let Some(conversion) = self.conversion(dictionary, text) else { return false };
        *findings = header_findings;
        let message = format_args!(
            "the text {:.256} is at fault, not this file: after this file was built from it, {conversion}",
            Quoted(dictionary.text_path().unwrap_or_default())
        );
        findings.report(rule::TEXT_CONVERTED, Span::new(header::SIZE as u64, 0), "text", message);
        findings.skip("most pointers, which do not fit the converted text");
        true
    }

    /// What was done to the text, if undoing that makes the pointers fit it.
    fn conversion(&self, dictionary: &DataDictionary, text: &[u8]) -> Option<String> {
        let points = dictionary.index_points();
        let hits = |text: &[u8], &(position, target): &(usize, Target)| match target {
            Target::IndexPoint => points.is_ok_and(|points| points.is_point(text, position)),
            Target::Byte(byte) => text.get(position) == Some(&byte),
        };
        let &(first_miss, _) = self.kept.iter().find(|sample| !hits(text, sample))?;
        let start = text.get(..WINDOW).unwrap_or(text);
        let explains = |original: &[u8]| {
            // The window may cut a character or a line end.
            let end = if start.len() < text.len() { original.len().saturating_sub(4) } else { usize::MAX };
            let mut samples = self.kept.iter().take_while(|&&(position, _)| position < end);
            first_miss < end && samples.all(|sample| hits(original, sample))
        };
        undone(start, &ENCODINGS).find_map(|(encoding, text)| {
            let (line_ends, _) = undone(&text, &LINE_ENDS).find(|(_, text)| explains(text))?;
            Some(encoding.into_iter().chain(line_ends).collect::<Vec<_>>().join(" and "))
        })
    }
}

/// The text as it is, and then as it was before each conversion.
fn undone<'a>(
    text: &'a [u8],
    conversions: &'static [Conversion],
) -> impl Iterator<Item = (Option<&'static str>, Cow<'a, [u8]>)> {
    let originals = conversions.iter().filter_map(|&(name, undo)| Some((Some(name), undo(text)?.into())));
    [(None, text.into())].into_iter().chain(originals)
}

fn replace(text: &[u8], from: &[u8], to: &[u8]) -> Option<Vec<u8>> {
    let (mut result, mut copied) = (Vec::new(), 0);
    for at in memchr::memmem::find_iter(text, from) {
        result.extend_from_slice(text.get(copied..at)?);
        result.extend_from_slice(to);
        copied = at.checked_add(from.len())?;
    }
    result.extend_from_slice(text.get(copied..).filter(|_| copied > 0)?);
    Some(result)
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap_or(NOT_LATIN1)).collect()
}

fn from_utf16(text: &[u8]) -> Option<String> {
    let (decode, units): (fn([u8; 2]) -> u16, _) = match text {
        [0xff, 0xfe, rest @ ..] => (u16::from_le_bytes, rest),
        [0xfe, 0xff, rest @ ..] => (u16::from_be_bytes, rest),
        [_, 0, ..] => (u16::from_le_bytes, text),
        [0, _, ..] => (u16::from_be_bytes, text),
        _ => return None,
    };
    let characters = char::decode_utf16(units.as_chunks().0.iter().copied().map(decode));
    Some(characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}
