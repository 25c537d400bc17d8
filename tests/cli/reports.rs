//! The reports for CI. Each is read back by a parser other than the library that wrote it.

use std::collections::HashSet;

use percent_encoding::percent_decode_str;

use crate::support::*;

const HOSTILE: &str = "a\n::error::b\r\x1b[2J\u{9b}\u{202e}<x y=\"z\">&]]>%0A,#?{0}[l](u).fsa";
const SHOWN: &str = r#"a\n::error::b\r\x1b[2J\u{9b}\u{202e}<x y="z">&]]>%0A,#?{0}[l](u).fsa"#;

/// An error with a hostile name, a warning with a name that is not UTF-8, a valid file, and two findings that
/// quote hostile text from inside a file.
fn report(format: &str) -> String {
    let config = "[[rule]]\nid = 'site/name'\nformat = 'flex'\nmessage = \"<m>\\u001b\\n::x\"\n\
                  require = { 'sets[].name' = { matches = '^yy', one_of = ['yytables'] } }";
    let mut tables = sample("flex/calculator.tables");
    tables[20..22].copy_from_slice(b"\x1b<");
    let scratch = Scratch::with(&[
        (HOSTILE, &damaged()),
        ("c.fsa", &sound()),
        ("d.tables", &tables),
        ("fmtlint.toml", config.as_bytes()),
    ]);
    scratch.write(raw_name(b"b\xff.fsa"), suspect());
    let out = scratch.run(&format!("check --select fsa,site --output-format {format}")).exits(1).out;
    assert!(!out.contains(|c: char| c.is_control() && c != '\n' || c == '\u{202e}'), "{out:?}");
    out
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn text_for_people_cannot_move_the_cursor_or_start_a_line() {
    for text in ["full", "concise"].map(report) {
        assert!(text.contains(SHOWN) && text.contains(r"\x1b<tables") && !text.contains("\n::"), "{text}");
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn json_holds_the_records_of_jsonl_and_a_summary() {
    let document = jzon::parse(&report("json")).unwrap();
    let lines: Vec<_> = report("jsonl").lines().map(|line| jzon::parse(line).unwrap()).collect();
    assert_eq!(document["files"].as_array().unwrap(), &lines);
    assert_eq!(lines[0]["path"], HOSTILE);
    let summary = &document["summary"];
    assert_eq!(
        [&summary["checked"], &summary["skipped"], &summary["errors"], &summary["warnings"]],
        [&4, &1, &3, &1]
    );
    assert_eq!([&summary["formats"]["fsa"], &summary["rules"]["site/name"]], [&3, &2]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn sarif_has_rule_help_byte_regions_and_lossless_uris() {
    let sarif = jzon::parse(&report("sarif")).unwrap();
    assert_eq!(sarif["version"], "2.1.0");
    let (results, rules) = (&sarif["runs"][0]["results"], &sarif["runs"][0]["tool"]["driver"]["rules"]);
    assert_eq!((results.len(), rules.len()), (4, 3));
    for result in results.members() {
        let rule = &rules[result["ruleIndex"].as_usize().unwrap()];
        assert!(
            rule["id"] == result["ruleId"]
                && rule["help"]["text"].is_string()
                && result["message"]["text"].is_string()
        );
    }
    let place = |index: usize| &results[index]["locations"][0]["physicalLocation"];
    let path = |index| {
        percent_decode_str(place(index)["artifactLocation"]["uri"].as_str().unwrap()).collect::<Vec<u8>>()
    };
    assert_eq!([path(0), path(1)], [HOSTILE.as_bytes(), b"b\xff.fsa"]);
    assert_eq!(place(0)["region"], jzon::object! { startLine: 1, byteOffset: 8, byteLength: 4 });
    assert_eq!([&results[0]["level"], &results[1]["level"]], [&"error", &"warning"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn junit_has_a_case_per_file_and_fails_those_with_errors() {
    let xml = report("junit");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let suite = document.root_element().first_element_child().unwrap();
    assert_eq!([suite.attribute("tests"), suite.attribute("failures")], [Some("4"), Some("2")]);
    let cases: Vec<_> = suite.children().filter(|node| node.is_element()).collect();
    let contents: Vec<_> =
        cases.iter().map(|case| case.first_element_child().map(|child| child.tag_name().name())).collect();
    assert_eq!(contents, [Some("failure"), Some("system-out"), None, Some("failure")]);
    assert_eq!(cases[0].attribute("name"), Some(SHOWN));
    assert!(cases[3].first_element_child().unwrap().text().unwrap().contains(r"\x1b<tables"));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn github_has_one_command_per_finding() {
    let text = report("github");
    let commands: Vec<(&str, Vec<String>)> = (text.lines())
        .map(|line| {
            let (level, properties) =
                line.strip_prefix("::").unwrap().split_once("::").unwrap().0.split_once(' ').unwrap();
            (
                level,
                properties
                    .split(',')
                    .map(|pair| percent_decode_str(pair).decode_utf8().unwrap().into())
                    .collect(),
            )
        })
        .collect();
    assert_eq!(
        commands.iter().map(|(level, _)| *level).collect::<Vec<_>>(),
        ["error", "warning", "error", "error"]
    );
    let file = format!("file={}", SHOWN.replace(r"\n", "\n").replace(r"\r", "\r"));
    assert_eq!(commands[0].1, [&file, "line=1", "title=fsa/checksum"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn gitlab_has_a_distinct_and_stable_fingerprint_per_finding() {
    let issues = jzon::parse(&report("gitlab")).unwrap();
    assert_eq!(
        issues.members().map(|issue| issue["fingerprint"].as_str().unwrap()).collect::<HashSet<_>>().len(),
        4
    );
    assert_eq!(issues[0]["location"], jzon::object! { path: HOSTILE, lines: { begin: 1 } });
    assert_eq!(
        [&issues[0]["severity"], &issues[1]["severity"], &issues[0]["check_name"]],
        [&"major", &"minor", &"fsa/checksum"]
    );
    assert_eq!(issues, jzon::parse(&report("gitlab")).unwrap());
}

#[test]
fn a_report_on_nothing_is_still_a_document() {
    let empty = |format: &str| Scratch::new().run(&format!("check --output-format {format}")).exits(0).out;
    assert!(["json", "sarif", "gitlab"].iter().all(|format| jzon::parse(&empty(format)).is_ok()));
    assert!(roxmltree::Document::parse(&empty("junit")).is_ok());
}

#[test]
fn a_report_goes_to_a_file_but_never_over_one_that_we_check() {
    let scratch = Scratch::with(&[("a.fsa", &damaged()), ("other/b.fsa", &sound())]);
    for _ in 0..2 {
        assert_eq!(scratch.check("a.fsa --output-file out/report").exits(1).says("Checked 1 file").out, "");
    }
    assert_eq!(scratch.read("out/report"), scratch.check("a.fsa").out.as_bytes());
    scratch.write_database("db");
    scratch.check("--write-baseline known.json");
    for taken in ["other/b.fsa", "db/db.dd", "db/db.txt", "known.json"] {
        scratch.check(&format!("a.fsa --baseline known.json --output-file {taken}")).refuses("never changed");
    }
    scratch.check("a.fsa --output-file a.fsa/report").refuses("cannot write the report");
    assert_eq!(scratch.read("other/b.fsa"), sound());
}

#[test]
fn statistics_count_by_rule_and_leave_a_machine_report_alone() {
    let scratch = Scratch::with(&[("a", &suspect()), ("b", &suspect()), ("c", &damaged())]);
    insta::assert_snapshot!(scratch.run("check --statistics").exits(1).timeless());
    assert_eq!(scratch.check("--statistics").says("findings  files").records().len(), 3);
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn paths_and_fingerprints_do_not_depend_on_spelling_or_the_working_directory() {
    let scratch = Scratch::repository(&[("data/a.fsa", &damaged()), ("other/notes", b"")]);
    symlink(&scratch.root, scratch.path("../link")).unwrap();
    let (absolute, linked) = (scratch.path("other/../data"), scratch.path("../link/data"));
    let spellings = [
        (".", "./data/"),
        (".", absolute.to_str().unwrap()),
        (".", linked.to_str().unwrap()),
        ("other", "../data"),
        ("data", "--staged"),
    ];
    for format in ["sarif", "gitlab", "github", "junit"] {
        let report = |(directory, path)| {
            let mut command = scratch.fmtlint(&format!("check --output-format {format} {path}"));
            let out = command.current_dir(scratch.path(directory)).run().exits(1).out;
            out.lines().filter(|line| !line.starts_with("<testsuite")).collect::<String>()
        };
        let plain = report((".", "data"));
        assert!(plain.contains("\"data/a.fsa\"") || plain.contains("file=data/a.fsa,"), "{plain}");
        spellings.into_iter().for_each(|spelling| assert_eq!(report(spelling), plain));
    }
}

#[test]
fn sarif_has_githubs_fingerprint_and_a_clean_uri_for_a_file_outside() {
    let scratch = Scratch::with(&[("../data/a b.fsa", &damaged())]);
    let sarif = jzon::parse(&scratch.run("check --output-format sarif ../project/../data").out).unwrap();
    let result = &sarif["runs"][0]["results"][0];
    let parent = scratch.root.parent().unwrap().to_str().unwrap().replace('\\', "/");
    let expected = format!("file:///{}/data/a%20b.fsa", parent.trim_start_matches('/'));
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], expected);
    assert!(result["partialFingerprints"]["primaryLocationLineHash"].is_string());
}
