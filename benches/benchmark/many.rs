//! Trees of small files, against `cat` and `file`, and with users' rules.

use anyhow::Result;
use fastrand::Rng;

use crate::inputs::{Scratch, is_installed, name_in_tree};
use crate::measure::{self, Cost};
use crate::table::{Table, size, time, times};

const SMALL_FILES: usize = 10_000;
const UNRELATED_FILES: usize = 50_000;
const RULES: usize = 100;

pub fn files(scratch: &Scratch) -> Result<Table> {
    let mut table = Table::new(&["Input", "Time", "Baseline", "Ratio", "Peak memory"]);
    let small = scratch.small_files("small", SMALL_FILES)?;
    let compared = measure::compare(&scratch.check(["small"]), &scratch.job("cat", &small))?;
    let label = "10,000 small files of all formats";
    add(&mut table, label, compared.subject, "cat", compared.baseline.seconds, compared.ratio);
    against_file(&mut table, scratch, label, &small, compared.subject)?;

    let unrelated = unrelated_files(scratch, "unrelated")?;
    let cost = measure::alone(&scratch.check(["unrelated"]))?;
    against_file(&mut table, scratch, "50,000 unrelated files", &unrelated, cost)?;
    Ok(table)
}

fn add(table: &mut Table, label: &str, cost: Cost, baseline: &str, seconds: f64, ratio: f64) {
    let baseline = format!("`{baseline}` {}", time(seconds));
    table.row(&[label, &time(cost.seconds), &baseline, &times(ratio), &size(cost.peak_bytes)]);
}

/// `file` is so slow that one run of it is enough.
fn against_file(
    table: &mut Table,
    scratch: &Scratch,
    label: &str,
    names: &[String],
    cost: Cost,
) -> Result<()> {
    if !is_installed("file") {
        table.note(&format!(
            "`file` is not installed, so it was not measured on the {label} ({}).",
            time(cost.seconds)
        ));
        return Ok(());
    }
    scratch.write("list", names.join("\n").as_bytes())?;
    let seconds = scratch.job("file", ["--files-from", "list"]).run()?.seconds;
    add(table, label, cost, "file", seconds, cost.seconds / seconds);
    Ok(())
}

/// Text and binary files of up to 2 KiB, and one in a hundred of up to 64 KiB.
fn unrelated_files(scratch: &Scratch, root: &str) -> Result<Vec<String>> {
    const TEXTS: [(&str, &str); 3] = [
        ("source.c", "static int twice(int number) { return 2 * number; }\n"),
        ("notes.md", "The tide turns at noon, and the harbour lights go out.\n"),
        ("log.jsonl", "{\"level\": \"info\", \"message\": \"started\"}\n"),
    ];
    const BINARIES: [(&str, &[u8]); 3] = [
        ("image.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
        ("archive.gz", b"\x1f\x8b\x08\0"),
        ("blob.dat", b""),
    ];
    let mut random = Rng::with_seed(1);
    let write = |index: usize| {
        let length = random.usize(64..if index.is_multiple_of(101) { 64 << 10 } else { 2 << 10 });
        let (ending, bytes) = if index.is_multiple_of(2) {
            let (ending, line) = TEXTS[index % TEXTS.len()];
            (ending, line.repeat(length / line.len()).into_bytes())
        } else {
            let (ending, signature) = BINARIES[index % BINARIES.len()];
            (ending, signature.iter().copied().chain((0..length).map(|_| random.u8(..))).collect())
        };
        let name = name_in_tree(root, index, ending);
        scratch.write(&name, &bytes).map(|()| name)
    };
    (0..UNRELATED_FILES).map(write).collect()
}

pub fn rules(scratch: &Scratch) -> Result<Table> {
    scratch.small_files("small", SMALL_FILES)?;
    scratch.write("rules.toml", (0..RULES).map(rule).collect::<String>().as_bytes())?;
    let compared = measure::compare_closely(
        &scratch.check(["--config", "rules.toml", "small"]),
        &scratch.check(["small"]),
    )?;
    let mut table = Table::new(&["Input", "No rules", "100 rules", "Added"]);
    table.row(&[
        "10,000 small files of all formats",
        &time(compared.baseline.seconds),
        &time(compared.subject.seconds),
        &format!("{:.1}%", (compared.ratio - 1.0) * 100.0),
    ]);
    Ok(table)
}

/// A rule that every file passes. Between them the rules use bounds, choices, lists, patterns, `when` and `paths`.
fn rule(number: usize) -> String {
    const REQUIREMENTS: [(&str, &str); 10] = [
        ("flex", r#""sets[].states" = { min = 1, max = 9000# }"#),
        ("fsa", "has_perfect_hash = true, words = { min = 1, max = 9000# }"),
        ("ptkq", r#""entrypoints[].name" = { not = "Draft#" }"#),
        ("tioga", "framed = true, depth = { max = 10# }"),
        ("xpat", "file_type = { one_of = [1, 3, 4, 10#] }"),
        ("flex", r#""sets[].name" = { matches = "^(yy|scanner#)tables$" }"#),
        ("fsa", "serial = { not = 10# }"),
        ("ptkq", "version = { min = 1 }, transitions_count = { max = 6000# }"),
        ("tioga", r#""formats[]" = { not = "draft#" }"#),
        ("xpat", r#"byte_order = { one_of = ["little", "big"] }, pointers = { max = 9000# }"#),
    ];
    let (format, requirement) = REQUIREMENTS[number % REQUIREMENTS.len()];
    let requirement = requirement.replace('#', &number.to_string());
    let scope = ["", "when = { file_size = { min = 1 } }", r#"paths = ["small/**"]"#][number % 3];
    format!(
        "[[rule]]\nid = \"site/rule-{number}\"\nformat = \"{format}\"\nmessage = \"Rule {number}\"\n{scope}\n\
         require = {{ {requirement} }}\n"
    )
}
