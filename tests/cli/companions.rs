//! flex's scanner, PTKQ's grammar and the needs of FSA's consumers, in `check`, the hook and the daemon.

use std::fs;

use fmtlint_testkit::flex::scanner_source;
use fmtlint_testkit::ptkq::{sample as modules, sample_grammar};

use crate::daemon::Daemon;
use crate::support::*;

const NAMING: &[u8] = b"watch.poll_interval = '50ms'\n\
    [[override]]\npaths = ['*.ptkq']\ngrammar = 'src/parser.c'\n\
    [[override]]\npaths = ['named.tables']\nscanner = 'src/scan.c'\n";

fn tables() -> Vec<u8> {
    sample("flex/calculator.tables")
}

fn scanner() -> String {
    scanner_source(&tables())
}

fn stale_scanner() -> String {
    scanner().replace("YY_END_OF_BUFFER ", "YY_END_OF_BUFFER 1")
}

fn other_grammar() -> String {
    sample_grammar().replace("= 134", "= 135")
}

/// Tables with a scanner beside them, and tables and a module whose companions the config names.
fn sound_project() -> Scratch {
    Scratch::repository(&[
        ("fmtlint.toml", NAMING),
        ("data/lex.yy.tables", &tables()),
        ("data/lex.yy.c", scanner().as_bytes()),
        ("data/named.tables", &tables()),
        ("src/scan.c", scanner().as_bytes()),
        ("data/q.ptkq", &modules::query().write().bytes),
        ("src/parser.c", sample_grammar().as_bytes()),
    ])
}

