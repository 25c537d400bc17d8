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
use fmtlint::{Context, Findings, Format};
pub use git::GIT;
pub use linter::LINTER;
pub use manifest::MANIFEST;
pub use state::state_seeds;

use crate::{KITS, Kit, Specimen, accidents, flex, fsa, properties, ptkq, tioga, xpat};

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

/// The first byte chooses the format and whether to reseal the file, which is the rest.
fn untagged(input: &[u8]) -> Option<(&'static Kit, Vec<u8>)> {
    const LEAVE_UNSEALED: u8 = 0x80;
    let (&tag, bytes) = input.split_first()?;
    let (kit, mut bytes) = (KITS[usize::from(tag) % KITS.len()], bytes.to_vec());
    if tag & LEAVE_UNSEALED == 0 {
        (kit.reseal)(&mut bytes);
    }
    Some((kit, bytes))
}

macro_rules! format_targets {
    ($($format:ident: $raw:ident $structured:ident $decode:expr),*) => {$(
        pub static $raw: Target = Target {
            run: |bytes| Some($decode(bytes)),
            seeds: |seeds| seeds.of(&$format::KIT).map(|file| file.bytes).collect(),
        };
        pub static $structured: Target =
            Target { run: |entropy| ($format::KIT.structured)(entropy), seeds: |_| entropy() };
    )*};
}

format_targets!(
    flex: FLEX_RAW FLEX_STRUCTURED decoder(Format::Flex),
    fsa: FSA_RAW FSA_STRUCTURED decoder(Format::Fsa),
    ptkq: PTKQ_RAW PTKQ_STRUCTURED decoder(Format::Ptkq),
    tioga: TIOGA_RAW TIOGA_STRUCTURED decoder(Format::Tioga),
    xpat: XPAT_RAW XPAT_STRUCTURED xpat::fuzz_decoder
);

fn decoder(format: Format) -> impl Fn(&[u8]) -> Findings {
    move |bytes| properties::decode(format, bytes, &Context::default())
}

/// The properties that would slow the raw targets, such as agreement with an independent reader.
pub static ORACLES: Target =
    Target { run: |input| untagged(input).map(|(kit, bytes)| (kit.raw)(&bytes)), seeds: Seeds::tagged };

pub static XPAT_STREAM: Target =
    Target { run: |bytes| Some(xpat::fuzz_stream(bytes)), seeds: XPAT_RAW.seeds };

pub static FLEX_SCANNER: Target = Target { run: flex::fuzz_scanner, seeds: |_| flex::scanner_seeds() };

pub static PTKQ_GRAMMAR: Target =
    Target { run: ptkq::fuzz_grammar, seeds: |_| vec![ptkq::sample_grammar().into()] };

pub static XPAT_DICTIONARY: Target = Target {
    run: |bytes| Some(xpat::fuzz_dictionary(bytes)),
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
