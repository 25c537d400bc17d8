//! For development only: writers that build files of each format, and the properties that every check must
//! have. Tests, fuzz targets and benchmarks share them.

pub mod accidents;
pub mod archive;
pub mod flex;
pub mod fsa;
pub mod properties;
pub mod ptkq;
mod specimen;
pub mod targets;
pub mod tioga;
pub mod wrong_content;
pub mod xpat;

use std::io::{self, Write};

use fmtlint::{Findings, Format, Rule};
pub use specimen::Specimen;

pub static KITS: [&Kit; 5] = [&flex::KIT, &fsa::KIT, &ptkq::KIT, &tioga::KIT, &xpat::KIT];

/// All that the shared tests, the fuzzers and the benchmark need of one format.
#[derive(Debug)]
pub struct Kit {
    pub format: Format,
    /// Small valid files that between them use every feature. The first is small and typical.
    pub valid: fn() -> Vec<Specimen>,
    /// At least one file for each of the format's rules, with the rule that it breaks.
    pub damaged: fn() -> Vec<(&'static Rule, Specimen)>,
    /// Makes the checksums and lengths of a mutated file agree with it again, so that deep rules are reached.
    pub reseal: fn(&mut Vec<u8>),
    /// Checks any bytes, and asserts every property, the slow ones too.
    pub raw: fn(&[u8]) -> Findings,
    /// The structured fuzz target: builds the file that the entropy describes, asserts that it is valid and
    /// decodes back to the description, then plants a fault and asserts that it is reported. Returns the
    /// findings on the faulty file, if the fault could be planted.
    pub structured: fn(&[u8]) -> Option<Findings>,
    pub workloads: &'static [Workload],
}

/// A kind of large input, for the benchmark and for tests of linear growth.
#[derive(Debug)]
pub struct Workload {
    /// A file name, which also names the workload.
    pub name: &'static str,
    pub shape: Shape,
    /// Writes a file of roughly the given number of bytes, or the largest that the format allows.
    pub write: fn(u64, &mut dyn Write) -> io::Result<()>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Valid, and like what users have.
    Typical,
    /// Valid, and built to defeat a naive checker.
    WorstCase,
    /// Every item is at fault.
    AllFaults,
}

impl Workload {
    pub fn specimen(&self, size: u64) -> Specimen {
        let mut bytes = Vec::new();
        (self.write)(size, &mut bytes).expect("writing to memory cannot fail");
        Specimen::new(self.name, bytes)
    }
}
