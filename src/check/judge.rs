//! Applies the policy to what a decoder found, and builds the file's report.

use super::identify::{Expectation, Ground};
use super::record::{Diagnostic, Report};
use super::wrong_content::{self, WrongContent};
use crate::catalogue::{Rule, file};
use crate::finding::{Finding, Findings, Severity};
use crate::formats::{Format, Probe};
use crate::policy::Scope;
use crate::policy::facts::{Facts, Snapshot};

impl Report {
    pub(super) fn of(format: Option<Format>) -> Self {
        Self { format, ..Self::default() }
    }

    /// Adds a finding about the file as a whole, unless its rule is off.
    pub(crate) fn raise(&mut self, scope: &Scope<'_>, rule: &'static Rule, message: String) {
        if let Some(added) = self.add(scope, Finding::new(rule, message)) {
            added.historic = [file::FORMAT_LOST, file::BIT_ROT].contains(&rule);
        }
    }

    fn add(&mut self, scope: &Scope<'_>, finding: Finding) -> Option<&mut Diagnostic> {
        let severity = scope.level(&finding.rule, Some(finding.severity))?;
        self.findings.push(Finding { severity, ..finding }.into());
        self.findings.last_mut()
    }

    /// Adds a decoder's findings. Turning off or demoting the one that stopped it must not let the file pass.
    pub(super) fn add_decoded(&mut self, scope: &Scope<'_>, decoded: &Findings) {
        let worst: Option<Severity> = decoded.kept().iter().map(|finding| finding.severity).max();
        let (mut lowered, mut is_explained) = (Vec::new(), worst.is_none());
        for finding in decoded.kept() {
            let level = self.add(scope, finding.clone()).map(|added| added.severity);
            if Some(finding.severity) == worst {
                is_explained |= level >= worst;
                let change = if level.is_some() { "only a warning" } else { "turned off" };
                lowered
                    .extend(Some(format!("{} is {change}", finding.rule)).filter(|it| !lowered.contains(it)));
            }
        }
        let omitted = decoded.omitted().filter(|(rule, _)| self.has(rule));
        self.omitted = omitted.map(|(rule, count)| (rule.id.to_owned(), count)).collect();
        self.notes.extend_from_slice(decoded.notes());

        if !decoded.skipped().is_empty() {
            let parts = decoded.skipped().join(", ");
            if is_explained {
                self.notes.push(format!("not checked: {parts}"));
            } else {
                let message = format!("{}, but its fault left unchecked: {parts}", lowered.join(" and "));
                self.raise(scope, file::UNCHECKED, message);
            }
        }
    }

    pub(super) fn add_wrong_content(
        &mut self,
        scope: &Scope<'_>,
        expected: Expectation,
        wrong: &WrongContent,
    ) {
        let promise = match expected.ground {
            Ground::Setting => "it is required to be",
            Ground::Companion => "a companion lists it as",
            Ground::Name => "its name promises",
            Ground::History => "it used to be",
        };
        let message = format!("{promise} {}, but the file is {}", expected.format, wrong.what);
        if let Some(added) = self.add(scope, Finding::new(file::WRONG_CONTENT, message)) {
            (added.help, added.historic) =
                (Some(wrong.remedy.to_owned()), expected.ground == Ground::History);
        }
    }

    pub(super) fn add_unrecognised(&mut self, scope: &Scope<'_>, probe: &Probe<'_>) {
        let names: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
        let subject = if probe.size == 0 { "the file is empty, so it" } else { "the content" };
        let what = wrong_content::identify(probe).map(|wrong| format!("; the file is {}", wrong.what));
        let message = format!("{subject} is none of {}{}", names.join(", "), what.unwrap_or_default());
        self.raise(scope, file::UNRECOGNISED, message);
    }

    pub(super) fn add_users_rules(
        &mut self,
        scope: &Scope<'_>,
        facts: &Facts<'_>,
        previous: Option<&Snapshot>,
    ) {
        let previous = previous.filter(|previous| previous.format == facts.format);
        for rule in scope.rules_at_risk(facts, previous.is_some()) {
            let failures = rule.judge(facts, previous);
            // Most files pass, so the level is looked up only for a failure.
            let Some(severity) = failures.kept.first().and_then(|_| scope.level(&rule.id, rule.level)) else {
                continue;
            };
            self.findings.extend(failures.kept.into_iter().map(|(finding, historic)| Diagnostic {
                severity,
                historic,
                help: rule.remedy.clone(),
                ..finding.into()
            }));
            self.omitted.extend((failures.omitted > 0).then(|| (rule.id.clone(), failures.omitted)));
        }
    }

    /// Raises `file/format-lost` if `previous` showed a format that the file, of `size` bytes, no longer shows.
    pub(super) fn add_lost_format(
        &mut self,
        scope: &Scope<'_>,
        previous: &Snapshot,
        shown: Option<Format>,
        size: u64,
    ) {
        if !previous.marked || shown == Some(previous.format) {
            return;
        }
        let old_size =
            previous.fields.get("file_size").map_or(String::new(), |size| format!(" of {size} bytes"));
        let now = match shown {
            Some(other) => format!("it is now {other}"),
            None if size == 0 => "it is now empty".to_owned(),
            None => format!("its {size} bytes now bear no mark of that format"),
        };
        self.raise(
            scope,
            file::FORMAT_LOST,
            format!("the file was {}{old_size}, but {now}", previous.format),
        );
    }

    /// Tells how to accept the change behind each historic finding.
    pub(crate) fn advise_on_history(&mut self, advice: &str) {
        for finding in self.findings.iter_mut().filter(|finding| finding.historic) {
            finding.help =
                Some(format!("{} {advice}", finding.help.as_deref().unwrap_or("Restore the file.")));
        }
    }
}
