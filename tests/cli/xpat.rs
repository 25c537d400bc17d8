//! XPAT files with their dictionary and text.

use crate::support::*;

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
    scratch.check("").gives(&["db.rgn error xpat/truncated"]);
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
    scratch.check("").gives(&["legacy/db.rgn valid", "legacy/stray error xpat/magic"]);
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
fn a_dictionary_that_cannot_be_used_is_noted() {
    let scratch = Scratch::new();
    scratch.write_database("");
    scratch.write("db.dd", &sample("xpat/db.dd")[..500]);
    scratch.run("check").exits(0).says("note: db.rgn: the dictionary db.dd is unusable");
}

#[test]
fn companions_are_found_where_a_path_through_a_link_really_leads() {
    let scratch = Scratch::with(&[("real/sub/other", b"")]);
    scratch.write_database("real");
    scratch.write("real/db.txt", "a shorter text");
    std::os::unix::fs::symlink("real/sub", scratch.path("link")).unwrap();
    scratch.check("link/../db.rgn").gives(&["link/../db.rgn error xpat/pointer-bounds"]);
}

#[test]
fn a_text_that_is_an_lfs_pointer_counts_as_missing() {
    let scratch = Scratch::new();
    scratch.write_database("");
    scratch.write("db.txt", lfs_pointer(5000));
    scratch.check("").exits(0).gives(&["db.rgn valid"]);
}

#[test]
fn a_descriptor_is_as_nameless_as_standard_input() {
    for name in ["-", "/dev/stdin", "/dev/fd/0"] {
        Scratch::new().fmtlint(&format!("check {name}")).feed(&sample("xpat/db.rgn")).exits(0);
    }
}
