//! Decodes a file of known format, whole or in chunks, and reports on it.

use std::io;

use xxhash_rust::xxh3::Xxh3Default;

use super::budget::Budget;
use super::detect::Claim;
use super::input::{CHUNK, Input, Pages};
use super::layout::Layout;
use super::loader::Companions;
use super::manifest::Hashers;
use super::record::{Cause, Excerpt, Report};
use super::subject::{Origin, Outcome, Subject};
use crate::damage;
use crate::formats::companions::CompanionKind;
use crate::formats::file_format::Streaming;
use crate::formats::{Context, Decoded, Format, Model, Probe};
use crate::platform::memory;
use crate::policy::Scope;
use crate::policy::baseline::ContentHash;
use crate::policy::facts::{Facts, Snapshot};

/// How much of a streamed file diagnosis sees, at each end and around the first fault.
const SAMPLE: u64 = 64 << 10;

pub(super) struct Decoding<'a> {
    pub subject: Subject<'a>,
    pub scope: &'a Scope<'a>,
    pub claim: Claim,
    pub companions: Option<Companions<'a>>,
}

impl Decoding<'_> {
    pub(super) fn run(&self, input: &mut Input<'_>, outcome: &mut Outcome) -> io::Result<()> {
        let is_large = input.size > input.limit.min(CHUNK as u64);
        let streaming = self.claim.format.spec().streaming(input.head()).filter(|_| is_large);
        let held = self.prepare(input, streaming)?;
        let context = self.context(held.as_ref());
        let Some(streaming) = streaming else {
            let bytes = input.bytes().unwrap_or_default();
            outcome.hash = self.subject.keep.hash.then(|| ContentHash::of(bytes));
            let decode = || self.claim.format.decode(bytes, &context);
            let decoded;
            (decoded, outcome.digests) = Hashers::beside(self.subject.listing, bytes, decode);
            return self.conclude(&decoded, input, &context, outcome);
        };

        let mut stream = streaming.start(&context);
        let mut hasher = self.subject.keep.hash.then(Xxh3Default::new);
        let mut hashers = Hashers::new(self.subject.listing);
        input.stream(|chunk| {
            hashers.feed(chunk);
            stream.feed(chunk);
            hasher.iter_mut().for_each(|hasher| hasher.update(chunk));
        })?;
        outcome.hash = hasher.map(|hasher| ContentHash(hasher.digest128()));
        outcome.digests = hashers.finish();
        let decoded = stream.finish();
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
        let held = self.prepare(input, None)?;
        Ok(job(self.claim.format, input.bytes().unwrap_or_default(), &self.context(held.as_ref())))
    }

    /// Reserves the memory, then reads the file unless it is to be streamed, and the companion that is needed whole.
    fn prepare(&self, input: &mut Input<'_>, streaming: Option<&dyn Streaming>) -> io::Result<Option<Pages>> {
        let unreadable = |what, error: io::Error| io::Error::new(error.kind(), format!("{what}: {error}"));
        let needed = self.companions.as_ref().and_then(|Companions { set, tree }| {
            let (path, what) = set.needs_bytes(input.head())?;
            Some(
                tree.open_companion(path)
                    .map(|content| (set.memory_needed(content.size()), content, what))
                    .map_err(|error| unreadable(what, error)),
            )
        });
        let needed = needed.transpose()?;
        let own = streaming.map_or(input.size, |streaming| streaming.memory_needed(input.head(), input.size));
        // Without a companion that is too large, the format checks what it can, and says what it left out.
        let needed = needed.filter(|(memory, ..)| own.saturating_add(*memory) <= input.limit);
        input.reserve(own.saturating_add(needed.as_ref().map_or(0, |(memory, ..)| *memory)))?;
        let needed = needed.filter(|(more, ..)| memory::require(own.saturating_add(*more)).is_ok());
        memory::require(streaming.map_or(self.with_tables(input), |_| own))?;
        if streaming.is_none() {
            input.load()?;
        }
        let Some((_, content, what)) = needed else { return Ok(None) };
        match Pages::read(&content) {
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => Ok(None),
            read => read.map(Some).map_err(|error| unreadable(what, error)),
        }
    }

    /// The memory for the whole file and its decoding.
    fn with_tables(&self, input: &Input<'_>) -> u64 {
        input.size.saturating_add(self.claim.format.spec().decoding_memory(input.head(), input.size))
    }

    fn context<'c>(&'c self, held: Option<&'c Pages>) -> Context<'c> {
        let (file_name, single_set) = (self.subject.name(), self.scope.single_set());
        let mut context = Context { file_name, single_set, ..Context::default() };
        if let Some(companions) = &self.companions {
            companions.set.lend(held.map(Pages::bytes), &mut context);
        }
        context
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
        if let Some(companions) = self.companions.as_ref().filter(|_| context.file_name.is_some()) {
            report.notes.extend_from_slice(companions.set.notes());
        }
        let names_files = |kind: &&CompanionKind| kind.names_files && kind.has_suffix(self.subject.path);
        if self.subject.origin == Origin::Named && format.spec().companion_kinds().iter().any(names_files) {
            report.notes.push(
                "the files that it lists are checked apart; name their directory to check them all"
                    .to_owned(),
            );
        }
        if report.findings.iter().any(|finding| format.spec().may_be_accident(&finding.rule)) {
            report.cause = self.diagnose(decoded, input, context, &mut report.notes)?.map(Cause::from);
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
        report.layout = (!report.findings.is_empty()).then(|| Layout::of(input.size, decoded.model.as_ref()));
        let is_kept = |field| self.scope.policy.keeps(format, field);
        outcome.snapshot = self.subject.keep.snapshot.then(|| Snapshot::take(&facts, marked, is_kept));
        outcome.report = Some(report);
        Ok(())
    }

    fn diagnose(
        &self,
        decoded: &Decoded<Model<'_>>,
        input: &Input<'_>,
        context: &Context<'_>,
        notes: &mut Vec<String>,
    ) -> io::Result<Option<damage::Cause>> {
        let (format, findings) = (self.claim.format, &decoded.findings);
        if let Some(bytes) = input.bytes() {
            // A search for the original holds a copy, and decodes it.
            match memory::require(self.with_tables(input)) {
                Ok(()) => return Ok(damage::diagnose(format, bytes, context, findings)),
                Err(error) => notes.push(format!("the search for the cause was cut short: {error}")),
            }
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
