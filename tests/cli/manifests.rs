//! Lists of checksums, read and written.

use std::fs;

use fmtlint_testkit::archive::zip;

use crate::archives::{noise, shell};
use crate::support::*;

const TEXT: &[u8] = b"one\ntwo\n";

fn listed() -> Scratch {
    let scratch = Scratch::with(&[("a.fsa", &sound()), ("d/b.txt", TEXT), ("d/c.txt", b"")]);
    shell(&scratch, "sha256sum a.fsa d/* >SUMS");
    scratch
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn what_is_written_is_what_sha256sum_writes() {
    let large = fmtlint_testkit::xpat::KIT.workloads[0].specimen(300_000).bytes;
    let scratch = Scratch::with(&[
        ("d/-", b"dash"),
        ("d/ *a.fsa", &damaged()),
        ("d/back\\slash\nand\rends", TEXT),
        ("d/in/a.zip", &zip(&[(b"a.fsa", &sound())])),
        ("d/in/large.exp", &large),
        ("d/in/noise", &noise(300_000)),
        ("d/left.out", b""),
    ]);
    scratch.write(raw_name(b"d/caf\xe9"), TEXT);
    for flags in ["", "--archives", "--max-file-size 10"] {
        scratch.check(&format!("d --write-manifest d/SUMS --exclude *.out {flags}")).exits(1);
        shell(&scratch, "cd d; sha256sum -c --strict SUMS; sha256sum ' '* ./- back* caf* in/* | cmp - SUMS");
    }
    scratch.check("--manifest d/SUMS --ignore fsa/checksum").exits(0);
    scratch.write("lists/.keep", "");
    scratch.check("d/in --write-manifest lists/SUMS").exits(0);
    shell(&scratch, "cd lists; sha256sum ../d/in/* | cmp - SUMS");
    assert_eq!(scratch.check("d/in --manifest lists/SUMS").exits(0).records().len(), 3);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_manifest_replaces_only_a_manifest_and_is_never_partial() {
    let scratch = listed();
    let old = scratch.read("SUMS");
    scratch.run("check --write-manifest d/b.txt").refuses("remove the file if it is to be overwritten");
    scratch.run("check --write-manifest a.fsa").refuses("a.fsa:1:");
    scratch.run("check --write-manifest no/SUMS").refuses("its directory does not exist");
    scratch.run("check --manifest SUMS -o SUMS").refuses("never changed");
    scratch.run("check a.fsa gone --write-manifest SUMS").exits(2).says("since gone could not be read");
    scratch.fmtlint("check - --write-manifest SUMS").feed(&sound()).exits(2).says("not a file on the disk");
    scratch.run("check d --exclude *.txt --write-manifest SUMS").exits(2).says("no file to list");
    assert_eq!((scratch.read("SUMS"), scratch.read("d/b.txt")), (old, TEXT.to_vec()));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn every_tool_s_list_is_read_however_it_was_saved() {
    let scratch = Scratch::with(&[("a.fsa", &sound()), ("d/é \\ (x).txt", TEXT)]);
    let check = || {
        scratch.check("--manifest SUMS").gives(&["a.fsa valid", "d/é \\ (x).txt error file/digest"]);
    };
    for tool in
        ["md5sum", "sha1sum -b", "sha224sum -z", "sha384sum", "sha512sum --tag", "md5sum --tag", "sha256sum"]
    {
        scratch.write("d/é \\ (x).txt", TEXT);
        shell(&scratch, &format!("{tool} ./a.fsa d/* >SUMS"));
        scratch.check("--manifest SUMS").exits(0);
        scratch.write("d/é \\ (x).txt", "other");
        check();
    }
    let plain = String::from_utf8(scratch.read("SUMS")).unwrap();
    let capitals = plain.lines().map(|line| format!("{}{}\r\n", line[..65].to_uppercase(), &line[65..]));
    let windows = format!("\u{feff}{}", capitals.collect::<String>());
    let wide = |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    for saved in [wide(u16::to_le_bytes), wide(u16::to_be_bytes), windows.clone().into()] {
        scratch.write("SUMS", saved);
        check();
    }
    let piped = scratch.fmtlint("check --manifest -").feed(plain.as_bytes());
    piped.exits(1).says("line 2 of - says");

    let scratch = listed();
    shell(&scratch, r"sed -i 's,/,\\,; s/$/ /' SUMS");
    scratch.check("--manifest SUMS").gives(&["a.fsa valid", "d/b.txt valid", "d/c.txt valid"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_line_that_cannot_be_read_is_an_error_with_its_number() {
    let scratch = listed();
    scratch.write("SUMS", [scratch.read("SUMS"), b"\n12ab  x\n".to_vec()].concat());
    scratch.run("check --manifest SUMS").refuses("SUMS:5: the checksum has 4 digits");
    scratch.run("check --manifest d/c.txt").refuses("lists no file");
    scratch.run("check --manifest gone").refuses("cannot read the manifest gone");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn changed_and_missing_files_of_any_format_are_reported() {
    let scratch = listed();
    scratch.write("a.fsa", dictionary(3));
    fs::remove_file(scratch.path("d/b.txt")).unwrap();
    scratch.check("").exits(0);
    let found = ["a.fsa error file/digest", "d/c.txt valid", "d/b.txt error file/missing"];
    scratch.check("--manifest SUMS").exits(1).gives(&found).says("line 2 of SUMS lists it");
    scratch.check("--manifest SUMS --select flex").gives(&found);
    scratch.check("--manifest SUMS --exclude d").gives(&found[..1]);
    scratch.check("--manifest SUMS d").gives(&found[1..]).says("1 of 3 checksums were not verified");
    scratch.check("--manifest SUMS d/c.txt d/b.txt").exits(1).gives(&found[1..]);
    let from_below = scratch.fmtlint("check --manifest ../SUMS").current_dir(scratch.path("d")).run();
    from_below.says("a.fsa").says("file/digest");

    symlink(".", scratch.path("here")).unwrap();
    scratch.check("--manifest SUMS here/d").says("here/d/c.txt").says("file/missing");
    scratch.write("e.txt", TEXT);
    symlink("../e.txt", scratch.path("d/b.txt")).unwrap();
    scratch.check("--manifest SUMS d").gives(&["d/b.txt valid", "d/c.txt valid"]);

    scratch.write("d/c.txt", "new");
    scratch.check("--manifest SUMS --write-baseline known").exits(0);
    scratch.check("--manifest SUMS --baseline known").exits(0);
    fs::remove_file(scratch.path("d/c.txt")).unwrap();
    shell(&scratch, "mkfifo d/c.txt");
    scratch.check("--manifest SUMS d").says("it is not a regular file");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_listed_archive_is_verified_and_opened() {
    let scratch = Scratch::with(&[("a.zip", &zip(&[(b"a.fsa", &sound())]))]);
    shell(&scratch, "sha256sum a.zip >SUMS");
    scratch.check("--manifest SUMS").gives(&["a.zip valid"]);
    scratch.write("a.zip", zip(&[(b"b.fsa", &sound())]));
    scratch.check("a.zip --manifest SUMS").gives(&["a.zip error file/digest", "a.zip!/b.fsa valid"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn the_files_in_git_are_held_to_a_manifest() {
    let scratch = listed();
    scratch.git("init -q -b main");
    scratch.git("add -A");
    scratch.git("commit -qm first");
    scratch.write("d/b.txt", "other");
    scratch.git("add -A");
    scratch.git("rm -q --cached d/c.txt");
    scratch.write("d/b.txt", TEXT);
    let found = ["d/b.txt error file/digest", "a.fsa valid", "d/c.txt error file/missing"];
    scratch.check("--staged --manifest SUMS").gives(&found);
    scratch.check("--rev HEAD --manifest SUMS").exits(0);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_checksum_proves_the_cause_and_lets_repair_undo_it() {
    let scratch = listed();
    for (name, original, changed, cause) in [
        ("d/b.txt", TEXT.to_vec(), to_crlf(TEXT), "line-endings"),
        ("d/b.txt", TEXT.to_vec(), [b"\xef\xbb\xbf", TEXT].concat(), "re-encoded"),
        ("a.fsa", sound(), [sound(), b"\n".to_vec()].concat(), "appended-newline"),
    ] {
        scratch.write(name, changed);
        let record = scratch.check(&format!("{name} --manifest SUMS")).exits(1).record();
        assert_eq!([&record["cause"]["id"], &record["cause"]["evidence"]], [cause, "proof"]);
        scratch
            .run(&format!("repair {name} --manifest SUMS -o {cause}"))
            .exits(0)
            .says("its checksum in the manifest");
        assert_eq!(scratch.read(cause), original);
    }
    // Undoing the conversion gives a sound file, but not the one that is listed.
    scratch.write("a.fsa", to_crlf(&sample("fsa/fruit-ranked.fsa")));
    scratch.run("repair a.fsa --manifest SUMS -o new").exits(1).says("no known accident gives the checksum");
    scratch.run("repair d/c.txt --manifest SUMS -o new").exits(1).says("nothing to repair");
    scratch.run("repair SUMS --manifest SUMS -o new").refuses("the manifest does not list SUMS");
    assert!(!scratch.path("new").exists());
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_manifest_that_shows_a_change_is_not_written_over() {
    let scratch = listed();
    scratch.check("--manifest SUMS --write-manifest ./SUMS").exits(0);
    let old = scratch.read("SUMS");
    scratch.write("d/b.txt", "other");
    scratch.check("--manifest SUMS --write-manifest ./SUMS").exits(2).says("leave out --manifest");
    assert_eq!(scratch.read("SUMS"), old);
}
