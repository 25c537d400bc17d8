//! `dump`, for people and as JSON.

use serde_json::{Value, json};

use crate::support::*;

fn dump(arguments: &str) -> Run {
    Scratch::new()
        .fmtlint(&format!("dump --no-config {arguments}"))
        .current_dir(project().join("samples"))
        .run()
}

#[test]
fn a_sample_of_each_format() {
    let files = [
        "flex/calculator.tables",
        "fsa/fruit.fsa --words",
        "ptkq/function-names.ptkq",
        "tioga/memo.tioga",
        "xpat/paragraphs.exp",
    ];
    insta::assert_snapshot!(files.map(|file| dump(&format!("{file} --limit 3")).exits(0).out).join("\n"));
}

#[test]
fn a_damaged_file_is_shown_as_far_as_it_decodes() {
    let run = Scratch::new().fmtlint("dump -").feed(&sound()[..1000]).exits(1);
    assert!(run.out.contains("data_size") && run.err.contains("error[fsa/truncated]"), "{run:?}");
    Scratch::new().fmtlint("dump -").feed(b"hello").exits(1).says("file/unrecognised");
    dump("nowhere").refuses("cannot read nowhere");
}

#[test]
fn the_json_holds_every_listed_field_at_the_path_that_names_it() {
    for file in [
        "flex/three-scanners.tables",
        "fsa/fruit.fsa",
        "ptkq/function-names.ptkq",
        "tioga/memo.tioga",
        "xpat/db.rgn",
    ] {
        let dumped = dump(&format!("--json {file}")).exits(0).record();
        let fields = Scratch::new()
            .run(&format!("fields {} --output-format jsonl", dumped["format"].as_str().unwrap()));
        for field in fields.exits(0).records() {
            let pointer =
                format!("/{}", field["name"].as_str().unwrap().replace("[]", "/0").replace('.', "/"));
            assert!(dumped.pointer(&pointer).is_some(), "{file} lacks {pointer}");
        }
    }
    let sets = dump("--json flex/three-scanners.tables").record()["sets"].clone();
    let layouts: Value = sets.as_array().unwrap().iter().map(|set| set["layout"].clone()).collect();
    assert_eq!(layouts, json!(["full", "fast", "compressed"]));
}

#[test]
fn warnings_fail_a_dump_if_the_config_denies_them() {
    let scratch = Scratch::with(&[("a", &suspect()), ("strict.toml", b"deny_warnings = true")]);
    scratch.run("dump a").exits(0);
    scratch.run("dump a --config strict.toml").exits(1);
}
