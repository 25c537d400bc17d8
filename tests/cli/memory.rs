//! Under `ulimit -v`, a file is checked or refused. The process never aborts.

use fmtlint_testkit::KITS;

use crate::support::*;

#[test]
fn the_limit_at_which_a_file_first_fits_leaves_room_for_its_tables() {
    let scratch = Scratch::new();
    for name in ["long-chain.fsa", "shuffled.exp", "fast.tables"] {
        let workload = KITS.iter().flat_map(|kit| kit.workloads).find(|it| it.name == name).unwrap();
        scratch.write(name, workload.specimen(10_000_000).bytes);
        let run = |mebibytes| scratch.check_within(mebibytes, name);
        let mut runs = (64..200).step_by(2).map(run);
        runs.next().unwrap().exits(1).says("file/too-large");
        let first = runs.find(|run| !run.out.contains("file/too-large")).unwrap();
        assert_eq!(first.exits(0).out, run(1 << 20).out);
    }
}

#[test]
fn a_companion_or_manifest_that_does_not_fit_is_refused_by_name() {
    let scratch = Scratch::new();
    scratch.write("a.fsa", sample("fsa/fruit.fsa"));
    scratch.write("big.c", "/* FLEX_SCANNER */\n".repeat(4_000_000));
    scratch.write("big.dd", format!("<DB><Regions>{}", "<Region><Name>x</Name></Region>".repeat(400_000)));
    let lines: String = (0..300_000).map(|number| format!("{number:064x}  data/{number}\n")).collect();
    scratch.write("SUMS", &lines);
    for flag in ["--scanner=big.c", "--grammar=big.c", "--dictionary=big.dd", "--manifest=SUMS"] {
        let run = scratch.check_within(128, &format!("a.fsa {flag}")).exits(2);
        assert!(run.err.contains("`ulimit -v` leaves") && run.err.contains(flag.split('=').nth(1).unwrap()));
    }
    scratch.check_within(128, "big.dd").gives(&["big.dd error file/too-large"]);

    scratch.write("bag/bagit.txt", "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n");
    scratch.write("bag/manifest-sha256.txt", lines);
    scratch.check_within(128, "bag").exits(1).says("`ulimit -v` leaves");
}

#[test]
fn a_search_for_the_cause_that_does_not_fit_is_noted() {
    let scratch = Scratch::new();
    let workload = KITS.iter().flat_map(|kit| kit.workloads).find(|it| it.name == "long-chain.fsa").unwrap();
    scratch.write("cut.fsa", &workload.specimen(10_000_000).bytes[..9_000_000]);
    let mut runs = (64..200).step_by(2).map(|mebibytes| scratch.check_within(mebibytes, "cut.fsa"));
    let first = runs.find(|run| !run.out.contains("file/too-large")).unwrap();
    first.exits(1).says("the search for the cause was cut short");
}
