//! Applies the policy to what a decoder found, and builds the file's report.

use super::record::{Diagnostic, Report};
use crate::catalogue::{Rule, file};
use crate::finding::{Finding, Findings, Severity};
use crate::formats::Format;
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

    /// Adds a decoder's findings. Turning off the one that stopped it must not make the file valid.
    pub(super) fn add_decoded(&mut self, scope: &Scope<'_>, decoded: &Findings) {
        let worst: Option<Severity> = decoded.kept().iter().map(|finding| finding.severity).max();
        let (mut silenced, mut is_explained) = (Vec::new(), false);
        for finding in decoded.kept() {
            let is_on = self.add(scope, finding.clone()).is_some();
            if Some(finding.severity) == worst {
                is_explained |= is_on;
                silenced.extend((!silenced.contains(&&*finding.rule)).then_some(&*finding.rule));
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
                let message =
                    format!("{} is turned off, but its fault left unchecked: {parts}", silenced.join(", "));
                self.raise(scope, file::UNCHECKED, message);
            }
        }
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
