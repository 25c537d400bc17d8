//! Runs real scanners on tables from slightly different rules or flags, to measure how many failures are reported.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use fmtlint::Verdict;

use crate::real_flex::run_flex_on;
use crate::scanner::check;

const MODES: [&str; 8] = ["-Cem", "-Cem -B", "-Ce", "-C", "-Cfe", "-Cf -8", "-CFe", "-CF -8"];
const RULES: &str =
    "%option noyywrap\n%%\nif return 1;\nc$ return 2;\nx return 3;\n[0-9]+ return 4;\n.|\\n return 9;\n";
/// Each makes a variant of the rules. Those that flex allows only in compressed tables come last.
const EDITS: [(&str, &str); 15] = [
    ("", ""),
    ("if ", "iff "),
    ("if ", "of "),
    ("if ", "do return 5;\nif "),
    ("x return 3;\n", ""),
    ("c$ return 2;\nx return 3;", "x return 3;\nc$ return 2;"),
    ("c$", "c+/ab"),
    ("c$", "c"),
    ("[0-9]+", "[0-9]+(\\.[0-9]+)?"),
    ("[0-9]+", "[0-9\\0]+"),
    ("%%\nif return 1;", "%x A\n%%\nif BEGIN(A);\n<A>;+ BEGIN(INITIAL);"),
    ("%%\n", "%s A\n%%\n"),
    ("noyywrap", "noyywrap yylineno"),
    ("return 3;", "REJECT;"),
    ("c$", "c+/a+b"),
];
const INPUTS: [&[u8]; 2] = [b"x if iff of do; c\ncab ccaab 12 3.4 5. x\n\xe9 i", b"1\x002\0x\0 c\0\n\0"];

#[test]
#[ignore = "a measurement: it compiles over a hundred scanners"]
fn every_stale_pair_that_fails_is_reported_and_no_fresh_pair() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("stale-pairs");
    fs::create_dir_all(&folder).unwrap();
    let succeeds = |arguments: &[&str]| {
        let mut command = Command::new("timeout");
        command.arg("60").args(arguments).current_dir(&folder).stdout(Stdio::null()).stderr(Stdio::null());
        command.status().unwrap().success()
    };
    let mut runs = Vec::new();
    for mode in MODES {
        for &edit in &EDITS[..EDITS.len() - if mode.contains(['f', 'F']) { 2 } else { 0 }] {
            let run = run_flex_on(&RULES.replacen(edit.0, edit.1, 1), &mode.split(' ').collect::<Vec<_>>());
            fs::write(folder.join(format!("{}.tables", runs.len())), &run.tables).unwrap();
            runs.push((mode, edit, run));
        }
    }
    let (mut pairs, mut failing, mut missed) = (0, 0, Vec::new());
    for (own, (mode, edit, run)) in runs.iter().enumerate() {
        assert_eq!(check(&run.tables, &run.scanner).kept(), [], "{mode} {edit:?}");
        fs::write(folder.join("scanner.c"), run.scanner.clone() + include_str!("scanners/driver.c")).unwrap();
        assert!(succeeds(&["cc", "-O0", "-o", "scanner", "scanner.c"]));
        let scans = |tables: usize, input: &[u8]| {
            fs::write(folder.join("input"), input).unwrap();
            succeeds(&["./scanner", &format!("{tables}.tables"), "input"])
        };
        // With `-C`, a NUL can make a scanner fail on its own tables.
        let inputs: Vec<_> = INPUTS.into_iter().filter(|input| scans(own, input)).collect();
        assert!(!inputs.is_empty(), "{mode} {edit:?}");
        for (other, (other_mode, other_edit, stale)) in runs.iter().enumerate() {
            if (mode == other_mode) == (edit == other_edit) {
                continue;
            }
            pairs += 1;
            if !inputs.iter().all(|input| scans(other, input)) {
                failing += 1;
                if check(&stale.tables, &run.scanner).verdict() != Verdict::Error {
                    missed.push(format!("{mode} {edit:?} with tables of {other_mode} {other_edit:?}"));
                }
            }
        }
    }
    println!(
        "{} fresh pairs; {pairs} stale pairs, {failing} fail, {} of those missed",
        runs.len(),
        missed.len()
    );
    assert!(failing > 0 && missed.is_empty(), "{missed:#?}");
    fs::remove_dir_all(folder).unwrap();
}
