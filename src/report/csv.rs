//! CSV after RFC 4180, for spreadsheets: a row per finding, or one for a file that has none.

use std::io::{self, Write};
use std::path::Path;

use csv::{QuoteStyle, Terminator, WriterBuilder};

use super::{Reporter, counted};
use crate::check::{Diagnostic, Record, Skip};
use crate::formats::Format;
use crate::paths;

/// Without the byte order mark, Excel reads the file in the system's old code page.
const HEADER: &str =
    "\u{feff}path,format,verdict,severity,rule,offset,length,field,message,help,cause,remedy,notes\r\n";
const COLUMNS: usize = 13;

pub(super) struct Csv;

impl Reporter for Csv {
    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(HEADER.as_bytes())
    }

    fn skipped(&mut self, out: &mut dyn Write, path: &Path, reason: Skip) -> io::Result<bool> {
        let path = paths::shown(path).to_string();
        let mut row = [""; COLUMNS];
        (row[0], row[2], row[COLUMNS - 1]) = (&path, "skipped", reason.reason());
        write_row(out, row).map(|()| true)
    }

    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        let (path, report) = (paths::shown(&record.path).to_string(), &record.report);
        let omitted = (report.omitted.iter())
            .map(|(rule, count)| format!("{} of {rule} not shown", counted(*count, "more finding")));
        let baselined = (report.baselined > 0)
            .then(|| format!("{} in the baseline", counted(report.baselined, "finding")));
        let notes =
            report.notes.iter().cloned().chain(omitted).chain(baselined).collect::<Vec<_>>().join("; ");
        let cause = report.cause.as_ref();
        let mut write = |finding: Option<&Diagnostic>| {
            let number = |number: Option<u64>| number.map_or(String::new(), |number| number.to_string());
            let row: [&str; COLUMNS] = [
                &path,
                report.format.map_or("", Format::name),
                report.verdict().name(),
                finding.map_or("", |finding| finding.severity.name()),
                finding.map_or("", |finding| &finding.rule),
                &number(finding.and_then(|finding| finding.offset)),
                &number(finding.and_then(|finding| finding.length)),
                finding.and_then(|finding| finding.field.as_deref()).unwrap_or_default(),
                finding.map_or("", |finding| &finding.message),
                finding.and_then(Diagnostic::help).unwrap_or_default(),
                cause.map_or("", |cause| &cause.id),
                cause.map_or("", |cause| &cause.remedy),
                &notes,
            ];
            write_row(out, row)
        };
        if report.findings.is_empty() {
            write(None)
        } else {
            report.findings.iter().map(Some).try_for_each(write)
        }
    }
}

fn write_row(out: &mut dyn Write, row: [&str; COLUMNS]) -> io::Result<()> {
    // The writer flushes what it writes to, which on `out` would cost a system call a row.
    let mut writer = WriterBuilder::new()
        .terminator(Terminator::CRLF)
        .quote_style(QuoteStyle::NonNumeric)
        .from_writer(Vec::new());
    writer.write_record(row.map(without_formulas))?;
    out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
}

/// Puts an apostrophe before what a spreadsheet would run. In many countries it also starts a cell at a semicolon.
fn without_formulas(cell: &str) -> String {
    let guard = |piece: &str| {
        let start = piece.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        if is_formula { "'" } else { "" }
    };
    cell.split_inclusive(';').flat_map(|piece| [guard(piece), piece]).collect()
}
