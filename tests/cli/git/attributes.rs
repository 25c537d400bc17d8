//! Attributes and filters that change the bytes between the work tree, the index and the next checkout.

use super::*;

fn with_attributes(attributes: &str, bytes: &[u8]) -> Scratch {
    Scratch::repository(&[(".gitattributes", attributes.as_bytes()), ("a.fsa", bytes)])
}

/// Adds the line that the report advises, and asserts that the repository and a fresh clone are then sound.
#[track_caller]
fn follow_advice(scratch: &Scratch, run: &Run) {
    let line = run.out.split("add the line `").nth(1).unwrap().split('`').next().unwrap();
    scratch.write(".gitattributes", [scratch.read(".gitattributes"), format!("\n{line}\n").into()].concat());
    scratch.git("add --renormalize .");
    scratch.check("--staged --deny-warnings").exits(0);
    scratch.git("commit -qm mended");
    scratch.git("clone -q . ../clone");
    scratch.check("../clone").exits(0);
}

#[test]
fn an_attribute_that_damages_every_checkout_is_named() {
    let keyword = fmtlint_testkit::fsa::numbers(&["a"]);
    let keyword =
        [fmtlint_testkit::fsa::build(&keyword, Default::default()).to_bytes(), b"$Id$".to_vec()].concat();
    with_attributes("* ident", &keyword).check("--staged").exits(1).says("`ident`").says("-ident");
    for attributes in ["* text eol=crlf", "* eol=crlf", "[attr]dos text eol=crlf\n*.fsa dos"] {
        let scratch = with_attributes(attributes, &sound());
        let run =
            scratch.check("--staged").says("`eol=crlf`").gives(&["a.fsa error file/checkout-conversion"]);
        follow_advice(&scratch, &run);
    }
}

#[test]
fn text_is_a_warning_and_what_leaves_a_binary_alone_is_nothing() {
    with_attributes("* text", &sound())
        .check("--staged")
        .exits(0)
        .gives(&["a.fsa warning file/text-attribute"]);
    for attributes in ["* text=auto eol=crlf", "* text eol=lf", "* eol=crlf\n*.fsa binary", "* ident"] {
        with_attributes(attributes, &sound()).check("--staged").gives(&["a.fsa valid"]);
    }
}

#[test]
fn a_new_attribute_is_checked_against_unchanged_files_but_not_their_old_damage() {
    let scratch = committed(&[("a.fsa", &sound()), ("old.fsa", &damaged())]);
    scratch.write(".gitattributes", "* text eol=crlf");
    scratch.git("add .gitattributes");
    scratch.check("--staged").gives(&["a.fsa error file/checkout-conversion"]);
    scratch.git("commit -qm attributes");
    scratch.git("clone -q --bare . ../bare");
    let run = check_in(&scratch, "../bare", "--range HEAD~..HEAD");
    // An older git cannot read the attributes of a commit.
    if !run.err.contains("git 2.40") {
        run.gives(&["a.fsa error file/checkout-conversion"]);
    }
}

#[test]
fn a_text_that_checkouts_will_convert_is_reported_on_its_regions() {
    let scratch = Scratch::repository(&[(".gitattributes", b"* text=auto eol=crlf")]);
    scratch.write_database("");
    stage(&scratch, "db.idx", &sample("xpat/db.idx"));
    let run = scratch.check("--staged").exits(1).says("its text db.txt has the attribute `eol=crlf`");
    follow_advice(&scratch, &run);
}

#[test]
fn an_encoding_that_changed_the_staged_copy_is_named() {
    let scratch = with_attributes("*.fsa working-tree-encoding=ISO-8859-1", &sound());
    let run = scratch.check("--staged").exits(1).says("working-tree-encoding=ISO-8859-1");
    assert!(!run.out.contains("fmtlint repair"), "{}", run.out);
    follow_advice(&scratch, &run);
}

#[test]
fn under_a_filter_the_real_content_is_checked_or_said_to_be_out_of_reach() {
    let scratch = committed(&[(".gitattributes", b"*.fsa filter=z\n")]);
    scratch.git("config filter.z.clean gzip");
    scratch.git("config filter.z.smudge gunzip");
    stage(&scratch, "a.fsa", &damaged());
    stage(&scratch, "b.fsa", &sound());
    scratch.check("--staged").gives(&["a.fsa error fsa/checksum", "b.fsa valid"]);
    scratch.git("config --remove-section filter.z");
    scratch
        .check("--staged")
        .says("`filter=z`")
        .gives(&["a.fsa error file/filtered", "b.fsa error file/filtered"]);
}

#[test]
fn a_previous_version_that_lfs_has_not_fetched_is_noted() {
    let scratch =
        committed(&[(".gitattributes", b"*.fsa filter=lfs\n"), ("a.fsa", lfs_pointer(9).as_bytes())]);
    stage(&scratch, "a.fsa", &sound());
    scratch.check("--staged").says("previous version, which Git LFS has not fetched").gives(&["a.fsa valid"]);
}
