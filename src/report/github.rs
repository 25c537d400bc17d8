//! Workflow commands, which GitHub Actions turns into annotations.

use std::io::{self, Write};

use super::location::Locator;
use super::{Reporter, describe};
use crate::check::Record;
use crate::paths;
use crate::policy::Policy;
use crate::text::Escaped;

pub(super) struct Github(Locator);

impl Github {
    pub(super) fn new(policy: &Policy) -> Self {
        Self(Locator::new(&policy.base))
    }
}

impl Reporter for Github {
    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        let path = self.0.locate(&record.path);
        for finding in &record.report.findings {
            let (file, title) = (property(&paths::bytes(&path)), property(finding.rule.as_bytes()));
            // The log shows only the message, so the path is in it too.
            let message = format!("{}: {}", paths::shown(&path), describe(&record.report, finding, "\n"));
            writeln!(
                out,
                "::{} file={file},line=1,title={title}::{}",
                finding.severity.name(),
                data(message.as_bytes())
            )?;
        }
        Ok(())
    }
}

/// Line ends take the runner's own escapes; what else a terminal would act on takes ours.
fn data(bytes: &[u8]) -> String {
    let piece = |piece: &[u8]| match piece.split_last() {
        Some((last @ (b'%' | b'\r' | b'\n'), rest)) => format!("{}%{last:02X}", Escaped(rest)),
        _ => Escaped(piece).to_string(),
    };
    bytes.split_inclusive(|byte| b"%\r\n".contains(byte)).map(piece).collect()
}

fn property(bytes: &[u8]) -> String {
    data(bytes).replace(':', "%3A").replace(',', "%2C")
}
