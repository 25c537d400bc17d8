//! Checks a dictionary as a file of its own.

use std::collections::BTreeSet;

use super::{DataDictionary, Role, SIZE_LIMIT, syntax};
use crate::catalogue::xpat as rule;
use crate::finding::{Findings, Span};
use crate::formats::{Context, Decoded};
use crate::text::Quoted;

/// Checks a data dictionary: its tags, its values and its dates.
///
/// ```
/// use fmtlint::{Context, Verdict, formats::xpat};
///
/// let bytes = std::fs::read("samples/xpat/db.dd")?;
/// let decoded = xpat::decode_dictionary(&bytes, &Context::default());
/// assert_eq!(decoded.findings.verdict(), Verdict::Valid);
/// assert!(decoded.model.unwrap().lists(b"db.idx"));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn decode_dictionary(bytes: &[u8], context: &Context<'_>) -> Decoded<DataDictionary> {
    let mut findings = Findings::default();
    let model = read(bytes, &mut findings);
    let Some(dictionary) = &model else {
        findings.skip("the files that it lists");
        return Decoded { model, findings };
    };
    match context.database_files {
        Some(files) => files.check(dictionary, &mut findings),
        None => findings.note("the files that it lists were not looked for: its directory is not known"),
    }
    check_dates(dictionary, &mut findings);
    Decoded { model, findings }
}

/// Reads a dictionary for other files to be checked against, or says why it is unusable.
pub(in crate::formats::xpat) fn read_companion(bytes: &[u8]) -> Result<DataDictionary, String> {
    let mut findings = Findings::default();
    read(bytes, &mut findings).ok_or_else(|| {
        let is_fatal = |id: &str| id == rule::DD_SYNTAX.id || id == rule::DD_ENCODING.id;
        let fault = findings.kept().iter().find(|finding| is_fatal(&finding.rule));
        fault.map(|finding| finding.message.clone()).unwrap_or_default()
    })
}

/// A broken tag can hide a mapping or a set, so nothing is believed of a dictionary that has one.
fn read(bytes: &[u8], findings: &mut Findings) -> Option<DataDictionary> {
    if bytes.len() as u64 > SIZE_LIMIT {
        let message =
            format_args!("the file's size is {}, but fmtlint reads at most {SIZE_LIMIT}", bytes.len());
        findings.report(rule::DD_SYNTAX, Span::new(SIZE_LIMIT, 0), "size", message);
        return None;
    }
    syntax::check(bytes, findings);
    if findings.count(rule::DD_SYNTAX) > 0 || findings.count(rule::DD_ENCODING) > 0 {
        return None;
    }
    let report =
        |error: &_| findings.report(rule::DD_SYNTAX, Span::new(0, 0), "tag", format_args!("{error}"));
    DataDictionary::parse(bytes).inspect_err(report).ok()
}

/// The recorded dates survive a copy, as the files' own do not.
fn check_dates(dictionary: &DataDictionary, findings: &mut Findings) {
    if let Some(obstacle) = dictionary.text_obstacle() {
        return findings.note(format!("the dates of its files were not compared: {obstacle}"));
    }
    let text = dictionary.entries().iter().find(|entry| entry.role == Role::Text);
    let Some((text_date, _)) = text.and_then(|text| text.mod_date) else { return };
    let mut reported = BTreeSet::new();
    for entry in dictionary.entries() {
        // A file that has not been built yet has the date 0.
        let Some((date, span)) = entry.mod_date.filter(|&(date, _)| (1..text_date).contains(&date)) else {
            continue;
        };
        if reported.insert(&entry.path) {
            let message = format_args!(
                "the {} {} is older than the text: its ModDate is {date}, but should be at least {text_date}",
                entry.role.name(),
                Quoted(&entry.path)
            );
            findings.report(rule::OLDER_THAN_TEXT, span, "ModDate", message);
        }
    }
}
