//! Members of archives are checked as files are.

use std::fs;

use fmtlint_testkit::archive::{Member, each_kind, gzip, tar, zip};
use serde_json::Value;

use crate::support::*;

/// Runs a command of the shell that makes a test's input.
pub fn shell(scratch: &Scratch, command: &str) {
    scratch.command("sh").args(["-ec", command]).run().exits(0);
}

/// Bytes that do not compress, and are of no format.
pub fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

/// The records, with `prefix` taken off their paths.
fn records_under(run: &Run, prefix: &str) -> Vec<Value> {
    let mut records = run.records();
    for record in &mut records {
        let path = record["path"].as_str().unwrap().strip_prefix(prefix);
        record["path"] = path.unwrap_or_else(|| panic!("not under {prefix}: {record}")).into();
    }
    records
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn what_real_tools_pack_gets_the_records_that_it_gets_on_disk() {
    if !["zip -h", "xz -V", "bzip2 -h", "zstd -V", "python3 -V"].into_iter().all(has_tool) {
        return;
    }
    let long = format!("d/{0}/{0}/long.fsa", "n".repeat(90));
    let scratch = Scratch::with(&[(&long, &damaged()), ("d/page.fsa", b"<html><body>"), ("d/empty", b"")]);
    scratch.command("cp").arg("-r").arg(project().join("samples")).arg("d").run().exits(0);
    scratch.write("d/samples/xpat/db.txt", "a shorter text");
    scratch.write("d/packed.fsa", gzip(&sound()));
    scratch.write("d/noise", noise(300_000));
    fs::hard_link(scratch.path("d/samples/fsa/damaged-cycle.fsa"), scratch.path("d/twin.fsa")).unwrap();
    symlink("twin.fsa", scratch.path("d/link.fsa")).unwrap();
    let on_disk = records_under(&scratch.check("d --show-skipped").exits(1), "d/");
    assert!(on_disk.len() > 25);

    for (name, command) in [
        ("a.zip", "zip -qry ../a.zip ."),
        ("stored.jar", "zip -qry0 ../stored.jar ."),
        ("wide.zip", "zip -qry -fz ../wide.zip ."),
        ("bzip2.zip", "zip -qry -Z bzip2 ../bzip2.zip ."),
        ("script.jar", "{ echo '#!/bin/sh'; cat ../a.zip; } >../script.jar"),
        ("a.tar", "tar -cf ../a.tar ."),
        ("pax", "tar --format=pax -cf ../pax *"),
        ("a.tar.gz", "tar -czf ../a.tar.gz ."),
        ("a.txz", "tar -cJf ../a.txz ."),
        ("a.tar.bz2", "tar -cjf ../a.tar.bz2 ."),
        ("a.tar.zst", "tar --zstd -cf ../a.tar.zst ."),
        ("padded.tgz", "{ cat ../a.tar.gz; head -c 999 /dev/zero; } >../padded.tgz"),
        ("parts.tgz", "split -b 50000 --filter gzip ../a.tar >../parts.tgz"),
        ("parts.tbz", "split -b 200000 --filter bzip2 ../a.tar >../parts.tbz"),
        ("parts.tzst", "split -b 50000 --filter zstd ../a.tar >../parts.tzst"),
    ] {
        shell(&scratch, &format!("cd d; {command}"));
        let run = scratch.check(&format!("{name} --show-skipped")).exits(1);
        assert_eq!(records_under(&run, &format!("{name}!/")), on_disk, "{name}");
    }

    // zip cannot store a link in a pipe.
    shell(&scratch, "cd d; zip -q - twin.fsa | cat >../piped.zip");
    shell(&scratch, "tar --format=v7 -cf old -C d twin.fsa; cd d; xz -k twin.fsa; zstd -q twin.fsa");
    let lzma =
        "import zipfile; zipfile.ZipFile('lzma.zip', 'w', zipfile.ZIP_LZMA).write('d/twin.fsa', 'twin.fsa')";
    scratch.command("python3").args(["-c", lzma]).run().exits(0);
    for name in ["old", "d/twin.fsa.xz", "d/twin.fsa.zst", "lzma.zip", "piped.zip"] {
        scratch.check(name).gives(&[&format!("{name}!/twin.fsa error fsa/cycle")]);
    }
}

#[test]
fn a_walk_opens_archives_only_when_asked() {
    let inner = zip(&[(b"b.fsa", &damaged())]);
    let scratch = Scratch::with(&[("a.tar", &tar(&[(b"lib/b.jar", &inner)])), ("w.fsa.gz", &gzip(&sound()))]);
    let opened = ["a.tar!/lib/b.jar!/b.fsa error fsa/checksum", "w.fsa.gz!/w.fsa valid"];
    scratch.run("check").exits(0).says("skipped 2 (2 archives)");
    scratch.check("--archives").exits(1).gives(&opened);
    scratch.check("a.tar w.fsa.gz").gives(&opened);
    scratch.write("fmtlint.toml", "archives = true");
    scratch.check("").gives(&opened);
    scratch.fmtlint("check --output-format jsonl -").feed(&inner).gives(&["-!/b.fsa error fsa/checksum"]);

    scratch.write("w.fsa", gzip(&sound()));
    scratch.check("w.fsa").gives(&["w.fsa error file/wrong-content"]);
    scratch.write("a.zip", "<!DOCTYPE html><html><title>Not Found</title></html>");
    scratch.check("a.zip").gives(&["a.zip error file/archive-damaged"]).says("promises zip, but the file is");
    scratch.write("a.zip", lfs_pointer(9));
    scratch.check("a.zip").gives(&["a.zip error file/lfs-pointer"]);
}

#[test]
fn companions_are_found_in_any_order_and_at_any_size() {
    let [dictionary, index, mut text] = ["dd", "idx", "txt"].map(|end| sample(&format!("xpat/db.{end}")));
    // Only the text's bytes show that the index is out of order.
    text.iter_mut().filter(|byte| **byte == b't').for_each(|byte| *byte = b'b');
    for padding in [0, 5 << 20] {
        let text = [text.clone(), vec![b' '; padding]].concat();
        let files: [Member<'_>; 3] = [(b"d/db.dd", &dictionary), (b"d/db.idx", &index), (b"d/db.txt", &text)];
        let scratch = Scratch::with(&files.map(|(name, bytes)| (str::from_utf8(name).unwrap(), bytes)));
        let on_disk = records_under(&scratch.check("d").exits(1).says("order"), "");
        let orders = [[2, 1, 0], [0, 1, 2], [1, 2, 0], [0, 2, 1], [1, 0, 2], [2, 0, 1]];
        for order in &orders[..if padding == 0 { 6 } else { 2 }] {
            for (name, archive) in each_kind(&order.map(|index| files[index])) {
                scratch.write(name, archive);
                assert_eq!(records_under(&scratch.check(name), &format!("{name}!/")), on_disk, "{order:?}");
            }
        }
    }
}

#[test]
fn texts_that_lie_in_another_order_than_their_databases_are_found() {
    let [dictionary, index, text] = ["dd", "idx", "txt"].map(|end| sample(&format!("xpat/db.{end}")));
    let other: Vec<u8> = text.iter().rev().copied().collect();
    let members: [Member<'_>; 6] = [
        (b"b/db.txt", &other),
        (b"a/db.txt", &text),
        (b"a/db.idx", &index),
        (b"b/db.idx", &index),
        (b"a/db.dd", &dictionary),
        (b"b/db.dd", &dictionary),
    ];
    let scratch = Scratch::with(&[("a.tgz", &gzip(&tar(&members)))]);
    let records = scratch.check("a.tgz").records();
    let verdict = |path: &str| &records.iter().find(|record| record["path"] == path).unwrap()["verdict"];
    assert_eq!([verdict("a.tgz!/a/db.idx"), verdict("a.tgz!/b/db.idx")], ["valid", "error"]);
}

#[test]
fn a_large_member_that_only_its_end_identifies_is_checked() {
    let workload = &fmtlint_testkit::tioga::KIT.workloads[0];
    let document = workload.specimen(5 << 20).bytes;
    let scratch = Scratch::with(&[("memo", &document)]);
    let on_disk = records_under(&scratch.check(""), "");
    assert_eq!(on_disk[0]["format"], "tioga");
    for (name, archive) in each_kind(&[(b"memo", &document)]) {
        scratch.write(name, archive);
        assert_eq!(records_under(&scratch.check(name), &format!("{name}!/")), on_disk);
    }
}

#[test]
fn a_named_companion_may_lie_outside_the_archive_or_in_it() {
    let (export, dictionary) = (sample("xpat/paragraphs.exp"), sample("xpat/db.dd"));
    for (name, archive) in each_kind(&[(b"a.exp", &export), (b"db.dd", &dictionary), (b"db.txt", b"short")]) {
        let scratch = Scratch::with(&[(name, &archive), ("db.dd", &dictionary), ("db.txt", b"short")]);
        let finding = format!("{name}!/a.exp error xpat/pointer-bounds");
        scratch.check(name).exits(0);
        scratch.check(&format!("{name} --dictionary db.dd")).exits(1).says("xpat/pointer-bounds");
        scratch.write("db.txt", sample("xpat/db.txt"));
        scratch
            .write("fmtlint.toml", format!("[[override]]\npaths = ['*.exp']\ndictionary = '{name}!/db.dd'"));
        scratch.check(&format!("{name}!/a.exp")).gives(&[&finding]);
        scratch.check(name).exits(1).says("xpat/pointer-bounds");
    }
}

#[test]
fn names_are_only_text() {
    let (good, bad) = (&sound()[..], &damaged()[..]);
    let members: [Member<'_>; 8] = [
        (b"../vendor/up.fsa", bad),
        (b"/etc/top.fsa", good),
        (b"./twice.fsa", bad),
        (b"twice.fsa", good),
        (b"caf\xe9\x1b.fsa", good),
        (b"__MACOSX/x.fsa", bad),
        (b"d/._x.fsa", bad),
        (b".git/x.fsa", bad),
    ];
    for (name, archive) in each_kind(&members) {
        let scratch = Scratch::with(&[(name, &archive)]);
        let expected = [
            "../vendor/up.fsa error fsa/checksum",
            "caf\u{fffd}\x1b.fsa valid",
            "etc/top.fsa valid",
            "twice.fsa error fsa/checksum",
            "twice.fsa valid",
        ];
        let run = scratch.check(&format!("{name} --exclude vendor/**"));
        assert_eq!(records_under(&run, &format!("{name}!/")).iter().map(brief).collect::<Vec<_>>(), expected);
        assert_eq!(walkdir::WalkDir::new(scratch.root.parent().unwrap()).into_iter().count(), 3);
    }
}

#[test]
fn globs_rules_and_baselines_see_the_path_of_a_member() {
    let config = "exclude = ['a.zip!/old']\n[[rule]]\nid = 'site/words'\nformat = 'fsa'\nmessage = 'm'\npaths = ['*.zip!/big/*']\n\
                  require = { words = { min = 1000 } }";
    let pack = |bad: &[u8]| zip(&[(b"old/a.fsa", &damaged()), (b"big/a.fsa", &sound()), (b"b.fsa", bad)]);
    let scratch = Scratch::with(&[("fmtlint.toml", config.as_bytes()), ("a.zip", &pack(&damaged()))]);
    scratch.check("a.zip").gives(&["a.zip!/b.fsa error fsa/checksum", "a.zip!/big/a.fsa error site/words"]);
    scratch.check("a.zip --exclude a.zip").exits(1);
    scratch.check("--archives --write-baseline known").exits(0);
    for arguments in ["a.zip", "--archives", ""] {
        scratch.check(&format!("{arguments} --baseline known --deny-warnings")).exits(0);
    }
    scratch.write("a.zip", zip(&[(b"big/a.fsa", &sound())]));
    scratch.check("a.zip --baseline known").says("a.zip!/b.fsa is stale: the file is gone");
}

#[test]
fn check_dump_and_repair_take_a_member() {
    let members: [Member<'_>; 2] = [(b"d/a.fsa", &sound()), (b"crlf.fsa", &to_crlf(&sound()))];
    for (name, archive) in each_kind(&[(b"in.jar", &zip(&members))]) {
        let (scratch, inner) = (Scratch::with(&[(name, &archive)]), format!("{name}!/in.jar!"));
        scratch.check(&format!("{inner}/d/a.fsa")).gives(&[&format!("{inner}/d/a.fsa valid")]);
        scratch.run(&format!("dump {inner}/d/a.fsa --words")).exits(0).says("apple");
        scratch.run(&format!("repair {inner}/crlf.fsa -o new.fsa")).exits(0);
        assert_eq!(scratch.read("new.fsa"), sound());
        scratch.run(&format!("dump {inner}/b.fsa")).refuses("the archive has no such member");
        scratch.run(&format!("dump {name}")).refuses(&format!("name a member, as in {name}!/"));
    }
}

#[test]
fn members_are_compared_with_their_last_accepted_versions() {
    if !has_git() {
        return;
    }
    let memo = sample("tioga/memo.tioga");
    let [old, new] = [&memo[..], &memo[..40]].map(|memo| zip(&[(b"memo", memo), (b"a.fsa", &sound())]));
    let scratch =
        Scratch::repository(&[("a.zip", &old), ("old.zip", &old), ("fmtlint.toml", b"archives = true")]);
    scratch.git("commit -qm first");
    scratch.write("a.zip", new);
    let expected = ["a.zip!/a.fsa valid", "a.zip!/memo error file/format-lost"];
    scratch.check("--previous old.zip a.zip").gives(&expected);
    scratch.check("--previous old.zip!/memo a.zip!/memo").gives(&expected[1..]);
    scratch.git("add a.zip");
    scratch.write("a.zip", &old);
    scratch.check("--staged").gives(&expected).says("FMTLINT_ACCEPT_CHANGES");
    scratch.run("check --staged --no-config").exits(0).says("1 archive");
    scratch.git("commit -qm second");
    scratch.check("--range HEAD~..HEAD").gives(&expected);
    scratch.check("--rev HEAD a.zip --no-config").exits(0).gives(&expected[..1]);
}

#[test]
fn a_staged_archive_is_opened_when_it_is_named() {
    if !has_git() {
        return;
    }
    let scratch = Scratch::repository(&[("a.zip", &zip(&[(b"a.fsa", &damaged())]))]);
    scratch.check("--staged").exits(0);
    scratch.check("--staged a.zip").exits(1).says("fsa/checksum");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_label_and_a_long_window_are_sound() {
    let scratch = Scratch::with(&[("a.fsa", &sound())]);
    shell(&scratch, "tar -V backup -cf a.tar a.fsa; gzip -k a.tar");
    // One raw block in a frame whose window is 512 MiB, as `zstd --long=29` writes it from a pipe.
    let block = (sound().len() as u32 * 8 + 1).to_le_bytes();
    scratch.write("a.fsa.zst", [b"\x28\xb5\x2f\xfd\0\x98", &block[..3], &sound()].concat());
    for name in ["a.tar", "a.tar.gz", "a.fsa.zst"] {
        assert_eq!(scratch.check(name).exits(0).record()["verdict"], "valid");
    }
}
