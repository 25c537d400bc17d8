//! The Tioga decoder's own cases. What every decoder must do is in `tests/decoders/`.

mod framing;
mod items;
mod model;
mod recognition;
mod robustness;
mod tables;
mod tree;

use fmtlint::{Context, Findings, Format};
use fmtlint_testkit::properties;
use fmtlint_testkit::tioga::Stream;

/// The last line of a report on a file whose op stream was not checked to its end.
const STOPPED: &str = "skipped the rest of the nodes";
const SOUND: [&str; 0] = [];

fn check(bytes: &[u8]) -> Findings {
    properties::inspect(Format::Tioga, bytes, &Context::default());
    properties::check(Format::Tioga, bytes, &Context::default())
}

/// A line for each finding, as `rule offset+length field: message`, and one for each skipped part.
fn report(bytes: &[u8]) -> Vec<String> {
    report_with(bytes, |offset| offset.to_string())
}

/// The report on these ops. Offsets in the op stream count from its start; others are marked with `@`.
fn ops(write: impl FnOnce(&mut Stream) -> &mut Stream) -> Vec<String> {
    let file = write(&mut Stream::default()).file();
    let place =
        |offset: u64| offset.checked_sub(file.ops_at()).map_or(format!("@{offset}"), |it| it.to_string());
    report_with(&file.bytes(), place)
}

/// The report on a root that is a leaf with these items, which start at offset 1.
fn leaf(items: impl FnOnce(&mut Stream) -> &mut Stream) -> Vec<String> {
    ops(|stream| items(stream.leaf(0)).end_of_file())
}

/// The report on a root with these children, which start at offset 3.
fn children(children: impl FnOnce(&mut Stream) -> &mut Stream) -> Vec<String> {
    ops(|stream| children(stream.start(0).comment(b"")).end_node().end_of_file())
}

/// The first word of each line: its rule, or `skipped`.
fn rules(report: Vec<String>) -> Vec<String> {
    report.iter().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

fn report_with(bytes: &[u8], place: impl Fn(u64) -> String) -> Vec<String> {
    let findings = check(bytes);
    let lines = findings.kept().iter().map(|finding| {
        let (span, field) = (finding.span.unwrap(), finding.field.as_ref().unwrap());
        let rule = finding.rule.trim_start_matches("tioga/");
        format!("{rule} {}+{} {field}: {}", place(span.offset), span.length, finding.message)
    });
    lines.chain(findings.skipped().iter().map(|part| format!("skipped {part}"))).collect()
}
