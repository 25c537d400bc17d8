//! Tables against the outline of a scanner, which needs no flex.

use fmtlint::formats::flex::{Layout, ScannerError, ScannerSource, TableId};
use fmtlint_testkit::flex::{RawSet, Scanner, scanner_source};

use crate::scanner::{check, report};
use crate::support::{Alter, assert_finds, assert_valid, compressed};

#[test]
fn variable_trailing_context_needs_a_scanner_that_knows_its_marks() {
    let tables = Scanner::with_trailing_context().set().bytes();
    let found = report(&tables, &scanner_source(&tables).replace("YY_TRAILING_MASK", "OTHER"));
    let message =
        "yy_acclist[5] is 16386, but that marks variable trailing context, of which the scanner has none";
    assert_eq!(found, [format!("scanner-action: {message}")]);
}

#[test]
fn a_source_that_is_of_no_use_says_why() {
    let parse = |source: &str| ScannerSource::parse(source.as_bytes()).unwrap_err();
    assert_eq!(parse("#ifdef FLEX_SCANNER\nint main() {}\n"), ScannerError::NotGenerated);
    assert_eq!(parse("#define FLEX_SCANNER\nint yylex() { yy_match: }\n"), ScannerError::LoadsNoTables);
    assert_eq!(parse("#define FLEX_SCANNER\nint yylex() {"), ScannerError::Lacks("the label yy_match"));
    let source = scanner_source(&compressed().bytes());
    assert_eq!(parse(&source[..source.len() - 3]), ScannerError::Lacks("YYTABLES_NAME"));
    for length in 0..source.len() - 1 {
        parse(&source[..length]);
    }
}

#[test]
fn only_the_first_set_with_the_scanners_name_is_compared() {
    let named = |name: &str, layout| RawSet { name: name.into(), ..Scanner::small(layout).set() }.bytes();
    let (other, own) = (named("atables", Layout::Fast), named("btables", Layout::Full));
    assert_eq!(report(&[&other[..], &own].concat(), &scanner_source(&own)), [""; 0]);
    let shadowed = [named("btables", Layout::Fast), own.clone()].concat();
    assert!(report(&shadowed, &scanner_source(&own))[1].starts_with("scanner-tables"));
}

#[test]
fn damaged_tables_are_not_blamed_on_the_scanner() {
    let sound = compressed().bytes();
    for damaged in [compressed().with(TableId::Nxt, 1, 99).bytes(), sound[..20].to_vec()] {
        let findings =
            check(&damaged, &scanner_source(&sound).replace("YY_END_OF_BUFFER 4", "YY_END_OF_BUFFER 5"));
        assert_eq!(findings.kept(), crate::support::check(&damaged).kept());
        assert!(findings.skipped().contains(&"the agreement with the scanner"));
    }
}

#[test]
fn a_size_that_the_source_does_not_state_is_noted() {
    let tables = compressed().bytes();
    let found = report(&tables, &scanner_source(&tables).replace("!= 8", "!= YY_JAMSTATE"));
    assert_eq!(
        found,
        ["the automaton's size was not compared with the scanner, whose source does not state it"]
    );
}

#[test]
fn a_name_must_be_a_c_identifier() {
    let named = |name: &str| RawSet { name: name.into(), ..compressed() };
    for name in ["tables", "_a1$tables", "étables"] {
        assert_valid(&named(name));
    }
    for name in ["1ytables", "y-tables"] {
        let finding = format!("set-name 20+8 th_name: th_name is \"{name}\", but must be a C identifier");
        assert_finds(&named(name), &[&finding]);
    }
}
