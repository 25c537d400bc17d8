//! One HTML page that needs no network. The records are JSON in the page, and `page.js` draws them.

mod data;

use std::io::{self, Write};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Serialize;
use sha2::{Digest, Sha256};

use self::data::{File, Helps, Totals};
use super::{Palette, Reporter, Summary};
use crate::check::{Record, Skip};

const STYLE: &str = include_str!("page.css");
const BODY: &str = include_str!("page.html");
const SCRIPT: &str = concat!(include_str!("details.js"), include_str!("page.js"));

/// The whole page at once. `summary` has the files that are not among `records`.
pub(crate) fn page(
    records: &[Record],
    mut summary: Summary,
    warning: Option<&'static str>,
) -> io::Result<Vec<u8>> {
    let (mut html, mut page) = (Html { warning, ..Html::default() }, Vec::new());
    html.begin(&mut page)?;
    for record in records {
        summary.add(&record.report);
        html.record(&mut page, record)?;
    }
    html.end(&mut page, &summary).map(|()| page)
}

#[derive(Default)]
pub(super) struct Html {
    /// Why the page may not be the whole truth.
    warning: Option<&'static str>,
    helps: Helps,
    is_started: bool,
}

impl Html {
    fn write_file(&mut self, out: &mut dyn Write, file: &File<'_>) -> io::Result<()> {
        out.write_all(if std::mem::replace(&mut self.is_started, true) { b",\n" } else { b"\n" })?;
        write_json(out, file)
    }
}

impl Reporter for Html {
    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let (style, script) = (hash(STYLE), hash(SCRIPT));
        write!(
            out,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src '{style}'; script-src '{script}'; img-src data:; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>fmtlint report</title>
<link rel="icon" href="data:,">
<style>{STYLE}</style>
</head>
<body>
{BODY}<script type="application/json" id="data">{{"files":["#
        )
    }

    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        let file = File::checked(record, &mut self.helps);
        self.write_file(out, &file)
    }

    fn skipped(&mut self, out: &mut dyn Write, path: &Path, reason: Skip) -> io::Result<bool> {
        self.write_file(out, &File::skipped(path, reason)).map(|()| true)
    }

    fn end(&mut self, out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
        write!(out, "\n],\"helps\":")?;
        write_json(out, &self.helps.in_order())?;
        write!(out, ",\n\"totals\":")?;
        write_json(out, &Totals::of(summary, self.warning))?;
        write!(out, "}}</script>\n<noscript><p>")?;
        // This line holds no text from a file or a config.
        summary.write_line(out, Palette::default())?;
        writeln!(
            out,
            "</p><p>Turn on JavaScript to see the files, or use --output-format csv.</p></noscript>"
        )?;
        writeln!(out, "<script>{SCRIPT}</script>\n</body>\n</html>")
    }
}

/// The name by which the page's policy allows this style or script, and no other.
fn hash(source: &str) -> String {
    // A browser hashes the text after it has read CR LF, which a checkout may have, as LF.
    format!("sha256-{}", STANDARD.encode(Sha256::digest(source.replace("\r\n", "\n"))))
}

/// JSON with no `<`, since `</script` or `<!--` in a name would change where its element ends.
fn write_json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut json = Vec::new();
    crate::json::write(&mut json, value)?;
    out.write_all(&json.split(|&byte| byte == b'<').collect::<Vec<_>>().join(&b"\\u003c"[..]))
}
