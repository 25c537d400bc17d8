//! Finding and reading a config, and the severities and exclusions that it sets.

use crate::support::*;

fn configured(config: &str) -> Scratch {
    let files: [(&str, &[u8]); 4] = [
        ("fmtlint.toml", config.as_bytes()),
        ("bad.fsa", &damaged()),
        ("old/bad.fsa", &damaged()),
        ("odd.fsa", &suspect()),
    ];
    Scratch::with(&files)
}

#[test]
fn the_nearest_config_is_found_and_its_globs_are_relative_to_it() {
    let scratch = configured("exclude = ['old/**']");
    let in_old = |arguments| {
        scratch.fmtlint("check --output-format jsonl").args(arguments).current_dir(scratch.path("old")).run()
    };
    in_old(&[][..]).gives(&[]);
    in_old(&["--no-config"]).exits(1);
    in_old(&["bad.fsa"]).exits(1);
    in_old(&["bad.fsa", "--force-exclude"]).gives(&[]);
    scratch.write("old/.fmtlint.toml", "");
    in_old(&[]).exits(1);
    in_old(&["--config", "../fmtlint.toml"]).gives(&[]);
    scratch.check("--exclude bad.fsa").gives(&["odd.fsa warning fsa/trailing-data"]);
    scratch.check("--config nowhere.toml").refuses("nowhere.toml: cannot read the file");
}

#[test]
fn a_rule_beats_its_group_an_override_beats_both_and_flags_beat_all() {
    let scratch = configured(
        "[severity]\n'fsa/trailing-data' = 'error'\n'fsa/*' = 'warning'\n\
         [[override]]\npaths = ['old']\nseverity = { 'fsa/checksum' = 'off' }",
    );
    scratch.check("").gives(&[
        "bad.fsa warning fsa/checksum",
        "odd.fsa error fsa/trailing-data",
        "old/bad.fsa valid",
    ]);
    scratch.check("--select fsa/checksum").gives(&[
        "bad.fsa warning fsa/checksum",
        "odd.fsa valid",
        "old/bad.fsa error fsa/checksum",
    ]);
    scratch.check("--ignore fsa/checksum,fsa/trailing-data").gives(&[
        "bad.fsa valid",
        "odd.fsa valid",
        "old/bad.fsa valid",
    ]);
    scratch.check("odd.fsa --ignore fsa --select fsa/trailing-data").exits(1);
    scratch.check("--select fsa/cheksum").refuses("did you mean \"fsa/checksum\"?");
    configured("deny_warnings = true").check("odd.fsa").exits(1);
}

#[test]
fn turning_off_the_rule_that_stops_decoding_does_not_make_a_file_valid() {
    let scratch = Scratch::with(&[("cut.fsa", &sound()[..1000])]);
    for flags in ["--ignore fsa/truncated", "--ignore *", "--select fsa/cycle"] {
        scratch
            .check(flags)
            .exits(1)
            .gives(&["cut.fsa error file/unchecked"])
            .says("fsa/truncated is turned off");
    }
    scratch.check("cut.fsa --ignore file/* --max-file-size 10").gives(&["cut.fsa error file/too-large"]);
    scratch.check("--ignore file/unchecked").refuses("cannot be turned off");
}

#[test]
#[cfg_attr(windows, ignore = "its snapshot has the paths and messages of Unix")]
fn a_mistake_is_refused_with_its_place_and_the_nearest_name() {
    let rule = "[[rule]]\nid = 'a/b'\nformat = 'fsa'\nmessage = 'm'\n";
    let mistakes = [
        "exlude = []",
        "exclude = 'a'",
        "exclude = ['a[']",
        "exclude = [",
        "exclude\u{a0}= []",
        "\nmax_file_size = 'lots'",
        "max_file_size = -1",
        "[severity]\n'fsa/chcksum' = 'off'",
        "[severity]\n'fsa/*' = 'warn'",
        "[severity]\n'file/unreadable' = 'off'",
        "[[override]]\nformat = 'fsa'",
        "[[override]]\npaths = ['a']\nformat = 'xpta'",
        "[rule]\nid = 'a/b'",
        "[watch]\nsetle = '1s'",
        "[watch]\nsettle = 250",
        "[watch]\npoll_interval = '0s'",
        "[watch]\nlisten = 'everywhere'",
        "rule_files = ['gone.toml']",
        "[[rule]]\nid = 'fsa/mine'",
        "[[rule]]\nid = 'no group'",
        "[[rule]]\nid = 'a/b'\nformat = 'fsa'\nmessage = ' '\nrequire.words = 1",
        "RULE",
        "RULE require = {}",
        "RULE require = { wrods = 1 }",
        "RULE require = { words = 'many' }",
        "RULE require = { words = { mni = 1 } }",
        "RULE require = { words = { min = 2, max = 1 } }",
        "RULE require = { words = { one_of = [1, true] } }",
        "RULE require = { words = { matches = 'a' } }",
        "RULE require = { words = { contains = 1 } }",
        "RULE require = { words = { unchanged = false } }",
        "RULE require = { words = { max_drop_percent = 101 } }",
        "RULE require = { has_perfect_hash = { min = 1 } }",
        "RULE require = { words = 1 }\nRULE require = { words = 2 }",
        "[[rule]]\nid = 'a/b'\nformat = 'xpat'\nmessage = 'm'\nrequire = { byte_order = 'litle' }",
        "[[rule]]\nid = 'a/b'\nformat = 'tioga'\nmessage = 'm'\nrequire = { prefix = { matches = '(' } }",
        "[[rule]]\nid = 'a/b'\nformat = 'tioga'\nmessage = 'm'\nrequire = { prefix = { matches = '(\\w{99}){99}' } }",
        "\"\\u001b[2J\" = 1",
    ];
    let scratch = configured("");
    let refusal = |mistake: &str| {
        scratch.write("fmtlint.toml", mistake.replace("RULE ", rule).replace("RULE", rule));
        let run = scratch.run("check").exits(2);
        assert_eq!(run.out, "");
        format!("{mistake:?}\n    {}", run.err.replace(scratch.root.to_str().unwrap(), "."))
    };
    insta::assert_snapshot!(mistakes.map(refusal).concat());
}

