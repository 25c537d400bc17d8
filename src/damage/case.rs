//! The file under investigation, and the judgement of what it may have been before.

use std::borrow::Cow;

use super::landmarks::{FSA_HEADER_SIZE, PTKQ_HEADER_SIZE};
use super::{Cause, Confirmation};
use crate::catalogue::{Rule, fsa, tioga, xpat};
use crate::formats::Probe;
use crate::{Context, Findings, Format, Model, Span, Verdict};

/// Warnings about a file's length. They are the work of accidents, so no original is taken to have had one.
const LENGTH_WARNINGS: [&Rule; 4] =
    [fsa::TRAILING_DATA, tioga::STRAY_NUL, xpat::TRAILING_DATA, xpat::EMPTY_SET];

/// A failing file that is in memory.
pub(super) struct Case<'a> {
    pub format: Format,
    pub bytes: &'a [u8],
    pub context: &'a Context<'a>,
    pub findings: &'a Findings,
}

/// As much of a failing file as statistics need. For a file in memory, every part is all of it.
pub(super) struct Sample<'a> {
    pub format: Format,
    pub ends: Probe<'a>,
    /// The bytes around the first finding, which start at `window_at`.
    pub window: &'a [u8],
    pub window_at: u64,
    pub findings: &'a Findings,
}

/// A candidate for the original that passes.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub has_warnings: bool,
    pub confirmation: Confirmation,
}

pub(super) struct Diagnosis<'a> {
    pub cause: Cause,
    pub original: Original<'a>,
}

#[derive(PartialEq)]
pub(super) enum Original<'a> {
    Known(Cow<'a, [u8]>, Confirmation),
    Lost,
    Ambiguous,
    Unconfirmed,
}

impl<'a> Case<'a> {
    pub fn sample(&self) -> Sample<'a> {
        let ends = Probe::whole(b"", self.bytes);
        Sample { format: self.format, ends, window: self.bytes, window_at: 0, findings: self.findings }
    }

    pub fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    pub fn has(&self, rule: &Rule) -> bool {
        self.findings.count(rule) > 0
    }

    /// Whether `candidate` could be the original. Plain text cannot: it is also what remains of any Tioga
    /// document that lost its framing.
    pub fn judge(&self, candidate: &[u8]) -> Option<Pass> {
        let decoded = self.format.decode(candidate, self.context);
        let has_warnings = decoded.findings.verdict() != Verdict::Valid;
        // Exchanging some warnings for others cures nothing.
        if is_broken(&decoded.findings) || (has_warnings && !is_broken(self.findings)) {
            return None;
        }
        let warns_before =
            |end| decoded.findings.kept().iter().filter_map(|found| found.span).any(|span| span.offset < end);
        let confirmation = match decoded.model? {
            Model::Tioga(document) if !document.is_framed() => return None,
            // A checksum does not cover the header, and FSA's oldest versions have none.
            Model::Fsa(_) if warns_before(FSA_HEADER_SIZE) => Confirmation::RecordedLengths,
            Model::Ptkq(_) if warns_before(PTKQ_HEADER_SIZE as u64) => Confirmation::RecordedLengths,
            Model::Fsa(_) | Model::Ptkq(_) => Confirmation::Checksum,
            Model::Flex(_) | Model::Tioga(_) => Confirmation::RecordedLengths,
            Model::Xpat(_) => Confirmation::Structure,
        };
        Some(Pass { has_warnings, confirmation })
    }
}

impl Pass {
    /// Without a checksum, turning an error into a warning is too easily done.
    pub fn is_convincing(&self) -> bool {
        !self.has_warnings || self.confirmation == Confirmation::Checksum
    }
}

impl Sample<'_> {
    pub fn has(&self, rule: &Rule) -> bool {
        self.findings.count(rule) > 0
    }

    /// Whether `test` holds for both ends.
    pub fn all(&self, test: impl Fn(&[u8]) -> bool) -> bool {
        test(self.ends.head) && (self.ends.bytes().is_some() || test(self.ends.tail))
    }
}

impl<'a> Diagnosis<'a> {
    /// The accident is proven, and `bytes` are the only original that it could have started from.
    pub fn restored(cause: Cause, bytes: impl Into<Cow<'a, [u8]>>, pass: Pass) -> Self {
        if !pass.is_convincing() {
            return Self { cause, original: Original::Unconfirmed };
        }
        Self { cause: cause.repairable(), original: Original::Known(bytes.into(), pass.confirmation) }
    }

    pub fn ambiguous(cause: Cause) -> Self {
        Self { cause, original: Original::Ambiguous }
    }

    pub fn lost(cause: Cause) -> Self {
        Self { cause, original: Original::Lost }
    }
}

/// Where the kept findings of any of `rules` lie.
pub(super) fn places<const N: usize>(findings: &Findings, rules: [&Rule; N]) -> impl Iterator<Item = Span> {
    let of_rules =
        findings.kept().iter().filter(move |finding| rules.iter().any(|rule| finding.rule == rule.id));
    of_rules.filter_map(|finding| finding.span)
}

fn is_broken(findings: &Findings) -> bool {
    findings.verdict() == Verdict::Error || LENGTH_WARNINGS.iter().any(|rule| findings.count(rule) > 0)
}
