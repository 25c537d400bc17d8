//! A line per finding: `path:offset: severity[rule]: message`.

use std::io::{self, Write};
use std::path::Path;

use super::{Palette, Reporter, counted};
use crate::check::{Record, Skip};
use crate::paths;

pub(super) struct Concise(pub Palette);

impl Reporter for Concise {
    fn skipped(&mut self, out: &mut dyn Write, path: &Path, reason: Skip) -> io::Result<bool> {
        let strong = self.0.strong;
        writeln!(out, "{strong}{}{strong:#}: skipped: {}", paths::shown(path), reason.reason()).map(|()| true)
    }

    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        let (strong, path, report) = (self.0.strong, paths::shown(&record.path), &record.report);
        for finding in &report.findings {
            let (style, severity) = (self.0.of(finding.severity), finding.severity.name());
            let place = finding.offset.map_or(String::new(), |offset| format!(":{offset}"));
            writeln!(
                out,
                "{strong}{path}{strong:#}{place}: {style}{severity}[{}]{style:#}: {}",
                finding.rule, finding.message
            )?;
        }
        let mut remark = |label: &str, text: &str| writeln!(out, "{strong}{path}{strong:#}: {label}: {text}");
        for (rule, count) in &report.omitted {
            remark("note", &format!("{} of {rule} not shown", counted(*count, "more finding")))?;
        }
        report.notes.iter().try_for_each(|note| remark("note", note))?;
        report.cause.iter().try_for_each(|cause| {
            remark(&format!("cause[{}]", cause.id), &format!("{}; {}", cause.message, cause.remedy))
        })
    }
}
