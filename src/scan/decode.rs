//! Decodes a file of known format, whole or in chunks, and reports on it.

use std::io;

use xxhash_rust::xxh3::Xxh3Default;

use super::budget::Budget;
use super::checker::{Keep, Outcome, Subject};
use super::companions::{Consulted, Database};
use super::detect::Claim;
use super::input::{CHUNK, Input, Pages};
use super::record::{Cause, Excerpt, Report};
use crate::damage;
use crate::formats::{Context, Decoded, Format, Model, Probe, Text, xpat};
use crate::policy::Scope;
use crate::policy::baseline::ContentHash;
use crate::policy::facts::{Facts, Snapshot};

/// How much of a streamed file diagnosis sees, at each end and around the first fault.
const SAMPLE: u64 = 64 << 10;

pub(super) struct Decoding<'a> {
    pub subject: Subject<'a>,
    pub scope: &'a Scope<'a>,
    pub claim: Claim,
    pub database: Option<&'a Database>,
    pub keep: Keep,
}

/// As much of a database's text as the check needs.
enum HeldText {
    Size(u64),
    Bytes(Pages),
}

impl Decoding<'_> {
    pub(super) fn run(&self, input: &mut Input<'_>, outcome: &mut Outcome) -> io::Result<()> {
        let is_streamed = self.claim.format == Format::Xpat && input.size > input.limit.min(CHUNK as u64);
        let text = self.prepare(input, is_streamed, outcome.consulted.as_mut().unwrap_or(&mut Vec::new()))?;
        let context = self.context(text.as_ref());
        if !is_streamed {
            let bytes = input.bytes().unwrap_or_default();
            outcome.hash = self.keep.hash.then(|| ContentHash::of(bytes));
            return self.conclude(&self.claim.format.decode(bytes, &context), input, &context, outcome);
        }

        let mut stream = xpat::Stream::new(&context);
        let mut hasher = self.keep.hash.then(Xxh3Default::new);
        input.stream(|chunk| {
            stream.feed(chunk);
            hasher.iter_mut().for_each(|hasher| hasher.update(chunk));
        })?;
        outcome.hash = hasher.map(|hasher| ContentHash(hasher.digest128()));
        let decoded = stream.finish().map(Model::Xpat);
        if !decoded.findings.kept().is_empty() && input.size <= input.limit.min(Budget::EXEMPT) {
            input.load()?;
        }
        self.conclude(&decoded, input, &context, outcome)
    }

    pub(super) fn with_whole<T>(
        &self,
        input: &mut Input<'_>,
        job: impl FnOnce(Format, &[u8], &Context<'_>) -> T,
    ) -> io::Result<T> {
        let text = self.prepare(input, false, &mut Consulted::new())?;
        Ok(job(self.claim.format, input.bytes().unwrap_or_default(), &self.context(text.as_ref())))
    }

    /// Reserves the memory, then reads the file unless it is to be streamed, and the text if that is needed.
    fn prepare(
        &self,
        input: &mut Input<'_>,
        is_streamed: bool,
        consulted: &mut Consulted,
    ) -> io::Result<Option<HeldText>> {
        let head = input.probe(b"").head;
        let text = self.database.and_then(|database| database.open_text(consulted));
        let reads_text = self.database.is_some_and(|database| xpat::reads_text(head, &database.dictionary));
        let for_file = if is_streamed { xpat::memory_needed(head, input.size) } else { input.size };
        let for_text = text.as_ref().filter(|_| reads_text).map_or(0, |text| text.size());
        input.reserve(for_file.saturating_add(for_text))?;
        if !is_streamed {
            input.load()?;
        }
        let unreadable =
            |error: io::Error| io::Error::new(error.kind(), format!("its database's text: {error}"));
        Ok(match text {
            Some(text) if reads_text => Some(HeldText::Bytes(Pages::read(&text).map_err(unreadable)?)),
            text => text.map(|text| HeldText::Size(text.size())),
        })
    }

    fn context<'c>(&'c self, text: Option<&'c HeldText>) -> Context<'c> {
        Context {
            file_name: self.subject.name(),
            single_set: self.scope.single_set(),
            dictionary: self.database.map(|database| &database.dictionary),
            text: text.map(|text| match text {
                HeldText::Size(size) => Text::Size(*size),
                HeldText::Bytes(pages) => Text::Bytes(pages.bytes()),
            }),
        }
    }

    fn conclude(
        &self,
        decoded: &Decoded<Model<'_>>,
        input: &Input<'_>,
        context: &Context<'_>,
        outcome: &mut Outcome,
    ) -> io::Result<()> {
        let Claim { format, marked } = self.claim;
        let mut report = Report::of(Some(format));
        report.add_decoded(self.scope, &decoded.findings);
        if !report.findings.is_empty() {
            report.cause = self.diagnose(decoded, input, context)?.map(Cause::from);
        }
        let facts =
            Facts::new(format, input.size, decoded.model.as_ref(), decoded.findings.skipped().is_empty());
        if let Some(previous) = self.subject.previous {
            report.add_lost_format(self.scope, previous, marked.then_some(format), input.size);
        }
        report.add_users_rules(self.scope, &facts, self.subject.previous);
        for finding in &mut report.findings {
            if let Some(window) = finding.span().map(|span| Excerpt::window(span, input.size)) {
                finding.excerpt =
                    Some(Excerpt { offset: window.offset, bytes: input.part(window.offset, window.length)? });
            }
        }
        let is_compared = |field| self.scope.policy.compared_fields(format).any(|compared| compared == field);
        outcome.snapshot = self.keep.snapshot.then(|| Snapshot::take(&facts, marked, is_compared));
        outcome.report = Some(report);
        Ok(())
    }

    fn diagnose(
        &self,
        decoded: &Decoded<Model<'_>>,
        input: &Input<'_>,
        context: &Context<'_>,
    ) -> io::Result<Option<damage::Cause>> {
        let (format, findings) = (self.claim.format, &decoded.findings);
        if let Some(bytes) = input.bytes() {
            return Ok(damage::diagnose(format, bytes, context, findings));
        }
        let fault = findings.kept().iter().find_map(|finding| finding.span).map_or(0, |span| span.offset);
        let [head, near_fault, tail] =
            [0, fault.saturating_sub(SAMPLE / 2), input.size.saturating_sub(SAMPLE)]
                .map(|offset| input.part(offset, SAMPLE));
        let (head, tail) = (head?, tail?);
        let ends = Probe::ends(context.file_name.unwrap_or_default(), input.size, &head, &tail);
        Ok(damage::diagnose_sample(format, &ends, &near_fault?, findings))
    }
}
