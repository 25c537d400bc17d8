//! Tables against the scanners that the real flex generates.

use std::fs;
use std::path::{Path, PathBuf};

use fmtlint::formats::flex::ScannerSource;
use fmtlint::{Context, Findings, Format};
use fmtlint_testkit::properties;

use crate::real_flex::{Run, has_flex, run_flex, run_flex_on};

pub fn check(tables: &[u8], source: &str) -> Findings {
    let scanner = ScannerSource::parse(source.as_bytes()).unwrap();
    let mut context = Context::default();
    context.scanner = Some(&scanner);
    properties::check(Format::Flex, tables, &context)
}

pub fn report(tables: &[u8], source: &str) -> Vec<String> {
    let findings = check(tables, source);
    let lines = findings.kept().iter().map(|it| format!("{}: {}", &it.rule["flex/".len()..], it.message));
    lines.chain(findings.notes().iter().cloned()).collect()
}

fn generate(rules: &str, options: &str) -> Run {
    run_flex_on(rules, &options.split(' ').collect::<Vec<_>>())
}

/// The report on the tables of one run, with the scanner of another.
fn stale(tables: (&str, &str), scanner: (&str, &str)) -> Vec<String> {
    report(&generate(tables.0, tables.1).tables, &generate(scanner.0, scanner.1).scanner)
}

fn pair_fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testkit/fixtures/flex/pairs").join(name)
}

#[test]
fn a_scanner_fits_its_own_tables_whatever_the_options() {
    if !has_flex() {
        return;
    }
    let options = ["-L", "-R", "-Pmy_", "-+", "-B", "-d", "--tables-verify"];
    for mode in ["-C", "-Cem", "-Cae", "-Cm", "-Cf", "-Cfe", "-CF", "-CaFe"] {
        let is_compressed = !mode.contains(['f', 'F']);
        let scanners = ["conditions", "fixed-context", "nul", "reject", "variable-context"];
        for scanner in &scanners[..if is_compressed { 5 } else { 3 }] {
            // flex refuses C++ with the fast layout.
            for option in options.into_iter().filter(|&option| option != "-+" || !mode.contains('F')) {
                let run = run_flex(scanner, &[mode, option]);
                assert_eq!(report(&run.tables, &run.scanner), [""; 0], "flex {mode} {option} {scanner}.l");
            }
        }
    }
}

#[test]
fn line_endings_line_directives_and_reentrancy_hide_no_fact() {
    if !has_flex() {
        return;
    }
    let parse = |source: &str| ScannerSource::parse(source.as_bytes()).unwrap();
    for mode in ["-Cem", "-Cfe", "-CF"] {
        let plain = run_flex("fixed-context", &[mode]).scanner;
        assert_eq!(parse(&plain.replace('\n', "\r\n")), parse(&plain));
        for option in ["-L", "-R"] {
            assert_eq!(parse(&run_flex("fixed-context", &[mode, option]).scanner), parse(&plain), "{option}");
        }
    }
}

#[test]
fn pairs_that_fail_in_a_real_scanner_are_errors() {
    if !has_flex() {
        return;
    }
    let cases = [
        ("stale", "-Cem", Some("scanner-constant")),
        ("stale-swap", "-Cem", Some("scanner-action")),
        ("eob-action-lowered", "-Cem", Some("scanner-constant")),
        ("trailing-context-hang", "-Cem", Some("scanner-action")),
        ("trailing-context-crash", "-Cem", Some("scanner-action")),
        ("name-byte", "-Cem", Some("set-name")),
        ("no-backup", "-Cfe", Some("scanner-action")),
        // These fail on a NUL through bugs of flex, which compiled-in tables share.
        ("reject-nul", "-C", None),
        ("backup-nul", "-C", None),
    ];
    for (name, mode, rule) in cases {
        let run = generate(&fs::read_to_string(pair_fixture(&format!("{name}.l"))).unwrap(), mode);
        let found = report(&fs::read(pair_fixture(&format!("{name}.tables"))).unwrap(), &run.scanner);
        let mut rules: Vec<_> = found.iter().map(|line| line.split(':').next().unwrap()).collect();
        rules.dedup();
        assert_eq!(rules, rule.as_slice(), "{name}: {found:#?}");
        assert_eq!(report(&run.tables, &run.scanner), [""; 0], "{name}");
    }
}

