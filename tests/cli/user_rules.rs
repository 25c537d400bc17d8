//! `[[rule]]`: every condition, the comparison with an earlier version, and the shipped examples.

use std::fs;

use serde_json::json;

use crate::support::*;

fn with_rule(format: &str, body: &str) -> Scratch {
    let config = format!("[[rule]]\nid = 'site/test'\nformat = '{format}'\nmessage = 'Wanted'\n{body}");
    Scratch::with(&[("fmtlint.toml", config.as_bytes())])
}

fn messages(run: &Run) -> Vec<String> {
    let findings = run.record()["findings"].as_array().unwrap().clone();
    findings.iter().map(|finding| finding["message"].as_str().unwrap().replace("Wanted: ", "")).collect()
}

#[test]
fn each_condition_holds_up_to_its_boundary_and_then_says_why_not() {
    let (fsa, flex, ptkq) = ("fsa/fruit.fsa", "flex/three-scanners.tables", "ptkq/function-names.ptkq");
    for (file, field, holding, failing, message) in [
        (fsa, "words", "16", "17", "words is 16, but must be 17"),
        (fsa, "has_perfect_hash", "false", "true", "has_perfect_hash is false, but must be true"),
        (fsa, "words", "{ not = 15 }", "{ not = 16 }", "words is 16, but must not be 16"),
        (
            fsa,
            "words",
            "{ one_of = [1, 16] }",
            "{ one_of = [1, 2] }",
            "words is 16, but must be one of [1, 2]",
        ),
        (fsa, "words", "{ min = 16 }", "{ min = 17 }", "words is 16, but must be at least 17"),
        (fsa, "words", "{ max = 16 }", "{ max = 15 }", "words is 16, but must be at most 15"),
        (
            fsa,
            "file_size",
            "{ max = '3 KiB' }",
            "{ max = '2 KiB' }",
            "file_size is 2300, but must be at most 2048",
        ),
        (
            flex,
            "'sets[].name'",
            "{ matches = 'tables$' }",
            "{ matches = '^[^l]' }",
            r#"sets[1].name is "longer_prefix_tables", but must match "^[^l]""#,
        ),
        (
            flex,
            "'sets[].layout'",
            "{ contains = 'fast' }",
            "{ not = 'full' }",
            r#"sets[0].layout is "full", but must not be "full""#,
        ),
        (
            ptkq,
            "'entrypoints[].name'",
            "'Q'",
            "{ contains = 'Main' }",
            r#"entrypoints[].name is ["Q"], but must contain "Main""#,
        ),
        ("tioga/memo.tioga", "postfix", "{ not = 'a' }", "'a'", r#"postfix is absent, but must be "a""#),
    ] {
        for (test, expected) in [(holding, &[][..]), (failing, &[message])] {
            let scratch =
                with_rule(file.split_once('/').unwrap().0, &format!("require = {{ {field} = {test} }}"));
            scratch.write("file", sample(file));
            assert_eq!(messages(&scratch.check("file")), expected);
        }
    }
}

#[test]
fn a_finding_points_at_the_fields_bytes_if_it_has_some() {
    let scratch =
        with_rule("fsa", "severity = 'warning'\nremedy = 'Build it.'\nrequire = { serial = 5, words = 1 }");
    scratch.write("a.fsa", sound());
    let record = scratch.check("").exits(0).record();
    let keys = |index: usize| {
        json!(["field", "offset", "length", "help"].map(|key| &record["findings"][index][key]))
    };
    assert_eq!(
        [keys(0), keys(1)],
        [json!(["serial", 36, 4, "Build it."]), json!(["words", null, null, "Build it."])]
    );
}

#[test]
fn paths_and_when_narrow_a_rule_and_it_is_selected_like_any_other() {
    let scratch =
        with_rule("fsa", "paths = ['in/**']\nwhen = { serial = { min = 1 } }\nrequire = { words = 1 }");
    let ranked = sample("fsa/fruit-ranked.fsa");
    for (name, bytes) in
        [("in/a", &ranked), ("in/b", &sound()), ("in/c", &sample("tioga/memo.tioga")), ("out", &ranked)]
    {
        scratch.write(name, bytes);
    }
    scratch.check("").gives(&["in/a error site/test", "in/b valid", "in/c valid", "out valid"]);
    scratch.check("--ignore site/*").exits(0);
    scratch.run("rules site").exits(0).says("site/test  error    Wanted");
    insta::assert_snapshot!(scratch.run("explain site/test").exits(0).out);
}

#[test]
fn what_damage_has_made_unknowable_is_not_held_against_a_file() {
    let scratch = with_rule("fsa", "require = { words = { min = 1 }, serial = 5 }");
    scratch.write("cut.fsa", &sound()[..1000]);
    assert_eq!(messages(&scratch.check(""))[1..], ["serial is 0, but must be 5"]);
}

#[test]
fn the_comparing_conditions_use_the_previous_version_and_hold_without_one() {
    for (test, holding, failing, message) in [
        ("unchanged = true", 10, 11, "words is 11, but must not change from the last accepted 10"),
        ("never_decreases = true", 10, 9, "words is 9, but must not decrease from the last accepted 10"),
        (
            "max_drop_percent = 20",
            8,
            7,
            "words is 7, but must not drop more than 20% from the last accepted 10",
        ),
    ] {
        let scratch = with_rule("fsa", &format!("require = {{ words = {{ {test} }} }}"));
        [("old", 10), ("holding", holding), ("failing", failing)]
            .into_iter()
            .for_each(|(name, words)| scratch.write(name, dictionary(words)));
        scratch.check("failing").exits(0);
        scratch.check("--previous old holding").exits(0);
        assert_eq!(messages(&scratch.check("--previous old failing").exits(1)), [message]);
        scratch.check("--previous gone failing").refuses("cannot compare with gone");
        scratch.check("--previous old .").refuses("one file");
    }
}

#[test]
fn a_file_that_no_longer_shows_its_format_has_lost_it() {
    let memo = sample("tioga/memo.tioga");
    let scratch = Scratch::with(&[
        ("old.tioga", &memo),
        ("cut.tioga", &memo[..40]),
        ("other", &sound()),
        ("empty", b""),
    ]);
    scratch.check("cut.tioga").exits(0);
    scratch.check("--previous cut.tioga old.tioga").exits(0);
    for name in ["cut.tioga", "other", "empty"] {
        scratch
            .check(&format!("--previous old.tioga {name}"))
            .gives(&[&format!("{name} error file/format-lost")]);
    }
}

#[test]
fn each_example_passes_a_right_file_and_fails_a_wrong_one() {
    let valid = |kit: &fmtlint_testkit::Kit, is_wrong: fn(&[u8]) -> bool| {
        (kit.valid)().into_iter().map(|specimen| specimen.bytes).find(|bytes| is_wrong(bytes)).unwrap()
    };
    let mut old_flex = sample("flex/calculator.tables");
    old_flex[16] = b'5';
    let regions = sample("xpat/paragraphs.exp");
    let examples = [
        ("flex", "calculator.tables", old_flex),
        ("fsa", "fruit-ranked.fsa", sound()),
        ("ptkq", "function-names.ptkq", valid(&fmtlint_testkit::ptkq::KIT, |bytes| bytes[4] == 1)),
        ("tioga", "memo.tioga", b"plain text".to_vec()),
        ("xpat", "paragraphs.exp", regions[..regions.len() - 8].to_vec()),
    ];
    assert_eq!(fs::read_dir(project().join("rules/examples")).unwrap().count(), examples.len());
    for (format, name, wrong) in examples {
        let rules = fs::read(project().join(format!("rules/examples/{format}.toml"))).unwrap();
        let scratch = Scratch::with(&[
            ("fmtlint.toml", b"rule_files = ['rules.toml']"),
            ("rules.toml", &rules),
            (name, &wrong),
        ]);
        scratch.write(format!("old/{name}"), sample(&format!("{format}/{name}")));
        scratch.check("old").exits(0);
        scratch
            .check(&format!("--previous old/{name} {name} --select example"))
            .exits(1)
            .says("\"rule\":\"example/");
    }
}

#[test]
fn a_damaged_file_is_nothing_to_compare_with() {
    let scratch = Scratch::with(&[("old", &sound()[..1000]), ("new", &sound())]);
    scratch.run("check --previous old new").refuses("cannot compare with old");
}
