//! The default output, in the manner of rustc's.

use std::io::{self, Write};
use std::path::Path;

use super::{Palette, Reporter, counted};
use crate::check::{Diagnostic, Excerpt, Record, Skip};
use crate::finding::Span;
use crate::paths;

const ROW: usize = Excerpt::ROW as usize;

pub(super) struct Full(pub Palette);

impl Reporter for Full {
    fn skipped(&mut self, out: &mut dyn Write, path: &Path, reason: Skip) -> io::Result<bool> {
        let strong = self.0.strong;
        writeln!(out, "{strong}skipped{strong:#}: {}: {}", paths::shown(path), reason.reason()).map(|()| true)
    }

    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        let Palette { gutter, strong, .. } = self.0;
        let (path, report) = (paths::shown(&record.path), &record.report);
        if report.findings.is_empty() {
            return report
                .notes
                .iter()
                .try_for_each(|note| writeln!(out, "{strong}note{strong:#}: {path}: {note}\n"));
        }
        for (index, finding) in report.findings.iter().enumerate() {
            let style = self.0.of(finding.severity);
            let (severity, rule, message) = (finding.severity.name(), &finding.rule, &finding.message);
            writeln!(out, "{style}{severity}[{rule}]{style:#}{strong}: {message}{strong:#}")?;

            let last_row = finding.excerpt.as_ref().map_or(0, |excerpt| excerpt.offset + Excerpt::ROW);
            let width = format!("{last_row:04x}").len();
            let place =
                finding.offset.map_or(String::new(), |offset| format!(", byte {offset} ({offset:#x})"));
            writeln!(out, "{:width$}{gutter}-->{gutter:#} {path}{place}", "")?;
            if let Some((excerpt, span)) = finding.excerpt.as_ref().zip(finding.span()) {
                self.excerpt(out, width, finding, excerpt, span)?;
            }

            let mut remark = |label, text: &str| {
                writeln!(out, "{:width$} {gutter}={gutter:#} {strong}{label}{strong:#}: {text}", "")
            };
            finding.help().map_or(Ok(()), |help| remark("help", help))?;
            let mut later = report.findings[index + 1..].iter();
            if report.omitted(rule) > 0 && later.all(|other| other.rule != *rule) {
                remark(
                    "note",
                    &format!("{} of this rule not shown", counted(report.omitted(rule), "more finding")),
                )?;
            }
            if index + 1 == report.findings.len() {
                report.notes.iter().try_for_each(|note| remark("note", note))?;
                if let Some(cause) = &report.cause {
                    remark("cause", &format!("{} (by {}): {}", cause.id, cause.evidence, cause.message))?;
                    remark("remedy", &cause.remedy)?;
                }
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

impl Full {
    fn excerpt(
        &self,
        out: &mut dyn Write,
        width: usize,
        finding: &Diagnostic,
        excerpt: &Excerpt,
        span: Span,
    ) -> io::Result<()> {
        let (gutter, style) = (self.0.gutter, self.0.of(finding.severity));
        let rows: Vec<(u64, &[u8])> =
            (excerpt.offset..).step_by(ROW).zip(excerpt.bytes.chunks(ROW)).collect();
        for (index, &(offset, row)) in rows.iter().enumerate() {
            let hex = crate::text::Hex(row).to_string();
            let text: String = row
                .iter()
                .map(|&byte| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '.' })
                .collect();
            writeln!(out, "{gutter}{offset:0width$x} |{gutter:#} {hex:0$}  {text}", 3 * ROW - 1)?;

            let column = |at: u64| at.saturating_sub(offset).min(row.len() as u64) as usize;
            let (first, end) = (column(span.offset), column(span.end()));
            // An empty span marks a place, such as the end of the file.
            let marks = if first == end { "^".to_owned() } else { vec!["^^"; end - first].join(" ") };
            let mut label = String::new();
            if index + 1 == rows.len() {
                label.extend(finding.field.iter().flat_map(|field| [" ", field]));
                label.extend(
                    (span.end() > offset + row.len() as u64).then(|| format!(" ({} bytes)", span.length)),
                );
            }
            writeln!(
                out,
                "{:width$} {gutter}|{gutter:#} {}{style}{marks}{label}{style:#}",
                "",
                "   ".repeat(first)
            )?;
        }
        Ok(())
    }
}
