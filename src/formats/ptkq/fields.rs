//! The values that users' rules and `dump --json` see.

use super::layout::SectionKind::{self, *};
use super::stored::Stored;
use super::{Contents, Module};
use crate::formats::fields::fields;
use crate::formats::{Datum, Field, Kind, Value};

/// Each name in a list may be this long without counting against the size of the string blob.
const FREE_BYTES_PER_NAME: u64 = 256;

pub(super) static FIELDS: &[Field] = fields! { Ptkq(m);
    "version", Kind::Integer, "The version of the format." => [number(m.header.version)];
    "checksum", Kind::Integer, "The stored CRC-32 of everything after the header." => [number(m.header.checksum)];
    "total_size", Kind::Integer, "The length that the header records." => [number(m.header.total_size)];
    "linked", Kind::Boolean, "Whether node types and fields are a grammar's ids, as always in version 3."
        => [linked(m)];
    "str_blob_size", Kind::Integer, "The bytes of text in all strings." => [count(m, StringBlob)];
    "regex_blob_size", Kind::Integer, "The bytes of all regex automata; 0 in version 1." => [count(m, RegexBlob)];
    "str_table_count", Kind::Integer, "The number of strings, with the placeholder." => [count(m, StringTable)];
    "regex_table_count", Kind::Integer, "The number of regexes, with the placeholder; 0 in version 1."
        => [count(m, RegexTable)];
    "node_types_count", Kind::Integer, "The number of node types named." => [count(m, NodeTypes)];
    "node_fields_count", Kind::Integer, "The number of fields named." => [count(m, NodeFields)];
    "trivia_count", Kind::Integer, "The number of node types listed as trivia." => [count(m, Trivia)];
    "type_defs_count", Kind::Integer, "The number of types." => [count(m, TypeDefs)];
    "type_members_count", Kind::Integer, "The number of struct fields and enum variants."
        => [count(m, TypeMembers)];
    "type_names_count", Kind::Integer, "The number of type names." => [count(m, TypeNames)];
    "entrypoints_count", Kind::Integer, "The number of entrypoints." => [count(m, Entrypoints)];
    "transitions_count", Kind::Integer, "The length of the program in 8-byte steps, of at most 65,535."
        => [count(m, Transitions)];
    "entrypoints[].name", Kind::Text, "The name of each definition that can be run."
        => names(m, |c| c.entrypoints().map(|entrypoint| entrypoint.name));
    "entrypoints[].target", Kind::Integer, "The step at which it starts."
        => numbers(m, |c| c.entrypoints().map(|entrypoint| entrypoint.target));
    "entrypoints[].result_type", Kind::Integer, "The id of its result's type."
        => numbers(m, |c| c.entrypoints().map(|entrypoint| entrypoint.result_type));
    "node_types[].name", Kind::Text, "The name of each node type that the query uses."
        => names(m, |c| c.node_types().map(|symbol| symbol.name));
    "node_types[].id", Kind::Integer, "Its id in the grammar."
        => numbers(m, |c| c.node_types().map(|symbol| symbol.id));
    "node_fields[].name", Kind::Text, "The name of each field that the query uses."
        => names(m, |c| c.node_fields().map(|symbol| symbol.name));
    "node_fields[].id", Kind::Integer, "Its id in the grammar."
        => numbers(m, |c| c.node_fields().map(|symbol| symbol.id));
    "type_names[]", Kind::Text, "The names of the result types."
        => names(m, |c| c.type_names().map(|named| named.name));
    "type_members[]", Kind::Text, "The names of all struct fields and enum variants."
        => names(m, |c| c.type_members().map(|member| member.name));
    "regexes[]", Kind::Text, "The source text of each regex."
        => names(m, |c| c.regexes().skip(1).map(|regex| regex.pattern));
};

fn number<'a, T: Into<Value<'a>>>(stored: Stored<T>) -> Datum<'a> {
    let span = stored.span();
    Datum::stored(stored.value, span)
}

fn linked(module: &Module<'_>) -> Datum<'static> {
    let contents = module.contents.as_ref();
    Datum::stored(contents.map(Contents::is_linked), contents.and_then(|c| Some(c.flags?.span())))
}

fn count(module: &Module<'_>, kind: SectionKind) -> Datum<'static> {
    match module.contents.as_ref().map(|contents| contents.section(kind)) {
        None => Datum::derived(Value::Unknown),
        Some(None) => Datum::derived(0),
        Some(Some(section)) => Datum::stored(section.count_span.map(|_| section.count), section.count_span),
    }
}

fn numbers<'a, I: Iterator<Item = Stored<u16>>>(
    module: &'a Module<'a>,
    list: impl FnMut(&'a Contents<'a>) -> I,
) -> impl Iterator<Item = Datum<'a>> {
    module.contents.iter().flat_map(list).map(number)
}

/// The strings with these ids. Many records can share one huge string, so a list holds no more text than
/// the blob does, plus an allowance for each name; a name beyond that is unknown.
fn names<'a, I: Iterator<Item = Stored<u16>>>(
    module: &'a Module<'a>,
    mut list: impl FnMut(&'a Contents<'a>) -> I,
) -> impl Iterator<Item = Datum<'a>> {
    module.contents.iter().flat_map(move |contents| {
        let mut budget = contents.region(StringBlob).len();
        list(contents).map(move |id| {
            let mut affordable = || {
                let string = contents.string_region(id.value)?;
                budget = budget.checked_sub(string.len().saturating_sub(FREE_BYTES_PER_NAME))?;
                Some(Datum::stored(string.bytes, string.span()))
            };
            affordable().unwrap_or_else(|| Datum::stored(Value::Unknown, id.span()))
        })
    })
}
