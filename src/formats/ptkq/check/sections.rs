//! The placing of the sections, and the bytes around them.

use super::shared::check_zeros;
use crate::catalogue::ptkq as rules;
use crate::finding::Findings;
use crate::formats::ptkq::layout::aligned;
use crate::formats::ptkq::{Contents, HEADER_SIZE, Header, Section, SectionKind};

/// Returns whether the sections fill the file. One wrong count moves all that follow, so only the first
/// fault is reported.
pub(super) fn check_layout(header: &Header, contents: &Contents<'_>, findings: &mut Findings) -> bool {
    let total_size = u64::from(header.total_size.value);
    // Version 1 keeps the size of the blob in the table that follows it.
    if let Some(&Section { span, offset_span: Some(at), .. }) = contents.section(SectionKind::StringTable)
        && span.end() > total_size
    {
        let message = format_args!("StringTable ends at {}, past total_size, {total_size}", span.end());
        findings.report(rules::SECTION_LAYOUT, at, "section offset", message);
        return false;
    }
    let mut end = HEADER_SIZE;
    for &Section { kind, span, offset_span, .. } in contents.sections() {
        if let Some(at) = offset_span
            && span.offset != aligned(end)
        {
            let message = format_args!(
                "{kind} is stored as starting at {}; what precedes it ends at {end}, so it must start at {}",
                span.offset,
                aligned(end)
            );
            findings.report(rules::SECTION_LAYOUT, at, "section offset", message);
            return false;
        }
        end = span.end();
    }
    let fills_the_file = (end..=aligned(end)).contains(&total_size);
    if !fills_the_file {
        let message = format_args!(
            "total_size is {total_size}, but by the header's counts the sections end at {end}, so it must be {}",
            aligned(end)
        );
        findings.report(rules::SECTION_LAYOUT, header.total_size.span(), "total_size", message);
    }
    fills_the_file
}

pub(super) fn check_reserved_fields(contents: &Contents<'_>, findings: &mut Findings) {
    let header = contents.file.split(HEADER_SIZE).0;
    let mut reserved = |region, what| check_zeros(rules::RESERVED, "reserved", region, what, findings);
    let Some(flags) = contents.flags else {
        return reserved(header.split(44).1, "header bytes 44-63");
    };
    reserved(header.split(62).1, "header bytes 62-63");
    reserved(contents.region(SectionKind::TypeMeta).split(6).1, "TypeMeta bytes 6-7");
    if flags.value > 1 {
        let message = format_args!("flags is {:#06x}; only bit 0, linked, may be set", flags.value);
        findings.report(rules::RESERVED, flags.span(), "flags", message);
    }
}

pub(super) fn check_padding(header: &Header, contents: &Contents<'_>, findings: &mut Findings) {
    let total_size = u64::from(header.total_size.value);
    for section in contents.sections() {
        let end = section.span.end();
        let gap = contents.file.split(aligned(end).min(total_size)).0.split(end).1;
        check_zeros(
            rules::PADDING,
            "padding",
            gap,
            format_args!("the padding after {}", section.kind),
            findings,
        );
    }
    if total_size != aligned(total_size) {
        let message =
            format_args!("total_size is {total_size}; it must be padded to {}", aligned(total_size));
        findings.report(rules::PADDING, header.total_size.span(), "total_size", message);
    }
}
