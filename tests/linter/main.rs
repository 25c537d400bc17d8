//! The public `Linter`, as a program uses it.

use std::fs;
use std::path::{Path, PathBuf};

use fmtlint::{Format, Linter, Record, Verdict};

fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new("samples").join(name)).unwrap()
}

fn linter() -> Linter {
    Linter::builder().no_config().build().unwrap()
}

fn rules(record: &Record) -> Vec<&str> {
    let mut rules: Vec<&str> = record.report.findings.iter().map(|finding| &*finding.rule).collect();
    rules.dedup();
    rules
}

#[test]
fn a_directory_gives_a_record_per_file_in_order() {
    let records = linter().check_path("samples/fsa");
    assert!(records.len() > 2 && records.is_sorted_by_key(|record| record.path.clone()));
    for record in &records {
        assert_eq!(record.report.format, Some(Format::Fsa));
        assert_eq!(linter().passes(record), !record.path.to_str().unwrap().contains("damaged"), "{record:?}");
    }
}

#[test]
fn a_path_that_cannot_be_read_has_a_record_that_fails() {
    for path in ["samples/absent", "-"] {
        let [record] = &linter().check_path(path)[..] else { panic!("not one record") };
        assert_eq!(rules(record), ["file/unreadable"]);
    }
}

#[test]
fn bytes_are_checked_under_the_config_of_their_name() {
    let directory = tempfile::tempdir().unwrap();
    let config = directory.path().join("fmtlint.toml");
    fs::write(&config, "[[override]]\npaths = ['lax-*']\nseverity = { 'fsa/checksum' = 'warning' }").unwrap();
    let mut bytes = sample("fsa/fruit.fsa");
    bytes[8] ^= 0xff;
    let builder = Linter::builder().config(&config);
    let lenient = builder.clone().build().unwrap();

    let strict = lenient.check_bytes("words", bytes.clone());
    assert_eq!((strict.report.verdict(), rules(&strict)), (Verdict::Error, vec!["fsa/checksum"]));
    assert_eq!(strict.report.findings[0].span().unwrap().offset, 8);
    assert!(strict.report.findings[0].help().is_some());

    let lax = lenient.check_bytes("lax-words", bytes);
    assert!(lenient.passes(&lax) && !builder.deny_warnings().build().unwrap().passes(&lax));
}

#[test]
fn files_in_memory_find_their_companions_there_and_list_them() {
    let file = |name: &str| (PathBuf::from("db").join(name), sample(&format!("xpat/{name}")));
    let records =
        linter().check_memory([file("db.dd"), file("db.rgn"), ("db/db.txt".into(), b"short".into())]);
    let record = records.iter().find(|record| record.path == Path::new("db/db.rgn")).unwrap();
    assert!(rules(record).contains(&"xpat/pointer-bounds"), "{record:?}");
    let covers = |name: &str| {
        let path = std::path::absolute(name).unwrap();
        record.dependencies.iter().any(|dependency| dependency.covers(&path))
    };
    assert_eq!(
        ["db/db.dd", "db/db.txt", "db/new.dd", "db/other", "db.dd"].map(covers),
        [true, true, true, false, false]
    );
}

#[test]
fn a_change_is_compared_with_a_sound_previous_version() {
    let record = linter().check_change("samples/fsa/fruit.fsa", "samples/tioga/memo.tioga").unwrap();
    assert_eq!(rules(&record), ["file/format-lost"]);
    let refusal =
        linter().check_change("samples/fsa/damaged-cycle.fsa", "samples/fsa/fruit.fsa").unwrap_err();
    assert!(refusal.to_string().starts_with("cannot compare with samples/fsa/damaged-cycle.fsa: "));
}

#[test]
fn a_mistake_in_the_settings_is_refused_at_once() {
    let builder = || Linter::builder().no_config();
    for (builder, expected) in [
        (builder().select("fsa/chcksum"), "did you mean \"fsa/checksum\"?"),
        (builder().companion("dictionry", "a.dd"), "did you mean \"dictionary\"?"),
        (builder().companion("dictionary", "absent.dd"), "absent.dd is unusable"),
        (builder().config("absent.toml"), "absent.toml: cannot read the file"),
    ] {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn archives_and_manifests_are_settings_of_the_builder() {
    let archive = fmtlint_testkit::archive::zip(&[(b"a.fsa", &sample("fsa/damaged-cycle.fsa"))]);
    let files = || [(PathBuf::from("a.zip"), archive.clone())];
    assert!(linter().check_memory(files()).is_empty());
    let records = Linter::builder().no_config().archives().build().unwrap().check_memory(files());
    assert_eq!((&*records[0].path, rules(&records[0])), (Path::new("a.zip!/a.fsa"), vec!["fsa/cycle"]));

    let directory = tempfile::tempdir().unwrap();
    let (manifest, listed) = (directory.path().join("MD5SUMS"), directory.path().join("empty"));
    fs::write(&manifest, "d41d8cd98f00b204e9800998ecf8427e  empty\n").unwrap();
    let linter = Linter::builder().no_config().manifest(manifest).build().unwrap();
    assert_eq!(rules(&linter.check_path(directory.path())[0]), ["file/missing"]);
    assert_eq!(rules(&linter.check_bytes(&listed, *b"x")), ["file/digest"]);
    assert!(linter.passes(&linter.check_bytes(&listed, [])));
}
