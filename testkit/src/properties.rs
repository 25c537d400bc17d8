//! What must hold of every check and every dump, whatever the bytes.

use std::fmt;

use fmtlint::formats::{DumpOptions, Kind, Outline, Value};
use fmtlint::{Context, Findings, Format, Model, Span, Verdict, catalogue};

/// No input of a fuzzer's size may make a decoder hold this much.
pub const MEMORY_LIMIT: u64 = 64_000_000;

/// Runs `job`, and returns the most bytes that this thread held meanwhile.
pub fn peak_memory<T>(job: impl FnOnce() -> T) -> (T, u64) {
    let mut result = None;
    let usage = allocation_counter::measure(|| result = Some(job()));
    (result.expect("the job ran"), usage.bytes_max)
}

/// Runs `job`, and asserts that it never held [`MEMORY_LIMIT`] bytes.
pub fn within_memory_limit<T>(job: impl FnOnce() -> T) -> T {
    let (result, peak) = peak_memory(job);
    assert!(peak < MEMORY_LIMIT, "the input took {peak} bytes of memory");
    result
}

/// Like [`decode`], and asserts that the findings are well formed and repeatable.
pub fn check(format: Format, bytes: &[u8], context: &Context<'_>) -> Findings {
    let findings = decode(format, bytes, context);
    assert_eq!(findings, format.decode(bytes, context).findings, "the result is not deterministic");
    for finding in findings.kept() {
        let rule = catalogue::find(&finding.rule).expect("the rule is in the catalogue");
        assert_eq!((rule.group(), rule.severity), (format.name(), finding.severity));
        assert!(!finding.message.is_empty() && !finding.message.contains(char::is_control), "{finding:?}");
    }
    findings
}

/// Decodes `bytes` once, and asserts that it was cheap and that the findings lie within the file.
pub fn decode(format: Format, bytes: &[u8], context: &Context<'_>) -> Findings {
    let (findings, peak) = peak_memory(|| format.decode(bytes, context).findings);
    assert!(peak < MEMORY_LIMIT, "{} bytes of input took {peak} bytes of memory", bytes.len());
    for finding in findings.kept() {
        assert_within(finding.span.expect("a decoder's finding has a place"), bytes, finding);
    }
    let unchecked = findings.skipped();
    assert!(unchecked.is_empty() || findings.verdict() != Verdict::Valid, "valid without {unchecked:?}");
    findings
}

/// Dumps `bytes` and reads every field, asserting that the output is plain text and the values well typed.
pub fn inspect(format: Format, bytes: &[u8], context: &Context<'_>) {
    let decoded = format.decode(bytes, context);
    let Some(model) = decoded.model else {
        assert_ne!(decoded.findings.verdict(), Verdict::Valid, "a valid file has a model");
        return;
    };
    let mut options = DumpOptions::default();
    (options.words, options.limit) = (true, 20);
    let ((), peak) = peak_memory(|| {
        model.dump(&mut Outline::new(&mut PlainText, options)).expect("the dump is plain text");
        if !matches!(model, Model::XpatDictionary(_)) {
            check_fields(format, &model, bytes);
        }
    });
    assert!(peak < MEMORY_LIMIT, "inspecting {} bytes took {peak} bytes of memory", bytes.len());
}

fn check_fields(format: Format, model: &Model<'_>, bytes: &[u8]) {
    let mut list_lengths = std::collections::BTreeMap::new();
    for field in format.fields() {
        let mut data = Vec::new();
        field.read(model, &mut data);
        let expected = match field.name.split_once("[]") {
            Some((list, _)) => *list_lengths.entry(list).or_insert(data.len()),
            None => 1,
        };
        assert_eq!(data.len(), expected, "the number of values of {}", field.name);
        for datum in &data {
            let well_typed = match (&datum.value, field.kind) {
                (Value::Text(text), Kind::Choice(choices)) => choices.contains(&text.as_ref()),
                (Value::Unknown, _)
                | (Value::Integer(_), Kind::Integer)
                | (Value::Boolean(_), Kind::Boolean)
                | (Value::Text(_), Kind::Text) => true,
                _ => false,
            };
            assert!(well_typed, "{} is {datum:?}", field.name);
            if let Some(span) = datum.span {
                assert_within(span, bytes, &field.name);
            }
        }
    }
}

fn assert_within(span: Span, bytes: &[u8], what: &dyn fmt::Debug) {
    assert!(span.end() <= bytes.len() as u64, "{span:?} lies outside the {} bytes: {what:?}", bytes.len());
}

/// Discards what it is given, and fails on a control character.
struct PlainText;

impl fmt::Write for PlainText {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if text.contains(|c: char| c.is_control() && c != '\n') { Err(fmt::Error) } else { Ok(()) }
    }
}
