//! Writes the tables at the top of a tree-sitter `parser.c`.

use fmtlint::catalogue::ptkq as rules;
use fmtlint::formats::ptkq::Grammar;
use fmtlint::{Context, Findings, Format};

use super::sample;
use crate::properties;

/// The node types and fields of [`sample::query`].
pub fn sample_grammar() -> String {
    parser_source(&[(1, "identifier", true), (134, "program", true)], &[(9, "body"), (25, "name")])
}

/// Node types are an id, a name as C spells it, and whether they are named.
pub fn parser_source(node_types: &[(u16, &str, bool)], fields: &[(u16, &str)]) -> String {
    let per_type = |line: fn(u16, &str, bool) -> String| -> String {
        node_types.iter().map(|&(id, name, is_named)| line(id, name, is_named)).collect()
    };
    let per_field = |line: fn(u16, &str) -> String| -> String {
        fields.iter().map(|&(id, name)| line(id, name)).collect()
    };
    let parts = [
        ("enum ts_symbol_identifiers", per_type(|id, _, _| format!("  sym_{id} = {id},\n"))),
        (
            "static const char * const ts_symbol_names[] =",
            per_type(|id, name, _| format!("  [sym_{id}] = \"{name}\",\n")),
        ),
        (
            "static const TSSymbol ts_symbol_map[] =",
            per_type(|id, _, _| format!("  [sym_{id}] = sym_{id},\n")),
        ),
        (
            "static const TSSymbolMetadata ts_symbol_metadata[] =",
            per_type(|id, _, named| format!("  [sym_{id}] = {{ .visible = true, .named = {named}, }},\n")),
        ),
        ("enum ts_field_identifiers", per_field(|id, _| format!("  field_{id} = {id},\n"))),
        (
            "static const char * const ts_field_names[] =",
            format!("  [0] = NULL,\n{}", per_field(|id, name| format!("  [field_{id}] = \"{name}\",\n"))),
        ),
    ];
    let tables = parts.map(|(head, body)| format!("{head} {{\n{body}}};\n\n")).concat();
    format!("#define FIELD_COUNT {}\n\n{tables}static bool ts_lex(TSLexer *lexer);\n", fields.len())
}

/// The fuzz target: what follows the tables changes nothing, and a sound module breaks only one rule.
pub fn fuzz_grammar(source: &[u8]) -> Option<Findings> {
    let grammar = properties::within_memory_limit(|| Grammar::parse(source)).ok()?;
    assert_eq!(Grammar::parse(&[source, b"\nenum {"].concat()).as_ref(), Ok(&grammar));
    let mut context = Context::default();
    context.grammar = Some(&grammar);
    let findings = properties::check(Format::Ptkq, &sample::query().write().bytes, &context);
    assert!(findings.kept().iter().all(|finding| finding.rule == rules::GRAMMAR_ID.id), "{findings:#?}");
    Some(findings)
}
