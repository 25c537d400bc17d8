//! Every workload at two sizes, to show that time and memory grow in step with the input.

use std::fs;

use anyhow::Result;
use fmtlint::Format;
use fmtlint_testkit::{KITS, Shape};

use crate::inputs::Scratch;
use crate::measure;
use crate::table::{MB, Table, size, time, times};

const FACTOR: u64 = 10;

pub fn run(scratch: &Scratch) -> Result<Table> {
    let mut table = Table::new(&["Workload", "Shape", "Sizes", "Times", "Growth", "Peak memory", "Growth"]);
    for kit in KITS {
        // PTKQ's counts have 16 bits, which ends a module's growth at about 512 KB.
        let smaller = if kit.format == Format::Ptkq { 50_000 } else { 2 * MB };
        for workload in kit.workloads {
            let (small, large) = (format!("small-{}", workload.name), format!("large-{}", workload.name));
            scratch.generate(workload.name, smaller, &small)?;
            scratch.generate(workload.name, FACTOR * smaller, &large)?;
            let check = |name: &str| match workload.shape {
                Shape::AllFaults => scratch.check(["--deny-warnings", name]).finding_errors(),
                Shape::Typical | Shape::WorstCase => scratch.check([name]),
            };
            let compared = measure::compare(&check(&large), &check(&small))?;
            let (before, after) = (compared.baseline, compared.subject);
            let sizes = [scratch.size(&small)?, scratch.size(&large)?];
            // A generator only comes near the size that it is asked for.
            let to_tenfold = (FACTOR * sizes[0]) as f64 / sizes[1] as f64;
            let time_growth = compared.ratio * to_tenfold;
            let memory_growth = after.peak_bytes as f64 / before.peak_bytes as f64 * to_tenfold;
            table.row(&[
                &format!("`{}`", workload.name),
                shape_name(workload.shape),
                &sizes.map(size).join(", "),
                &[before.seconds, after.seconds].map(time).join(", "),
                &times(time_growth),
                &[before.peak_bytes, after.peak_bytes].map(size).join(", "),
                &times(memory_growth),
            ]);
            [small, large].iter().try_for_each(|name| fs::remove_file(scratch.path(name)))?;
        }
    }
    Ok(table)
}

fn shape_name(shape: Shape) -> &'static str {
    match shape {
        Shape::Typical => "typical",
        Shape::WorstCase => "worst case",
        Shape::AllFaults => "all faults",
    }
}
