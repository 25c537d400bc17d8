//! Sound files raise no alarm, and every rule has a file that breaks it.

use fmtlint::formats::Probe;
use fmtlint::{Verdict, catalogue};
use fmtlint_testkit::{Kit, properties};

use crate::for_each_format;

for_each_format!(valid_files_are_recognised_and_raise_no_alarm);
fn valid_files_are_recognised_and_raise_no_alarm(kit: &Kit) {
    let specimens = (kit.valid)();
    assert!(!specimens.is_empty());
    for specimen in specimens {
        assert_eq!(specimen.check(kit.format).kept(), [], "{}", specimen.name);
        let detected = Probe::whole(specimen.name.as_bytes(), &specimen.bytes).detect();
        assert_eq!(detected.map(|(format, _)| format), Some(kit.format), "{}", specimen.name);
        specimen.with_context(|context| properties::inspect(kit.format, &specimen.bytes, context));
    }
}

for_each_format!(every_rule_has_a_file_that_breaks_it);
fn every_rule_has_a_file_that_breaks_it(kit: &Kit) {
    let cases = (kit.damaged)();
    for (rule, specimen) in &cases {
        let findings = specimen.check(kit.format);
        assert!(findings.count(rule) > 0, "{} does not break {}: {findings:#?}", specimen.name, rule.id);
        // Short of 2 GiB, a dictionary that claims to be too large is truncated as well.
        let expected = if *rule == catalogue::fsa::TOO_LARGE { Verdict::Error } else { rule.severity.into() };
        assert_eq!(findings.verdict(), expected, "{}: {findings:#?}", specimen.name);
        specimen.with_context(|context| properties::inspect(kit.format, &specimen.bytes, context));
    }
    let rules = catalogue::all().iter().filter(|rule| rule.group() == kit.format.name());
    let untested: Vec<_> = rules.filter(|rule| cases.iter().all(|(tested, _)| tested != *rule)).collect();
    assert!(untested.is_empty(), "no file breaks {untested:#?}");
}

for_each_format!(field_names_can_be_nested_as_json);
fn field_names_can_be_nested_as_json(kit: &Kit) {
    let mut taken = vec!["path", "format", "verdict", "file_size"];
    for field in kit.format.fields() {
        assert!(!taken.contains(&field.name), "{} is taken", field.name);
        taken.push(field.name);
    }
    for (list, member) in taken.iter().filter_map(|name| name.split_once("[]")) {
        assert!(!taken.contains(&list), "{list} is both a list and a plain field");
        assert!(member.is_empty() || !taken.contains(&format!("{list}[]").as_str()));
        assert!(!member.contains("[]"), "{list} holds a list");
    }
}
