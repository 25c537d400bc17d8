//! The wrong thing under the right name.

use fmtlint_testkit::wrong_content::{HONEST, wrong};

use crate::support::*;

const PAGE: &[u8] = b"<html><body>Back soon</body></html>";

#[test]
fn a_walk_says_what_stands_under_each_of_our_names() {
    let samples = [
        "flex/calculator.tables",
        "fsa/fruit.fsa",
        "ptkq/json-values.ptkq",
        "tioga/memo.tioga",
        "xpat/paragraphs.exp",
    ];
    let (scratch, mut expected) = (Scratch::new(), Vec::new());
    for name in samples {
        let ending = name.rsplit('.').next().unwrap();
        for (words, bytes) in wrong(&sample(name), ending) {
            scratch.write(format!("{:03}.{ending}", expected.len()), bytes);
            expected.push(words);
        }
    }
    let records = scratch.check("--show-skipped").exits(1).records();
    assert_eq!(records.len(), expected.len());
    let is_right = |(record, words): &(&serde_json::Value, &str)| {
        let finding = &record["findings"][0];
        finding["rule"] == "file/wrong-content"
            && finding["message"].as_str().unwrap().contains(words)
            && finding["help"].is_string()
    };
    let wrong: Vec<_> = records
        .iter()
        .zip(expected)
        .filter(|it| !is_right(it))
        .map(|(it, words)| format!("{words}: {it}"))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn other_tools_honest_files_raise_no_alarm() {
    let scratch = Scratch::with(&HONEST);
    scratch.write("page.html", PAGE);
    scratch.check("--deny-warnings").gives(&[]).exits(0);
}

#[test]
fn plain_text_that_resembles_a_stand_in_is_still_a_document() {
    let texts = [
        "See Other.tioga",
        "Not found in the index, so look elsewhere.\n",
        "<<Comments look like this>>\n",
        "{ x := 1 };\n",
        "BM is a monitor; MZ is not.\n",
        "begin here and read on\n",
        "1\n2\n3\n",
        "Supercalifragilisticexpialidocious\nAntidisestablishmentarianism\nword\n",
    ];
    let scratch = Scratch::new();
    texts.iter().enumerate().for_each(|(index, text)| scratch.write(format!("{index}.tioga"), text));
    assert_eq!(scratch.check("--deny-warnings").exits(0).records().len(), texts.len());
}

#[test]
fn a_stronger_promise_catches_what_another_tool_could_have_written() {
    let config = b"[[override]]\npaths = ['pinned.*']\nformat = 'xpat'";
    let scratch = Scratch::with(&[
        ("fmtlint.toml", config),
        ("a.exp", b"null"),
        ("a.fsa", b"null"),
        ("pinned.exp", b"null"),
    ]);
    scratch.write_database("db");
    scratch.write("db/db.rgn", "{}");
    let run = scratch.check("a.exp a.fsa pinned.exp db/db.rgn --skip-unknown");
    run.gives(&[
        "a.fsa error file/wrong-content",
        "pinned.exp error file/wrong-content",
        "db/db.rgn error file/wrong-content",
    ])
    .says("it is required to be xpat")
    .says("a companion lists it as xpat, but the file is a JSON document");
}

#[test]
fn history_is_a_promise_that_can_be_accepted() {
    if !has_git() {
        return;
    }
    let scratch = Scratch::repository(&[("words", &sound())]);
    scratch.git("commit -qm first");
    scratch.write("words", PAGE);
    scratch.git("add -A");
    scratch
        .check("--staged")
        .gives(&["words error file/wrong-content file/format-lost"])
        .says("it used to be fsa");
    scratch.check("--staged --accept-changes").exits(0);
}

#[test]
fn a_file_with_no_promise_is_still_described_when_it_is_named() {
    Scratch::new()
        .fmtlint("check -")
        .feed(PAGE)
        .exits(1)
        .says("file/unrecognised")
        .says("the file is an HTML page");
}

#[test]
fn macos_attributes_are_passed_over_unless_named() {
    let scratch = Scratch::with(&[("._a.fsa", b"\0\x05\x16\x07\0\x02\0\0")]);
    scratch.run("check --as fsa").exits(0).says("skipped 1 (1 from macOS)");
    scratch.check("._a.fsa").gives(&["._a.fsa error file/wrong-content"]).says("AppleDouble");
}

#[test]
fn with_the_rule_off_the_decoder_has_its_say_and_repair_gives_the_remedy() {
    let scratch = Scratch::with(&[("a.ptkq", PAGE)]);
    scratch.check("--ignore file/wrong-content").exits(1).says("ptkq/magic");
    scratch.run("repair a.ptkq -o b").exits(1).says("an HTML page. Download the file again");
}

#[test]
fn one_of_our_formats_does_not_pass_for_another() {
    let scratch = Scratch::with(&[("a.ptkq", &sound()), ("a.idx", &sound()), ("pinned.ptkq", &sound())]);
    scratch.write("fmtlint.toml", "[[override]]\npaths = ['pinned.*']\nformat = 'fsa'");
    scratch.write_database("db");
    scratch.write("db/db.rgn", sound());
    scratch
        .check("a.ptkq a.idx pinned.ptkq db/db.rgn")
        .gives(&[
            "a.ptkq error file/wrong-content",
            "a.idx valid",
            "pinned.ptkq valid",
            "db/db.rgn error file/wrong-content",
        ])
        .says("its name promises ptkq, but the file is fsa");
}

#[test]
fn a_file_behind_stray_text_or_in_a_rare_encoding_is_named() {
    for (bytes, words) in [
        ([b"\n", &sound()[..]].concat(), "fsa behind stray text, which ends at byte 1"),
        ([b"<b>Warning</b>: x\n", &sound()[..]].concat(), "ends at byte 18"),
        (b"\x78\x9c\x03\0\0\0\0\x01".to_vec(), "zlib"),
        (b"i$=83y=00=00=00=00".to_vec(), "quoted-printable"),
        (b"0000000 2469 7983\n0000020 0000\n".to_vec(), "`od`"),
        (b"Too many requests, please try again later.".to_vec(), "a server's error message"),
    ] {
        Scratch::with(&[("a.fsa", &bytes)]).check("").gives(&["a.fsa error file/wrong-content"]).says(words);
    }
}

#[test]
fn what_has_no_header_is_not_called_cut() {
    let blanked: Vec<u8> = sound().iter().map(|&byte| if byte == 0 { b' ' } else { byte }).collect();
    let scratch = Scratch::with(&[("a.fsa", &blanked)]);
    scratch.write_database("");
    scratch.write("db.rgn", "junk\n");
    for name in ["a.fsa", "db.rgn"] {
        assert!(scratch.check(name).exits(1).record()["cause"].is_null(), "{name}");
    }
}
