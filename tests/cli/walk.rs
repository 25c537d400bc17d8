//! Which files `check` comes to, and in what order.

use std::process::Command;

use crate::support::*;

#[test]
fn hidden_and_ignored_files_are_checked_but_not_gits_own() {
    let files = [".cache/a", ".git/b", "built/c", "sub/.git/d"].map(|name| (name, sound()));
    let scratch = Scratch::with(&[(".gitignore", b"built\n")]);
    files.iter().for_each(|(name, bytes)| scratch.write(name, bytes));
    scratch.check("").gives(&[".cache/a valid", "built/c valid"]);
    scratch.check("./built/").gives(&["./built/c valid"]);
}

#[test]
fn the_order_is_stable_and_each_file_comes_once() {
    let scratch = Scratch::new();
    let mut names: Vec<String> = (0..900).map(|index| format!("d{}/{index:03}", index % 7)).collect();
    names.iter().for_each(|name| scratch.write(name, sound()));
    names.sort();
    let paths = |arguments| -> Vec<String> {
        scratch
            .check(arguments)
            .records()
            .iter()
            .map(|record| record["path"].as_str().unwrap().to_owned())
            .collect()
    };
    assert_eq!(paths(""), names);
    let mut overlapping = paths("d3 . d0/000 d3");
    assert!(overlapping[0].starts_with("d3/"));
    overlapping.sort();
    assert_eq!(overlapping, names);
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn links_are_followed_only_when_named_or_asked_for() {
    let scratch = Scratch::with(&[("real/a.fsa", &sound()), ("top/b.fsa", &sound())]);
    for (target, link) in
        [("../real", "top/dir"), ("../real/a.fsa", "top/file"), (".", "top/loop"), ("gone", "top/lost")]
    {
        symlink(target, scratch.path(link)).unwrap();
    }
    scratch.check("top").gives(&["top/b.fsa valid"]);
    scratch.check("top/dir top/file").gives(&["top/dir/a.fsa valid", "top/file valid"]);
    let all = ["top/lost error file/unreadable", "top/b.fsa valid", "top/dir/a.fsa valid", "top/file valid"];
    scratch.check("top --follow-links").gives(&all);
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn a_fifo_or_a_device_never_blocks() {
    let scratch = Scratch::with(&[("a.fsa", &sound())]);
    scratch.command("mkfifo").args(["pipe.fsa", "pipe.dd"]).run().exits(0);
    scratch.write("b.exp", sample("xpat/paragraphs.exp"));
    symlink("/dev/zero", scratch.path("zero.fsa")).unwrap();
    scratch.check("--follow-links").exits(0).gives(&["a.fsa valid", "b.exp valid"]);
    scratch
        .check("pipe.fsa zero.fsa")
        .exits(2)
        .gives(&["pipe.fsa error file/unreadable", "zero.fsa error file/unreadable"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_name_need_not_be_utf8() {
    let scratch = Scratch::new();
    scratch.write(raw_name(b"caf\xe9"), damaged());
    assert_eq!(scratch.check("").record()["path_bytes"], "Y2Fm6Q==");
    scratch.run("check").says(r"--> caf\xe9, byte 8");
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn a_list_of_files_is_split_at_newlines_or_nuls() {
    let scratch = Scratch::with(&[
        ("a b", &sound()),
        ("c\nd", &sound()),
        ("-", &sound()),
        ("list", b"\xef\xbb\xbfa b\r\n\r\n"),
    ]);
    let from_stdin = |list| scratch.fmtlint("check --output-format jsonl --files-from -").feed(list);
    from_stdin(b"c\nd\0a b\0-\0").exits(0).gives(&["c\nd valid", "a b valid", "./- valid"]);
    from_stdin(b"").exits(0).gives(&[]);
    scratch.check("--files-from list").gives(&["a b valid"]);
    scratch.check("--files-from nowhere").refuses("cannot read the list nowhere");
    scratch.check("--files-from - -").refuses("cannot be both");
}

#[test]
fn a_walk_of_the_rust_toolchain_claims_no_file() {
    if !has_tool("rustc --version") {
        return;
    }
    let sysroot = Command::new("rustc").args(["--print", "sysroot"]).run().exits(0).out;
    let run = Scratch::new().fmtlint("check --output-format json").arg(sysroot.trim()).run().exits(0);
    let report: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(report["files"], serde_json::json!([]));
    assert!(report["summary"]["skipped"].as_u64().unwrap() > 20);
}

#[test]
fn the_attribute_files_of_macos_are_not_claimed_by_their_names() {
    let attributes = b"\0\x05\x16\x07\0\x02\0\0Mac OS X        \0\0";
    let scratch = Scratch::with(&[("._a.ptkq", attributes), ("._b.tioga", attributes), ("._c", &damaged())]);
    scratch.check("").gives(&["._c error fsa/checksum"]);
}
