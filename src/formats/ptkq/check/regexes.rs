//! The regex table. `automaton` checks what it points at.

use super::automaton;
use super::shared::{Ids, Item, OffsetTable, check_reserved, check_zeros};
use crate::catalogue::ptkq as rules;
use crate::finding::Findings;
use crate::formats::ptkq::stored::Region;
use crate::formats::ptkq::{Contents, SectionKind};

/// Automata start at multiples of 4.
const MOST_PADDING: u64 = 3;

pub(super) fn check(contents: &Contents<'_>, findings: &mut Findings) {
    let Some(section) = contents.section(SectionKind::RegexTable) else { return };
    let table = contents.region(SectionKind::RegexTable);
    let strings = Ids::strings(contents);
    for (id, record) in table.records::<8>().enumerate() {
        let (item, pattern, reserved) = (Item("regex", id), record.u16(0), record.u16(2));
        if (1..section.count as usize).contains(&id) {
            strings.check(item, "pattern", pattern, findings);
        } else {
            check_reserved(item, "pattern", pattern.value, pattern.span(), findings);
        }
        check_reserved(item, "reserved", reserved.value, reserved.span(), findings);
    }

    let blob_size = contents.count(SectionKind::RegexBlob);
    let offsets =
        OffsetTable { rule: rules::REGEX_TABLE, noun: "regex", size_field: "regex_blob_size", blob_size };
    if !offsets.check(table.records::<8>().map(|record| record.u32(4)), findings) {
        return findings.skip("the regex automata");
    }
    check_placeholder(section.count, table, findings);
    for (id, regex) in contents.regexes().enumerate().skip(1) {
        let item = Item("regex", id);
        match regex.automaton.and_then(|range| automaton::check(item, range, findings)) {
            Some(rest) => check_padding(item, rest, findings),
            None => findings.skip("the rest of a damaged regex automaton"),
        }
    }
}

fn check_placeholder(count: u32, table: Region<'_>, findings: &mut Findings) {
    // The offsets are in order, so regex 0 is empty and at 0 if the next one is at 0.
    let end = table.u32(12);
    if count == 0 {
        let message = format_args!("there are no regexes; regex 0 must be an empty placeholder");
        findings.report(rules::RESERVED, table.span(), "RegexTable", message);
    } else if end.value != 0 {
        let message = format_args!("regex 0 ends at {}; it is a placeholder and must end at 0", end.value);
        findings.report(rules::RESERVED, end.span(), "offset", message);
    }
}

fn check_padding(item: Item, rest: Region<'_>, findings: &mut Findings) {
    if rest.len() > MOST_PADDING {
        let message =
            format_args!("{item}: {} bytes follow the automaton; at most {MOST_PADDING} may", rest.len());
        findings.report(rules::PADDING, rest.span(), "padding", message);
    } else {
        check_zeros(rules::PADDING, "padding", rest, format_args!("the padding after {item}"), findings);
    }
}
