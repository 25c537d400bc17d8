//! `--rev` and `--range`, and merges.

use super::*;

#[test]
fn a_revision_is_checked_without_a_checkout() {
    let scratch = committed(&[("a.fsa", &damaged()), ("sub/b", &sound()), ("notes", b"text")]);
    scratch.git("tag -a -m first v1");
    commit(&scratch, "a.fsa", &sound());
    scratch.git("clone -q --bare . ../bare");
    for place in [".", "../bare"] {
        check_in(&scratch, place, "--rev v1").exits(1).gives(&["a.fsa error fsa/checksum", "sub/b valid"]);
        check_in(&scratch, place, "--rev main sub").exits(0).gives(&["sub/b valid"]);
        check_in(&scratch, place, "--range v1..main").exits(0).gives(&["a.fsa valid"]);
    }
    check_in(&scratch, "sub", "--rev HEAD").gives(&["../a.fsa valid", "b valid"]);
    scratch.check("--rev HEAD notes").gives(&["notes error file/unrecognised"]);
    scratch.check("--rev HEAD --skip-unknown notes").exits(0).gives(&[]);
    scratch.check("--rev HEAD nowhere").refuses("nowhere is not in the commit");
}

#[test]
fn a_range_starts_at_the_merge_base_which_is_the_accepted_version() {
    let scratch = committed(&[
        ("fmtlint.toml", NEVER_FEWER_WORDS.as_bytes()),
        ("grows", &dictionary(5)),
        ("lost", &dictionary(6)),
        ("moved", &dictionary(100)),
        ("old", &damaged()),
    ]);
    scratch.git("branch topic");
    commit(&scratch, "grows", &dictionary(50));
    scratch.git("checkout -q topic");
    scratch.git("mv moved renamed");
    set_mode(scratch.path("old"), 0o755);
    commit(&scratch, "renamed", &dictionary(99));
    commit(&scratch, "lost", b"text");
    commit(&scratch, "grows", &dictionary(7));
    for range in ["main..topic", "main...topic", "main.."] {
        let run = scratch.check(&format!("--range {range}")).exits(1).says("--accept-changes");
        run.gives(&["grows valid", "lost error file/format-lost", "renamed error site/words"]);
    }
    scratch.check("--range main..topic grows old").exits(0).gives(&["grows valid"]);
    scratch.check("--range main..topic --accept-changes").exits(0);
    scratch.check("--range topic..topic").exits(0).gives(&[]);
}

#[test]
fn a_bad_revision_is_refused_with_the_remedy() {
    let scratch = committed(&[("a", &sound())]);
    scratch.check("--rev mian").refuses("`mian` is not a revision in this repository; check its spelling");
    scratch.check("--rev=--all").refuses("is not a revision");
    scratch.check("--rev HEAD:a").refuses("names no commit");
    scratch.check("--range main").refuses("A..B");
    scratch.check(&format!("--range {}..HEAD", "0".repeat(40))).refuses("a new branch");
    scratch.check("--rev HEAD --staged").refuses("cannot be used with");
    scratch.check("--rev HEAD --previous a").refuses("cannot be used with");
    scratch.git("checkout -q --orphan other");
    commit(&scratch, "b", b"");
    scratch.check("--range main..other").refuses("no merge base; check the whole commit with --rev");
}

