//! Guesses which members will be read. A wrong guess costs time, since the member is unpacked again, and changes
//! no verdict.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::check::loader::CachedTree;
use crate::check::manifest::is_tag_file;
use crate::damage;
use crate::formats::companions::CompanionKind;
use crate::formats::{Format, Probe};
use crate::policy::Policy;
use crate::source::archive::{ArchiveKind, Visitor, member_path};
use crate::source::{Content, Memory};

/// Some endings of companions are common, such as that of C. Only so many bytes are kept for their ending alone.
const MOST_BY_ENDING: u64 = 32 << 20;

/// Keeps the companions that pass in a compressed stream.
pub(super) struct Keeper<'a> {
    policy: &'a Policy,
    /// The archive's absolute path.
    archive: PathBuf,
    /// The absolute paths that the user or an earlier member names.
    pub named: HashSet<PathBuf>,
    by_ending: u64,
}

impl<'a> Keeper<'a> {
    pub(super) fn new(policy: &'a Policy, archive: &Path) -> Self {
        let named = policy.named_companions().map(|(_, path)| path.to_owned()).collect();
        Self { policy, archive: policy.absolute(archive), named, by_ending: 0 }
    }

    fn is_named(&self, name: &Path) -> bool {
        is_tag_file(name) || !self.named.is_empty() && self.named.contains(&member_path(&self.archive, name))
    }

    fn kind(&self, name: &Path, size: u64) -> Option<&'static CompanionKind> {
        let has_room = self.by_ending.saturating_add(size) <= MOST_BY_ENDING;
        Format::companion_kinds()
            .find(|kind| kind.has_suffix(name) && size <= kind.size_limit && (kind.names_files || has_room))
    }
}

impl Visitor for Keeper<'_> {
    fn wants(&self, name: &Path, _start: &[u8], size: u64) -> bool {
        self.is_named(name) || self.kind(name, size).is_some()
    }

    fn visit(&mut self, _index: usize, name: &Path, content: &Content) -> bool {
        let Some(kind) = self.kind(name, content.size()) else { return self.is_named(name) };
        if kind.names_files {
            let (alone, path) = (Memory::default(), self.policy.absolute(&member_path(&self.archive, name)));
            alone.write(path.clone(), content.clone());
            self.named.extend(CachedTree::new(Arc::new(alone)).references(kind, &path).unwrap_or_default());
        } else {
            self.by_ending += content.size();
        }
        true
    }
}

/// The format that a member will probably be checked as, to judge by its start.
pub(super) fn likely_format(policy: &Policy, path: &Path, start: &[u8], size: u64) -> Option<Format> {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let probe = Probe::ends(name, size, &start[..start.len().min(Probe::WINDOW)], &[]);
    let shown = || Some(probe.detect().or_else(|| damage::recognise(&probe))?.0);
    let by_name = || Format::ALL.iter().copied().find(|format| format.has_customary_name(name));
    policy.scope(path).format().or_else(shown).or_else(by_name)
}

/// Whether the check of a member will probably read more than its ends.
pub(super) fn is_read_whole(policy: &Policy, path: &Path, start: &[u8], size: u64) -> bool {
    ArchiveKind::of_head(start).is_some() || likely_format(policy, path, start, size).is_some()
}
