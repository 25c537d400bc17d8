//! Markdown tables, and the figures in their cells.

use std::fmt;

pub const MB: u64 = 1_000_000;
pub const MIB: u64 = 1 << 20;

#[derive(Debug)]
pub struct Table {
    rows: Vec<String>,
    notes: Vec<String>,
}

impl Table {
    pub fn new(headings: &[&str]) -> Self {
        let rows = vec![format!("| {} |", headings.join(" | ")), "|---".repeat(headings.len()) + "|"];
        Self { rows, notes: Vec::new() }
    }

    pub fn row(&mut self, cells: &[&str]) {
        self.rows.push(format!("| {} |", cells.join(" | ")));
    }

    /// Adds a paragraph below the table, unless it is there already.
    pub fn note(&mut self, note: &str) {
        if !self.notes.iter().any(|known| known == note) {
            self.notes.push(note.to_owned());
        }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows.iter().try_for_each(|row| writeln!(out, "{row}"))?;
        self.notes.iter().try_for_each(|note| writeln!(out, "\n{note}"))
    }
}

pub fn time(seconds: f64) -> String {
    if seconds < 1.0 { format!("{} ms", rounded(seconds * 1e3)) } else { format!("{} s", rounded(seconds)) }
}

pub fn size(bytes: u64) -> String {
    let (unit, name) = if bytes < MB { (1e3, "kB") } else { (1e6, "MB") };
    format!("{} {name}", rounded(bytes as f64 / unit))
}

pub fn times(ratio: f64) -> String {
    if ratio < 0.2 { format!("1/{:.0}", ratio.recip()) } else { format!("{} x", rounded(ratio)) }
}

/// About three significant digits.
fn rounded(value: f64) -> String {
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$}")
}
