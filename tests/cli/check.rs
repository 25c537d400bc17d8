//! `check` on single files: its output, its exit status, and input that cannot be checked.

use std::fs;
use std::process::Stdio;

use fmtlint::{Verdict, catalogue};
use fmtlint_testkit::{KITS, Shape};
use serde_json::json;

use crate::support::*;

#[test]
fn the_samples_in_each_text_format() {
    for format in ["full", "concise"] {
        let arguments = format!("check samples --no-config --output-format {format}");
        let run = Scratch::new().fmtlint(&arguments).current_dir(project()).run().exits(1);
        insta::assert_snapshot!(format, run.timeless());
    }
}

#[test]
fn every_rule_of_every_format_is_reported_through_the_binary() {
    let scratch = Scratch::new();
    for kit in KITS {
        for (index, (rule, specimen)) in (kit.damaged)().into_iter().enumerate() {
            let directory = format!("{}{index}", kit.format);
            scratch.write(format!("{directory}/{}", specimen.name), &specimen.bytes);
            let mut check = scratch.fmtlint(&format!("check --output-format jsonl --as {}", kit.format));
            if let Some(bytes) = &specimen.dictionary {
                specimen.text.iter().for_each(|text| scratch.write(format!("{directory}/db.txt"), text));
                scratch.write(format!("{directory}/db.dd"), bytes);
                // One that is unusable is refused if it is named.
                if fmtlint::formats::xpat::DataDictionary::parse(bytes).is_ok() {
                    check.args(["--dictionary", "db.dd"]);
                }
            }
            for (flag, bytes) in [("scanner", &specimen.scanner), ("grammar", &specimen.grammar)] {
                if let Some(bytes) = bytes {
                    scratch.write(format!("{directory}/{flag}.c"), bytes);
                    check.arg(format!("--{flag}={flag}.c"));
                }
            }
            let record = check.arg(&specimen.name).current_dir(scratch.path(directory)).run().record();
            assert!(brief(&record).contains(rule.id), "{record}");
            assert_ne!(record["verdict"], Verdict::Valid.name());
        }
    }
}

/// The decoders' rules are covered by the kits; those about files need a test each.
#[test]
fn every_file_rule_is_named_by_a_test() {
    let files = walkdir::WalkDir::new(project().join("tests/cli"))
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let tests: String = files.filter_map(|path| fs::read_to_string(path).ok()).collect();
    // No input should make the binary panic, so the checker's own test plants a fault for this one.
    let rules = catalogue::all()
        .iter()
        .filter(|rule| rule.group() == "file" && **rule != catalogue::file::INTERNAL_ERROR);
    rules.for_each(|rule| assert!(tests.contains(&format!(" {}", rule.id)), "no test expects {}", rule.id));
}

#[test]
fn a_record_has_the_documented_keys() {
    let scratch = Scratch::with(&[("a.fsa", &damaged()), ("b.fsa", &sound())]);
    let records = scratch.check("").exits(1).records();
    assert_eq!(
        records[1],
        json!({ "path": "b.fsa", "format": "fsa", "verdict": "valid", "findings": [], "cause": null })
    );
    let finding = &records[0]["findings"][0];
    let keys = ["rule", "severity", "offset", "length", "field"].map(|key| finding[key].clone());
    assert_eq!(json!(keys), json!(["fsa/checksum", "error", 8, 4, "checksum"]));
    assert_eq!(finding["help"], catalogue::fsa::CHECKSUM.remedy);
}

#[test]
fn the_exit_status_follows_the_worst_finding_and_the_flags() {
    let scratch = Scratch::with(&[("valid", &sound()), ("warning", &suspect()), ("error", &damaged())]);
    for (arguments, code) in [
        ("valid warning", 0),
        ("valid --deny-warnings", 0),
        ("warning --deny-warnings", 1),
        ("valid error", 1),
        ("error --exit-zero", 0),
        ("error missing --exit-zero", 2),
        ("valid --no-such-flag", 2),
    ] {
        scratch.check(arguments).exits(code);
    }
}

#[test]
fn a_file_of_no_known_format_is_an_error_only_when_named() {
    let scratch = Scratch::with(&[("notes.txt", b"hello")]);
    scratch.run("check").exits(0).says("Checked 0 files, skipped 1");
    scratch.check("notes.txt").exits(1).gives(&["notes.txt error file/unrecognised"]);
    scratch.check("notes.txt --skip-unknown").exits(0).gives(&[]);
    scratch.check("notes.txt --as fsa").exits(1).says("\"format\":\"fsa\"");
}

