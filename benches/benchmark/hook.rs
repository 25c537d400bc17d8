//! A small change in a large repository: the installed pre-commit hook, and `--range`.

use std::fs;

use anyhow::{Context, Result, ensure};
use fmtlint_testkit::KITS;

use crate::inputs::{FMTLINT, Scratch, small_file};
use crate::measure::{self, Comparison};
use crate::table::{Table, size, time, times};

const FILES: usize = 10_000;
const CHANGED: usize = 20;
/// The least that any hook must ask of git. It runs in a shell, as the hook does.
const GIT_ALONE: &str = "git diff --cached --name-only && exec git cat-file --batch <.git/changed-blobs";

pub fn run(scratch: &Scratch) -> Result<Table> {
    let small = &Scratch::new()?;
    stage_change(scratch, FILES)?;
    stage_change(small, FILES / 10)?;
    scratch.prepare(FMTLINT, &["hook", "install"])?;

    let mut table = Table::new(&["Change", "Time", "Against", "Ratio", "Peak memory"]);
    let mut row = |change, against: &str, Comparison { subject, baseline, ratio }| {
        table.row(&[
            change,
            &time(subject.seconds),
            &format!("{against}: {}", time(baseline.seconds)),
            &times(ratio),
            &size(subject.peak_bytes),
        ]);
    };
    let hook = || {
        list_staged_blobs(scratch)?;
        let hook = scratch.job(scratch.path(".git/hooks/pre-commit"), [""; 0]);
        measure::compare_closely(&hook, &scratch.job("sh", ["-c", GIT_ALONE]))
    };
    let range = || {
        [scratch, small]
            .iter()
            .try_for_each(|it| it.prepare("git", &["commit", "--no-verify", "--message", "Change"]))?;
        let [large, small] = [scratch, small].map(|it| it.check(["--quiet", "--range", "HEAD~..HEAD"]));
        measure::compare(&large, &small)
    };
    row("The hook, 20 data files among 10,000", "git alone", hook()?);
    row("`--range`, the same change", "among 1,000", range()?);

    for repository in [scratch, small] {
        for index in 0..CHANGED {
            repository
                .write(&format!("src/{index}.c"), format!("int f{index}(void);\n").repeat(200).as_bytes())?;
        }
        repository.prepare("git", &["add", "."])?;
    }
    row("The hook, 20 C files among 10,000", "git alone", hook()?);
    row("`--range`, the same change", "among 1,000", range()?);
    table.note(
        "git alone is `git diff --cached --name-only` and one `git cat-file --batch` of the changed blobs.",
    );
    Ok(table)
}

fn stage_change(scratch: &Scratch, files: usize) -> Result<()> {
    let names = scratch.small_files("data", files)?;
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
    for (index, name) in names.iter().enumerate().step_by(files / CHANGED + 1) {
        let mut later = (1..100).map(|turn| &small_file(index + turn * KITS.len()).bytes);
        scratch.write(
            name,
            later.find(|&bytes| *bytes != small_file(index).bytes).context("no other content")?,
        )?;
    }
    git(&["add", "."])
}

fn list_staged_blobs(scratch: &Scratch) -> Result<()> {
    let diff = scratch.command("git").args(["diff", "--cached", "--raw", "--no-abbrev"]).output()?;
    let diff = String::from_utf8(diff.stdout)?;
    let blobs: Vec<&str> = diff.lines().filter_map(|line| line.split(' ').nth(3)).collect();
    ensure!(blobs.len() == CHANGED, "{} files are staged", blobs.len());
    Ok(fs::write(scratch.path(".git/changed-blobs"), blobs.join("\n") + "\n")?)
}
