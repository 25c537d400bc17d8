//! One large file at a time, against `cat`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use fmtlint::Format;
use fmtlint_testkit::xpat::Indexed;

use crate::inputs::{Scratch, is_installed};
use crate::measure;
use crate::table::{MB, MIB, Table, size, target, time, times};

#[derive(Debug, Clone, Copy)]
struct Targets {
    times_cat: Option<f64>,
    memory: Option<Memory>,
}

#[derive(Debug, Clone, Copy)]
enum Memory {
    Bytes(u64),
    TimesFile(f64),
}

const STREAMED: Targets = Targets { times_cat: Some(1.5), memory: Some(Memory::Bytes(32 * MB)) };
const SHUFFLED: Targets = Targets { times_cat: Some(15.0), memory: Some(Memory::TimesFile(1.5)) };
const FLEX: Targets = Targets { times_cat: Some(10.0), memory: Some(Memory::TimesFile(1.5)) };
const TIOGA: Targets = Targets { times_cat: Some(15.0), memory: Some(Memory::TimesFile(1.5)) };
const FSA: Targets = Targets { times_cat: Some(25.0), memory: Some(Memory::TimesFile(2.5)) };
const INDEX: Targets = Targets { times_cat: Some(15.0), memory: None };
const NONE: Targets = Targets { times_cat: None, memory: None };
const TIMES_FSADUMP: f64 = 0.1;
/// Below this size the process itself outweighs the file, and no target applies.
const SMALLEST_WITH_TARGETS: u64 = 15 * MB;

const FULL_TABLES: &str = "full.tables";
const INPUTS: [(&str, &str, u64, Targets); 11] = [
    ("XPAT type 1, little-endian", "regions-le.exp", 1024 * MIB, STREAMED),
    ("XPAT type 1, big-endian", "regions-be.exp", 1024 * MIB, STREAMED),
    ("XPAT type 4, little-endian", "positions-le.exp", 1024 * MIB, STREAMED),
    ("XPAT type 4, big-endian", "positions-be.exp", 1024 * MIB, STREAMED),
    ("XPAT type 3, shuffled", "shuffled.exp", 64 * MIB, SHUFFLED),
    ("flex, full (`-Caf -8`)", FULL_TABLES, 33 * MB, FLEX),
    ("flex, compressed", "compressed.tables", 33 * MB, NONE),
    ("flex, fast", "fast.tables", 33 * MB, NONE),
    ("Tioga, short styled nodes", "styled.tioga", 16 * MB, TIOGA),
    ("FSA, generated phrases", "phrases.fsa", 28 * MB, FSA),
    ("PTKQ program", "program.ptkq", 512 << 10, NONE),
];

pub fn generated(scratch: &Scratch) -> Result<Table> {
    let mut table = new_table();
    for (label, name, size, targets) in INPUTS {
        if name != FULL_TABLES {
            scratch.generate(name, size, name)?;
        } else if is_installed("flex") {
            scratch.write("scanner.l", b"%%\n(a|b)*a(a|b){14} ;\n")?;
            scratch.prepare("flex", &["-Caf", "-8", &format!("--tables-file={name}"), "scanner.l"])?;
        } else {
            scratch.generate(name, size, name)?;
            table.note("`flex` is not installed, so the full tables are a generated likeness of its output.");
        }
        add(&mut table, scratch, label, &[name.as_ref()], targets)?;
        fs::remove_file(scratch.path(name))?;
    }
    for (name, bytes) in Indexed::prose(3_000_000).files() {
        scratch.write(name, &bytes)?;
    }
    let label = "XPAT index of 3 million words, with its text";
    add(&mut table, scratch, label, &["db.idx", "db.txt"].map(Path::new), INDEX)?;
    Ok(table)
}

/// The user's own files, which must be valid.
pub fn extra(scratch: &Scratch, files: &[PathBuf]) -> Result<Table> {
    let mut table = new_table();
    for file in files {
        let targets = match format_of(scratch, file)? {
            _ if scratch.size(file)? < SMALLEST_WITH_TARGETS => NONE,
            Format::Flex => FLEX,
            Format::Fsa => FSA,
            Format::Tioga => TIOGA,
            _ => NONE,
        };
        let label = format!("`{}`", file.file_name().unwrap_or_default().display());
        add(&mut table, scratch, &label, &[file], targets)?;
    }
    Ok(table)
}

fn new_table() -> Table {
    Table::new(&["Input", "Size", "Time", "Baseline", "Ratio", "Target", "Peak memory", "Target"])
}

/// The first of `files` is checked. The others are its companions, which the baseline reads too.
fn add(table: &mut Table, scratch: &Scratch, label: &str, files: &[&Path], targets: Targets) -> Result<()> {
    let file = files[0];
    let mut baselines = vec![("cat", targets.times_cat)];
    if format_of(scratch, file)? == Format::Fsa {
        if is_installed("fsadump") {
            baselines.push(("fsadump", Some(TIMES_FSADUMP)));
        } else {
            table.note(
                "Vespa's `fsadump` is not installed, so the target of a tenth of its time was not measured.",
            );
        }
    }
    let bytes = files.iter().map(|file| scratch.size(file)).sum::<Result<u64>>()?;
    for (baseline, most) in baselines {
        let compared = measure::compare(&scratch.check([file]), &scratch.job(baseline, files))?;
        let peak = compared.subject.peak_bytes;
        let share = peak as f64 / bytes as f64;
        let (memory, memory_target) = match targets.memory {
            None => (size(peak), String::new()),
            Some(Memory::Bytes(most)) => (size(peak), target(format_args!("{} MB", most / MB), peak <= most)),
            Some(Memory::TimesFile(most)) => {
                (format!("{}, {}", size(peak), times(share)), target(format_args!("{most} x"), share <= most))
            }
        };
        table.row(&[
            label,
            &size(bytes),
            &time(compared.subject.seconds),
            &format!("`{baseline}` {}", time(compared.baseline.seconds)),
            &times(compared.ratio),
            &most.map(|most| target(format_args!("{most} x"), compared.ratio <= most)).unwrap_or_default(),
            &memory,
            &memory_target,
        ]);
    }
    Ok(())
}

fn format_of(scratch: &Scratch, file: &Path) -> Result<Format> {
    let output = scratch.check([file]).command.args(["--output-format", "jsonl"]).output()?;
    let mut records = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let format = records.find_map(|record| Format::from_name(record.ok()?["format"].as_str()?));
    format.with_context(|| format!("{} is of no known format", file.display()))
}
