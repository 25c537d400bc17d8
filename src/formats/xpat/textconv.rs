//! An XPAT file for `git diff`: a line for each region or pointer.

use std::fmt::{self, Write};

use super::{Export, FileType};
use crate::formats::textconv::checksum;

pub(super) fn textconv(file: &Export<'_>, out: &mut dyn Write) -> fmt::Result {
    let header = &file.header;
    writeln!(out, "version_number {}\n{}-endian", header.version_number, header.byte_order.name())?;
    writeln!(out, "{} (type {})", header.kind().map_or("unknown", FileType::name), header.file_type)?;
    if file.region_count().is_some() {
        file.regions().try_for_each(|region| writeln!(out, "  {}..{}", region.start, region.end))
    } else if file.pointer_count.is_some() {
        file.pointers().try_for_each(|pointer| writeln!(out, "  {pointer}"))
    } else {
        checksum("  not decoded", file.payload, out)
    }
}
