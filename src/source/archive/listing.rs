//! Gathers the members of an archive while it is being read.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::fault::Fault;
use super::limits::{Limits, Metered};
use super::store::Store;
use super::stream::Compressed;
use super::unpack::{Unpacked, unpack};
use super::zip::ZipEntry;
use crate::catalogue::file;
use crate::paths;
use crate::source::Content;

/// Sees the members of a compressed stream as they pass, since going back to one is slow.
pub(crate) trait Visitor {
    /// Whether more than the ends of a large member will be read, to judge by its start.
    fn wants(&self, name: &Path, start: &[u8], size: u64) -> bool;

    /// Says whether the member will be opened later. `index` is its place among the members.
    fn visit(&mut self, index: usize, name: &Path, content: &Content) -> bool;
}

pub(crate) struct Member {
    /// Relative, whatever the archive says. It may hold `..`, and another member may have the same.
    pub name: PathBuf,
    pub(super) size: u64,
    pub(super) location: Location,
}

#[derive(Clone)]
pub(super) enum Location {
    /// At this offset in an archive that is not compressed.
    Plain(u64),
    /// At this offset in the unpacked stream.
    Stream(Arc<Compressed>, u64),
    Zip(ZipEntry),
    Held(Content),
    Link,
    Failed(Fault),
}

pub(super) struct Listing<'a> {
    pub members: Vec<Member>,
    pub limits: Arc<Limits>,
    pub compressed: Option<Arc<Compressed>>,
    archive_size: u64,
    root_length: usize,
    visitor: &'a mut dyn Visitor,
    store: Store,
    /// The members by name, as far as hard links have needed them, and how many that covers.
    targets: (HashMap<PathBuf, usize>, usize),
}

impl<'a> Listing<'a> {
    pub(super) fn new(
        root: &Path,
        archive_size: u64,
        limits: &Arc<Limits>,
        visitor: &'a mut dyn Visitor,
    ) -> Self {
        let (members, compressed, store, targets) = Default::default();
        let (limits, root_length) = (Arc::clone(limits), paths::bytes(root).len());
        Self { members, limits, compressed, archive_size, root_length, visitor, store, targets }
    }

    pub(super) fn count(&self, name: &[u8]) -> Result<(), Fault> {
        self.limits.count_member(self.root_length + name.len())
    }

    /// Adds a member that has been counted.
    pub(super) fn push(&mut self, name: &[u8], size: u64, location: Location) {
        self.members.extend(member_name(name).map(|name| Member { name, size, location }));
    }

    pub(super) fn add(&mut self, name: &[u8], size: u64, location: Location) -> Result<(), Fault> {
        self.count(name).map(|()| self.push(name, size, location))
    }

    /// Adds a member whose bytes come next. `offset` is their place in the stream, unless they are not there as
    /// they are.
    pub(super) fn add_data(
        &mut self,
        name: &[u8],
        data: &mut dyn Read,
        size: Option<u64>,
        offset: Option<u64>,
    ) -> Result<(), Fault> {
        self.count(name)?;
        let Some(name) = member_name(name) else { return Ok(()) };
        let (size, location) = match (self.compressed.clone(), offset, size) {
            (None, Some(offset), Some(size)) if size > self.archive_size - offset => return Err(Fault::cut()),
            (None, Some(offset), Some(size)) => (size, Location::Plain(offset)),
            (source, ..) => match self.pass(&name, data, size, source.zip(offset)) {
                Err(fault) if [file::TOO_LARGE, file::UNREADABLE].contains(&fault.rule) => {
                    (size.unwrap_or(u64::MAX), Location::Failed(fault))
                }
                other => other?,
            },
        };
        self.members.push(Member { name, size, location });
        Ok(())
    }

    /// Unpacks a member, shows it to the visitor, and keeps it if need be.
    fn pass(
        &mut self,
        name: &Path,
        data: &mut dyn Read,
        claimed: Option<u64>,
        place: Option<(Arc<Compressed>, u64)>,
    ) -> Result<(u64, Location), Fault> {
        let unpacked = match &place {
            Some(_) => unpack(data, claimed, &self.limits, |start| {
                self.visitor.wants(name, start, claimed.unwrap_or(u64::MAX))
            }),
            // The holes of a sparse file come from no decoder that would count them.
            None => unpack(Metered(data, Arc::clone(&self.limits)), claimed, &self.limits, |_| true),
        }?;
        let (is_in_memory, ends_of) = match &unpacked {
            Unpacked::Ends(ends) => (false, Some(ends.size)),
            other => (matches!(other, Unpacked::Memory(_)), None),
        };
        let again = place.clone().zip(ends_of);
        let content = unpacked.into_content(move || {
            again.as_ref().map_or(Err(Fault::cut()), |((source, offset), size)| source.fetch(*offset, *size))
        });
        let size = content.size();
        let is_needed = self.visitor.visit(self.members.len(), name, &content) || place.is_none();
        let kept = (is_needed && ends_of.is_none()).then(|| self.store.keep(content, is_in_memory));
        let location = match (kept, place) {
            (Some(Ok(content)), _) => Location::Held(content),
            (Some(Err(error)), None) => Location::Failed(super::unpack::no_room(error)),
            (_, place) => place.map_or(Location::Link, |(source, offset)| Location::Stream(source, offset)),
        };
        Ok((size, location))
    }

    /// A hard link is the earlier member under another name, as it would be on disk.
    pub(super) fn add_hard_link(&mut self, name: &[u8], target: &[u8]) -> Result<(), Fault> {
        let (by_name, known) = &mut self.targets;
        by_name
            .extend(self.members.iter().enumerate().skip(*known).map(|(index, it)| (it.name.clone(), index)));
        *known = self.members.len();
        let target = member_name(target).and_then(|target| by_name.get(&target));
        let (size, location) = match target.map(|&index| &self.members[index]) {
            Some(Member { size, location, .. }) => (*size, location.clone()),
            None => (0, Location::Link),
        };
        if !matches!(location, Location::Failed(_)) {
            self.limits.count_bytes(size)?;
        }
        self.add(name, size, location)
    }
}

/// The name without `/` or `./` before it. None for a directory, and for the attributes that macOS adds.
fn member_name(stored: &[u8]) -> Option<PathBuf> {
    let parts: Vec<&[u8]> =
        stored.split(|&byte| byte == b'/').filter(|part| !matches!(*part, b"" | b".")).collect();
    let is_from_macos =
        parts.contains(&&b"__MACOSX"[..]) || parts.last().is_some_and(|it| it.starts_with(b"._"));
    let name = if parts.is_empty() { b"-".to_vec() } else { parts.join(&b'/') };
    (!is_from_macos && !stored.ends_with(b"/")).then(|| paths::from_bytes(&name).into_owned())
}
