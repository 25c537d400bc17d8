//! XPAT files with their dictionary and text.

mod accidents;

use std::fs;

use fmtlint_testkit::xpat::{File, Indexed};

use crate::daemon::Daemon;
use crate::support::*;

const SOUND: [&str; 3] = ["data/db.dd valid", "data/db.idx valid", "data/db.rgn valid"];

/// The whole sample database, in `data`.
fn database() -> Scratch {
    let scratch = Scratch::with(&[("data/db.idx", &sample("xpat/db.idx"))]);
    scratch.write_database("data");
    scratch
}

fn edit(scratch: &Scratch, name: &str, from: &str, to: &str) {
    scratch.write(name, String::from_utf8(scratch.read(name)).unwrap().replace(from, to));
}

#[test]
fn a_dictionary_beside_a_file_that_lists_it_is_used() {
    let scratch = Scratch::new();
    scratch.write_database("");
    assert!(scratch.check("db.rgn").exits(0).record()["notes"].is_null());
    scratch.write("db.txt", "a shorter text");
    scratch.check("db.rgn").gives(&["db.rgn error xpat/pointer-bounds"]);
    scratch.rename("db.dd", "db.old");
    scratch.run("check db.rgn").exits(0).says("note: db.rgn: ").says("order");
}

#[test]
fn an_export_needs_its_dictionary_named() {
    let scratch = Scratch::with(&[("a.exp", &sample("xpat/paragraphs.exp")), ("junk.dd", b"junk")]);
    scratch.write_database("db");
    scratch.write("db/db.txt", "a shorter text");
    scratch.check("a.exp").exits(0);
    scratch.check("a.exp --dictionary db/db.dd").gives(&["a.exp error xpat/pointer-bounds"]);
    scratch.check("a.exp --dictionary gone.dd").refuses("gone.dd is unusable");
    scratch.check("a.exp --dictionary junk.dd").refuses("junk.dd is unusable");
}

#[test]
fn a_dictionary_vouches_for_a_file_with_no_signature_left() {
    let scratch = Scratch::with(&[("other.rgn", b"")]);
    scratch.write_database("");
    scratch.write("db.rgn", "");
    scratch.check("").gives(&["db.dd warning xpat/missing-file", "db.rgn error xpat/truncated"]);
}

#[test]
fn a_region_file_can_be_held_to_what_import_takes() {
    let scratch = Scratch::with(&[("many.rgn", &sample("xpat/db.rgn"))]);
    scratch.check("").exits(0);
    scratch.check("--single-set").exits(1).says("xpat/region-order");
}

#[test]
fn an_override_requires_the_format_of_all_but_the_companions() {
    let config = b"[[override]]\npaths = ['legacy/**']\nformat = 'xpat'\ndictionary = 'legacy/db.dd'";
    let scratch = Scratch::with(&[("fmtlint.toml", config), ("legacy/stray", &[b'x'; 600])]);
    scratch.write_database("legacy");
    scratch.check("").gives(&[
        "legacy/db.dd warning xpat/missing-file",
        "legacy/db.rgn valid",
        "legacy/stray error xpat/magic",
    ]);
    scratch.rename("legacy/db.dd", "moved.dd");
    scratch.check("legacy/db.rgn").gives(&["legacy/db.rgn error file/unreadable"]).says("db.dd is unusable");
}

#[test]
fn a_fault_deep_in_a_streamed_file_is_located_and_shown() {
    let workloads = fmtlint_testkit::xpat::KIT.workloads;
    let mut bytes = workloads
        .iter()
        .find(|workload| workload.name == "positions-le.exp")
        .unwrap()
        .specimen(9 << 20)
        .bytes;
    let at = (8 << 20) + 4;
    bytes[at..at + 4].copy_from_slice(&[1, 0, 0, 0]);
    let scratch = Scratch::with(&[("big.exp", &bytes)]);
    let run = scratch.run("check --max-file-size 1MiB").exits(1);
    run.says("xpat/match-order").says(&format!("byte {at} ")).says(" 01 00 00 00 ").says(": 1 error");
}