#[test]
fn standard_input_is_read_from_a_pipe_of_any_length_or_from_a_file() {
    let scratch = Scratch::with(&[("a.fsa", &damaged())]);
    let check = || scratch.fmtlint("check --output-format jsonl -");
    check().feed(&sound()).exits(0).gives(&["- valid"]);
    check().run().exits(1).gives(&["- error file/unrecognised"]);
    let long =
        fmtlint_testkit::xpat::KIT.workloads.iter().find(|workload| workload.name == "positions-le.exp");
    check()
        .args(["--max-file-size", "1 MiB"])
        .feed(&long.unwrap().specimen(5 << 20).bytes)
        .gives(&["- valid"]);
    check().args(["--max-file-size", "5 MiB"]).feed(&vec![b'y'; 6 << 20]).gives(&["- error file/too-large"]);
    let redirected = check().stdin(fs::File::open(scratch.path("a.fsa")).unwrap()).output().unwrap();
    assert!(String::from_utf8_lossy(&redirected.stdout).contains("fsa/checksum"));
    if cfg!(unix) {
        scratch.fmtlint("check --output-format jsonl /dev/stdin").feed(&sound()).gives(&["/dev/stdin valid"]);
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn what_cannot_be_read_is_a_finding_and_the_run_goes_on() {
    let scratch = Scratch::with(&[("closed/a.fsa", &sound()), ("locked.fsa", &sound()), ("z.fsa", &sound())]);
    let set_modes = |mode| ["closed", "locked.fsa"].map(|name| set_mode(scratch.path(name), mode));
    set_modes(0o000);
    let walked = scratch.unprivileged("check --output-format jsonl").run();
    let named = scratch.unprivileged("check --output-format jsonl closed gone z.fsa").run();
    set_modes(0o700);
    walked.exits(1).gives(&[
        "closed error file/unreadable",
        "locked.fsa error file/unreadable",
        "z.fsa valid",
    ]);
    named
        .exits(2)
        .gives(&["closed error file/unreadable", "gone error file/unreadable", "z.fsa valid"])
        .says("No such file");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_file_over_the_limit_is_refused_without_being_read() {
    let scratch = Scratch::with(&[("a.fsa", &sound()), ("huge.fsa", &sound())]);
    fs::File::options().write(true).open(scratch.path("huge.fsa")).unwrap().set_len(5 << 30).unwrap();
    let limited = |arguments| scratch.check_within(476, arguments);
    limited("")
        .exits(1)
        .gives(&["a.fsa valid", "huge.fsa error file/too-large"])
        .says("max_file_size is 4 GiB");
    limited("huge.fsa --max-file-size 6GiB")
        .gives(&["huge.fsa error file/too-large"])
        .says("`ulimit -v` leaves");
    scratch.check(&format!("a.fsa --max-file-size {}", sound().len())).exits(0);
    scratch.check(&format!("a.fsa --max-file-size {}", sound().len() - 1)).exits(1);
}

#[test]
fn large_files_get_the_verdict_that_the_decoder_gives() {
    let scratch = Scratch::new();
    for kit in KITS {
        for shape in [Shape::Typical, Shape::AllFaults] {
            let file =
                kit.workloads.iter().find(|workload| workload.shape == shape).unwrap().specimen(300_000);
            scratch.write(&file.name, &file.bytes);
            assert_eq!(
                scratch.check(&file.name).record()["verdict"],
                file.check(kit.format).verdict().name(),
                "{}",
                file.name
            );
        }
    }
}

#[test]
fn findings_beyond_the_first_ten_of_a_rule_are_counted() {
    let mut bytes = sample("xpat/paragraphs.exp");
    bytes[512..].fill(0xff);
    let scratch = Scratch::with(&[("a.exp", &bytes)]);
    let record = scratch.check("--select xpat/negative-pointer").record();
    assert_eq!(record["findings"].as_array().unwrap().len(), 10);
    assert_eq!(record["omitted"], json!({ "xpat/negative-pointer": 60 }));
    scratch
        .run("check --select xpat/negative-pointer")
        .says("60 more findings of this rule")
        .says(": 70 errors");
}

#[test]
fn a_closed_pipe_leaves_the_exit_status_true() {
    let scratch = Scratch::new();
    (0..2000).for_each(|index| scratch.write(format!("{index:04}.fsa"), sound()));
    let status = |arguments: &str| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = scratch.fmtlint(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        output.status.code()
    };
    for arguments in ["check --output-format jsonl", "rules", "dump 0000.fsa", "completions bash", "man"] {
        assert_eq!(status(arguments), Some(0), "{arguments}");
    }
    scratch.write("last.fsa", damaged());
    assert_eq!(status("check --output-format jsonl"), Some(1));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn output_that_cannot_be_written_is_trouble() {
    let scratch = Scratch::with(&[("a.fsa", &sound())]);
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    assert_eq!(scratch.fmtlint("check").stdout(full).output().unwrap().status.code(), Some(2));
}

#[test]
fn colour_is_for_terminals_and_honours_no_color() {
    let scratch = Scratch::with(&[("a.fsa", &damaged())]);
    let is_coloured = |run: Run| run.says("fsa/checksum").out.contains("\x1b[");
    assert!(!is_coloured(scratch.run("check")));
    assert!(is_coloured(scratch.run("check --color always")));
    if has_tool("script --version") {
        let in_terminal = |no_color| {
            let mut script = scratch.command("script");
            script.args(["-qc", "\"$FMTLINT\" check --quiet", "/dev/null"]);
            script.envs([("FMTLINT", FMTLINT), ("TERM", "xterm"), ("NO_COLOR", no_color)]).run()
        };
        assert!(is_coloured(in_terminal("")) && !is_coloured(in_terminal("1")));
    }
}

#[test]
fn an_lfs_pointer_is_reported_where_one_of_our_files_should_be() {
    let pointer = lfs_pointer(2300);
    let scratch = Scratch::with(&[
        ("a.fsa", pointer.as_bytes()),
        ("b.png", pointer.as_bytes()),
        ("c.tioga", pointer.as_bytes()),
    ]);
    scratch
        .check("")
        .exits(1)
        .gives(&["a.fsa error file/lfs-pointer", "c.tioga error file/lfs-pointer"])
        .says("git lfs pull");
}

#[test]
fn the_name_decides_between_two_signatures_and_an_edited_document_is_known_under_any() {
    let memo = sample("tioga/memo.tioga");
    let (both, edited) = ([b"PTKQ", &memo[4..]].concat(), [b"The ", &memo[..]].concat());
    let scratch = Scratch::with(&[("both.tioga", &both), ("edited", &edited)]);
    scratch.check("").gives(&["both.tioga valid", "edited error tioga/file-length"]);
}
