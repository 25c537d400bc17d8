//! XPAT exports, region files and indexes: a 512-byte header, then pointers into a text.
//!
//! The files run to gigabytes, so the checker is a [`Stream`]; [`decode`] wraps it for a file in memory. What
//! can be checked depends on the [`Context`]: the file's name, its [`DataDictionary`] and its text. The
//! dictionary itself is checked by [`decode_dictionary`].

mod accidents;
mod alphabetic;
mod bounds;
mod collation;
mod companions;
mod completeness;
mod conversion;
mod dictionary;
mod dump;
mod duplicates;
mod fields;
mod header;
mod line_ends;
mod model;
mod neighbours;
mod page;
mod payload;
mod positions;
mod recognise;
mod regions;
mod sections;
mod sets;
mod spec;
mod stream;
mod tags;
mod text;
mod textconv;
mod words;

pub use dictionary::check::decode_dictionary;
#[doc(hidden)]
pub use dictionary::files::DatabaseFiles;
pub use dictionary::{DataDictionary, DictionaryError};
pub use model::{ByteOrder, Export, FileType, Header, Region};
pub(super) use spec::Spec;
pub use stream::Stream;

use super::{Context, Decoded};

/// Checks a file that is in memory. Unlike that of [`Stream::finish`], the model holds the pointers.
///
/// ```
/// use fmtlint::{Context, Verdict, formats::xpat};
///
/// let bytes = std::fs::read("samples/xpat/paragraphs.exp")?;
/// let decoded = xpat::decode(&bytes, &Context::named(b"paragraphs.exp"));
/// assert_eq!(decoded.findings.verdict(), Verdict::Valid);
/// assert!(decoded.model.unwrap().regions().all(|region| region.start <= region.end));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn decode<'a>(bytes: &'a [u8], context: &Context<'_>) -> Decoded<Export<'a>> {
    let mut stream = Stream::new(context);
    stream.feed(bytes);
    let payload = bytes.get(header::SIZE..).unwrap_or_default();
    stream.finish().map(|export| Export { payload, ..export })
}

/// Whether checking the file that begins with `head` needs the text's content, not only its size.
pub fn reads_text(head: &[u8], dictionary: &DataDictionary) -> bool {
    dictionary.text_path().is_some()
        && match file_type(head) {
            Some(FileType::MainIndex) => dictionary.collation().is_ok() || dictionary.index_points().is_ok(),
            Some(FileType::AlphabeticMatches) => dictionary.collation().is_ok(),
            Some(FileType::Regions) => dictionary.sets().iter().any(|set| tags::Delimiter::of(set).is_some()),
            _ => false,
        }
}

/// The most memory that a [`Stream`] holds for a file of `size` bytes that begins with `head`, besides a few
/// kilobytes that do not depend on the size, and what depends on the text.
pub fn memory_needed(head: &[u8], size: u64) -> u64 {
    match file_type(head) {
        Some(FileType::AlphabeticMatches) => duplicates::memory_needed(header::payload_size(size)),
        _ => 0,
    }
}

/// The header records no length: it promises only itself and that the last item is whole.
fn promised_length(bytes: &[u8]) -> Option<u64> {
    if bytes.len() >= header::SIGNATURE_SIZE {
        header::byte_order(bytes)?;
    }
    let item_size = file_type(bytes).and_then(FileType::item_size).unwrap_or(0);
    let whole_items = bytes.len().checked_next_multiple_of(item_size).unwrap_or(0);
    Some(whole_items.max(header::SIZE) as u64)
}

fn file_type(head: &[u8]) -> Option<FileType> {
    header::read(head)?.kind()
}

#[cfg(test)]
mod tests {
    use super::promised_length;

    #[test]
    fn a_header_promises_itself_and_a_whole_last_item() {
        let promised = |file_type, length| {
            let mut bytes = vec![file_type, 0, 0, 0, 4, 3, 2, 1];
            bytes.resize(length, 0);
            promised_length(&bytes)
        };
        assert_eq!([0, 7, 8, 40, 512].map(|length| promised(1, length)), [Some(512); 5]);
        assert_eq!([1, 4, 7].map(|file_type| promised(file_type, 513)), [Some(520), Some(516), Some(512)]);
        assert_eq!(promised_length(b"no mark!"), None);
    }
}
