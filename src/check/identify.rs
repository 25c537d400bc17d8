//! Decides what a file is from all that is known of it: its content, the config, its history and a companion that
//! lists it.

use std::io;

use super::dependency::Dependency;
use super::detect::{self, Claim};
use super::input::Input;
use super::loader::Companions;
use super::skip::Skip;
use super::subject::{Origin, Subject};
use super::wrong_content::{self, WrongContent};
use crate::catalogue::file;
use crate::formats::Format;
use crate::formats::file_format::Promise;
use crate::policy::Scope;
use crate::source::lfs;

/// What a file turned out to be.
pub(super) enum Identity<'a> {
    Known(Claim, Option<Companions<'a>>),
    LfsPointer { size: u64 },
    Wrong(Expectation, WrongContent),
    Skipped(Skip),
    Unknown,
}

/// The format that a file ought to have, whatever its content shows.
#[derive(Debug, Clone, Copy)]
pub(super) struct Expectation {
    pub format: Format,
    pub ground: Ground,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ground {
    Setting,
    Companion,
    Name,
    History,
}

pub(super) fn identify<'a>(
    subject: Subject<'a>,
    scope: &Scope<'_>,
    input: &mut Input<'_>,
    dependencies: &mut Vec<Dependency>,
) -> io::Result<Identity<'a>> {
    let name = subject.name().unwrap_or_default();
    let is_named = subject.origin == Origin::Named;
    if !is_named && wrong_content::is_apple_double(&input.probe(name)) {
        return Ok(Identity::Skipped(Skip::MacosAttributes));
    }
    let pointer_size = input.bytes().and_then(lfs::Pointer::parse).map(|pointer| pointer.size);
    let required = scope.format().filter(|_| !is_named_companion(subject, scope));
    let detected = if pointer_size.is_some() {
        None
    } else {
        detect::detect(input, name, is_named || required.is_some())?
    };
    let unmarked = |format| Claim { format, marked: false };
    let claim = match required {
        Some(format) => detected.filter(|claim| claim.format == format).or(Some(unmarked(format))),
        None => detected,
    };
    let shown = claim.filter(|claim| claim.marked && required.is_none()).map(|claim| claim.format);
    let may_differ = |&format: &Format| {
        claim.is_none() || shown.is_some_and(|it| it != format) && format.has_customary_name(name)
    };
    let listed = formats_that_may_list(name, input.size).filter(may_differ).find_map(|format| {
        let companions = subject.tree.companions(format, scope, dependencies).ok()??;
        companions.set.lists_file().then_some((format, companions))
    });

    let by_name = || Format::ALL.iter().copied().find(|format| format.has_customary_name(name));
    let previous = subject.previous.filter(|previous| previous.marked).map(|previous| previous.format);
    let expectations = [
        (required, Ground::Setting),
        (listed.as_ref().map(|&(format, _)| format), Ground::Companion),
        (claim.map(|claim| claim.format), Ground::Name),
        (by_name().filter(|_| claim.is_none() || shown.is_some()), Ground::Name),
        (previous, Ground::History),
    ];
    let mut expectations =
        expectations.into_iter().filter_map(|(format, ground)| Some(Expectation { format: format?, ground }));
    let is_expected = expectations.clone().next().is_some();
    if is_expected && expectations.clone().all(|expected| scope.policy.skips(expected.format)) {
        return Ok(Identity::Skipped(Skip::NotSelected));
    }
    if let Some(size) = pointer_size {
        let is_missed = is_expected || is_named || subject.previous.is_some();
        return Ok(if is_missed { Identity::LfsPointer { size } } else { Identity::Unknown });
    }
    let wrong = || match shown {
        Some(format) => Some(wrong_content::another_format(format)),
        None if detected.is_some_and(|claim| claim.marked) => None,
        None => wrong_content::identify(&input.probe(name)),
    };
    // A change from one of our formats to another is `file/format-lost`.
    let is_broken = |expected: &Expectation| {
        shown.is_none_or(|shown| expected.format != shown && expected.ground != Ground::History)
    };
    if expectations.clone().any(|expected| is_broken(&expected))
        && scope.level(file::WRONG_CONTENT.id, Some(file::WRONG_CONTENT.severity)).is_some()
        && let Some(wrong) = wrong()
        && let Some(expected) = expectations.find(|it| is_broken(it) && it.promise() >= wrong.needs)
    {
        return Ok(Identity::Wrong(expected, wrong));
    }
    Ok(match (claim, listed) {
        (Some(claim), _) => {
            Identity::Known(claim, subject.tree.companions(claim.format, scope, dependencies)?)
        }
        (None, Some((format, companions))) => Identity::Known(unmarked(format), Some(companions)),
        (None, None) => Identity::Unknown,
    })
}

impl Expectation {
    fn promise(self) -> Promise {
        if self.ground == Ground::Name { self.format.spec().promise_of_name() } else { Promise::Certain }
    }
}

/// The formats whose companions may vouch for a file that shows none itself.
pub(super) fn formats_that_may_list(name: &[u8], size: u64) -> impl Iterator<Item = Format> {
    Format::ALL
        .iter()
        .copied()
        .filter(move |format| !name.is_empty() && format.spec().may_be_listed(name, size))
}

/// A format required of a whole directory does not cover the companions that lie in it.
fn is_named_companion(subject: Subject<'_>, scope: &Scope<'_>) -> bool {
    let path = scope.policy.absolute(subject.path);
    Format::companion_kinds().any(|kind| {
        scope.companion(kind.key).is_some_and(|named| {
            named == path || subject.tree.references(kind, named).is_ok_and(|files| files.contains(&path))
        })
    })
}
