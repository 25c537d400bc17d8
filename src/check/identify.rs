//! Decides what a file is from all that is known of it: its content, the config and a companion that lists it.

use std::io;

use super::dependency::Dependency;
use super::detect::{self, Claim};
use super::input::Input;
use super::loader::Companions;
use super::subject::{Origin, Subject};
use crate::formats::Format;
use crate::policy::Scope;
use crate::source::lfs;

/// What a file turned out to be.
pub(super) enum Identity<'a> {
    Known(Claim, Option<Companions<'a>>),
    LfsPointer { size: u64 },
    Unknown,
}

pub(super) fn identify<'a>(
    subject: Subject<'a>,
    scope: &Scope<'_>,
    input: &mut Input<'_>,
    dependencies: &mut Vec<Dependency>,
) -> io::Result<Identity<'a>> {
    let name = subject.name().unwrap_or_default();
    let pointer_size = input.bytes().and_then(lfs::Pointer::parse).map(|pointer| pointer.size);
    let is_named = subject.origin == Origin::Named;
    let required = scope.format().filter(|_| !is_named_companion(subject, scope));
    let detected = if pointer_size.is_some() {
        None
    } else {
        detect::detect(input, name, is_named || required.is_some())?
    };
    let claim = match required {
        Some(format) => {
            detected.filter(|claim| claim.format == format).or(Some(Claim { format, marked: false }))
        }
        None => detected,
    };

    let known = match claim {
        Some(claim) => Some((claim, subject.tree.companions(claim.format, scope, dependencies)?)),
        None => formats_that_may_list(name, input.size).find_map(|format| {
            let companions = subject.tree.companions(format, scope, dependencies).ok()??;
            companions.set.lists_file().then_some((Claim { format, marked: false }, Some(companions)))
        }),
    };
    let is_expected = is_named
        || known.is_some()
        || subject.previous.is_some()
        || pointer_size.is_some() && Format::ALL.iter().any(|format| format.has_customary_name(name));
    Ok(match (pointer_size, known) {
        (Some(size), _) if is_expected => Identity::LfsPointer { size },
        (None, Some((claim, companions))) => Identity::Known(claim, companions),
        _ => Identity::Unknown,
    })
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
