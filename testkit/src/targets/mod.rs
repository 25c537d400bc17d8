//! Every fuzz target, as a function that both libFuzzer and `cargo test` can call, with its seeds.

mod archive;
mod baseline;
mod config;
mod detect;
mod dump;
mod git;
mod linter;
mod manifest;
mod state;

pub use self::{baseline::BASELINE, config::CONFIG, dump::DUMP};
pub use archive::ARCHIVE;
pub use detect::DETECT;
use fmtlint::Findings;
pub use git::GIT;
pub use linter::LINTER;
pub use manifest::MANIFEST;
pub use state::state_seeds;

use crate::{KITS, Kit, Specimen, accidents, flex, fsa, ptkq, tioga, xpat};

/// A fuzz target. Each is a static of its own, so that a fuzzer links and counts only the code that it runs.
#[derive(Debug)]
pub struct Target {
    /// Panics if a property fails. A format's targets return their findings, to show which rules were reached.
    pub run: fn(&[u8]) -> Option<Findings>,
    pub seeds: fn(Seeds) -> Vec<Vec<u8>>,
}

/// Which files a fuzzer starts from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Seeds {
    /// Valid files only, to measure what the fuzzer finds unaided.
    Valid,
    All,
}

impl Seeds {
    fn of(self, kit: &Kit) -> impl Iterator<Item = Specimen> + use<> {
        let damaged = if self == Self::All { (kit.damaged)() } else { Vec::new() };
        (kit.valid)().into_iter().chain(damaged.into_iter().map(|(_, specimen)| specimen))
    }

    /// The files of every kit, each behind a byte that gives its kit's place in [`KITS`].
    fn tagged(self) -> Vec<Vec<u8>> {
        let files = |(tag, kit)| self.of(kit).map(move |file| [&[tag], &file.bytes[..]].concat());
        (0..).zip(KITS).flat_map(files).collect()
    }
}

macro_rules! format_targets {
    ($($format:ident: $raw:ident $structured:ident),*) => {$(
        pub static $raw: Target = Target {
            run: |bytes| Some(($format::KIT.raw)(bytes)),
            seeds: |seeds| seeds.of(&$format::KIT).map(|file| file.bytes).collect(),
        };
        pub static $structured: Target =
            Target { run: |entropy| ($format::KIT.structured)(entropy), seeds: |_| entropy() };
    )*};
}

format_targets!(
    flex: FLEX_RAW FLEX_STRUCTURED,
    fsa: FSA_RAW FSA_STRUCTURED,
    ptkq: PTKQ_RAW PTKQ_STRUCTURED,
    tioga: TIOGA_RAW TIOGA_STRUCTURED,
    xpat: XPAT_RAW XPAT_STRUCTURED
);

pub static FLEX_SCANNER: Target = Target { run: flex::fuzz_scanner, seeds: |_| flex::scanner_seeds() };

pub static PTKQ_GRAMMAR: Target =
    Target { run: ptkq::fuzz_grammar, seeds: |_| vec![ptkq::sample_grammar().into()] };

pub static XPAT_DICTIONARY: Target = Target {
    run: |bytes| without_findings(xpat::fuzz_dictionary, bytes),
    seeds: |seeds| {
        let whole = xpat::Indexed::of(xpat::TEXT).dictionary.bytes();
        seeds.of(&xpat::KIT).filter_map(|file| file.dictionary).chain([whole]).collect()
    },
};

pub static DAMAGE: Target = Target {
    run: |input| without_findings(accidents::fuzz, input),
    seeds: |seeds| {
        let mishaps = (0..accidents::MISHAPS.len() as u8).map(|mishap| vec![0x80, mishap, mishap]);
        seeds.tagged().into_iter().chain(mishaps).chain([vec![0xff; 4]]).collect()
    },
};

fn without_findings(body: fn(&[u8]), input: &[u8]) -> Option<Findings> {
    body(input);
    None
}

/// libFuzzer lengthens its inputs slowly, and a short input describes only a trivial file.
fn entropy() -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    (1..=8).map(|size| (0..size * 100).map(|_| random.u8(..)).collect()).collect()
}
