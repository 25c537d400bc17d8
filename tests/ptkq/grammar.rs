//! Modules against the `parser.c` of a grammar.

use std::io::{self, Write};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use fmtlint::formats::ptkq::{Grammar, GrammarError};
use fmtlint::{Context, Findings, Format};
use fmtlint_testkit::properties;
use fmtlint_testkit::ptkq::{parser_source, sample, sample_grammar};

use crate::real_files::fixture;
use crate::{assert_rules, edited};

fn check(module: &[u8], source: &str) -> Findings {
    let grammar = Grammar::parse(source.as_bytes()).unwrap();
    let mut context = Context::default();
    context.grammar = Some(&grammar);
    properties::check(Format::Ptkq, module, &context)
}

fn messages(module: &[u8], source: &str) -> Vec<String> {
    check(module, source).kept().iter().map(|finding| finding.message.clone()).collect()
}

/// Has cargo download the crate, which it does not build, and reads its `parser.c`.
fn json_parser(version: &str) -> Option<String> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("tree-sitter-json-{version}"));
    fs::create_dir_all(&folder).unwrap();
    let manifest = format!(
        "package = {{ name = 'fetch', edition = '2024' }}\nlib.path = 'lib.rs'\nworkspace = {{}}\n\
         dependencies.tree-sitter-json = '={version}'\n"
    );
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    let output = cargo.args(["metadata", "--format-version=1"]).current_dir(folder).output().unwrap();
    if !output.status.success() {
        assert!(env::var_os("CI").is_none(), "{}", String::from_utf8_lossy(&output.stderr));
        // The test harness would swallow `eprintln!`.
        io::stderr().write_all(b"skipped: cargo cannot fetch tree-sitter-json\n").unwrap();
        return None;
    }
    let metadata = jzon::parse(str::from_utf8(&output.stdout).unwrap()).unwrap();
    let package =
        metadata["packages"].members().find(|package| package["name"] == "tree-sitter-json").unwrap();
    let manifest = Path::new(package["manifest_path"].as_str().unwrap());
    Some(fs::read_to_string(manifest.with_file_name("src").join("parser.c")).unwrap())
}

#[test]
fn real_modules_fit_only_the_real_grammar_that_they_were_linked_against() {
    let Some(oldest) = json_parser("0.19.0") else { return };
    let [older, linked] = ["0.21.0", "0.24.8"].map(|version| json_parser(version).unwrap());
    for name in ["other-grammar", "recursion", "v1-r020-quantifiers"] {
        let module = fixture(name);
        assert_eq!(messages(&module, &linked), [""; 0], "{name}");
        assert_eq!(messages(&module, &linked.replace('\n', "\r\n")), [""; 0], "{name}");
        assert_ne!(messages(&module, &oldest), [""; 0], "{name}");
    }
    assert_eq!(
        messages(&fixture("other-grammar"), &older),
        [
            r#"the node type "string_content" has id 8, but the grammar gives it id 21; there 8 is the anonymous node type "string_content_token1""#
        ]
    );
    for source in [oldest, older, linked] {
        let grammar = Grammar::parse(source.as_bytes()).unwrap();
        assert_eq!((grammar.node_type_id(b"\"", false), grammar.field_id(b"value")), (Some(7), Some(2)));
    }
}

#[test]
fn each_node_type_and_field_that_differs_is_named() {
    let module = sample::query().write().bytes;
    assert_eq!(messages(&module, &sample_grammar()), [""; 0]);
    let moved = parser_source(&[(1, "identifier", false), (135, "program", true)], &[(9, "name")]);
    assert_eq!(
        messages(&module, &moved),
        [
            r#"the node type "program" has id 134, but the grammar gives it id 135"#,
            r#"the node type "identifier" has id 1, but the grammar has no such node type; there 1 is the anonymous node type "identifier""#,
            r#"the field "name" has id 25, but the grammar gives it id 9"#,
            r#"the field "body" has id 9, but the grammar has no such field; there 9 is the field "name""#,
        ]
    );
}

#[test]
fn an_alias_has_the_id_that_its_nodes_report() {
    let types = [(1, "identifier", true), (2, "identifier", true), (134, "program", true)];
    let source =
        parser_source(&types, &[(9, "body"), (25, "name")]).replace("[sym_1] = sym_1", "[sym_1] = sym_2");
    assert_eq!(
        messages(&sample::query().write().bytes, &source),
        [r#"the node type "identifier" has id 1, but the grammar gives it id 2"#]
    );
}

#[test]
fn names_are_unescaped_as_c_does_it() {
    let names = [
        (r#"\"\\"#, "\"\\"),
        (r"\?\?\n\t", "??\n\t"),
        (r"\u00e9\U0001f600", "é😀"),
        (r"\x41 \101\0cut", "A A"),
        ("/* // };", "/* // };"),
    ];
    for (literal, name) in names {
        let source = format!("/* enum */ // ts_lex\n{}", parser_source(&[(3, literal, false)], &[]));
        assert_eq!(Grammar::parse(source.as_bytes()).unwrap().node_type_id(name.as_bytes(), false), Some(3));
    }
}

#[test]
fn a_file_that_is_no_whole_grammar_says_why() {
    let parse = |source: &str| Grammar::parse(source.as_bytes()).unwrap_err();
    assert_eq!(parse(r#"[{"type": "array", "named": true}]"#), GrammarError::NotAParser);
    assert_eq!(parse("// fills ts_symbol_names"), GrammarError::NotAParser);
    let source = sample_grammar();
    assert_eq!(parse(&source.replace("ts_field_names", "other")), GrammarError::Malformed("ts_field_names"));
    assert_eq!(parse(&source.replace("sym_1 = 1", "sym_1 = 65536")), GrammarError::Malformed("an enum"));
    assert_eq!(parse(&source[..source.find("enum ts_field").unwrap()]), GrammarError::Cut);
    assert_eq!(
        parse(&source.replace("program", &"x".repeat(4097))),
        GrammarError::Malformed("ts_symbol_names")
    );
    for length in 0..source.find("ts_lex").unwrap() {
        parse(&source[..length]);
    }
}

#[test]
fn what_cannot_be_compared_is_said() {
    let other = parser_source(&[(1, "other", true)], &[]);
    let unlinked = check(&sample::query().into_version_1(false).write().bytes, &other);
    assert_eq!(unlinked.kept(), []);
    assert_eq!(unlinked.notes(), ["the module is unlinked, so it has no ids to compare with the grammar"]);
    let damaged = check(&edited(|module| module.node_types[0][1] = 999).bytes, &other);
    assert_eq!(damaged.kept().len(), 1);
    assert!(damaged.skipped().contains(&"the agreement with the grammar"));
}

#[test]
fn one_id_cannot_be_both_named_and_anonymous() {
    let findings = assert_rules(&fixture("named-and-anonymous"), &["named-and-anonymous"]);
    assert_eq!(
        findings.kept()[0].message,
        "step 10: node type 197 is tested as anonymous, but an earlier step tests it as named; it cannot be both"
    );
}
