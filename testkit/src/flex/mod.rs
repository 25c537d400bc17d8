//! Writes flex files: a [`Scanner`] is laid out as a [`RawSet`], which can be altered before it becomes bytes.

mod description;
mod faults;
mod layouts;
mod raw;
mod reseal;
mod scanner;
mod source;
mod workloads;

use fmtlint::catalogue::flex::{EOB_STATE, SET_SIZE};
use fmtlint::formats::Probe;
use fmtlint::formats::flex::Layout;
use fmtlint::{Context, Findings, Format, Rule};
pub use raw::{RawSet, RawTable};
pub use scanner::{Fallback, HEAD, Scanner, TAIL};
pub use source::{fuzz_scanner, scanner_seeds, scanner_source};
pub use workloads::{def_chain, trailing_rules};

use crate::{Kit, Specimen, properties};

pub static KIT: Kit = Kit {
    format: Format::Flex,
    valid,
    damaged,
    reseal: reseal::reseal,
    raw,
    structured: description::build_and_break,
    workloads: workloads::ALL,
};

/// A file that flex itself wrote.
macro_rules! fixture {
    ($name:literal) => {
        Specimen::new($name, *include_bytes!(concat!("../../fixtures/flex/", $name)))
    };
}

fn valid() -> Vec<Specimen> {
    let mut specimens = vec![
        fixture!("calculator.tables"),
        fixture!("trailing-context.tables"),
        fixture!("ghost-slots.tables"),
        fixture!("full-nul.tables"),
        fixture!("fast.tables"),
        fixture!("fast-unpadded.tables"),
    ];
    for (name, scanner) in small_scanners() {
        specimens.push(Specimen::new(format!("small-{name}.tables"), scanner.set().bytes()));
    }
    let sets = [("a", Layout::Full), ("b", Layout::Fast)].map(|(prefix, layout)| {
        RawSet { name: format!("{prefix}tables").into(), ..Scanner::small(layout).set() }.bytes()
    });
    specimens.push(Specimen::new("two-sets.tables", sets.concat()));
    specimens
}

fn damaged() -> Vec<(&'static Rule, Specimen)> {
    let mut cases =
        vec![(EOB_STATE, fixture!("one-class.tables")), (SET_SIZE, fixture!("failed-run.tables"))];
    for (name, scanner) in small_scanners() {
        for &(rule, plant) in faults::ALL {
            let mut set = scanner.set();
            if plant(&mut set, &scanner, 0).is_some() {
                let name = format!("{name}-{}.tables", rule.id.trim_start_matches("flex/"));
                cases.push((rule, Specimen::new(name, set.bytes())));
            }
        }
    }
    cases.extend(source::mismatched());
    cases
}

fn small_scanners() -> [(&'static str, Scanner); 5] {
    let small = |layout| Scanner { has_line_numbers: true, ..Scanner::small(layout) };
    [
        ("compressed", small(Layout::Compressed)),
        ("lists", Scanner::with_trailing_context()),
        ("full", small(Layout::Full)),
        ("full-nul", Scanner { has_nul_table: true, ..small(Layout::Full) }),
        ("fast", small(Layout::Fast)),
    ]
}

fn raw(bytes: &[u8]) -> Findings {
    let findings = properties::check(Format::Flex, bytes, &Context::default());
    properties::inspect(Format::Flex, bytes, &Context::default());
    let detected = Probe::whole(b"lex.yy.tables", bytes).detect().map(|(format, _)| format);
    assert!(detected == Some(Format::Flex) || !findings.kept().is_empty(), "a valid file is recognised");
    findings
}
