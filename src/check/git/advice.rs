//! Adds to a file's report what only git can tell.

use std::path::{Path, PathBuf};

use super::checkout::Hazard;
use super::dependants::{format_by_name, has_companion_suffix};
use super::{Changes, conversion};
use crate::catalogue::file::{FILTERED, UNREADABLE, WRONG_CONTENT};
use crate::check::file;
use crate::check::loader::CachedTree;
use crate::check::record::{Cause, Report};
use crate::check::subject::{Outcome, Subject};
use crate::finding::Verdict;
use crate::formats::file_format::Promise;
use crate::paths;
use crate::policy::{Policy, Scope};
use crate::source::git::Occasion;
use crate::source::{Content, Disk, Tree};
use crate::sync::lock;

impl Changes {
    pub(super) fn advise(
        &self,
        policy: &Policy,
        subject: Subject<'_>,
        content: &Content,
        outcome: &mut Outcome,
    ) {
        let (path, scope) = (subject.path, &policy.scope(subject.path));
        self.raise_if_filtered(scope, &mut outcome.report);
        let Some(report) = &mut outcome.report else { return };
        let companions = || outcome.dependencies.iter().map(|dependency| dependency.path());
        if let Some(error) =
            companions().find(|it| self.tree.lacks_blob(it)).and_then(|it| self.tree.open(it, true).err())
        {
            report.raise(scope, UNREADABLE, format!("cannot read a companion: {error}"));
        }
        // What is neither one of our files nor parsed as a companion is a text whose bytes are counted.
        let is_named = |file: &Path| policy.named_companions().any(|(_, named)| named == file);
        let mut texts = companions()
            .filter(|it| format_by_name(it).is_none() && !has_companion_suffix(it) && !is_named(it));

        if conversion::is_damaged(report) {
            report.advise_on_history(self.accepting());
            let converted_text = || {
                let cause = texts.find_map(|text| self.blame_text(text))?;
                // git has not converted the companions on the disk.
                let on_disk = file::check(
                    policy,
                    Subject { tree: &CachedTree::disk(), ..subject },
                    Ok(content.clone()),
                );
                on_disk.report.is_some_and(|report| !conversion::is_damaged(&report)).then_some(cause)
            };
            let is_staged = self.occasion == Occasion::Staged;
            let may_be_accident = |rule| report.format.is_none_or(|it| it.spec().may_be_accident(rule));
            let is_suspect = report.findings.iter().any(|finding| may_be_accident(&finding.rule));
            let converted_file = || is_suspect.then(|| conversion::blame(&self.tree, path, "the file"))?;
            match is_staged.then(|| converted_file().or_else(converted_text)) {
                Some(Some(cause)) => report.cause = Some(cause),
                _ => report
                    .cause
                    .iter_mut()
                    .for_each(|cause| conversion::add_prevention(cause, &self.tree, path)),
            }
        }
        let is_blamed = report.cause.as_ref().is_some_and(|cause| cause.gitattributes.is_some());
        if report.format.is_some() && report.verdict() < Verdict::Error && !is_blamed {
            Hazard::of_file(&self.tree, path, content).inspect(|hazard| hazard.raise(report, scope, None));
            if let Some((text, hazard)) = texts.find_map(|text| Some(text).zip(self.hazard_of_text(text))) {
                hazard.raise(report, scope, Some(text));
            }
        }
    }

    /// A filter's output shows no format, but the file must not pass for something else.
    fn raise_if_filtered(&self, scope: &Scope<'_>, report: &mut Option<Report>) {
        let is_promised =
            || format_by_name(scope.path).is_some_and(|it| it.spec().promise_of_name() > Promise::Weak);
        if !report.as_ref().map_or_else(is_promised, |report| report.has(WRONG_CONTENT)) {
            return;
        }
        let attributes = self.tree.attributes(scope.path);
        let filter = attributes.other_filter().filter(|_| self.tree.is_still_filtered(scope.path));
        let encoding = attributes.encoding.as_ref().map(|name| format!("working-tree-encoding={name}"));
        let Some(attribute) = filter.map(|name| format!("filter={name}")).or(encoding) else { return };
        let mut filtered = report.take().unwrap_or_default();
        filtered.retain(|finding| finding.rule != WRONG_CONTENT.id || finding.historic);
        filtered.raise(
            scope,
            FILTERED,
            format!("git stores it through `{attribute}`, which cannot be undone here"),
        );
        *report = Some(filtered).filter(|report| !report.findings.is_empty());
    }

    pub(super) fn accepting(&self) -> &'static str {
        match self.occasion {
            Occasion::Staged => {
                "If the change is deliberate, commit with FMTLINT_ACCEPT_CHANGES=1 in the environment."
            }
            Occasion::Push { is_server: false, .. } => {
                "If the change is deliberate, push with FMTLINT_ACCEPT_CHANGES=1 in the environment."
            }
            Occasion::Push { .. } => {
                "If the change is deliberate, ask the server's administrator to let it through."
            }
            Occasion::Range | Occasion::Revision => "If the change is deliberate, pass --accept-changes.",
        }
    }

    fn blame_text(&self, text: &Path) -> Option<Cause> {
        let blame = || conversion::blame(&self.tree, text, "the database's text");
        lock(&self.blamed_texts).entry(text.to_owned()).or_insert_with(blame).clone()
    }

    fn hazard_of_text(&self, text: &Path) -> Option<Hazard> {
        lock(&self.text_hazards)
            .entry(text.to_owned())
            .or_insert_with(|| Hazard::of_text(&self.tree, text))
            .clone()
    }

    /// A user who names a file may take the verdict for that of the copy on the disk. The pre-commit framework
    /// shows nothing of a hook that passes, so there that copy's findings are reported too.
    pub(super) fn compare_with_disk(
        &self,
        policy: &Policy,
        subject: Subject<'_>,
        staged: &Content,
        outcome: &mut Outcome,
    ) {
        let verdict = |outcome: &Outcome| outcome.report.as_ref().map(Report::verdict);
        let is_blamed = outcome.report.iter().flat_map(|it| &it.cause).any(|it| it.gitattributes.is_some());
        if is_blamed || outcome.report.is_none() && format_by_name(subject.path).is_none() {
            return;
        }
        let Some(on_disk) = Disk.open(subject.path, false).ok().filter(|it| !conversion::is_same(it, staged))
        else {
            return;
        };
        let unstaged = self.from_pre_commit.then(|| file::check(policy, subject, Ok(on_disk)));
        if let Some(mut unstaged) = unstaged.filter(|unstaged| verdict(unstaged) > verdict(outcome)) {
            let note = "this is the copy in the work tree, which differs from the staged one";
            unstaged.report.iter_mut().for_each(|report| report.notes.push(note.to_owned()));
            *outcome = unstaged;
        } else {
            let shown = typed(policy, subject.path);
            self.warn(format!(
                "{} differs in the work tree, and only its staged copy was checked",
                paths::shown(&shown)
            ));
        }
    }
}

pub(super) fn typed(policy: &Policy, path: &Path) -> PathBuf {
    paths::relative(&policy.base, path).into_owned()
}
