//! Puts every valid file through every accident, prints the figures and asserts their thresholds.

use std::fmt;
use std::ops::AddAssign;

use fmtlint::Format;
use fmtlint::damage::{self, Accident, Refusal};
use fmtlint_testkit::Specimen;
use fmtlint_testkit::accidents::{MISHAPS, cause_in, detect, has_no_crlf};

use crate::files::{corpus, filter, is_installed, kit_files};
use crate::generated::generated;

type IsReversible = fn(&[u8]) -> bool;

const TOOLS: [(&str, Accident, IsReversible); 9] = [
    ("unix2dos -f", Accident::LineEndings, has_no_crlf),
    ("dos2unix -f", Accident::LineEndings, |_| false),
    ("unix2mac -f", Accident::LineEndings, |_| false),
    ("mac2unix -f", Accident::LineEndings, |_| false),
    ("iconv -f LATIN1 -t UTF-8", Accident::ReEncoded, |_| true),
    ("iconv -f LATIN1 -t UTF-16", Accident::ReEncoded, |_| true),
    ("iconv -f CP850 -t UTF-16LE", Accident::ReEncoded, |_| true),
    ("iconv -f CP866 -t UTF-32BE", Accident::ReEncoded, |_| true),
    // It drops the five bytes that Windows-1252 leaves undefined.
    ("iconv -c -f CP1252 -t UTF-8", Accident::ReEncoded, |file| {
        !file.iter().any(|byte| matches!(byte, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d))
    }),
];

#[test]
fn the_kits_files_meet_the_thresholds() {
    // They are rich in the tiny and featureless files whose originals cannot be told from others.
    survey("The test kits' files", &kit_files(), 90.0);
}

#[test]
fn the_corpus_meets_the_thresholds() {
    let Some(corpus) = corpus() else { return };
    let valid = corpus.into_iter().filter(|entry| entry.is_valid);
    survey("The corpus", &valid.map(|entry| (entry.format, entry.specimen)).collect::<Vec<_>>(), 95.0);
}

#[test]
fn generated_files_meet_the_thresholds() {
    survey("Generated files", &generated(), 95.0);
}

fn survey(title: &str, files: &[(Format, Specimen)], least_restored: f64) {
    let mishaps = MISHAPS
        .iter()
        .map(|mishap| (mishap.name, Tally::of(files, mishap.accident, mishap.is_reversible, mishap.apply)));
    let tools = TOOLS.iter().filter_map(|&(line, accident, is_reversible)| {
        let command: Vec<_> = line.split(' ').collect();
        is_installed(command[0])
            .then(|| (line, Tally::of(files, accident, is_reversible, |file| filter(&command, file))))
    });

    let mut table = format!("{title}: {} valid\n\n", files.len());
    table +=
        "| Accident | Then fail | Right cause | Under any name | Wrong cause | Reversible | Restored |\n";
    table += "|---|--:|--:|--:|--:|--:|--:|\n";
    let mut total = Tally::default();
    let mut shortfalls = String::new();
    for (name, tally) in mishaps.chain(tools) {
        table += &format!("| {name} {tally}\n");
        shortfalls.extend(tally.shortfalls.iter().map(|shortfall| format!("{name}: {shortfall}\n")));
        total += tally;
    }
    let percent = |part: u32, whole: u32| f64::from(part) * 100.0 / f64::from(whole);
    let (right, wrong) = (percent(total.right, total.failing), percent(total.wrong, total.failing));
    let (unnamed, restored) =
        (percent(total.unnamed, total.failing), percent(total.restored, total.reversible));
    println!("{shortfalls}\n{table}| All {total}");
    println!("| | | {right:.1}% | {unnamed:.1}% | {wrong:.2}% | | {restored:.1}% |\n");

    assert_eq!(total.misrepaired, 0, "repairs that differ from the original");
    assert!(right >= 95.0 && wrong < 1.0 && restored >= least_restored);
    // A file whose first block is zeroed has only its name to show what it was.
    assert!(unnamed >= 90.0);
}

/// The outcomes for the files that fail after an accident. One that a walk passes over has no cause.
#[derive(Default)]
struct Tally {
    failing: u32,
    right: u32,
    /// Those with the right cause that are also recognised under a name that says nothing.
    unnamed: u32,
    wrong: u32,
    reversible: u32,
    restored: u32,
    misrepaired: u32,
    shortfalls: Vec<String>,
}

impl Tally {
    fn of(
        files: &[(Format, Specimen)],
        accident: Accident,
        is_reversible: IsReversible,
        apply: impl Fn(&[u8]) -> Vec<u8>,
    ) -> Self {
        let mut tally = Self::default();
        for (format, file) in files {
            let damaged = apply(&file.bytes);
            if damaged != file.bytes {
                tally.count(*format, file, &damaged, accident, is_reversible(&file.bytes));
            }
        }
        tally
    }

    fn count(
        &mut self,
        format: Format,
        file: &Specimen,
        damaged: &[u8],
        accident: Accident,
        is_reversible: bool,
    ) {
        let outcome = file.with_context(|context| damage::repair(format, damaged, context));
        if outcome == Err(Refusal::AlreadyValid) {
            return;
        }
        let is_found = detect(&file.name, damaged) == Some(format);
        let named = cause_in(&outcome).map(|cause| cause.accident).filter(|_| is_found);
        let is_right = named == Some(accident);
        let is_restored = outcome.as_ref().is_ok_and(|repair| repair.bytes == file.bytes);
        let is_misrepaired = outcome.is_ok() && !is_restored;

        self.failing += 1;
        self.right += u32::from(is_right);
        self.unnamed += u32::from(is_right && detect("file", damaged) == Some(format));
        self.wrong += u32::from(named.is_some() && !is_right);
        self.reversible += u32::from(is_reversible);
        self.restored += u32::from(is_reversible && is_restored && is_found);
        self.misrepaired += u32::from(is_misrepaired);
        let shortfall = match named {
            _ if is_misrepaired => "MISREPAIRED",
            None if is_found => "no cause",
            None => "not recognised",
            Some(other) if !is_right => other.id(),
            Some(_) if is_reversible && !is_restored => "refused",
            Some(_) => return,
        };
        self.shortfalls.push(format!("{format} {}: {shortfall}", file.name));
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, more: Self) {
        self.failing += more.failing;
        self.right += more.right;
        self.unnamed += more.unnamed;
        self.wrong += more.wrong;
        self.reversible += more.reversible;
        self.restored += more.restored;
        self.misrepaired += more.misrepaired;
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = [self.failing, self.right, self.unnamed, self.wrong, self.reversible, self.restored];
        cells.iter().try_for_each(|cell| write!(out, "| {cell} "))?;
        out.write_str("|")
    }
}
