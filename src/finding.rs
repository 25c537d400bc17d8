//! The vocabulary of results: severities, byte ranges, findings and verdicts.

use std::borrow::Cow;
use std::fmt;

use crate::catalogue::Rule;

/// How much a finding matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The real reader copes, but no sound writer produces this.
    Warning,
    /// The real reader refuses the file, crashes or gives wrong answers.
    Error,
}

impl Severity {
    /// `warning` or `error`.
    pub fn name(self) -> &'static str {
        Verdict::from(self).name()
    }
}

/// The result for a whole file: the worst of its findings.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// No finding.
    Valid,
    /// Warnings, and no error.
    Warning,
    /// At least one error.
    Error,
}

impl Verdict {
    /// The verdict that these findings amount to.
    pub fn of(findings: &[Finding]) -> Self {
        Self::worst(findings.iter().map(|finding| finding.severity))
    }

    pub(crate) fn worst(severities: impl Iterator<Item = Severity>) -> Self {
        severities.max().map_or(Self::Valid, Self::from)
    }

    /// `valid`, `warning` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

impl From<Severity> for Verdict {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Warning => Self::Warning,
            Severity::Error => Self::Error,
        }
    }
}

/// A range of bytes in a file. An empty one marks a place, such as the end of a truncated file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Span {
    /// The first byte, counted from the start of the file.
    pub offset: u64,
    /// The number of bytes.
    pub length: u64,
}

impl Span {
    /// The `length` bytes at `offset`.
    pub const fn new(offset: u64, length: u64) -> Self {
        Self { offset, length }
    }

    /// The offset just past the last byte.
    pub const fn end(self) -> u64 {
        self.offset.saturating_add(self.length)
    }

    /// The part of this range that lies in a file of `size` bytes.
    pub(crate) fn within(self, size: u64) -> Self {
        let offset = self.offset.min(size);
        Self::new(offset, self.end().min(size).saturating_sub(offset))
    }
}

/// One fault in a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The id of the rule that is broken.
    pub rule: Cow<'static, str>,
    /// How much it matters.
    pub severity: Severity,
    /// The bytes at fault. Decoders always give them.
    pub span: Option<Span>,
    /// The format's own name for the field at those bytes.
    pub field: Option<Cow<'static, str>>,
    /// The value found and the value allowed. Text from the file is already escaped.
    pub message: String,
}

impl Finding {
    /// A finding about a file as a whole.
    pub(crate) fn new(rule: &'static Rule, message: String) -> Self {
        Self { rule: Cow::Borrowed(rule.id), severity: rule.severity, span: None, field: None, message }
    }
}

/// What a decoder has to say about one file. It keeps the first ten findings per rule and counts the rest.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Findings {
    kept: Vec<Finding>,
    totals: Vec<(&'static Rule, u64)>,
    skipped: Vec<&'static str>,
    notes: Vec<String>,
    work: u64,
}

impl Findings {
    /// The most findings kept for one rule in one file.
    pub const KEPT_PER_RULE: u64 = 10;

    /// The findings that were kept, in the order found.
    pub fn kept(&self) -> &[Finding] {
        &self.kept
    }

    /// The rules with more findings than were kept, and how many more.
    pub fn omitted(&self) -> impl Iterator<Item = (&'static Rule, u64)> {
        let surplus =
            |&(rule, total): &(&'static Rule, u64)| (rule, total.saturating_sub(Self::KEPT_PER_RULE));
        self.totals.iter().map(surplus).filter(|&(_, surplus)| surplus > 0)
    }

    /// How often `rule` is broken, omitted findings included.
    pub fn count(&self, rule: &Rule) -> u64 {
        self.totals.iter().find(|(known, _)| known.id == rule.id).map_or(0, |&(_, total)| total)
    }

    /// The verdict on the file.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(&self.kept)
    }

    /// The parts of the file that went unchecked because of a finding.
    pub fn skipped(&self) -> &[&'static str] {
        &self.skipped
    }

    /// Limits of this check that are no fault of the file, such as an order that cannot be known.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The steps spent in loops whose length the file controls. Tests use it to show linear time.
    #[doc(hidden)]
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Records a fault. The message is only formatted if the finding is kept.
    #[cold]
    pub(crate) fn report(
        &mut self,
        rule: &'static Rule,
        span: Span,
        field: &'static str,
        message: fmt::Arguments<'_>,
    ) {
        if self.tally(rule, 1) <= Self::KEPT_PER_RULE {
            let finding = Finding::new(rule, message.to_string());
            self.kept.push(Finding { span: Some(span), field: Some(Cow::Borrowed(field)), ..finding });
        }
    }

    /// Whether further findings of `rule` would only be counted.
    pub(crate) fn is_full(&self, rule: &Rule) -> bool {
        self.count(rule) >= Self::KEPT_PER_RULE
    }

    /// Counts `more` faults of a rule that [`is_full`](Self::is_full), and returns the rule's total.
    pub(crate) fn tally(&mut self, rule: &'static Rule, more: u64) -> u64 {
        if let Some((_, total)) = self.totals.iter_mut().find(|(known, _)| std::ptr::eq(*known, rule)) {
            *total = total.saturating_add(more);
            return *total;
        }
        self.totals.push((rule, more));
        more
    }

    /// How many errors there are so far. Compare it before and after a stage to learn whether that one failed.
    pub(crate) fn error_count(&self) -> u64 {
        let errors = self.totals.iter().filter(|(rule, _)| rule.severity == Severity::Error);
        errors.fold(0, |sum, &(_, total)| sum.saturating_add(total))
    }

    /// Records that `part` goes unchecked because of a finding, so that turning that rule off cannot make
    /// the file valid.
    pub(crate) fn skip(&mut self, part: &'static str) {
        if !self.skipped.contains(&part) {
            self.skipped.push(part);
        }
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(crate) fn spend(&mut self, steps: u64) {
        self.work = self.work.saturating_add(steps);
    }

    /// Adds the results of a stage that ran on its own, as if it had run after this one.
    pub(crate) fn append(&mut self, later: Self) {
        for (rule, total) in later.totals {
            let room = Self::KEPT_PER_RULE.saturating_sub(self.count(rule));
            let of_rule = later.kept.iter().filter(|finding| finding.rule == rule.id);
            self.kept.extend(of_rule.take(room as usize).cloned());
            self.tally(rule, total);
        }
        later.skipped.into_iter().for_each(|part| self.skip(part));
        self.notes.extend(later.notes);
        self.spend(later.work);
    }
}
