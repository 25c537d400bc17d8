//! Writes Plotnik modules.

pub mod automaton;
mod faults;
mod grammar;
mod oracle;
pub mod program;
mod read_back;
pub mod sample;
mod structured;
pub mod workloads;
mod writer;

use fmtlint::catalogue::ptkq::GRAMMAR_ID;
use fmtlint::formats::Probe;
use fmtlint::{Context, Findings, Format, Rule};
pub use grammar::{fuzz_grammar, parser_source, sample_grammar};
pub use oracle::assert_agreement;
pub use read_back::read_back;
pub use structured::from_entropy;
pub use writer::{Entrypoint, Image, Module, TypeDef, Version, kind, seal};

use crate::{Kit, Specimen, properties};

pub static KIT: Kit = Kit {
    format: Format::Ptkq,
    valid,
    damaged,
    reseal: writer::reseal,
    raw,
    structured: structured::run,
    workloads: workloads::ALL,
};

fn valid() -> Vec<Specimen> {
    let modules = [
        ("query.ptkq", sample::query()),
        ("without-regex.ptkq", sample::query().without_regexes()),
        ("version-1.ptkq", sample::query().into_version_1(true)),
        ("unlinked.ptk.bin", sample::query().into_version_1(false)),
        ("every-size.ptkq", sample::every_size()),
        ("no-definitions.ptkq", Module::new()),
    ];
    modules.map(|(name, module)| Specimen::new(name, module.write().bytes)).into()
}

fn damaged() -> Vec<(&'static Rule, Specimen)> {
    let specimen = |&(rule, plant): &(&'static Rule, faults::Plant)| {
        let bytes = plant(sample::query(), 1).expect("the sample has room for every fault");
        (rule, Specimen::new(format!("{}.ptkq", rule.id.replace('/', "-")), bytes))
    };
    let other_grammar = Specimen {
        grammar: Some(sample_grammar().replace("= 134", "= 135").into()),
        ..Specimen::new("other-grammar.ptkq", sample::query().write().bytes)
    };
    faults::ALL.iter().map(specimen).chain([(GRAMMAR_ID, other_grammar)]).collect()
}

fn raw(bytes: &[u8]) -> Findings {
    let context = Context::default();
    let findings = properties::check(Format::Ptkq, bytes, &context);
    properties::inspect(Format::Ptkq, bytes, &context);
    let detected = Probe::whole(b"", bytes).detect().map(|(format, _)| format);
    assert!(!findings.kept().is_empty() || detected == Some(Format::Ptkq), "a valid file goes unrecognised");
    assert_agreement(bytes);
    findings
}
