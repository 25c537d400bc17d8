//! One large file at a time, against `cat`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use fmtlint_testkit::xpat::Indexed;
use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

use crate::inputs::{Scratch, is_installed};
use crate::measure;
use crate::table::{MB, MIB, Table, size, time, times};

const FULL_TABLES: &str = "full.tables";
const INPUTS: [(&str, &str, u64); 11] = [
    ("XPAT type 1, little-endian", "regions-le.exp", 1024 * MIB),
    ("XPAT type 1, big-endian", "regions-be.exp", 1024 * MIB),
    ("XPAT type 4, little-endian", "positions-le.exp", 1024 * MIB),
    ("XPAT type 4, big-endian", "positions-be.exp", 1024 * MIB),
    ("XPAT type 3, shuffled", "shuffled.exp", 64 * MIB),
    ("flex, full (`-Caf -8`)", FULL_TABLES, 33 * MB),
    ("flex, compressed", "compressed.tables", 33 * MB),
    ("flex, fast", "fast.tables", 33 * MB),
    ("Tioga, short styled nodes", "styled.tioga", 16 * MB),
    ("FSA, generated phrases", "phrases.fsa", 28 * MB),
    ("PTKQ program", "program.ptkq", 512 << 10),
];

pub fn generated(scratch: &Scratch) -> Result<Table> {
    let mut table = new_table();
    for (label, name, size) in INPUTS {
        if name != FULL_TABLES {
            scratch.generate(name, size, name)?;
        } else if is_installed("flex") {
            scratch.write("scanner.l", b"%%\n(a|b)*a(a|b){14} ;\n")?;
            scratch.prepare("flex", &["-Caf", "-8", &format!("--tables-file={name}"), "scanner.l"])?;
        } else {
            scratch.generate(name, size, name)?;
            table.note("`flex` is not installed, so the full tables are a generated likeness of its output.");
        }
        add(&mut table, scratch, label, &[name.as_ref()])?;
        fs::remove_file(scratch.path(name))?;
    }
    for (name, bytes) in Indexed::prose(3_000_000).files() {
        scratch.write(name, &bytes)?;
    }
    let label = "XPAT index of 3 million words, with its text";
    add(&mut table, scratch, label, &["db.idx", "db.txt"].map(Path::new))?;
    Ok(table)
}

/// The user's own files, which must be valid.
pub fn extra(scratch: &Scratch, files: &[PathBuf]) -> Result<Table> {
    let mut table = new_table();
    for file in files {
        let label = format!("`{}`", file.file_name().unwrap_or_default().display());
        add(&mut table, scratch, &label, &[file])?;
    }
    Ok(table)
}

fn new_table() -> Table {
    Table::new(&["Input", "Size", "Time", "`cat`", "Ratio", "On one core", "Peak memory"])
}

/// The first of `files` is checked. The others are its companions, which `cat` reads too.
fn add(table: &mut Table, scratch: &Scratch, label: &str, files: &[&Path]) -> Result<()> {
    let bytes = files.iter().map(|file| scratch.size(file)).sum::<Result<u64>>()?;
    let compare = || measure::compare(&scratch.check([files[0]]), &scratch.job("cat", files));
    let (compared, on_one_core) = (compare()?, on_one_core(compare)?);
    table.row(&[
        label,
        &size(bytes),
        &time(compared.subject.seconds),
        &time(compared.baseline.seconds),
        &times(compared.ratio),
        &times(on_one_core.ratio),
        &size(compared.subject.peak_bytes),
    ]);
    Ok(())
}

/// The commands that `job` starts inherit this thread's cores.
fn on_one_core<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    let (all, mut one) = (sched_getaffinity(None)?, CpuSet::new());
    one.set(sched_getcpu());
    sched_setaffinity(None, &one)?;
    let result = job();
    sched_setaffinity(None, &all)?;
    result
}
