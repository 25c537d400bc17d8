//! Work and memory grow linearly, whatever the shape of the file.

use fmtlint::{Context, Findings, Verdict};
use fmtlint_testkit::properties::peak_memory;
use fmtlint_testkit::{Kit, Shape};

use crate::for_each_format;

for_each_format!(ten_times_the_input_costs_at_most_twelve_times_as_much);
fn ten_times_the_input_costs_at_most_twelve_times_as_much(kit: &Kit) {
    for shape in [Shape::Typical, Shape::WorstCase, Shape::AllFaults] {
        assert!(kit.workloads.iter().any(|workload| workload.shape == shape), "no {shape:?} workload");
    }
    for workload in kit.workloads {
        let [small, large] = [40_000, 400_000].map(|size| {
            let file = workload.specimen(size);
            let context = Context::named(file.name.as_bytes());
            let (findings, memory) = peak_memory(|| kit.format.decode(&file.bytes, &context).findings);
            let faulty = workload.shape == Shape::AllFaults;
            assert_eq!(findings.verdict() != Verdict::Valid, faulty, "{}: {findings:#?}", file.name);
            for finding in findings.kept() {
                let of_rule = findings.kept().iter().filter(|other| other.rule == finding.rule);
                assert!(of_rule.count() as u64 <= Findings::KEPT_PER_RULE);
            }
            [findings.work(), memory].map(|cost| cost as f64 / file.bytes.len() as f64)
        });
        assert!(large[0] <= small[0] * 1.2 + 0.01, "{}: work per byte {small:?} {large:?}", workload.name);
        // A growing vector may hold up to twice what it needs.
        assert!(large[1] <= small[1] * 2.0 + 0.01, "{}: memory per byte {small:?} {large:?}", workload.name);
    }
}
