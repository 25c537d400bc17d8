//! BagIt bags are verified without a flag.

use std::fs;

use crate::archives::shell;
use crate::support::*;

/// A bag of version 1.0 in `b`, with two manifests.
fn bag() -> Scratch {
    let scratch = Scratch::with(&[
        ("b/bagit.txt", b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"),
        ("b/bag-info.txt", b"Payload-Oxum: 2304.2\n"),
        ("b/data/a.fsa", &sound()),
        ("b/data/d/100%.txt", b"text"),
    ]);
    shell(
        &scratch,
        "cd b; for a in md5 sha256; do ${a}sum data/a* data/d/* | sed s/%/%25/ >manifest-$a.txt; done",
    );
    scratch
}

fn failures(run: Run) -> Vec<String> {
    run.records().iter().map(brief).filter(|record| !record.ends_with(" valid")).collect()
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn bags_of_the_library_of_congress_are_judged_as_its_tool_judges_them() {
    if !has_tool("bagit.py --version") || !has_tool("zip -h") {
        return;
    }
    for (change, expected) in [
        ("true", &[][..]),
        ("echo more | tee -a data/d/*.txt", &["data/d/é %25\n.txt error file/digest"]),
        ("rm data/a.fsa", &["data/a.fsa error file/missing"]),
        ("touch data/d/new", &["data/d/new error file/unlisted"]),
        ("echo 'Note: x' >>bag-info.txt", &["bag-info.txt error file/digest"]),
        ("rm *manifest-*", &["bagit.txt error file/bag"]),
        ("rm tag* data/a.fsa; sed -i /a.fsa/d manifest-*", &["bagit.txt error file/bag"]),
    ] {
        let scratch = Scratch::with(&[("b/a.fsa", &sound()), ("b/d/é %25\n.txt", b"text")]);
        shell(&scratch, &format!("bagit.py b; (cd b; {change}); zip -qr b.zip b; tar -czf b.tgz b"));
        let is_valid = scratch.command("bagit.py").args(["--validate", "b"]).run().code == Some(0);
        assert_eq!(is_valid, expected.is_empty(), "{change}");
        for (root, prefix) in [("b", ""), (".", ""), ("b.zip", "b.zip!/"), ("b.tgz", "b.tgz!/")] {
            let expected: Vec<String> = expected.iter().map(|record| format!("{prefix}b/{record}")).collect();
            assert_eq!(failures(scratch.check(root)), expected, "{root} after {change}");
        }
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_payload_file_must_be_in_every_manifest_since_version_one() {
    let scratch = bag();
    scratch.check("").exits(0).gives(&["b/data/a.fsa valid", "b/data/d/100%.txt valid"]);
    shell(&scratch, "sed -i /a.fsa/d b/manifest-md5.txt");
    let unlisted = ["b/data/a.fsa error file/unlisted"];
    assert_eq!(failures(scratch.check("b").says("b/manifest-md5.txt does not list it")), unlisted);
    scratch.fmtlint("check").current_dir(scratch.path("b")).run().exits(1).says("file/unlisted");
    scratch.check("b/data").exits(0);
    scratch.check("--exclude bagit.txt").exits(0);
    shell(&scratch, "sed -i s/1.0/0.97/ b/bagit.txt");
    scratch.check("").exits(0);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn what_is_wrong_with_the_tag_files_is_said() {
    for (change, message) in [
        ("echo junk >>manifest-md5.txt", "line 3 of manifest-md5.txt: the checksum is not hexadecimal"),
        ("cp manifest-md5.txt manifest-sha1.txt", "has 32 digits, but SHA-1 has 40"),
        ("md5sum ../b/bagit.txt >tagmanifest-md5.txt", "lies outside the bag"),
        ("md5sum bagit.txt >>manifest-md5.txt", "lies outside the bag's payload"),
        (": >bagit.txt", "gives no BagIt-Version"),
        ("echo 'Payload-Oxum: many' >bag-info.txt", "not BYTES.FILES"),
    ] {
        let scratch = bag();
        shell(&scratch, &format!("cd b; {change}"));
        assert_eq!(failures(scratch.check("b").says(message)), ["b/bagit.txt error file/bag"]);
    }
    let scratch = bag();
    scratch.write("b/manifest-blake2b.txt", "");
    scratch.check("").exits(0).says("not checked: manifest-blake2b.txt");
    Scratch::with(&[("bagit.txt", b"notes on bags")]).check("").exits(0).gives(&[]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_bag_in_a_bag_is_held_to_both() {
    let scratch = bag();
    shell(&scratch, "mkdir -p o/data; mv b o/data; cd o; cp data/b/bagit.txt .");
    fs::remove_file(scratch.path("o/data/b/data/a.fsa")).unwrap();
    shell(&scratch, "cd o; find data -type f -exec md5sum {} + >manifest-md5.txt; touch data/b/z");
    assert_eq!(
        failures(scratch.check("")),
        ["o/data/b/z error file/unlisted", "o/data/b/data/a.fsa error file/missing"]
    );
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_commit_that_touches_a_bag_verifies_it() {
    let scratch = bag();
    scratch.git("init -q -b main");
    scratch.git("add -A");
    scratch.check("--staged").exits(0);
    scratch.git("commit -qm first");
    scratch.write("b/data/d/100%.txt", "other");
    scratch.git("add -A");
    assert_eq!(failures(scratch.check("--staged")), ["b/data/d/100%.txt error file/digest"]);
    scratch.git("rm -qf b/data/d/100%.txt");
    scratch.check("--staged").exits(1).says("file/missing");
}
