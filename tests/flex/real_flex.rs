//! Tables fresh from the real flex are valid, and have the dimensions that flex reports.

use std::io::{self, Write};
use std::path::Path;
use std::process::Command;
use std::{env, fs, process, thread};

use fmtlint::formats::flex::{self, Layout};

const COMPRESSED: [&str; 8] = ["-C", "-Ce", "-Cm", "-Cem", "-Ca", "-Cae", "-Cam", "-Caem"];
const FULL: [&str; 4] = ["-Cf", "-Cfe", "-Caf", "-Caef"];
const FAST: [&str; 4] = ["-CF", "-CFe", "-CaF", "-CaeF"];
const LAYOUTS: [(Layout, &[&str]); 3] =
    [(Layout::Compressed, &COMPRESSED), (Layout::Full, &FULL), (Layout::Fast, &FAST)];
const ALPHABETS: [(&str, u16); 2] = [("-7", 128), ("-8", 256)];

#[test]
fn every_mode_is_valid() {
    for scanner in ["words", "conditions", "fixed-context", "nul", "many-states"] {
        assert_valid_in(scanner, &LAYOUTS, &ALPHABETS);
    }
    assert_valid_in("high-bytes", &LAYOUTS, &ALPHABETS[1..]);
}

/// flex refuses these features in the other layouts.
#[test]
fn reject_and_variable_trailing_context_are_valid_in_every_compressed_mode() {
    for scanner in ["reject", "variable-context"] {
        assert_valid_in(scanner, &LAYOUTS[..1], &ALPHABETS);
    }
}

#[test]
fn sets_joined_in_one_file_are_valid() {
    if !has_flex() {
        return;
    }
    let parts =
        [("reject", ["-Cem", "-Pone"]), ("conditions", ["-Cf", "-Psecond_"]), ("nul", ["-CFe", "-Pz"])];
    let bytes = parts.map(|(scanner, options)| run_flex(scanner, &options).tables).concat();
    let decoded = flex::decode(&bytes);
    assert_eq!(decoded.findings.kept(), []);
    let names: Vec<_> = decoded.model.unwrap().sets.iter().map(|set| set.name().unwrap()).collect();
    assert_eq!(names, [&b"onetables"[..], b"second_tables", b"ztables"]);
}

fn assert_valid_in(scanner: &str, layouts: &[(Layout, &[&str])], alphabets: &[(&str, u16)]) {
    if !has_flex() {
        return;
    }
    for &(layout, modes) in layouts {
        for (mode, &(bits, alphabet_size)) in
            modes.iter().flat_map(|mode| alphabets.iter().map(move |it| (mode, it)))
        {
            let case = format!("flex {mode} {bits} {scanner}.l");
            let run = run_flex(scanner, &[mode, bits]);
            let decoded = flex::decode(&run.tables);
            assert_eq!(decoded.findings.kept(), [], "{case}");
            let set = &decoded.model.unwrap().sets[0];
            let automaton = set.automaton().unwrap();
            assert_eq!((set.layout(), automaton.alphabet_size), (Some(layout), alphabet_size), "{case}");
            // flex leaves the end-of-buffer state out of its count for the fast layout alone.
            let states = run.count_of("DFA states") + u32::from(layout == Layout::Fast);
            let reported = [states, run.count_of("start conditions")];
            assert_eq!([automaton.states, automaton.start_conditions], reported, "{case}");
        }
    }
}

pub fn has_flex() -> bool {
    let is_installed = Command::new("flex").arg("--version").output().is_ok();
    if !is_installed {
        assert!(env::var_os("CI").is_none(), "flex is not installed, and CI must check its fresh tables");
        // The test harness would swallow `eprintln!`.
        let notice = b"skipped: flex is not installed, so its fresh tables go unchecked\n";
        io::stderr().write_all(notice).unwrap();
    }
    is_installed
}

pub struct Run {
    pub tables: Vec<u8>,
    pub scanner: String,
    statistics: String,
}

impl Run {
    /// Reads a line such as "  25/1000 DFA states (71 words)".
    fn count_of(&self, what: &str) -> u32 {
        let line = self.statistics.lines().find(|line| line.contains(what)).unwrap();
        line.trim().split('/').next().unwrap().parse().unwrap()
    }
}

pub fn run_flex(scanner: &str, options: &[&str]) -> Run {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/flex/scanners/{scanner}.l"));
    run_flex_on(&fs::read_to_string(source).unwrap(), options)
}

pub fn run_flex_on(rules: &str, options: &[&str]) -> Run {
    let name = format!("flex-{}-{:?}", process::id(), thread::current().id());
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("in.l"), rules).unwrap();
    let mut flex = Command::new("flex");
    flex.args(options).args(["--verbose", "--tables-file=out.tables", "--outfile=out.c", "in.l"]);
    let output = flex.current_dir(&folder).env("LC_ALL", "C").output().unwrap();
    let statistics = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "flex {options:?} failed on {rules}: {statistics}");
    let tables = fs::read(folder.join("out.tables")).unwrap();
    let scanner = fs::read_to_string(folder.join("out.c")).unwrap();
    fs::remove_dir_all(folder).unwrap();
    Run { tables, scanner, statistics }
}
