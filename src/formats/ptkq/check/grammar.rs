//! Compares the ids that a module was linked with to those of the grammar that it will run against.

use std::fmt;

use super::symbols::Classes;
use crate::catalogue::ptkq as rules;
use crate::finding::Findings;
use crate::formats::ptkq::{Contents, Grammar, Symbol};
use crate::text::Quoted;

/// The strings must be sound.
pub(super) fn check(contents: &Contents<'_>, classes: &Classes, grammar: &Grammar, findings: &mut Findings) {
    if !contents.is_linked() {
        return findings.note("the module is unlinked, so it has no ids to compare with the grammar");
    }
    let name_of = |symbol: Symbol| contents.string(symbol.name.value).unwrap_or_default();
    for symbol in contents.node_types() {
        let (id, name) = (symbol.id.value, name_of(symbol));
        let (found, class) = (grammar.node_type(id), classes.is_named(id));
        if found.is_some_and(|it| it.name == name && class.is_none_or(|is_named| is_named == it.is_named)) {
            continue;
        }
        let right_id = || match class {
            Some(is_named) => grammar.node_type_id(name, is_named),
            None => grammar.node_type_id(name, true).or(grammar.node_type_id(name, false)),
        };
        let other = found.map(|it| (node_noun(Some(it.is_named)), &it.name[..]));
        report(symbol, (node_noun(class), name), right_id, other, findings);
    }
    for symbol in contents.node_fields() {
        let (name, found) = (name_of(symbol), grammar.field(symbol.id.value));
        if found != Some(name) {
            report(
                symbol,
                ("field", name),
                || grammar.field_id(name),
                found.map(|it| ("field", it)),
                findings,
            );
        }
    }
}

fn node_noun(is_named: Option<bool>) -> &'static str {
    if is_named == Some(false) { "anonymous node type" } else { "node type" }
}

/// `right_id` is called only for a finding that is kept, since many records can share one long name.
fn report(
    symbol: Symbol,
    (noun, name): (&str, &[u8]),
    right_id: impl Fn() -> Option<u16>,
    other: Option<(&str, &[u8])>,
    findings: &mut Findings,
) {
    let id = symbol.id.value;
    let in_grammar = fmt::from_fn(|f| {
        match right_id() {
            Some(right) => write!(f, "the grammar gives it id {right}")?,
            None => write!(f, "the grammar has no such {noun}")?,
        }
        other.map_or(Ok(()), |(noun, name)| write!(f, "; there {id} is the {noun} {}", Quoted(name)))
    });
    let message = format_args!("the {noun} {} has id {id}, but {in_grammar}", Quoted(name));
    findings.report(rules::GRAMMAR_ID, symbol.id.span(), "id", message);
}
