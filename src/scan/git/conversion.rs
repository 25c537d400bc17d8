//! Tells when git's line-end conversion did the damage, and how to stop it.

use std::fmt::Write;
use std::io::{self, BufReader, Read};
use std::path::Path;

use crate::damage::{Accident, Evidence};
use crate::paths;
use crate::scan::{Cause, Content, Report};

/// Amends the report on the failing `staged` copy of the file at `absolute`.
pub(super) fn blame(report: &mut Report, staged: &Content, absolute: &Path, top: &Path) {
    let is_malformed =
        |rule: &str| report.format.is_some_and(|format| rule.split('/').next() == Some(format.name()));
    if !report.findings.iter().any(|finding| finding.historic || is_malformed(&finding.rule)) {
        return;
    }
    let line = attributes_line(report, &paths::relative(top, absolute));
    let prevention = format!("add the line `{line}` at the end of .gitattributes");
    if Content::open(absolute, false).is_ok_and(|on_disk| is_converted(&on_disk, staged)) {
        report.cause = Some(Cause {
            id: Accident::LineEndings.id().to_owned(),
            message: "git converted CRLF to LF when it staged the file; the copy in the work tree still has those bytes".to_owned(),
            evidence: Evidence::Proof.name().to_owned(),
            remedy: format!("{prevention}, then stage the file again with `git add --renormalize`"),
            gitattributes: Some(line),
        });
    } else if let Some(cause) = report.cause.as_mut().filter(|cause| cause.id == Accident::LineEndings.id()) {
        cause.remedy = format!("{}; {prevention} so that git does not convert it", cause.remedy);
        cause.gitattributes = Some(line);
    }
}

/// Whether `staged` is `on_disk` with some CR LF pairs turned into LF.
fn is_converted(on_disk: &Content, staged: &Content) -> bool {
    let bytes = |content| BufReader::new(Sequential(content, 0)).bytes().map_while(Result::ok);
    let mut original = bytes(on_disk).peekable();
    let converted = std::iter::from_fn(|| {
        let byte = original.next()?;
        Some(original.next_if(|&next| [byte, next] == *b"\r\n").unwrap_or(byte))
    });
    staged.size() < on_disk.size() && converted.eq(bytes(staged))
}

struct Sequential<'a>(&'a Content, u64);

impl Read for Sequential<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_up_to(self.1, buffer).inspect(|&count| self.1 += count as u64)
    }
}

/// A line for every file with this customary ending, or else for this file alone.
fn attributes_line(report: &Report, path: &Path) -> String {
    let name = paths::bytes(path);
    let mut suffixes = report.format.iter().flat_map(|format| format.suffixes());
    if let Some(suffix) = suffixes.find(|suffix| name.ends_with(suffix.as_bytes())) {
        return format!("*{suffix} -text");
    }
    // The pattern is a glob inside a C string.
    let mut pattern = String::from("/");
    for &byte in name {
        let _infallible = match byte {
            b'*' | b'?' | b'[' => write!(pattern, "\\\\{}", char::from(byte)),
            b'\\' => write!(pattern, "\\\\\\\\"),
            b'"' | b'`' | ..b' ' | 0x7f.. => write!(pattern, "\\{byte:03o}"),
            _ => write!(pattern, "{}", char::from(byte)),
        };
    }
    if pattern.contains([' ', '\\']) { format!("\"{pattern}\" -text") } else { format!("{pattern} -text") }
}