#[test]
fn a_sha256_repository_works_from_its_first_commit() {
    let scratch = Scratch::new();
    scratch.git("init -q -b main --object-format=sha256");
    scratch.write_database("db");
    scratch.git("add -A");
    scratch.check("--staged").exits(0).says("db/db.rgn");
    scratch.git("commit -qm first");
    stage(&scratch, "db/db.txt", b"short");
    scratch.check("--staged").exits(1).says("xpat/pointer-bounds");
    scratch.git("commit -qm second");
    scratch.check("--range HEAD~..HEAD").exits(1).says("xpat/pointer-bounds");
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn what_is_passed_over_is_counted() {
    let scratch = committed(&[("out/a", &damaged()), ("notes", b"text")]);
    symlink("out/a", scratch.path("link")).unwrap();
    scratch.git("add link");
    scratch.git(&format!("update-index --add --cacheinfo 160000,{},inner", object_id(&scratch, "HEAD")));
    scratch.git("commit -qm second");
    let run = scratch.run("check --rev HEAD --exclude out").exits(0);
    run.says("1 of no known format").says("1 link").says("1 submodule").says("1 excluded file");
    scratch.check("--rev HEAD link").exits(1).says("fsa/checksum");
}

#[test]
fn replacements_grafts_and_settings_do_not_change_what_is_judged() {
    let scratch = committed(&[("good", &sound())]);
    commit(&scratch, "sub/a", &damaged());
    commit(&scratch, "b", &dictionary(2));
    scratch.git("replace HEAD:sub/a HEAD:good");
    scratch.write(".git/info/grafts", object_id(&scratch, "HEAD") + "\n");
    let settings = "[diff]\norderFile = nowhere\nrelative = true\nexternal = false\nrenames = copies\n\
                    [color]\nui = always\n[core]\nabbrev = 4\nquotePath = true\nuseReplaceRefs = true\n";
    scratch.write(".git/config", [scratch.read(".git/config"), settings.into()].concat());
    check_in(&scratch, "sub", "--range HEAD~2..HEAD").gives(&["../b valid", "a error fsa/checksum"]);
    stage(&scratch, "c", &damaged());
    check_in(&scratch, "sub", "--staged").gives(&["../c error fsa/checksum"]);
}

#[test]
fn gits_error_is_given_and_not_its_warning() {
    let scratch = committed(&[("a", &sound())]);
    scratch.git("config core.fsyncObjectFiles true");
    scratch.write(".git/index", "this is no index, though it is long enough to be one");
    let run = scratch.check("--staged").exits(2).says("index file corrupt");
    assert!(!run.err.contains("fsync"), "{}", run.err);
    scratch.check("--rev HEAD").gives(&["a valid"]);
}

#[test]
fn a_missing_or_corrupt_object_is_reported_and_the_rest_is_checked() {
    let scratch = committed(&[("a", &dictionary(1)), ("b", &dictionary(200)), ("c", &damaged())]);
    fs::remove_file(object_path(&scratch, "HEAD:a")).unwrap();
    let cut = object_path(&scratch, "HEAD:b");
    let bytes = fs::read(&cut).unwrap();
    fs::remove_file(&cut).unwrap();
    fs::write(&cut, &bytes[..bytes.len() / 2]).unwrap();
    let run = scratch.check("--rev HEAD --exit-zero").exits(2).says("git fsck").says("git: unable to stream");
    run.gives(&["a error file/unreadable", "b error file/unreadable", "c error fsa/checksum"]);
}

#[test]
fn many_files_of_all_sizes_get_the_verdicts_that_they_have_on_the_disk() {
    let scratch = committed(&[]);
    for index in 0..300 {
        let mut bytes = dictionary(1 + index % 200);
        bytes[8] ^= u8::from(index % 7 == 0);
        scratch.write(
            format!("{}/{index}", index % 5),
            if index % 90 == 1 { vec![index as u8; 5 << 20] } else { bytes },
        );
    }
    let workloads = fmtlint_testkit::tioga::KIT.workloads;
    commit(&scratch, "2/long", &workloads[0].specimen(6 << 20).bytes);
    assert_eq!(scratch.check("--rev HEAD").exits(1).says("2/long").out, scratch.check("").out);
}

#[test]
fn a_large_blob_of_another_kind_is_not_copied_and_a_binary_one_not_read() {
    let scratch =
        Scratch::repository(&[("log", &vec![b'x'; 5 << 20]), ("video", &b"\0video".repeat(3 << 20))]);
    // Reading the video to its end would now fail.
    let video = object_path(&scratch, ":video");
    let bytes = fs::read(&video).unwrap();
    fs::remove_file(&video).unwrap();
    fs::write(&video, &bytes[..bytes.len() / 2]).unwrap();
    scratch.fmtlint("check --staged").env("TMPDIR", "/nowhere").run().exits(0).says("skipped 2");
}

#[test]
fn a_merge_is_compared_with_both_parents() {
    let scratch = committed(&[("fmtlint.toml", NEVER_FEWER_WORDS.as_bytes()), ("a", &dictionary(1))]);
    scratch.git("checkout -qb topic");
    stage(&scratch, "theirs", &sound());
    commit(&scratch, "a", &dictionary(30));
    scratch.git("checkout -q main");
    commit(&scratch, "a", &dictionary(10));
    scratch.try_git("merge topic").exits(1);
    scratch.check("--staged").says("a has a merge conflict, and was not checked").gives(&["theirs valid"]);
    stage(&scratch, "a", &dictionary(20));
    stage(&scratch, "theirs", b"text");
    scratch.check("--staged").gives(&["a error site/words", "theirs error file/format-lost"]);
}

#[test]
fn a_config_that_is_not_staged_or_that_changes_is_pointed_out() {
    let scratch = committed(&[("fmtlint.toml", b"")]);
    stage(&scratch, "a", &damaged());
    assert_eq!(scratch.check("--staged").exits(1).err, "");
    scratch.write("fmtlint.toml", "exclude = ['a']");
    scratch.check("--staged").exits(0).says("fmtlint.toml has changes that are not staged");
    scratch.git("add -A");
    scratch.check("--staged").exits(0).says("unchanged files were not checked again");
}

#[test]
fn a_named_file_that_differs_on_the_disk_is_pointed_out() {
    let scratch = committed(&[("a", &sound())]);
    scratch.git("update-index --assume-unchanged a");
    scratch.write("a", damaged());
    scratch.check("--staged a").exits(0).says("only its staged copy was checked").gives(&["a valid"]);
    scratch
        .check("--staged --from-pre-commit a")
        .says("copy in the work tree")
        .gives(&["a error fsa/checksum"]);
}
