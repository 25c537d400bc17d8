//! Documents of Tioga, the structured editor of Xerox's Cedar system.
//!
//! A document is a tree of nodes. The file holds their ordinary text, then their comments, then a stream of
//! ops that cuts both into nodes, and last a trailer. Plain text is a document too, of one node.
//!
//! ```
//! use fmtlint::formats::tioga;
//!
//! let decoded = tioga::decode(b"Plain text is one node.\n");
//! assert_eq!(decoded.findings.verdict(), fmtlint::Verdict::Valid);
//! for node in decoded.model.unwrap().nodes() {
//!     println!("{} bytes at depth {}", node.text.len(), node.depth);
//! }
//! ```

mod accidents;
mod characters;
mod document;
mod dump;
mod envelope;
mod fields;
mod frame;
mod looks;
mod nodes;
mod ops;
mod plain;
mod recognise;
mod sections;
mod spec;
mod stream;
mod tables;
mod textconv;

pub use document::{Counts, Document};
pub use frame::{Length, Lengths};
pub use looks::Looks;
pub use nodes::{Node, Nodes, Property, Run};
pub(super) use spec::Spec;

use self::document::Content;
use self::envelope::Envelope;
use self::frame::Frame;
use super::{Decoded, Probe};
use crate::finding::Findings;

/// Checks `bytes` as a Tioga document. There is always a model, though a damaged file may yield no nodes.
pub fn decode(bytes: &[u8]) -> Decoded<Document<'_>> {
    let mut findings = Findings::default();
    let envelope = Envelope::of(bytes);
    envelope.report(bytes, &mut findings);
    let document = match envelope {
        Envelope::Plain | Envelope::StrayNul { .. } => {
            Document { lengths: Lengths::default(), content: Content::Plain(bytes) }
        }
        _ => decode_framed(bytes, envelope, &mut findings),
    };
    Decoded { model: Some(document), findings }
}

/// Whether `name` ends in `.tioga` or `.mesa`, perhaps with a file server's `!3` or a backup's `~`.
pub(crate) fn has_customary_name(name: &[u8]) -> bool {
    let name = name.strip_suffix(b"~").unwrap_or(name);
    let mut pieces = name.rsplitn(2, |&byte| byte == b'!');
    let name = match (pieces.next(), pieces.next()) {
        (Some(version @ [_, ..]), Some(stem)) if version.iter().all(u8::is_ascii_digit) => stem,
        _ => name,
    };
    let probe = Probe::whole(name, &[]);
    probe.name_ends_with(".tioga") || probe.name_ends_with(".mesa")
}

fn promised_length(bytes: &[u8]) -> Option<u64> {
    match Envelope::of(bytes) {
        Envelope::Framed { end } => Some(end),
        Envelope::Truncated(headers) | Envelope::TrailerId(headers) => Some(headers.promised_length()),
        // A file that still ends in its trailer was not cut, whatever length that records.
        Envelope::FileLength { .. } | Envelope::ShiftedTrailer { .. } => None,
        Envelope::Plain | Envelope::StrayNul { .. } | Envelope::ControlId(_) => None,
    }
}

fn decode_framed<'a>(bytes: &'a [u8], envelope: Envelope, findings: &mut Findings) -> Document<'a> {
    let frame = Frame::check(bytes, envelope, findings);
    let tree = match frame.parts {
        Some(parts) => Some(stream::check(parts, findings)),
        None => {
            findings.skip("the nodes");
            // What is left of a cut file is worth showing, but its faults would only follow from the cut.
            let remains = envelope.headers().and_then(|headers| headers.remains(bytes));
            remains.map(|parts| stream::check(parts, &mut Findings::default()))
        }
    };
    Document { lengths: frame.lengths, content: tree.map_or(Content::Unreadable, Content::Tree) }
}

#[cfg(test)]
mod tests {
    use super::promised_length;

    /// A root with the text "a": the control header is at 8, and the trailer at 18.
    const FILE: &[u8; 32] =
        b"a\r\0\0\0\x06\0\0\x9d\xca\0\x18\0\0\x4a\x98\x01\0\x85\x97\0\0\0\0\0\x02\0\0\0\x20\0\0";

    #[test]
    fn the_promise_grows_as_more_headers_can_be_read() {
        let promises = [2, 7, 8, 13, 14, 31, 32].map(|size| promised_length(&FILE[..size]));
        assert_eq!(promises, [None, None, Some(28), Some(28), Some(32), Some(32), Some(32)]);
        assert_eq!(promised_length(&[&FILE[..], b"more"].concat()), Some(32));
    }

    #[test]
    fn a_file_that_ends_in_its_trailer_promises_no_more() {
        assert_eq!(promised_length(&FILE[1..]), None);
    }
}