#[test]
fn a_mistake_in_a_rule_file_is_placed_in_that_file() {
    let scratch = configured("rule_files = ['rules/site.toml']");
    scratch.write("rules/site.toml", "\n  exclude = []");
    scratch.run("check").refuses("rules/site.toml:2:3: unknown key \"exclude\"");
}

#[test]
fn a_config_works_however_it_was_saved() {
    let text = "# café\r\nexclude = [\r\n'bad.fsa',\r\n]\r\n";
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let scratch = configured("");
    let orders = [u16::to_le_bytes, u16::to_be_bytes];
    for bytes in [text, &marked]
        .iter()
        .flat_map(|text| orders.map(|order| utf16(text, order)).into_iter().chain([text.as_bytes().into()]))
    {
        scratch.write("fmtlint.toml", bytes);
        scratch.check("").gives(&["odd.fsa warning fsa/trailing-data"]);
    }
    scratch.write("fmtlint.toml", b"\n# caf\xe9");
    scratch.check("").refuses("fmtlint.toml:2:6: the text is neither UTF-8 nor UTF-16");
}

#[test]
fn a_config_is_limited_to_a_mebibyte() {
    configured(&"#".repeat(1 << 20)).check("").exits(1);
    configured(&"#".repeat((1 << 20) + 1)).check("").refuses("larger than the limit of 1.0 MiB");
    if cfg!(unix) {
        configured("").check("--config /dev/zero").refuses("larger than the limit");
    }
}

#[test]
#[cfg_attr(windows, ignore = "its snapshot has the paths and messages of Unix")]
fn the_shipped_config_works_as_it_is() {
    let scratch = Scratch::new();
    let run = |arguments| scratch.fmtlint(arguments).current_dir(project()).run();
    let records = run("--config config.toml check samples --output-format jsonl").exits(1).records();
    for record in &records {
        assert_eq!(
            record["verdict"] != "valid",
            record["path"].as_str().unwrap().contains("damaged"),
            "{record}"
        );
    }
    let settings = run("--config config.toml config --max-file-size 1MiB --ignore flex").exits(0).out;
    assert!(toml::de::DeTable::parse(&settings).is_ok());
    insta::assert_snapshot!(
        settings
            .replace(project().to_str().unwrap(), ".")
            .split(' ')
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    );
}

#[test]
fn a_wildcard_does_not_match_the_way_out_of_the_working_directory() {
    let scratch = Scratch::with(&[("data/a", &damaged()), ("data/.hidden", &damaged()), ("sub/b", b"")]);
    let mut command = scratch.fmtlint("check ../data --exclude .* --output-format jsonl");
    command.current_dir(scratch.path("sub")).run().gives(&["../data/a error fsa/checksum"]);
    scratch.run("check data --exclude data").exits(0).says("data is excluded, so nothing in it is checked");
}

#[test]
fn selecting_a_format_does_not_let_an_unknown_file_pass() {
    let scratch = Scratch::with(&[("a.fsa", b"text"), ("b.fsa", lfs_pointer(9).as_bytes())]);
    let failing = ["a.fsa error file/unrecognised", "b.fsa error file/lfs-pointer"];
    scratch.check("--select fsa a.fsa b.fsa").gives(&failing);
    scratch.check("--select fsa --ignore file a.fsa b.fsa").exits(0);
}

#[test]
fn a_config_cannot_be_both_named_and_refused() {
    Scratch::with(&[("a.toml", b"")]).run("--config a.toml check --no-config").refuses("cannot be used with");
}
