//! The file under investigation, and the judgement of what it may have been before.

use std::fmt;

use crate::formats::{Probe, Text};
use crate::{Context, Findings, Format, Rule, Span, Verdict};

/// A search decodes about this many bytes at most, within the limits on its trials. That keeps it linear.
const WORK: usize = 16 << 20;
const FEWEST_TRIALS: usize = 8;

/// A failing file.
pub(crate) struct Case<'a> {
    pub format: Format,
    pub ends: Probe<'a>,
    /// All of the file. Of one that is too large to hold, the bytes around the first finding.
    pub bytes: &'a [u8],
    /// Where `bytes` start.
    pub offset: u64,
    pub context: &'a Context<'a>,
    pub findings: &'a Findings,
}

/// A candidate for the original that passes.
#[derive(Clone, Copy)]
pub(crate) struct Pass {
    pub has_warnings: bool,
    pub confirmation: Confirmation,
}

/// What vouches for a restored file. It displays as the end of "confirmed by ...".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Confirmation {
    /// The checksum that the writer stored matches.
    Checksum,
    /// The lengths that the writer stored add up.
    RecordedLengths,
    /// The format records neither, but the result breaks no rule.
    Structure,
}

impl fmt::Display for Confirmation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Checksum => "its checksum",
            Self::RecordedLengths => "its recorded lengths",
            Self::Structure => "its structure alone",
        })
    }
}

/// The grounds for naming an accident.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Evidence {
    /// Undoing the accident yields a file that passes.
    Proof,
    /// The file bears the accident's marks, which a sound file is most unlikely to.
    Statistics,
}

impl Evidence {
    /// `proof` or `statistics`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proof => "proof",
            Self::Statistics => "statistics",
        }
    }
}

impl<'a> Case<'a> {
    pub const MOST_TRIALS: usize = 1024;

    pub fn whole(format: Format, bytes: &'a [u8], context: &'a Context<'a>, findings: &'a Findings) -> Self {
        Self { format, ends: Probe::whole(b"", bytes), bytes, offset: 0, context, findings }
    }

    pub fn is_whole(&self) -> bool {
        self.ends.bytes().is_some()
    }

    pub fn size(&self) -> u64 {
        self.ends.size
    }

    pub fn has(&self, rule: &Rule) -> bool {
        self.findings.count(rule) > 0
    }

    /// Whether `test` holds for both ends.
    pub fn all(&self, test: impl Fn(&[u8]) -> bool) -> bool {
        test(self.ends.head) && (self.is_whole() || test(self.ends.tail))
    }

    pub fn promised_length(&self) -> Option<u64> {
        self.format.promised_length(self.ends.bytes()?)
    }

    pub fn recorded_length(&self) -> Option<u64> {
        self.format.spec().recorded_length(self)
    }

    pub fn is_text(&self) -> bool {
        self.format.spec().profile().is_text
    }

    pub fn trial_limit(&self) -> usize {
        // Each is checked against the whole of a text that is in memory.
        let text = if let Some(Text::Bytes(text)) = self.context.text { text.len() } else { 0 };
        trial_limit(self.bytes.len().saturating_add(text))
    }

    /// Whether `candidate` could be the original.
    pub fn judge(&self, candidate: &[u8]) -> Option<Pass> {
        let decoded = self.format.decode(candidate, self.context);
        let has_warnings = decoded.findings.verdict() != Verdict::Valid;
        // Exchanging some warnings for others cures nothing.
        if self.is_broken(&decoded.findings) || (has_warnings && !self.is_broken(self.findings)) {
            return None;
        }
        let confirmation = self.format.spec().confirmation(&decoded.model?, &decoded.findings)?;
        Some(Pass { has_warnings, confirmation })
    }

    /// A copy of the file with `field` at `offset`.
    pub fn patched(&self, offset: u64, field: [u8; 4]) -> Option<Vec<u8>> {
        let mut copy = self.bytes.to_vec();
        *copy.get_mut(usize::try_from(offset).ok()?..)?.first_chunk_mut()? = field;
        Some(copy)
    }

    fn is_broken(&self, findings: &Findings) -> bool {
        let length_warnings = self.format.spec().profile().length_warnings;
        findings.verdict() == Verdict::Error || length_warnings.iter().any(|rule| findings.count(rule) > 0)
    }
}

impl Pass {
    /// Without a checksum, turning an error into a warning is too easily done.
    pub fn is_convincing(&self) -> bool {
        !self.has_warnings || self.confirmation == Confirmation::Checksum
    }
}

impl Confirmation {
    /// What a checksum confirms that covers the bytes from `start` on: not the warnings before them.
    pub(crate) fn by_checksum_from(start: u64, findings: &Findings) -> Self {
        let mut spans = findings.kept().iter().filter_map(|finding| finding.span);
        if spans.any(|span| span.offset < start) { Self::RecordedLengths } else { Self::Checksum }
    }
}

/// How many candidates one search may try for a file of `size` bytes.
pub(crate) fn trial_limit(size: usize) -> usize {
    WORK.checked_div(size).unwrap_or(0).clamp(FEWEST_TRIALS, Case::MOST_TRIALS)
}

/// Where the kept findings of any of `rules` lie.
pub(crate) fn places(findings: &Findings, rules: &[&Rule]) -> impl Iterator<Item = Span> {
    let of_rules =
        findings.kept().iter().filter(move |finding| rules.iter().any(|rule| finding.rule == rule.id));
    of_rules.filter_map(|finding| finding.span)
}

pub(crate) fn contains(bytes: &[u8], wanted: &[u8]) -> bool {
    memchr::memmem::find(bytes, wanted).is_some()
}

/// A number of bytes, in words.
pub(crate) struct Bytes(pub u64);

impl fmt::Display for Bytes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} byte{}", self.0, if self.0 == 1 { "" } else { "s" })
    }
}
