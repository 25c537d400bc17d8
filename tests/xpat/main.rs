//! XPAT's own cases: exact boundaries, places and messages.

mod alphabetic;
mod completeness;
mod conversion;
mod dictionary;
mod dictionary_rules;
mod header;
mod matches;
mod model;
mod real_files;
mod recognition;
mod regions;
mod robustness;
mod sets;
mod tags;

use fmtlint::Findings;
use fmtlint_testkit::Specimen;
use fmtlint_testkit::xpat::check_in_chunks;

const NONE: [&str; 0] = [];
const UNKNOWN_TAGS: &str =
    "the regions were not compared with their tags: the dictionary does not say which tags delimit them";

fn check(specimen: &Specimen) -> Findings {
    specimen.with_context(|context| check_in_chunks(&specimen.bytes, context))
}

/// Each finding as `rule offset+length`.
fn places(specimen: &Specimen) -> Vec<String> {
    let cut = |line: &String| line.split(' ').take(2).collect::<Vec<_>>().join(" ");
    report(specimen).iter().map(cut).collect()
}

/// Each finding as `rule offset+length field: message`.
fn report(specimen: &Specimen) -> Vec<String> {
    lines(&check(specimen))
}

fn lines(findings: &Findings) -> Vec<String> {
    let line = |finding: &fmtlint::Finding| {
        let (span, field) = (finding.span.unwrap(), finding.field.as_ref().unwrap());
        let rule = finding.rule.strip_prefix("xpat/").unwrap();
        format!("{rule} {}+{} {field}: {}", span.offset, span.length, finding.message)
    };
    findings.kept().iter().map(line).collect()
}
