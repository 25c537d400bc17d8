//! Under `ulimit -v`, a file is checked or refused. The process never aborts.

use fmtlint_testkit::KITS;

use crate::support::*;

#[test]
fn the_limit_at_which_a_file_first_fits_leaves_room_for_its_tables() {
    let scratch = Scratch::new();
    for name in ["long-chain.fsa", "shuffled.exp", "fast.tables"] {
        let workload = KITS.iter().flat_map(|kit| kit.workloads).find(|it| it.name == name).unwrap();
        scratch.write(name, workload.specimen(10_000_000).bytes);
        let run = |mebibytes: u64| {
            let limit = format!("--as={}", mebibytes << 20);
            scratch.command("prlimit").args([&limit, FMTLINT, "check", "--output-format=jsonl", name]).run()
        };
        let mut runs = (64..200).step_by(2).map(run);
        runs.next().unwrap().exits(1).says("file/too-large");
        let first = runs.find(|run| !run.out.contains("file/too-large")).unwrap();
        assert_eq!(first.exits(0).out, run(1 << 20).out);
    }
}
