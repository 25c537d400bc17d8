//! Settings as people write them: each gives the clean result, or a message that names the cause.

use crate::support::*;

const RULE: &str =
    "[[rule]]\nid = 'site/x'\nformat = 'fsa'\nmessage = 'm'\nrequire = { words = { min = 1000 } }\n";

fn with_rule_for(glob: &str) -> Run {
    let scratch = Scratch::with(&[("data/new/a.fsa", &sound())]);
    scratch.write("fmtlint.toml", format!("{RULE}paths = [{glob}]"));
    scratch.check("data")
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn a_glob_matches_however_it_was_typed() {
    for glob in [
        r"data\new\*.fsa",
        r".\data\new\",
        "~/project/data/**",
        "data//new",
        "data/./new",
        " data/new ",
        "old, data",
    ] {
        let run = with_rule_for(&format!("'{glob}'")).gives(&["data/new/a.fsa error site/x"]);
        assert_eq!(run.err, "", "{glob}");
    }
}

#[test]
fn a_glob_that_cannot_match_is_named_with_the_cause() {
    for (glob, cause) in [
        ("'/data/new/**'", "write \"./data/new/**\""),
        ("'/*.fsa'", "top of the file system"),
        ("'Data/new'", "the name is \"data\""),
        ("'data/NEW/*'", "the name is \"new\""),
        ("'dta/**'", "there is no \"dta\", but there is \"data\""),
        ("'./data/gone.fsa'", "there is no such file"),
        ("'.fsa'", "write \"*.fsa\""),
        ("'project/data'", "its own directory"),
        ("'$HOME/project'", "variables are not expanded"),
        (r"'.*\.fsa$'", "regular expression"),
        (r#""data\new""#, "control characters"),
    ] {
        with_rule_for(glob).exits(0).says("warning: fmtlint.toml: the glob").says(cause);
    }
    with_rule_for(r#""data\old""#).refuses("use single quotes");
    assert_eq!(with_rule_for("'build/**/*.fsa'").err, "");
    Scratch::with(&[("old/a", b"")])
        .check("--exclude /old")
        .says("--exclude: the glob \"/old\" may match nothing");
}

#[test]
fn settings_without_effect_are_named() {
    for (config, warning) in [
        ("[[override]]\npaths = ['a']", "the override for \"a\" sets nothing"),
        (
            "[[override]]\npaths = ['a']\nformat = 'FSA'\ndictionary = 'a.dd'",
            "names a dictionary, which fsa files do not use",
        ),
        ("[watch]\nreconcile = '15M'", "M means months"),
    ] {
        Scratch::with(&[("fmtlint.toml", config.as_bytes())]).check("").exits(0).says(warning);
    }
    for (config, refusal) in [
        ("[severity]\nfsa = 'off'\n'fsa/*' = 'Error'", "3:1: fsa/* is given a severity twice"),
        (
            "exclude = []\n<<<<<<< HEAD\n=======\n>>>>>>> b",
            "2:1: the file holds the markers of a merge conflict",
        ),
        ("rule_files = [\"rules\\team.toml\"]", "separate names with /"),
        ("baseline = '$HOME/known.json'", "variables are not expanded"),
    ] {
        Scratch::with(&[("fmtlint.toml", config.as_bytes())]).check("").refuses(refusal);
    }
}

#[test]
fn a_path_in_a_config_may_have_backslashes_or_a_tilde() {
    for path in [r"rules\site.toml", "~/project/rules/site.toml"] {
        let config = format!("rule_files = ['{path}']");
        let scratch = Scratch::with(&[
            ("a.fsa", &sound()),
            ("rules/site.toml", RULE.as_bytes()),
            ("fmtlint.toml", config.as_bytes()),
        ]);
        scratch.check("").gives(&["a.fsa error site/x"]);
    }
}

#[test]
fn a_config_that_was_not_applied_is_named() {
    let scratch = Scratch::with(&[("p/data/a.fsa", &sound()), ("p/fmtlint.toml", RULE.as_bytes())]);
    for path in ["", "p", "p/data", "p/data/a.fsa"] {
        let run = scratch.check(path).exits(0).says("pass --config p/fmtlint.toml");
        assert_eq!(run.err.lines().count(), 1);
    }
    assert_eq!(scratch.check("--config p/fmtlint.toml").exits(1).err, "");
    assert_eq!(scratch.check("--no-config").err, "");

    let scratch =
        Scratch::with(&[("fmtlint.toml", b""), (".fmtlint.toml", b""), ("sub/fmtlint.toml.txt", b"")]);
    scratch
        .check("")
        .says("warning: .fmtlint.toml was not applied")
        .says("sub/fmtlint.toml.txt was not applied: a config is named");
}

#[test]
fn too_many_globs_are_refused_by_name() {
    let globs: Vec<String> = (0..11_000).map(|index| format!("'d{index}/**/*.x'")).collect();
    let scratch = Scratch::with(&[("fmtlint.toml", format!("exclude = [{}]", globs.join(",")).as_bytes())]);
    scratch.check("").says("error: fmtlint.toml:1:").refuses("too many globs");
}

#[test]
fn a_list_of_files_is_read_however_it_was_saved() {
    let scratch = Scratch::with(&[("d/a.fsa", &sound()), ("d/é b.fsa", &sound())]);
    let clean = "d/a.fsa\nd/é b.fsa\n";
    for list in [
        clean.replace('\n', "\r").into_bytes(),
        "# dictionaries\n  d/a.fsa \t\n   \n\"d/é b.fsa\"".into(),
        clean.replace('/', "\\").into_bytes(),
        "d/a.fsa\n\"d/\\303\\251 b.fsa\"\n".into(),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
    ] {
        scratch.write("list", list);
        scratch.check("--files-from list").exits(0).gives(&["d/a.fsa valid", "d/é b.fsa valid"]);
    }
}

#[test]
fn what_is_no_list_is_refused_before_anything_is_walked() {
    let scratch = Scratch::with(&[("unlisted.fsa", &damaged())]);
    for (list, refusal) in [
        (sound(), "a file in the format fsa"),
        (b"\x7fELF\0\0\0\0.\0".to_vec(), "a binary file"),
        (b".\0\x01\x02\0".to_vec(), "it holds \"\\x01\\x02\""),
        (b"Some prose\n.\nand more\n".to_vec(), "do not exist"),
        (vec![b'a'; 200_000], "too long to be a path"),
    ] {
        scratch.write("list", list);
        scratch.check("--files-from list").refuses(refusal);
    }
}

#[test]
fn a_baseline_survives_editing_by_hand() {
    let scratch = Scratch::with(&[("d/a.fsa", &damaged()), ("d/b.fsa", &damaged())]);
    scratch.run("check --write-baseline known.json").exits(0);
    let written = String::from_utf8(scratch.read("known.json")).unwrap();
    for spelling in ["./d/", "d//", r"d\\", &format!("{}/d/", scratch.root.display()).replace('\\', r"\\")] {
        scratch.write("known.json", written.replace("d/", spelling));
        scratch.check("--baseline known.json --deny-warnings").exits(0);
    }
    let without_last: Vec<&str> = written.lines().filter(|line| !line.contains("b.fsa")).collect();
    scratch.write("known.json", without_last.join("\r\n"));
    scratch.check("--baseline known.json").gives(&["d/a.fsa valid", "d/b.fsa error fsa/checksum"]);
    for (text, refusal) in [
        (written.replace("},", "}"), "a comma is missing"),
        (String::new(), "the file is empty"),
        (format!("// known\n{written}"), "no comments"),
        (format!("```json\n{written}```"), "Markdown fence"),
    ] {
        scratch.write("known.json", text);
        scratch.check("--baseline known.json").refuses(refusal);
    }
}

#[test]
fn a_config_can_name_the_baseline() {
    if !has_git() {
        return;
    }
    let scratch = Scratch::repository(&[("a.fsa", &damaged()), ("fmtlint.toml", b"baseline = 'known.json'")]);
    scratch.check("").refuses("known.json: cannot read");
    scratch.run("check --write-baseline known.json").exits(0);
    scratch.run("check").exits(0).says("1 in the baseline");
    scratch.check("--staged").exits(0);
    scratch.check("--no-baseline").exits(1);
    scratch.check("-o known.json").refuses("never changed");
}

#[test]
fn stale_entries_past_a_thousand_are_counted() {
    let entry = |index| format!(r#"{{"path":"{index}","rule":"fsa/cycle","hash":"xxh128:{:032}"}}"#, 0);
    let entries: Vec<String> = (0..1005).map(entry).collect();
    let scratch = Scratch::with(&[(
        "known.json",
        format!(r#"{{"entries":[{}],"version":1}}"#, entries.join(",")).as_bytes(),
    )]);
    assert_eq!(scratch.check("--baseline known.json").record()["omitted"]["file/stale-baseline"], 5);
}

#[test]
fn a_dash_for_the_output_is_standard_output_and_never_a_file() {
    let scratch = Scratch::with(&[("a.fsa", &sound())]);
    scratch.check("-o -").gives(&["a.fsa valid"]);
    scratch.check("--write-baseline -").refuses("needs a real file");
    assert!(!scratch.path("-").exists());
    scratch.fmtlint("check --as FSA --select").arg("fsa, flex,").run().exits(0);
}
