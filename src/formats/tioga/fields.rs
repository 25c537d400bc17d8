//! The values of a document that users' rules can test.

use super::tables::Entry;
use super::{Document, Length};
use crate::formats::fields::fields;
use crate::formats::{Datum, Field, Kind};

pub(super) static FIELDS: &[Field] = fields! { Tioga(document);
    "framed", Kind::Boolean, "Whether the file has Tioga's framing; false for plain text."
        => [Datum::derived(document.is_framed())];
    "nodes", Kind::Integer, "The number of nodes, the root included. Plain text has 1."
        => [Datum::derived(document.counts().map(|counts| counts.nodes))];
    "comment_nodes", Kind::Integer, "The number of nodes that are comments, as the root usually is."
        => [Datum::derived(document.counts().map(|counts| counts.comment_nodes))];
    "depth", Kind::Integer, "The number of levels in the tree: 1 for a root without children."
        => [Datum::derived(document.counts().map(|counts| counts.depth))];
    "delimiter", Kind::Choice(&["cr", "lf", "other"]), "What ends each node's text in a framed file."
        => [Datum::derived(document.delimiter().map(delimiter_name))];
    "data_length", Kind::Integer, "`dataLen`: the bytes of ordinary text, with terminators and pad."
        => [stored(document.lengths.data)];
    "comment_length", Kind::Integer, "`commentLen`: the bytes of the comment part, with its header."
        => [stored(document.lengths.comment)];
    "control_length", Kind::Integer, "`controlLen`: the bytes from the control header to the end."
        => [stored(document.lengths.control)];
    "props_length", Kind::Integer, "`propsLen`: the bytes of file properties."
        => [stored(document.lengths.props)];
    "file_length", Kind::Integer, "`fileLen`: the size that the trailer records."
        => [stored(document.lengths.file)];
    "prefix", Kind::Text, "The root's `Prefix` property, which names the document's style."
        => [root_property(document, b"Prefix")];
    "postfix", Kind::Text, "The root's `Postfix` property, which adjusts that style."
        => [root_property(document, b"Postfix")];
    "formats[]", Kind::Text, "The names in the format table: the first 69 that the document uses."
        => document.tree().into_iter().flat_map(|tree| spelled(tree.tables.formats.entries()));
    "property_names[]", Kind::Text,
        "The names in the property table: the first 47 that the document uses besides `Prefix` and `Postfix`."
        => document.tree().into_iter().flat_map(|tree| spelled(tree.tables.properties.entries()));
};

fn delimiter_name(delimiter: &[u8]) -> &'static str {
    match delimiter {
        b"\r" => "cr",
        b"\n" => "lf",
        _ => "other",
    }
}

fn stored<'a>(length: Option<Length>) -> Datum<'a> {
    Datum::stored(length.map(|length| length.value), length.map(|length| length.span))
}

fn root_property<'a>(document: &'a Document<'a>, name: &[u8]) -> Datum<'a> {
    let property = document.nodes().next().and_then(|root| root.property(name));
    Datum::stored(property.map(|property| property.value), property.map(|property| property.value_span))
}

/// The entries that the file spells out, as opposed to the initial ones.
fn spelled<'a>(entries: &'a [Entry<&'a [u8]>]) -> impl Iterator<Item = Datum<'a>> {
    entries.iter().filter_map(|entry| Some(Datum::stored(entry.value, entry.span?)))
}
