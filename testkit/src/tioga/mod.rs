//! Writes Tioga documents: a [`Writer`] turns nodes into ops as Cedar does, a [`Stream`] takes any ops, and
//! a [`File`] frames them.

mod described;
mod faults;
mod file;
mod specimens;
mod stream;
mod workloads;
mod writer;

pub use file::File;
use fmtlint::formats::{Probe, Recognition};
use fmtlint::{Context, Findings, Format, Verdict};
pub use specimens::{memo, styled};
pub use stream::{Stream, count, len};
pub use writer::{Node, Writer, looks, write};

use crate::{Kit, properties};

pub static KIT: Kit = Kit {
    format: Format::Tioga,
    valid: specimens::valid,
    damaged: faults::damaged,
    reseal: file::reseal,
    raw,
    structured: described::round_trip,
    workloads: workloads::ALL,
};

fn raw(bytes: &[u8]) -> Findings {
    let findings = properties::check(Format::Tioga, bytes, &Context::default());
    properties::inspect(Format::Tioga, bytes, &Context::default());

    let document = fmtlint::formats::tioga::decode(bytes).model.expect("there is always a model");
    match document.counts() {
        Some(counts) => {
            assert_eq!(counts.nodes, document.nodes().count() as u64);
            assert_eq!(counts.comment_nodes, document.nodes().filter(|node| node.is_comment).count() as u64);
            assert_eq!(Some(counts.depth), document.nodes().map(|node| node.depth).max());
        }
        None => assert!(!findings.skipped().is_empty(), "nodes went unchecked without a word"),
    }

    let whole = Format::Tioga.recognise(&Probe::whole(b"", bytes));
    let window = bytes.len().min(Probe::WINDOW);
    let ends = Probe::ends(b"", bytes.len() as u64, &bytes[..window], &bytes[bytes.len() - window..]);
    let is_signed = whole == Recognition::Signature;
    assert_eq!(Format::Tioga.recognise(&ends) == Recognition::Signature, is_signed);
    assert!(is_signed || !document.is_framed() || findings.verdict() == Verdict::Error);
    assert!(whole == Recognition::No || document.is_framed(), "plain text is claimed without a name");
    findings
}