#[test]
fn a_dictionary_that_cannot_be_used_is_a_finding_on_itself_and_on_its_files() {
    let (scratch, source) = (database(), sample("xpat/db.dd"));
    let utf16: Vec<u8> = [0xff, 0xfe].into_iter().chain(source.iter().flat_map(|&byte| [byte, 0])).collect();
    for (bytes, rule, cause) in [
        (source[..500].to_vec(), "syntax", "may be cut"),
        (Vec::new(), "syntax", "empty"),
        (b"overwritten".to_vec(), "syntax", "no <DB> tag"),
        (source.to_ascii_lowercase(), "syntax", "letter case"),
        (utf16, "encoding", "UTF-16"),
    ] {
        scratch.write("data/db.dd", bytes);
        let own = format!("data/db.dd error xpat/dd-{rule}");
        scratch.check("").gives(&[
            &own,
            "data/db.idx warning xpat/dd-unusable",
            "data/db.rgn warning xpat/dd-unusable",
        ]);
        scratch.run("check --quiet data/db.rgn").exits(0).says("db.dd is unusable").says(cause);
        scratch.check("data/db.rgn --dictionary data/db.dd").refuses(cause);
    }
}

#[test]
fn another_kind_of_dd_file_is_passed_over() {
    let scratch = database();
    scratch.write("data/floppy.dd", vec![0; 1440 << 10]);
    scratch.write("data/floppy.idx", [b'x'; 600]);
    scratch.write("data/empty.dd", "");
    scratch.write("data/manual.dd", "Ddoc\n$(B Tables)\n");
    scratch.write("data/other.xml", sample("xpat/db.dd"));
    fs::File::create(scratch.path("data/disk.dd")).unwrap().set_len(64 << 20).unwrap();
    scratch.check("").gives(&SOUND);
    scratch.write("data/unlisted.rgn", sample("xpat/db.rgn"));
    scratch.check("data/unlisted.rgn").gives(&["data/unlisted.rgn valid"]);
    scratch.check("data/floppy.dd").exits(1).says("file/");
}

#[test]
fn a_path_that_xpat_would_not_follow_is_named_and_the_files_are_still_checked() {
    for (written, finding, cause) in [
        (r">.\db.", "error xpat/dd-path", "backslashes"),
        (r">C:\data\db.", "error xpat/dd-path", "backslashes"),
        (">DB.", "error xpat/dd-path", "letter case"),
        (">gone/db.", "error xpat/dd-path", "directory"),
        (">/old/home/db.", "warning xpat/dd-absolute-path", "copied from that path"),
    ] {
        let scratch = database();
        // Windows and macOS find a file in any letter case.
        if cause == "letter case" && scratch.path("data/DB.dd").exists() {
            continue;
        }
        edit(&scratch, "data/db.dd", ">db.", written);
        scratch.write("data/db.idx", &sample("xpat/db.idx")[..600]);
        scratch.write("data/db.rgn", &sample("xpat/db.rgn")[..600]);
        let own = format!("data/db.dd {finding}");
        let expected = [&own, "data/db.idx error xpat/index-incomplete", "data/db.rgn error xpat/truncated"];
        scratch.check("").gives(&expected).says(cause);
    }
}

#[test]
fn an_absolute_path_to_the_files_own_home_is_sound() {
    let scratch = database();
    edit(
        &scratch,
        "data/db.dd",
        ">db.",
        &format!(">{}.", scratch.path("data/db").display()).replace('\\', "/"),
    );
    scratch.check("").gives(&SOUND);
}

