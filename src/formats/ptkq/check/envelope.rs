//! What every version shares: the signature, the length and the checksum.

use super::sections;
use crate::catalogue::ptkq as rules;
use crate::finding::{Findings, Span};
use crate::formats::ptkq::recognise::begins_like_a_module;
use crate::formats::ptkq::stored::Region;
use crate::formats::ptkq::{Contents, HEADER_SIZE, Header, MAGIC, Module};
use crate::text::Quoted;

/// Returns the contents, if the sections can be trusted to lie where the header puts them.
pub(super) fn check<'m, 'a>(
    bytes: &[u8],
    module: Option<&'m Module<'a>>,
    findings: &mut Findings,
) -> Option<&'m Contents<'a>> {
    let file = Region::file(bytes);
    let Module { header, contents } = check_header(file, module, findings)?;
    let total_size = header.total_size.value;
    let (recorded, trailing) = file.split(total_size.into());
    let has_grown = !trailing.bytes.is_empty();
    if has_grown {
        let message = format_args!("the file has {} bytes, but total_size is {total_size}", file.len());
        findings.report(rules::TRAILING_DATA, trailing.span(), "trailing data", message);
    }
    if contents.is_none() {
        let version = header.version;
        let message = format_args!(
            "version is {}; only the published versions 1 and 3 are checked beyond length and checksum",
            version.value
        );
        findings.report(rules::UNSUPPORTED_VERSION, version.span(), "version", message);
    }
    let is_intact = check_checksum(header, recorded, file, findings);
    let contents = contents.as_ref()?;
    let is_laid_out = sections::check_layout(header, contents, findings);
    // Longer and changed: bytes were inserted, and every fault after them would be that one again.
    if !is_laid_out || (has_grown && !is_intact) {
        return None;
    }
    sections::check_reserved_fields(contents, findings);
    sections::check_padding(header, contents, findings);
    Some(contents)
}

/// Returns the module, if it is one and all of it is there.
fn check_header<'m, 'a>(
    file: Region<'_>,
    module: Option<&'m Module<'a>>,
    findings: &mut Findings,
) -> Option<&'m Module<'a>> {
    if !begins_like_a_module(file.bytes) {
        let found = file.split(MAGIC.len() as u64).0;
        let message = format_args!("magic is {}; it must be {}", Quoted(found.bytes), Quoted(MAGIC));
        findings.report(rules::MAGIC, found.span(), "magic", message);
        return None;
    }
    let (length, end) = (file.len(), Span::new(file.len(), 0));
    let Some(module) = module else {
        let message = format_args!("the file has {length} bytes; the header alone takes {HEADER_SIZE}");
        findings.report(rules::TRUNCATED, end, "header", message);
        return None;
    };
    let Header { version, total_size, .. } = module.header;
    if !module.header.has_plausible_version() {
        let message = format_args!(
            "version is {} ({0:#010x}); it must be at most {}, and only 1 and 3 are published",
            version.value,
            Header::LAST_PLAUSIBLE_VERSION
        );
        findings.report(rules::VERSION, version.span(), "version", message);
        return None;
    }
    if length < total_size.value.into() {
        let message = format_args!("the file has {length} bytes, but total_size is {}", total_size.value);
        findings.report(rules::TRUNCATED, total_size.span(), "total_size", message);
        return None;
    }
    Some(module)
}

/// Returns whether the `recorded` part of the file is as it was written.
fn check_checksum(header: &Header, recorded: Region<'_>, file: Region<'_>, findings: &mut Findings) -> bool {
    let checksum_of = |region: Region<'_>| crc32fast::hash(region.split(HEADER_SIZE).1.bytes);
    let (stored, computed) = (header.checksum.value, checksum_of(recorded));
    findings.spend(recorded.len() / 64);
    if stored == computed {
        return true;
    }
    // If the checksum fits the whole file, the fault is in `total_size`, which is already reported.
    if recorded.len() == file.len() || checksum_of(file) != stored {
        let message = format_args!("checksum is {stored:#010x}, but the content gives {computed:#010x}");
        findings.report(rules::CHECKSUM, header.checksum.span(), "checksum", message);
    }
    false
}
