//! `fmtlint dump --textconv`
//!
//! git passes one version of a file from the work tree and another from a temporary folder. Both must be shown
//! alike, so the result depends only on the file's content and its name's ending: not on a config or a companion.

use std::fmt::{self, Write};
use std::io;

use anyhow::{Context as _, Result};

use super::Exit;
use super::one_file::{OneFile, Opened};
use super::options::Global;
use super::output::{self, TextOutput};
use crate::damage;
use crate::finding::Severity;
use crate::formats::{Context, Format, textconv};

/// The content's text may take this much, and `GROWTH` more for each byte of the file. A few kilobytes can hold
/// 2^90 words, and git keeps the whole text in memory.
const ALLOWANCE: u64 = 16 << 20;
const GROWTH: u64 = 64;
/// A file that is not decoded is read in pieces of this size.
const CHUNK: u64 = 64 << 20;

/// Fails only if the file cannot be read or the text cannot be written, since git would then give up the diff.
pub(super) fn run(file: &OneFile, most_lines: Option<u64>, global: &Global) -> Result<Exit> {
    if global.config.is_some() {
        global.complain("warning", "--textconv uses no config, so --config has no effect");
    }
    let file = file.open_alone(global)?;
    let mut read = Ok(());
    output::print(|out| {
        let mut out = TextOutput::new(out);
        let decoded = file.with_whole(|format, bytes, context| {
            let alone = Context {
                file_name: context.file_name,
                single_set: context.single_set,
                ..Context::default()
            };
            write_decoded(format, bytes, &alone, most_lines, &mut out)
        });
        if !matches!(decoded, Ok(Some(_))) {
            read = write_undecoded(&file, decoded.err(), &mut out);
        }
        out.failure
    })?;
    read.context("cannot read the file").map(|()| Exit::Clean)
}

fn write_decoded(
    format: Format,
    bytes: &[u8],
    context: &Context<'_>,
    most_lines: Option<u64>,
    out: &mut dyn Write,
) -> fmt::Result {
    let decoded = format.decode(bytes, context);
    let findings = &decoded.findings;
    findings
        .kept()
        .iter()
        .try_for_each(|found| write_finding(found.severity, &found.rule, &found.message, out))?;
    findings.omitted().try_for_each(|(rule, count)| writeln!(out, "note: {count} more of {}", rule.id))?;
    if findings.kept().iter().any(|found| format.spec().may_be_accident(&found.rule))
        && let Some(cause) = damage::diagnose(format, bytes, context, findings)
    {
        writeln!(out, "cause[{}]: {}", cause.accident.id(), cause.message)?;
    }
    let Some(model) = &decoded.model else { return textconv::undecoded(bytes, out) };

    let mut bounded = Bounded {
        out,
        bytes: GROWTH.saturating_mul(bytes.len() as u64).saturating_add(ALLOWANCE),
        lines: most_lines.unwrap_or(u64::MAX),
        is_in_line: false,
    };
    if model.textconv(bytes, &mut bounded).is_err() {
        let line_end = if bounded.is_in_line { "\n" } else { "" };
        writeln!(out, "{line_end}... the rest is over the limit")?;
    } else if findings.skipped().is_empty() {
        return Ok(());
    }
    textconv::checksum("the whole file", bytes, out)
}

/// `refusal` is why a file of a known format was not decoded, such as its size.
fn write_undecoded(file: &Opened<'_>, refusal: Option<anyhow::Error>, out: &mut dyn Write) -> io::Result<()> {
    let mut written = match refusal {
        // The outer message names the path, which differs between the two versions.
        Some(refusal) => writeln!(out, "not decoded: {}", refusal.root_cause()),
        None => (file.record().report.findings.iter())
            .try_for_each(|found| write_finding(found.severity, &found.rule, &found.message, out)),
    };
    for offset in (0..file.content.size()).step_by(CHUNK as usize) {
        if written.is_ok() {
            written = textconv::undecoded(&file.content.part(offset, CHUNK)?, out);
        }
    }
    Ok(())
}

fn write_finding(severity: Severity, rule: &str, message: &str, out: &mut dyn Write) -> fmt::Result {
    writeln!(out, "{}[{rule}]: {message}", severity.name())
}

/// Fails once it has passed on so many bytes or lines.
struct Bounded<'a> {
    out: &'a mut dyn Write,
    bytes: u64,
    lines: u64,
    is_in_line: bool,
}

impl Write for Bounded<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes = self.bytes.checked_sub(text.len() as u64).ok_or(fmt::Error)?;
        for piece in text.split_inclusive('\n') {
            self.lines = self.lines.checked_sub((!self.is_in_line).into()).ok_or(fmt::Error)?;
            self.is_in_line = !piece.ends_with('\n');
            self.out.write_str(piece)?;
        }
        Ok(())
    }
}
