//! The sum of the sections after the header.

use super::header::CHECKSUM;
use super::rules;
use super::tables::Tables;
use crate::finding::Findings;

pub(super) fn check(tables: &Tables<'_>) -> Findings {
    let mut findings = Findings::default();
    if !tables.header.is_summed() {
        findings.note("not checked: the checksum, which this version does not have");
        return findings;
    }
    findings.spend(tables.layout.end());
    let computed = compute(tables);
    let stored = tables.header.checksum;
    if stored != computed {
        let message = format_args!("checksum is {stored:#010x}, but the sections sum to {computed:#010x}");
        findings.report(rules::CHECKSUM, CHECKSUM.span(), CHECKSUM.name, message);
    }
    findings
}

pub(super) fn compute(tables: &Tables<'_>) -> u32 {
    let sections = [tables.symbols, tables.next.as_flattened(), tables.data, tables.hash.as_flattened()];
    sections.into_iter().map(sum).fold(0, u32::wrapping_add)
}

fn sum(section: &[u8]) -> u32 {
    let (words, leftover) = section.as_chunks();
    let last = match *leftover {
        [a] => [a, 0, 0, 0],
        [a, b, c] => [a, b, c, 0],
        // The writer leaves two leftover bytes out, and the reader keeps that slip for compatibility.
        _ => [0; 4],
    };
    words.iter().copied().map(u32::from_le_bytes).fold(u32::from_le_bytes(last), u32::wrapping_add)
}
