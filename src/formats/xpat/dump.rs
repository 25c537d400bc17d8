//! Shows the header and the pointers, or what a dictionary lists.

use std::collections::BTreeSet;
use std::fmt;

use super::DataDictionary;
use super::header::{
    self, COMPRESSED, DOWNLOAD_CHECK, FILE_TYPE, RESERVED1, RESERVED2, RESERVED3, SWAPPED, VERSION_NUMBER,
    Word,
};
use super::model::{Export, FileType, Header};
use super::words::pointer_span;
use crate::formats::Outline;
use crate::text::{Escaped, Quoted};

pub(super) fn dump(file: &Export<'_>, out: &mut Outline<'_>) -> fmt::Result {
    dump_header(&file.header, out)?;
    let start = header::SIZE as u64;
    if let Some(count) = file.region_count() {
        out.line(0, start, format_args!("regions: {count}"))?;
        let regions = file
            .regions()
            .map(|region| fmt::from_fn(move |out| write!(out, "{}..{}", region.start, region.end)));
        dump_items(regions, count, 2, out)
    } else if let Some(count) = file.pointer_count {
        out.line(0, start, format_args!("pointers: {count}"))?;
        dump_items(file.pointers(), count, 1, out)
    } else if file.payload_size > 0 {
        out.line(0, start, format_args!("payload: {} bytes, not decoded", file.payload_size))
    } else {
        Ok(())
    }
}

pub(super) fn dump_dictionary(dictionary: &DataDictionary, out: &mut Outline<'_>) -> fmt::Result {
    let mut seen = BTreeSet::new();
    let files: Vec<_> = dictionary.entries().iter().filter(|entry| seen.insert(&entry.path)).collect();
    out.line(0, None, format_args!("files: {}", files.len()))?;
    for (_, file) in (0..out.options.limit).zip(&files) {
        out.line(1, file.span.offset, format_args!("{}: {:.256}", file.role.name(), Quoted(&file.path)))?;
    }
    dump_unlisted(files.len(), out)?;
    out.line(0, None, format_args!("sets: {}", dictionary.sets().len()))?;
    for (_, set) in (0..out.options.limit).zip(dictionary.sets()) {
        let (offset, count) = (Escaped(&set.offset), Escaped(&set.count));
        out.line(1, None, format_args!("{}: Offset {offset}, Count {count}", Quoted(&set.name)))?;
    }
    dump_unlisted(dictionary.sets().len(), out)
}

fn dump_unlisted(count: usize, out: &mut Outline<'_>) -> fmt::Result {
    match (count as u64).saturating_sub(out.options.limit) {
        0 => Ok(()),
        unlisted => out.line(1, None, format_args!("... {unlisted} more")),
    }
}

fn dump_header(header: &Header, out: &mut Outline<'_>) -> fmt::Result {
    out.line(0, 0, format_args!("header"))?;
    let mut field = |word: Word, value: fmt::Arguments<'_>| {
        out.line(1, word.offset, format_args!("{}: {value}", word.name))
    };
    field(
        FILE_TYPE,
        format_args!("{} ({})", header.file_type, header.kind().map_or("unknown", FileType::name)),
    )?;
    field(SWAPPED, format_args!("{}-endian", header.byte_order.name()))?;
    field(RESERVED1, format_args!("{}", header.reserved1))?;
    field(RESERVED2, format_args!("{}", header.reserved2))?;
    field(RESERVED3, format_args!("{}", header.reserved3))?;
    let version = header.version_number;
    let (major, minor, sub) = (version / 10_000, version / 100 % 100, version % 100);
    field(VERSION_NUMBER, format_args!("{version} ({major}.{minor}.{sub})"))?;
    field(COMPRESSED, format_args!("{}", header.compressed))?;
    field(DOWNLOAD_CHECK, format_args!("{:#010X}", header.download_check))
}

/// Lists the first of `count` items, each `width` pointers wide.
fn dump_items(
    items: impl Iterator<Item: fmt::Display>,
    count: u64,
    width: u64,
    out: &mut Outline<'_>,
) -> fmt::Result {
    let mut unlisted = count;
    for (index, item) in (0..out.options.limit).zip(items) {
        out.line(1, pointer_span(index.saturating_mul(width), width).offset, format_args!("{item}"))?;
        unlisted = unlisted.saturating_sub(1);
    }
    if unlisted > 0 {
        out.line(1, None, format_args!("... {unlisted} more"))?;
    }
    Ok(())
}