#[test]
fn tables_are_stale_once_flex_has_run_again_without_them() {
    if !has_tool("flex --version") {
        return;
    }
    let scratch = Scratch::with(&[("old.l", b"%%\nif ;\n"), ("new.l", b"%%\nif ;\ndo ;\n")]);
    let flex = |arguments: &[&str]| scratch.command("flex").args(arguments).run().exits(0);
    flex(&["--tables-file", "old.l"]);
    scratch.check(".").exits(0).says(r#""verdict":"valid""#);
    flex(&["--tables-file=unused", "new.l"]);
    scratch.check("lex.yy.tables").exits(1).gives(&["lex.yy.tables error flex/scanner-constant"]);
    // With its tables compiled in, the scanner has nothing to do with the file.
    flex(&["new.l"]);
    assert!(scratch.check("lex.yy.tables").exits(0).record()["notes"].is_null());
}

#[test]
fn a_source_beside_the_tables_counts_only_if_it_is_their_scanner() {
    let scratch = Scratch::with(&[("a.tables", &tables())]);
    let alone = scratch.check("a.tables").exits(0).record();
    scratch.write("a.c", "int main(void) { return 0; }");
    assert_eq!(scratch.check("a.tables").record(), alone);
    scratch.write("a.c", &scanner()[..scanner().len() - 40]);
    scratch.check("a.tables").exits(0).says("the scanner a.c is unusable: it lacks YYTABLES_NAME");
    scratch.write("a.c", "#define FLEX_SCANNER\n#define YY_FLEX_MAJ");
    scratch.check("a.tables").exits(0).says("the scanner a.c is unusable: it lacks the label yy_match");
    scratch.write("a.c", stale_scanner().encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    scratch.check("a.tables").gives(&["a.tables error flex/scanner-constant"]);
    let for_others = stale_scanner().replace("yytables", "zztables");
    scratch.write("a.c", &for_others);
    scratch.run("check a.tables").exits(0).says(r#"it loads the set "zztables", which is not here"#);
    scratch.write("a.cc", to_crlf(stale_scanner().as_bytes()));
    scratch.check("a.tables").gives(&["a.tables error flex/scanner-constant"]);

    // flex itself chose this name for that scanner's tables.
    scratch.write("lex.zz.c", &for_others);
    scratch.write("lex.zz.tables", tables());
    scratch.check("lex.zz.tables").gives(&["lex.zz.tables error flex/scanner-name"]);
}

#[test]
fn a_flag_beats_the_config_and_what_lies_beside() {
    if !has_git() {
        return;
    }
    let scratch = sound_project();
    scratch.check("data").exits(0);
    scratch.write("stale.c", stale_scanner());
    scratch.write("other.c", other_grammar());
    scratch.check("data --scanner stale.c --grammar other.c").exits(1).gives(&[
        "data/lex.yy.tables error flex/scanner-constant",
        "data/named.tables error flex/scanner-constant",
        "data/q.ptkq error ptkq/grammar-id",
    ]);
}

#[test]
fn a_named_companion_that_is_of_no_use_is_an_error_that_says_why() {
    if !has_git() {
        return;
    }
    let scratch = sound_project();
    let check = |flag| scratch.check(&format!("data {flag}"));
    check("--scanner gone.c").refuses("gone.c is unusable");
    check("--scanner src/parser.c").refuses("it is not a C or C++ source that flex generated");
    check("--grammar src").refuses("it is not a regular file");
    check("--grammar src/scan.c").refuses("it is not the parser.c that tree-sitter generates");
    scratch.write("src/parser.c", &sample_grammar()[..200]);
    scratch.write("src/scan.c", "#define FLEX_SCANNER\nint yylex() { yy_match: }\n");
    scratch.check("data").says("cut short").says("without --tables-file").exits(1).gives(&[
        "data/lex.yy.tables valid",
        "data/named.tables error file/unreadable",
        "data/q.ptkq error file/unreadable",
    ]);
}

#[test]
fn the_hook_checks_the_dependants_of_a_staged_companion() {
    if !has_git() {
        return;
    }
    let scratch = sound_project();
    scratch.run("hook install").exits(0);
    scratch.git("commit -qm first");
    let cases = [
        ("data/lex.yy.c", stale_scanner(), "data/lex.yy.tables", "flex/scanner-constant", "valid"),
        (
            "src/scan.c",
            stale_scanner(),
            "data/named.tables",
            "flex/scanner-constant",
            "error file/unreadable",
        ),
        ("src/parser.c", other_grammar(), "data/q.ptkq", "ptkq/grammar-id", "error file/unreadable"),
    ];
    for (companion, stale, dependant, rule, without) in cases {
        let sound = scratch.read(companion);
        scratch.write(companion, stale);
        scratch.git("add -A");
        // Only what is staged counts.
        scratch.write(companion, sound);
        scratch.check("--staged").gives(&[&format!("{dependant} error {rule}")]);
        scratch.try_git("commit -qm stale").exits(1).says(rule);
        scratch.git(&format!("rm -qf {companion}"));
        scratch.check("--staged").gives(&[&format!("{dependant} {without}")]);
        scratch.git("reset -q --hard");
    }
    scratch.write("data/other.c", "int other;");
    scratch.git("add -A");
    scratch.check("--staged").exits(0).gives(&[]);
}

#[test]
fn the_daemon_checks_dependants_again_when_a_companion_changes_or_goes() {
    if !has_git() {
        return;
    }
    for flags in ["", "--poll"] {
        let scratch = sound_project();
        let daemon = Daemon::start(&scratch, flags);
        let remove = |name| fs::remove_file(scratch.path(name)).unwrap();
        scratch.write("data/lex.yy.c", stale_scanner());
        daemon.expect(&["data/lex.yy.tables error flex/scanner-constant"]);
        remove("data/lex.yy.c");
        daemon.expect(&["data/lex.yy.tables valid"]);
        scratch.write("data/lex.yy.cc", stale_scanner());
        daemon.expect(&["data/lex.yy.tables error flex/scanner-constant"]);
        scratch.write("src/scan.c", stale_scanner());
        daemon.expect(&["data/named.tables error flex/scanner-constant"]);
        scratch.write("src/parser.c", other_grammar());
        daemon.expect(&["data/q.ptkq error ptkq/grammar-id"]);
        remove("src/parser.c");
        daemon.expect(&["data/q.ptkq error file/unreadable"]);
        scratch.write("src/parser.c", sample_grammar());
        daemon.expect(&["data/q.ptkq valid"]);
    }
}

#[test]
fn the_shipped_rules_find_words_that_vespa_never_matches() {
    let scratch = Scratch::with(&[("fmtlint.toml", b"rule_files = ['rules.toml']")]);
    scratch.write("rules.toml", fs::read(project().join("rules/examples/fsa.toml")).unwrap());
    for (name, field) in [("latin1", "not_utf8"), ("upper", "with_capitals"), ("crlf", "ending_in_cr")] {
        scratch.write("a.fsa", fs::read(project().join(format!("testkit/fixtures/fsa/{name}.fsa"))).unwrap());
        scratch.check("a.fsa --ignore example").exits(0).gives(&["a.fsa valid"]);
        scratch.check("a.fsa --select example/vespa-words").exits(1).says(&format!("words_{field} is "));
    }
}

#[test]
fn a_count_of_words_is_remembered_when_a_rule_compares_it() {
    if !has_git() {
        return;
    }
    let config = b"[[rule]]\nid = 'site/same'\nformat = 'fsa'\nmessage = 'More'\n\
        require = { words_with_capitals = { unchanged = true } }";
    let scratch = Scratch::repository(&[("fmtlint.toml", config), ("a.fsa", &sound())]);
    scratch.git("commit -qm first");
    scratch.write("a.fsa", fs::read(project().join("testkit/fixtures/fsa/upper.fsa")).unwrap());
    scratch.git("add -A");
    scratch.check("--staged").gives(&["a.fsa error site/same"]);
}
