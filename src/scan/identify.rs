//! Decides what a file is from all that is known of it: its content, the config and a dictionary that lists it.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::checker::{Checker, Origin, Subject};
use super::companions::{Consulted, Database};
use super::detect::{self, Claim};
use super::input::Input;
use super::lfs;
use crate::formats::Format;
use crate::policy::Scope;

/// An XPAT file shorter than its header may have no signature left, so only a dictionary can vouch for it.
const XPAT_HEADER: u64 = 512;

/// What a file turned out to be.
pub(super) enum Identity {
    Known(Claim, Option<Arc<Database>>),
    LfsPointer { size: u64 },
    Unknown,
}

impl Checker<'_> {
    pub(super) fn identify(
        &self,
        subject: Subject<'_>,
        scope: &Scope<'_>,
        input: &mut Input<'_>,
        consulted: &mut Option<Consulted>,
    ) -> io::Result<Identity> {
        let name = subject.name().unwrap_or_default();
        let absolute = || self.policy.absolute(subject.path);
        let pointer_size = input.bytes().and_then(lfs::Pointer::parse).map(|pointer| pointer.size);
        let is_named = subject.origin == Origin::Named;
        let required = scope.format().filter(|_| !self.is_companion(scope, &absolute()));
        let detected = if pointer_size.is_some() {
            None
        } else {
            detect::detect(input, name, is_named || required.is_some())?
        };
        let mut claim = match required {
            Some(format) => {
                detected.filter(|claim| claim.format == format).or(Some(Claim { format, marked: false }))
            }
            None => detected,
        };

        let may_be_listed =
            || !name.is_empty() && (input.size < XPAT_HEADER || Format::Xpat.has_customary_name(name));
        let mut database = None;
        if claim.map_or_else(may_be_listed, |claim| claim.format == Format::Xpat) {
            let path = absolute();
            let found = self.companions.find(&path, scope.dictionary());
            let is_claimed = |database: &Arc<Database>| claim.is_some() || database.dictionary.lists(name);
            database = found.as_ref().ok().cloned().flatten().filter(is_claimed);
            // Decoding adds the companions that it opens.
            *consulted = Some(match database {
                Some(_) => Vec::new(),
                None => self.companions.survey(&path, scope.dictionary()),
            });
            if claim.is_some() {
                found?;
            }
            claim = claim.or(database.is_some().then_some(Claim { format: Format::Xpat, marked: false }));
        }

        let is_expected = || {
            let by_name = Format::ALL.iter().any(|format| format.has_customary_name(name));
            is_named || claim.is_some() || subject.previous.is_some() || by_name
        };
        Ok(match (pointer_size, claim) {
            (Some(size), _) if is_expected() => Identity::LfsPointer { size },
            (None, Some(claim)) => Identity::Known(claim, database),
            _ => Identity::Unknown,
        })
    }

    /// A format required of a whole directory does not cover the dictionary and the text that lie in it.
    fn is_companion(&self, scope: &Scope<'_>, absolute: &Path) -> bool {
        scope.dictionary().is_some_and(|dictionary| {
            let is_text = |database: Arc<Database>| database.text_paths().iter().any(|text| text == absolute);
            dictionary == absolute || self.companions.named(dictionary).is_ok_and(is_text)
        })
    }
}
