//! The values that users' rules can test.

use super::header::{
    COMPRESSED, DOWNLOAD_CHECK, FILE_TYPE, RESERVED1, RESERVED2, RESERVED3, SWAPPED, VERSION_NUMBER,
};
use crate::formats::fields::fields;
use crate::formats::{Datum, Field, Kind};

pub(super) static FIELDS: &[Field] = fields! { Xpat(file);
    "file_type", Kind::Integer,
        "What the file holds: 0 a main index, 1 regions, 3 matches in alphabetic order, 4 matches by position, \
         6 to 10 auxiliary indexes."
        => [Datum::stored(file.header.file_type, FILE_TYPE.span())];
    "byte_order", Kind::Choice(&["little", "big"]), "The writer's byte order, from the `swapped` mark."
        => [Datum::stored(file.header.byte_order.name(), SWAPPED.span())];
    "reserved1", Kind::Integer, "The major update number, normally 1."
        => [Datum::stored(file.header.reserved1, RESERVED1.span())];
    "reserved2", Kind::Integer, "The minor update number, normally 0."
        => [Datum::stored(file.header.reserved2, RESERVED2.span())];
    "reserved3", Kind::Integer, "Not 0 if the pointers are scrambled, as those of a main index are."
        => [Datum::stored(file.header.reserved3, RESERVED3.span())];
    "version", Kind::Integer, "The writer's version as major x 10000 + minor x 100 + sub: 5.3.0 is 50300."
        => [Datum::stored(file.header.version_number, VERSION_NUMBER.span())];
    "compressed", Kind::Integer, "The compression method, of which only 0 (none) exists."
        => [Datum::stored(file.header.compressed, COMPRESSED.span())];
    "download_check", Kind::Integer,
        "0x0A0D0A00 (168626688), which reveals a conversion of line ends, or 0 in older files."
        => [Datum::stored(file.header.download_check, DOWNLOAD_CHECK.span())];
    "payload_size", Kind::Integer, "The number of bytes after the header."
        => [Datum::derived(file.payload_size)];
    "pointers", Kind::Integer, "The number of pointers, two to a region. Unknown for types 6 to 10."
        => [Datum::derived(file.pointer_count)];
    "regions", Kind::Integer, "The number of regions in all the sets of a type 1 file."
        => [Datum::derived(file.region_count())];
    "order_checked", Kind::Boolean,
        "Whether the order of the pointers could be checked, given the file's name, dictionary and text."
        => [Datum::derived(file.order_checked)];
};