#[test]
fn a_missing_text_is_an_error_only_beside_its_index() {
    let scratch = database();
    scratch.rename("data/db.txt", "db.txt");
    scratch.check("data/db.dd").gives(&["data/db.dd error xpat/missing-text"]).says("db.txt");
    scratch.rename("data/db.idx", "db.idx");
    scratch.check("data/db.dd").gives(&["data/db.dd warning xpat/missing-file"]).says("db.idx");
}

#[test]
fn a_text_that_does_not_fit_in_memory_leaves_checks_out_and_says_so() {
    let scratch = Scratch::new();
    let mut built = Indexed::prose(2000);
    built.index.pointers.truncate(100);
    built.files().iter().for_each(|(name, bytes)| scratch.write(name, bytes));
    scratch.check("db.idx").gives(&["db.idx error xpat/index-incomplete"]);
    let run = scratch.check("--max-file-size 8KiB").gives(&["db.dd valid", "db.idx valid", "db.rgn valid"]);
    let reason = "it needs the text in memory, and `max_file_size` or the system allows too little";
    run.says(&format!("completeness was not checked: {reason}")).says(&format!("their tags: {reason}"));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn in_a_small_address_space_a_check_is_made_or_said_to_be_left_out() {
    let scratch = Scratch::new();
    Indexed::prose(2000).files().iter().for_each(|(name, bytes)| scratch.write(name, bytes));
    scratch.write("big.exp", File::new(3, &[]).bytes());
    let extend = |name, size| fs::File::options().write(true).open(scratch.path(name))?.set_len(size);
    let limited = |mebibytes, name| scratch.check_within(mebibytes, name);
    // The index ignores NULs, so the database stays sound.
    extend("db.txt", 16 << 20).unwrap();
    assert!(limited(4000, "db.idx").exits(0).record()["notes"].is_null());
    for megabytes in [100, 130, 160, 200] {
        limited(megabytes, "db.idx").exits(0).gives(&["db.idx valid"]);
    }

    extend("db.txt", 600 << 20).unwrap();
    extend("big.exp", 600 << 20).unwrap();
    let reason = "it needs the text in memory, and `max_file_size` or the system allows too little";
    for megabytes in [100, 300, 600] {
        let run = limited(megabytes, "db.idx").exits(0);
        run.says(&format!("order was not checked: {reason}"))
            .says(&format!("completeness was not checked: {reason}"));
        limited(megabytes, "db.rgn").exits(0).says(&format!("their tags: {reason}"));
        limited(megabytes, "big.exp").gives(&["big.exp error file/too-large"]).says("`ulimit -v` leaves");
    }
}

#[test]
fn a_users_rule_on_fields_does_not_apply_to_a_dictionary() {
    let scratch = database();
    let rule = |id, tests| format!("[[rule]]\nid = 'site/{id}'\nformat = 'xpat'\nmessage = 'No'\n{tests}\n");
    let small = rule("small", "when = { file_type = 1 }\nrequire = { file_size = { max = 2000 } }");
    scratch.write("fmtlint.toml", rule("ordered", "require = { order_checked = true }") + &small);
    scratch.check("").gives(&SOUND);
}

#[test]
fn a_dictionary_can_be_dumped_and_piped() {
    let scratch = database();
    scratch.run("dump data/db.dd").exits(0).says(r#"index: "db.idx""#).says(r#""LOG": Offset 0, Count 2"#);
    scratch.fmtlint("check -").feed(&sample("xpat/db.dd")).exits(0).says("were not looked for");
}

#[test]
fn the_hook_checks_again_what_depends_on_a_changed_or_deleted_file() {
    if !has_git() {
        return;
    }
    let scratch = database();
    for command in ["init -q", "add -A", "commit -qm first"] {
        scratch.git(command);
    }
    scratch.write("data/db.txt", [&sample("xpat/db.txt")[..], b"Postscript\n"].concat());
    scratch.git("add -A");
    scratch.check("--staged").gives(&[SOUND[0], "data/db.idx error xpat/index-incomplete", SOUND[2]]);
    for (deleted, expected) in [
        ("idx", &["data/db.dd warning xpat/missing-file"][..]),
        ("txt", &["data/db.dd error xpat/missing-text", SOUND[1], SOUND[2]]),
        ("dd", &SOUND[1..]),
    ] {
        scratch.git("reset -q --hard");
        scratch.git(&format!("rm -q --cached data/db.{deleted}"));
        scratch.check("--staged").gives(expected);
    }
}

#[test]
fn git_is_not_blamed_for_converting_a_dictionary_that_lacks_a_file() {
    if !has_git() {
        return;
    }
    let scratch = Scratch::repository(&[
        (".gitattributes", b"*.dd text\n"),
        ("db.dd", &to_crlf(&sample("xpat/db.dd"))),
    ]);
    let run = scratch.check("--staged").gives(&["db.dd warning xpat/missing-file"]);
    assert!(run.record()["cause"].is_null());
}

#[test]
fn the_daemon_checks_again_what_depends_on_a_changed_or_deleted_file() {
    let scratch = database();
    let daemon = Daemon::start(&scratch, "");
    scratch.write("data/db.txt", to_crlf(&sample("xpat/db.txt")));
    daemon.expect(&["data/db.idx error xpat/text-converted", "data/db.rgn error xpat/text-converted"]);
    scratch.rename("data/db.txt", "db.txt");
    daemon.expect(&["data/db.dd error xpat/missing-text", SOUND[1], SOUND[2]]);
    scratch.rename("data/db.idx", "db.idx");
    daemon.expect(&["data/db.dd warning xpat/missing-file", "data/db.idx removed"]);
    edit(&scratch, "data/db.dd", "</Regions>", "");
    daemon.expect(&["data/db.dd error xpat/dd-syntax", "data/db.rgn warning xpat/dd-unusable"]);
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn companions_are_found_where_a_path_through_a_link_really_leads() {
    let scratch = Scratch::with(&[("real/sub/other", b"")]);
    scratch.write_database("real");
    scratch.write("real/db.txt", "a shorter text");
    symlink("real/sub", scratch.path("link")).unwrap();
    scratch.check("link/../db.rgn").gives(&["link/../db.rgn error xpat/pointer-bounds"]);
}

#[test]
fn a_text_that_is_an_lfs_pointer_counts_as_missing() {
    let scratch = Scratch::new();
    scratch.write_database("");
    scratch.write("db.txt", lfs_pointer(5000));
    scratch.check("").exits(0).gives(&["db.dd warning xpat/missing-file", "db.rgn valid"]).says("Git LFS");
}

#[test]
fn a_descriptor_is_as_nameless_as_standard_input() {
    for name in ["-", "/dev/stdin", "/dev/fd/0"].into_iter().take(if cfg!(unix) { 3 } else { 1 }) {
        Scratch::new().fmtlint(&format!("check {name}")).feed(&sample("xpat/db.rgn")).exits(0);
    }
}

#[test]
fn a_dictionary_that_is_named_says_that_its_files_are_checked_apart() {
    let scratch = Scratch::new();
    scratch.write_database("");
    scratch.run("check db.dd").exits(0).says("name their directory");
    assert!(!scratch.run("check").out.contains("name their directory"));
}

#[test]
fn a_backup_of_the_dictionary_does_not_stand_in_for_it() {
    let scratch = database();
    scratch.write("data/a-old.dd", scratch.read("data/db.dd"));
    scratch.run("check data/db.idx").exits(0).says(r#"checked against "db.dd"; to use "a-old.dd""#);
    edit(&scratch, "data/db.dd", "<Count>", "<Count>9");
    scratch.check("data/db.rgn").exits(1);
}

#[test]
fn an_emptied_text_is_named() {
    let scratch = database();
    scratch.write("data/db.txt", "");
    scratch.check("data").exits(1).says("is empty, though its index is there");
}
