//! Tells when git's line-end conversion did the damage, and how to stop it.

use std::fmt::Write;
use std::io::{self, BufReader, Read};
use std::path::Path;

use crate::check::record::{Cause, Report};
use crate::damage::{Accident, Evidence};
use crate::paths;
use crate::source::{Content, Disk, Tree};

/// Whether the report shows damage that a conversion could have done.
pub(super) fn is_damaged(report: &Report) -> bool {
    let is_malformed =
        |rule: &str| report.format.is_some_and(|format| rule.split('/').next() == Some(format.name()));
    report.findings.iter().any(|finding| finding.historic || is_malformed(&finding.rule))
}

/// Amends the report on the damaged `staged` copy of the file at `absolute`. `converted_text` finds the text of its
/// database, if converting that did the damage.
pub(super) fn blame<'a>(
    report: &mut Report,
    staged: &Content,
    absolute: &'a Path,
    top: &Path,
    converted_text: impl FnOnce() -> Option<&'a Path>,
) {
    let culprit = if was_converted(absolute, staged) { Some(absolute) } else { converted_text() };
    let (line, prevention) = prevent(report, culprit.unwrap_or(absolute), top);
    if let Some(culprit) = culprit {
        let what = if culprit == absolute { "the file" } else { "the database's text" };
        report.cause = Some(Cause {
            id: Accident::LineEndings.id().to_owned(),
            message: format!(
                "git converted CRLF to LF when it staged {what}; the copy in the work tree still has those bytes"
            ),
            evidence: Evidence::Proof.name().to_owned(),
            remedy: format!("{prevention}, then stage {what} again with `git add --renormalize`"),
            gitattributes: Some(line),
        });
    } else if let Some(cause) = report.cause.as_mut().filter(|cause| cause.id == Accident::LineEndings.id()) {
        cause.remedy = format!("{}; {prevention} so that git does not convert it", cause.remedy);
        cause.gitattributes = Some(line);
    }
}

/// The line that keeps git off the file, and where to add it. The nearest `.gitattributes` beats all above it.
fn prevent(report: &Report, file: &Path, top: &Path) -> (String, String) {
    const NAME: &str = ".gitattributes";
    let mut inside = file.ancestors().skip(1).take_while(|directory| directory.starts_with(top));
    let nearest = inside.find(|directory| directory.join(NAME).is_file()).unwrap_or(top);
    let line = attributes_line(report, &paths::relative(nearest, file));
    let place = paths::relative(top, nearest).join(NAME);
    let advice = format!("add the line `{line}` at the end of {}", paths::shown(&place));
    (line, advice)
}

/// Whether `staged` is the file at `path` with some CR LF pairs turned into LF.
pub(super) fn was_converted(path: &Path, staged: &Content) -> bool {
    let Ok(on_disk) = &Disk.open(path, false) else { return false };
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
