//! Archives against the tools that unpack them, and manifests against `sha256sum`.

use anyhow::Result;

use crate::inputs::{FMTLINT, Scratch, is_installed};
use crate::measure;
use crate::table::{MB, Table, size, time, times};

/// Each archive, the program that its making needs, and tar's flag for that.
const KINDS: [(&str, &str, &str); 6] = [
    ("a.zip", "zip", ""),
    ("a.tar", "tar", "--no-auto-compress"),
    ("a.tar.gz", "gzip", "--gzip"),
    ("a.tar.xz", "xz", "--xz"),
    ("a.tar.bz2", "bzip2", "--bzip2"),
    ("a.tar.zst", "zstd", "--zstd"),
];

pub fn archives(scratch: &Scratch) -> Result<Table> {
    package(scratch)?;
    let mut table =
        Table::new(&["Archive", "Size", "Time", "`unzip -t` or `tar -xO`", "Ratio", "Peak memory"]);
    for (name, program, flag) in KINDS {
        if !is_installed(program) || flag.is_empty() && !is_installed("unzip") {
            table.note(&format!("{name} was left out, since its tools are not installed."));
            continue;
        }
        let baseline = if flag.is_empty() {
            scratch.prepare("zip", &["-qr", name, "app"])?;
            scratch.job("unzip", ["-tq", name])
        } else {
            scratch.prepare("tar", &[flag, "-cf", name, "app"])?;
            scratch.job("tar", ["-xOf", name])
        };
        let found = measure::compare(&scratch.check([name]), &baseline)?;
        table.row(&[
            name,
            &size(scratch.size(name)?),
            &time(found.subject.seconds),
            &time(found.baseline.seconds),
            &times(found.ratio),
            &size(found.subject.peak_bytes),
        ]);
    }
    table.note(
        "Each holds 48 MB of text in 1,002 files, a dictionary of 4 MB, and 200 small files of our formats.",
    );
    Ok(table)
}

pub fn manifests(scratch: &Scratch) -> Result<Table> {
    package(scratch)?;
    scratch.small_files("small", 10_000)?;
    scratch.generate("phrases.fsa", 28 * MB, "large.fsa")?;
    scratch.generate("regions-le.exp", 200 * MB, "large.exp")?;
    let mut table = Table::new(&["Input", "Time", "`sha256sum -c`", "Ratio"]);
    for (root, input) in [
        ("app", "The files of the archives above"),
        ("small", "10,000 small files"),
        ("large.fsa", "A dictionary of 28 MB"),
        ("large.exp", "An export of 200 MB"),
    ] {
        scratch.prepare(FMTLINT, &["check", root, "--write-manifest", "SUMS"])?;
        let baseline = scratch.job("sha256sum", ["-c", "--quiet", "SUMS"]);
        let found = measure::compare(&scratch.check([root, "--manifest", "SUMS"]), &baseline)?;
        let (own, other) = (time(found.subject.seconds), time(found.baseline.seconds));
        table.row(&[input, &own, &other, &times(found.ratio)]);
    }
    Ok(table)
}

/// Fills `app` as an application package is: most of it is of no known format.
fn package(scratch: &Scratch) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let words: Vec<String> =
        (0..5_000).map(|_| (0..random.usize(2..12)).map(|_| random.lowercase()).collect()).collect();
    for (index, length) in [24_000; 1_000].into_iter().chain([12_000_000; 2]).enumerate() {
        let mut text = String::new();
        while text.len() < length {
            text.extend([
                words[random.usize(..words.len())].as_str(),
                if random.u8(..10) == 0 { "\n" } else { " " },
            ]);
        }
        scratch.write(&format!("app/text/{index}.txt"), text.as_bytes())?;
    }
    scratch.small_files("app/ours", 200)?;
    scratch.generate("phrases.fsa", 4 * MB, "app/words.fsa")
}