#[test]
fn full_tables_above_32767_states_need_aligned_types() {
    if !has_flex() {
        return;
    }
    let rules = fs::read_to_string(pair_fixture("int16-narrowing.l")).unwrap();
    let [narrow, wide] = ["-Cfe", "-Cafe"].map(|mode| generate(&rules, mode));
    let found = report(&narrow.tables, &narrow.scanner);
    let ending = "is 32768, but the scanner keeps it in a flex_int16_t, which holds -32768..32767";
    assert!(
        matches!(&found[..], [only] if only.starts_with("scanner-width") && only.ends_with(ending)),
        "{found:?}"
    );
    assert_eq!(report(&wide.tables, &wide.scanner), [""; 0]);
}

#[test]
fn each_difference_is_named() {
    if !has_flex() {
        return;
    }
    let one = "%%\nab ;\n";
    assert_eq!(
        stale((one, "-Cem"), (one, "-Cem -Pzz")),
        [r#"scanner-name: th_name is "yytables", but the scanner loads "zztables""#]
    );
    assert_eq!(
        stale((one, "-Cm"), (one, "-Ce")),
        [
            "scanner-tables: the set lacks yy_ec, which the scanner needs, and has yy_meta, yy_NUL_trans, which the \
          scanner does not know"
        ]
    );
    assert_eq!(
        stale((one, "-CFe"), ("%x A\n%%\nabc ;\nb ;\n", "-CFe")),
        [
            "scanner-constant: the end-of-buffer action is 3, but the scanner was generated for 4",
            "scanner-constant: the number of start conditions is 1, but the scanner was generated for 2",
        ]
    );
    assert_eq!(
        stale((one, "-CF -7"), (one, "-CF -8")),
        ["scanner-constant: the set has 128 classes, but the scanner puts NUL in class 256"]
    );
    for verify in ["-Cf -8", "-Cf -8 --tables-verify"] {
        assert_eq!(
            stale((one, "-Cf -7"), (one, verify)),
            [
                "scanner-constant: the number of columns of yy_nxt is 128, but the scanner was generated for 256"
            ]
        );
    }
    assert_eq!(
        stale((one, "-Cem -B"), ("%%\nabb ;\n", "-Cem -B")),
        ["scanner-constant: the jam state is 7, but the scanner was generated for 8"]
    );
    let found = stale((one, "-C"), ("%%\na[b-z] ;\n", "-C"));
    assert!(found[0].starts_with("scanner-constant: the first slot of the jam row is "), "{found:?}");
}

#[test]
fn a_match_must_be_long_enough_for_the_cut_in_every_layout() {
    if !has_flex() {
        return;
    }
    for mode in ["-Cem", "-C", "-Cfe", "-Cf", "-CFe", "-CF"] {
        let run = generate("%%\na+/bc ;\nxy/z+ ;\n", mode);
        let with = |from, to| report(&run.tables, &run.scanner.replace(from, to)).concat();
        assert!(
            with("-= 2", "-= 3")
                .ends_with("length 3, and the scanner's cut of 3 for trailing context leaves an empty token")
        );
        assert!(
            with("-= 2", "-= 4")
                .ends_with("length 3, and the scanner's cut of 4 for trailing context leaves the match")
        );
        assert_eq!(with("yy_bp + 2", "yy_bp + 3"), "");
        assert!(with("yy_bp + 2", "yy_bp + 4").contains("rule 2 then has a match of length 3"), "{mode}");
    }
}

#[test]
fn an_empty_token_is_a_fault_only_if_it_repeats() {
    if !has_flex() {
        return;
    }
    let fresh = |rules| stale((rules, "-Cem"), (rules, "-Cem"));
    assert!(fresh("%%\na*$ return 1;\n").concat().ends_with("leaves an empty token"));
    let sound = [
        "%x A\n%%\n<A>a*$ BEGIN(INITIAL);\n",
        "%x A\n%%\n<A>a*$ leave();\n",
        "%%\na*$ input();\n",
        "%%\n\\n ;\na*$ ;\n",
        "%%\n\\n ;\na*$ ;\nb REJECT;\n",
    ];
    for rules in sound {
        assert_eq!(fresh(rules), [""; 0], "{rules}");
    }
}

#[test]
fn the_users_own_code_is_not_taken_for_a_fact() {
    if !has_flex() {
        return;
    }
    let code = "if (yy_current_state != 77 && yy_current_state >= 78) switch (x) { case 1: yy_cp -= 9; }";
    let rules = format!("%{{\n{code}\n%}}\n%%\na {{ {code} }}\n%%\n{code}\ncase YY_STATE_EOF(B):\n");
    assert_eq!(stale((&rules, "-Ce"), (&rules, "-Ce")), [""; 0]);
}
