//! The memory budget, and the refusal of a file that is too large.

use std::fs::{self, File};

use anyhow::{Result, ensure};
use fmtlint_testkit::xpat::Indexed;

use crate::inputs::Scratch;
use crate::measure;
use crate::table::{MIB, Table, size, time};

const COPIES: usize = 8;
const ADDRESS_SPACE: u64 = 256 * MIB;

pub fn budget(scratch: &Scratch) -> Result<Table> {
    let mut table = Table::new(&["Input", "Time", "Peak memory"]);
    let inputs = [("full.tables", 120 * MIB), ("full.tables", 240 * MIB), ("shuffled.exp", 200 * MIB)];
    for (workload, bytes) in inputs {
        let names: Vec<String> = (0..COPIES).map(|copy| format!("{copy}-{workload}")).collect();
        scratch.generate(workload, bytes, &names[0])?;
        names[1..].iter().try_for_each(|name| fs::hard_link(scratch.path(&names[0]), scratch.path(name)))?;
        let run = scratch.check(&names).run()?;
        table.row(&[
            &format!("{COPIES} x `{workload}`, {} each", size(scratch.size(&names[0])?)),
            &time(run.seconds),
            &size(run.peak_bytes),
        ]);
        names.iter().try_for_each(|name| fs::remove_file(scratch.path(name)))?;
    }
    Ok(table)
}

pub fn refusal(scratch: &Scratch) -> Result<Table> {
    let mut table = Table::new(&["Input", "Size", "Time", "Peak memory"]);
    let over_limit = ["full.tables", "phrases.fsa", "program.ptkq", "shuffled.exp"]
        .map(|name| (name, 8 << 30, "over `max_file_size`"));
    for (name, bytes, why) in
        over_limit.into_iter().chain([("full.tables", 1 << 30, "over the address space")])
    {
        // A sound beginning, and then a hole that takes no room on disk.
        scratch.generate(name, 100_000, name)?;
        File::options().write(true).open(scratch.path(name))?.set_len(bytes)?;
        let check = |arguments: &[&str]| scratch.check(arguments).finding_errors().within(ADDRESS_SPACE);
        let cost = measure::alone(&check(&[name]))?;
        check(&[name, "--output-file", "report"]).run()?;
        let report = fs::read_to_string(scratch.path("report"))?;
        ensure!(report.contains("file/too-large"), "{name} was not refused: {report}");
        table.row(&[&format!("`{name}`, {why}"), &size(bytes), &time(cost.seconds), &size(cost.peak_bytes)]);
    }
    text_too_large(&mut table, scratch)?;
    table.note(
        "The address space is limited to 256 MiB (`ulimit -v 262144`). The index passes, with notes of the checks \
         that were left out. Each other file is reported as `file/too-large`.",
    );
    Ok(table)
}

fn text_too_large(table: &mut Table, scratch: &Scratch) -> Result<()> {
    const TEXT: u64 = 1 << 30;
    for (name, bytes) in Indexed::prose(100_000).files() {
        scratch.write(name, &bytes)?;
    }
    // The index ignores the NULs of a hole, so the database stays sound.
    File::options().write(true).open(scratch.path("db.txt"))?.set_len(TEXT)?;
    let check = |arguments: &[&str]| scratch.check(arguments).within(ADDRESS_SPACE);
    let cost = measure::alone(&check(&["db.idx"]))?;
    check(&["db.idx", "--output-format", "jsonl", "--output-file", "report"]).run()?;
    let report = fs::read_to_string(scratch.path("report"))?;
    ensure!(report.contains("it needs the text in memory"), "db.idx has no note of its text: {report}");
    table.row(&[
        "`db.idx`, whose text is over the address space",
        &size(TEXT),
        &time(cost.seconds),
        &size(cost.peak_bytes),
    ]);
    Ok(())
}
