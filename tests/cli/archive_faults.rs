//! Archives that are cut, damaged, encrypted or past a limit.

use fmtlint_testkit::archive::{Member, each_kind, gzip, tar, zip};

use crate::archives::{noise, shell};
use crate::support::*;

const FIRST: &str = "!/a.fsa error fsa/checksum";

fn with_first(rest: Member<'_>) -> [(&'static str, Vec<u8>); 3] {
    each_kind(&[(b"a.fsa", &damaged()), rest])
}

#[test]
fn a_cut_is_a_finding_and_the_members_before_it_are_reported() {
    for (name, archive) in with_first((b"rest", &noise(200_000))) {
        let scratch = Scratch::new();
        for length in [100_000, archive.len() - if name == "a.tar" { 1024 } else { 1 }] {
            scratch.write(name, &archive[..length]);
            let expected = [format!("{name} error file/archive-damaged"), format!("{name}{FIRST}")];
            scratch.check(name).exits(1).gives(&[&expected[0], &expected[1]]);
        }
        for length in [0, 3, 40, 512] {
            scratch.write(name, &archive[..length]);
            scratch.check(name).exits(1).says("file/archive-damaged");
        }
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn what_real_tools_pack_is_found_to_be_cut_or_changed() {
    if !["zip -h", "xz -V", "bzip2 -h", "zstd -V"].into_iter().all(has_tool) {
        return;
    }
    let scratch = Scratch::with(&[("a.fsa", &damaged()), ("rest", &noise(400_000))]);
    shell(&scratch, "zip -q a.zip a.fsa rest; zip -q0 -fz wide.zip a.fsa rest; tar -cf a.tar a.fsa rest");
    shell(&scratch, "gzip -k a.tar; xz -k a.tar; bzip2 -k1 a.tar; zstd -q a.tar");
    for name in ["a.zip", "wide.zip", "a.tar.gz", "a.tar.xz", "a.tar.bz2", "a.tar.zst"] {
        let mut archive = scratch.read(name);
        scratch.write(name, &archive[..350_000]);
        scratch
            .check(name)
            .gives(&[&format!("{name} error file/archive-damaged"), &format!("{name}{FIRST}")]);
        archive[350_000] ^= 1;
        scratch.write(name, archive);
        scratch.check(name).says("file/archive-damaged").says("fsa/checksum");
    }

    // The directory of the inner archive is the last in the file.
    shell(&scratch, "zip -q in.jar a.fsa; zip -q0 out.zip in.jar rest; head -c 20000 out.zip >cut.zip");
    scratch
        .check("cut.zip")
        .gives(&["cut.zip error file/archive-damaged", &format!("cut.zip!/in.jar{FIRST}")]);

    shell(&scratch, "zip -q secret.zip a.fsa; zip -qP password secret.zip rest");
    let expected = [&format!("secret.zip{FIRST}"), "secret.zip!/rest error file/archive-unsupported"];
    scratch.check("secret.zip").gives(&expected).says("encrypted");
    scratch.check("secret.zip --exclude rest").gives(&expected[..1]);
}

#[test]
fn a_damaged_header_of_a_tar_archive_hides_nothing_in_silence() {
    let archive = tar(&[(b"a.fsa", &damaged()), (b"rest", &noise(50_000))]);
    let second = 512 + damaged().len().next_multiple_of(512);
    for (length, byte) in [(1, b'x'), (512, 0), (4096, 0)] {
        let mut changed = archive.clone();
        changed[second..][..length].fill(byte);
        let run = Scratch::with(&[("a.tar", &changed)]).check("a.tar").says(r#"after the member \"a.fsa\""#);
        run.gives(&["a.tar error file/archive-damaged", &format!("a.tar{FIRST}")]);
    }
    Scratch::with(&[("a.tar", &[0; 20480])]).check("a.tar").exits(1).says("zero");
    Scratch::with(&[("a.tar", &[0; 10240]), ("a.zip", &zip(&[]))]).check("a.tar a.zip").exits(0).gives(&[]);
}

#[test]
fn a_member_of_a_damaged_stream_is_not_called_valid() {
    let mut archive = gzip(&tar(&[(b"a.fsa", &sound())]));
    let checksum = archive.len() - 8;
    archive[checksum] ^= 1;
    let scratch = Scratch::with(&[("a.tgz", &archive)]);
    scratch.check("a.tgz!/a.fsa").exits(1).gives(&["a.tgz!/a.fsa error file/archive-damaged"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_sparse_member_is_read_with_its_holes() {
    let scratch = Scratch::with(&[("a.fsa", &sound())]);
    shell(&scratch, "truncate -s 1M a.fsa; tar -Scf a.tar a.fsa; tar -Sczf a.tgz a.fsa");
    let findings = scratch.check("a.fsa").record()["findings"].clone();
    for name in ["a.tar", "a.tgz"] {
        assert_eq!(scratch.check(name).record()["findings"], findings);
    }
}

/// Changes a field of the last record in the central directory.
fn set_in_directory(archive: &mut [u8], field: usize, value: u32) {
    let record = memchr::memmem::rfind(archive, b"PK\x01\x02").unwrap();
    archive[record + field..][..4].copy_from_slice(&value.to_le_bytes());
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_member_past_the_size_limit_is_refused_whatever_its_header_claims() {
    let large = [sound(), vec![0; 6 << 20]].concat();
    let mut lying = zip(&[(b"a.fsa", &damaged()), (b"b.fsa", &large)]);
    set_in_directory(&mut lying, 24, 100);
    let scratch = Scratch::with(&[("b.fsa.gz", &gzip(&large))]);
    for (name, archive) in with_first((b"b.fsa", &large)).into_iter().chain([("lying.zip", lying)]) {
        scratch.write(name, archive);
        let limited = format!(
            "ulimit -v 400000; exec {FMTLINT} check --output-format jsonl --max-file-size 1MB {name}"
        );
        let run = scratch.command("sh").args(["-c", &limited]).run();
        run.gives(&[&format!("{name}{FIRST}"), &format!("{name}!/b.fsa error file/too-large")]);
    }
    scratch.check("b.fsa.gz --max-file-size 5MB").gives(&["b.fsa.gz!/b.fsa error file/too-large"]);
    scratch.check("lying.zip").says("but its header says 100");
}

#[test]
fn members_that_share_their_data_are_damage() {
    let mut archive = zip(&[(b"a.fsa", &sound()), (b"b.fsa", &sound())]);
    set_in_directory(&mut archive, 42, 0);
    let run = Scratch::with(&[("a.zip", &archive)]).check("a.zip").says("overlaps");
    run.gives(&["a.zip!/a.fsa valid", "a.zip!/b.fsa error file/archive-damaged"]);
}

#[test]
fn nesting_ends_at_eight_archives() {
    let nested = |depth| (1..depth).fold(zip(&[(b"a.fsa", &sound())]), |inner, _| zip(&[(b"z", &inner)]));
    let scratch = Scratch::with(&[("8", &nested(8)), ("9", &nested(9))]);
    scratch.check("8").gives(&[&format!("8{}!/a.fsa valid", "!/z".repeat(7))]);
    scratch.check("9").gives(&[&format!("9{} error file/archive-limit", "!/z".repeat(8))]);
}

#[test]
fn a_name_of_any_length_is_not_held() {
    let mut archive = tar(&[(b"././@LongLink", &vec![b'n'; 2 << 20]), (b"a.fsa", &sound())]);
    // The type, and the checksum to go with it.
    let sum = u32::from_str_radix(str::from_utf8(&archive[148..155]).unwrap(), 8).unwrap();
    let fields = format!("{:07o}\0L", sum + u32::from(b'L' - archive[156]));
    archive[148..157].copy_from_slice(fields.as_bytes());
    Scratch::with(&[("a.tgz", &gzip(&archive))]).check("a.tgz").gives(&["a.tgz error file/archive-limit"]);
}

#[test]
fn what_is_not_one_whole_archive_says_so() {
    let one = zip(&[(b"a.fsa", &sound())]);
    let mut last_part = one.clone();
    last_part[one.len() - 18] = 1;
    let joined = [zip(&[(b"first.fsa", &damaged())]), one].concat();
    let scratch = Scratch::with(&[("joined.zip", &joined), ("split.zip", &last_part)]);
    scratch.write("wide.zst", b"\x28\xb5\x2f\xfd\0\xa8\x09\0\0a");
    scratch.check("joined.zip").exits(1).says("follows another");
    scratch.check("split.zip").says("file/archive-unsupported").says("split");
    scratch.check("wide.zst").says("file/archive-limit");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_cut_zip_gives_each_whole_member_though_their_sizes_follow_them() {
    if !has_tool("zip -v") {
        return;
    }
    let scratch = Scratch::with(&[("a.fsa", &sound()), ("b.fsa", &damaged()), ("c.fsa", &sound())]);
    shell(&scratch, "zip -q --force-descriptors whole.zip a.fsa b.fsa c.fsa");
    let whole = scratch.read("whole.zip");
    let directory = whole.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    scratch.write("cut.zip", &whole[..directory]);
    let records = scratch.check("cut.zip").exits(1).records();
    let members: Vec<_> = records.iter().map(brief).filter(|record| record.contains('!')).collect();
    assert_eq!(
        members,
        ["cut.zip!/a.fsa valid", "cut.zip!/b.fsa error fsa/checksum", "cut.zip!/c.fsa valid"]
    );
}
