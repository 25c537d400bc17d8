//! Every row of a corpus's manifests gets its verdict and rule. `FMTLINT_CORPUS` names the corpus.

use std::collections::HashMap;
use std::path::PathBuf;
use std::{env, fs};

use crate::support::{Runnable, Scratch, brief};

/// Rows that were labelled before `ptkq/result-type` existed. A debug build of Plotnik's VM panics on each module,
/// because the value that it builds lacks the declared type.
const MISTYPED: [&str; 3] = ["valid/rows.ptkq", "valid/r031-rows.ptkq", "valid/unsorted-entrypoints.ptkq"];

#[test]
fn every_manifest_row_gets_its_verdict_and_rule() {
    let Some(corpus) = env::var_os("FMTLINT_CORPUS").map(PathBuf::from) else {
        return eprintln!("skipped, since FMTLINT_CORPUS is not set");
    };
    let scratch = Scratch::new();
    let (mut rows, mut wrong) = (0, Vec::new());
    let entries = walkdir::WalkDir::new(corpus.canonicalize().unwrap()).into_iter().map(Result::unwrap);
    for manifest in entries.filter(|entry| entry.file_name() == "manifest.tsv") {
        let text = fs::read_to_string(manifest.path()).unwrap();
        let mut lines = text.lines().map(|line| line.split('\t'));
        let columns = lines.next().unwrap();
        for mut row in lines.map(|cells| columns.clone().zip(cells).collect::<HashMap<_, _>>()) {
            if MISTYPED.contains(&row["path"]) {
                row.extend([("verdict", "warning"), ("rule", "ptkq/result-type")]);
            }
            let mut check = scratch.fmtlint("check --no-config --output-format jsonl");
            check
                .args(row.get("dictionary").into_iter().flat_map(|&dictionary| ["--dictionary", dictionary]));
            let run = check.arg(row["path"]).current_dir(manifest.path().parent().unwrap()).run();
            let record = run.record();
            let is_found =
                |rule| record["findings"].as_array().unwrap().iter().any(|finding| finding["rule"] == rule);
            let has_rule = row["rule"].is_empty() || row["rule"].split('|').any(is_found);
            if record["verdict"] != row["verdict"]
                || !has_rule
                || run.code != Some((row["verdict"] == "error").into())
            {
                wrong.push(format!("{} should be {} {}", brief(&record), row["verdict"], row["rule"]));
            }
            rows += 1;
        }
    }
    assert!(rows > 0 && wrong.is_empty(), "of {rows} rows: {wrong:#?}");
    println!("{rows} rows agree");
}
