//! The installed pre-commit hook, on a small commit in a large repository.

use anyhow::Result;
use fmtlint_testkit::KITS;

use crate::inputs::{FMTLINT, Scratch, small_file};
use crate::measure;
use crate::table::{Table, size, target, time};

const FILES: usize = 10_000;
const CHANGED: usize = 20;

pub fn run(scratch: &Scratch) -> Result<Table> {
    let names = scratch.small_files("data", FILES)?;
    let git = |arguments: &[&str]| scratch.prepare("git", arguments);
    git(&["init"])?;
    for (key, value) in
        [("user.name", "benchmark"), ("user.email", "benchmark@example.org"), ("gc.auto", "0")]
    {
        git(&["config", key, value])?;
    }
    git(&["add", "."])?;
    git(&["commit", "--quiet", "--message", "Add the files"])?;
    // The odd step goes through the formats in turn. Each file gets the next content of its own format.
    for (index, name) in names.iter().enumerate().step_by(FILES / CHANGED + 1) {
        scratch.write(name, &small_file(index + KITS.len()).bytes)?;
    }
    git(&["add", "."])?;
    scratch.prepare(FMTLINT, &["hook", "install"])?;

    let cost = measure::alone(&scratch.job(scratch.path(".git/hooks/pre-commit"), [""; 0]))?;
    let mut table = Table::new(&["Input", "Time", "Target", "Peak memory"]);
    table.row(&[
        "20 changed files in a repository of 10,000",
        &time(cost.seconds),
        &target("under 30 ms", cost.seconds < 0.030),
        &size(cost.peak_bytes),
    ]);
    Ok(table)
}
