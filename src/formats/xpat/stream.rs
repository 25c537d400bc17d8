//! Checks a file chunk by chunk.

use super::header;
use super::model::{Export, FileType};
use super::payload::Payload;
use super::sets::Sets;
use crate::finding::Findings;
use crate::formats::{Context, Decoded};

/// Checks a file in chunks of any size. The result does not depend on where the chunks end.
///
/// Memory is constant, except for type 3 (see [`memory_needed`](super::memory_needed)) and for an index that is
/// checked against its text, which takes a bit for each byte of the text.
#[derive(Debug)]
pub struct Stream<'c> {
    context: Context<'c>,
    head: [u8; header::SIZE],
    size: u64,
    /// Present once the header is whole, if it allows the payload to be read.
    payload: Option<Payload<'c>>,
    findings: Findings,
}

impl<'c> Stream<'c> {
    /// Starts a check.
    pub fn new(context: &Context<'c>) -> Self {
        Self { context: *context, head: [0; _], size: 0, payload: None, findings: Findings::default() }
    }

    /// Takes the next bytes.
    pub fn feed(&mut self, mut chunk: &[u8]) {
        let filled = self.head().len();
        self.size = self.size.saturating_add(chunk.len() as u64);
        if filled < header::SIZE {
            chunk = top_up(&mut self.head, filled, chunk);
            if self.head().len() == header::SIZE {
                self.check_header();
            }
        }
        if let Some(payload) = &mut self.payload {
            payload.feed(chunk, &mut self.findings);
        }
    }

    /// Ends the check. The model has the header and the counts, but not the pointers.
    pub fn finish(mut self) -> Decoded<Export<'static>> {
        if self.head().len() < header::SIZE {
            self.check_header();
        }
        let model = header::read(self.head()).map(|header| Export {
            header,
            payload_size: header::payload_size(self.size),
            pointer_count: self.payload.as_ref().map(Payload::pointer_count),
            order_checked: self.payload.as_ref().is_some_and(Payload::checks_order),
            payload: &[],
        });
        if let Some(payload) = self.payload {
            payload.finish(self.size, &mut self.findings);
        }
        Decoded { model, findings: self.findings }
    }

    /// As much of the header as has arrived.
    fn head(&self) -> &[u8] {
        usize::try_from(self.size).ok().and_then(|size| self.head.get(..size)).unwrap_or(&self.head)
    }

    fn check_header(&mut self) {
        let sets = Sets::listed(&self.context);
        let mut findings = Findings::default();
        let Context { dictionary, file_name, database_files, .. } = self.context;
        database_files.inspect(|files| files.report_unusable_dictionaries(&mut findings));
        let is_index =
            dictionary.zip(file_name).is_some_and(|(dictionary, name)| dictionary.lists_as_index(name));
        let listed_as = sets.as_ref().map(|_| FileType::Regions).or(is_index.then_some(FileType::MainIndex));
        if let Some((header, kind)) = header::check(self.head(), listed_as, &mut findings) {
            self.payload = Payload::new(header, kind, sets, &self.context, &mut findings);
        }
        self.findings = findings;
    }
}

/// Copies as much of `chunk` as fits after the first `filled` bytes of `buffer`, and returns the rest.
pub(super) fn top_up<'a>(buffer: &mut [u8], filled: usize, mut chunk: &'a [u8]) -> &'a [u8] {
    // Reading from a slice cannot fail, and advances it.
    let _ = std::io::Read::read(&mut chunk, buffer.get_mut(filled..).unwrap_or_default());
    chunk
}
