//! The string table and its text.

use std::fmt;

use super::shared::{Item, OffsetTable};
use crate::catalogue::ptkq as rules;
use crate::finding::Findings;
use crate::formats::ptkq::stored::Region;
use crate::formats::ptkq::{Contents, PLACEHOLDER, SectionKind};
use crate::text::{Hex, Quoted};

/// Returns whether the table is sound, so that different ids name different bytes of the blob.
pub(super) fn check(contents: &Contents<'_>, findings: &mut Findings) -> bool {
    let (blob, table) = (contents.region(SectionKind::StringBlob), contents.region(SectionKind::StringTable));
    let offsets = table.records::<4>().map(|entry| entry.u32(0));
    let blob_size = contents.count(SectionKind::StringBlob);
    findings.spend(blob.len() / 8);
    let rule = rules::STRING_TABLE;
    if !(OffsetTable { rule, noun: "string", size_field: "str_blob_size", blob_size })
        .check(offsets.clone(), findings)
    {
        check_utf8(blob, "StringBlob", findings);
        findings.skip("the text of each string");
        return false;
    }
    if !blob.bytes.is_ascii() {
        let strings =
            offsets.clone().zip(offsets.skip(1)).filter_map(|(start, end)| blob.between(start, end));
        strings.enumerate().for_each(|(id, string)| check_utf8(string, Item("string", id), findings));
    }
    check_placeholder(contents, table, findings);
    true
}

fn check_utf8(text: Region<'_>, what: impl fmt::Display, findings: &mut Findings) {
    let Err(error) = str::from_utf8(text.bytes) else { return };
    let at = error.valid_up_to() as u64;
    let invalid = text.split(at).1.split(error.error_len().map_or(u64::MAX, |length| length as u64)).0;
    let message = format_args!("{what} has {} at its byte {at}, which is not UTF-8", Hex(invalid.bytes));
    findings.report(rules::STRING_UTF8, invalid.span(), "string", message);
}

fn check_placeholder(contents: &Contents<'_>, table: Region<'_>, findings: &mut Findings) {
    let (start, expected) = (table.u32(0), Quoted(PLACEHOLDER));
    match contents.string_region(0) {
        None => {
            let message = format_args!("there are no strings; string 0 must be {expected}");
            findings.report(rules::RESERVED, start.span(), "offset", message);
        }
        Some(_) if start.value != 0 => {
            let message = format_args!("string 0 starts at {}; it must start at 0", start.value);
            findings.report(rules::RESERVED, start.span(), "offset", message);
        }
        Some(string) if string.bytes != PLACEHOLDER && str::from_utf8(string.bytes).is_ok() => {
            let message = format_args!("string 0 is {}; it must be {expected}", Quoted(string.bytes));
            findings.report(rules::RESERVED, string.span(), "string", message);
        }
        Some(_) => {}
    }
}
