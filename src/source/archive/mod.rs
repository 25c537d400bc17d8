//! An archive as a [`Tree`]: zip, tar, and tar or a single file under gzip, xz, bzip2 or zstd.
//!
//! The members of `/srv/app.zip` lie under `/srv/app.zip!`. Nothing is ever written under a member's name. A member's
//! content serves any read, but holds only what is likely to be read, and unpacks the member again for the rest.

mod codec;
mod fault;
mod kind;
mod limits;
mod listing;
mod local;
mod store;
mod stream;
mod tar;
mod unpack;
mod zip;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub(crate) use self::fault::Fault;
pub(crate) use self::kind::ArchiveKind;
pub(crate) use self::limits::Limits;
use self::listing::{Listing, Location};
pub(crate) use self::listing::{Member, Visitor};
use self::stream::{Compressed, Stream};
use self::unpack::{Unpacked, unpack, unpack_whole};
use super::content::not_regular;
use super::tree::{children, kind_in};
use super::{Content, FileKind, Metadata, Tree};
use crate::formats::companions::CompanionKind;
use crate::formats::{Format, Probe};
use crate::paths;

pub(crate) struct Archive {
    root: PathBuf,
    content: Content,
    limits: Arc<Limits>,
    /// In the order in which they are stored.
    pub members: Vec<Member>,
    /// What kept the rest from being listed.
    pub fault: Option<Fault>,
    /// Made on first use, since most checks ask for no other member. The last of a name wins, as on extraction.
    by_name: OnceLock<BTreeMap<PathBuf, usize>>,
    companions: OnceLock<BTreeMap<PathBuf, usize>>,
}

/// The path of a member: `app.zip!/data/file`.
pub(crate) fn member_path(archive: &Path, name: &Path) -> PathBuf {
    paths::from_bytes(&[&*paths::bytes(archive), b"!/", &paths::bytes(name)].concat()).into_owned()
}

impl Archive {
    /// Lists the members of the archive at this absolute path.
    pub(crate) fn read(
        path: &Path,
        kind: ArchiveKind,
        content: &Content,
        limits: &Arc<Limits>,
        visitor: &mut dyn Visitor,
    ) -> Self {
        let root = member_path(path, Path::new(""));
        let mut listing = Listing::new(&root, content.size(), limits, visitor);
        let outcome = match kind {
            ArchiveKind::Zip => zip::read(content, &mut listing),
            ArchiveKind::Tar => tar::read(&mut Stream::plain(content), &mut listing),
            ArchiveKind::Compressed(codec) => {
                read_compressed(Compressed::new(content, codec, limits), path, &mut listing)
            }
        };
        let (content, limits, (by_name, companions)) =
            (content.clone(), Arc::clone(limits), Default::default());
        Self { root, content, limits, members: listing.members, fault: outcome.err(), by_name, companions }
    }

    /// The content of a member that is to be checked, or none for a link. A member of a zip archive is verified
    /// now. `is_wanted` is as [`Visitor::wants`].
    pub(crate) fn unpack(
        &self,
        member: &Member,
        is_wanted: impl Fn(&[u8], u64) -> bool,
    ) -> Result<Option<Content>, Fault> {
        let Location::Zip(entry) = member.location else { return self.content(member, None) };
        let reader = entry.reader(&self.content, member.size, &self.limits)?;
        let unpacked =
            unpack(reader, Some(member.size), &self.limits, |start| is_wanted(start, member.size))?;
        self.content(member, Some(unpacked))
    }

    fn content(&self, member: &Member, known: Option<Unpacked>) -> Result<Option<Content>, Fault> {
        let (size, known) =
            (member.size, known.unwrap_or_else(|| Unpacked::unread(member.size, self.head(member))));
        Ok(Some(match member.location.clone() {
            Location::Plain(offset) => self.content.slice(offset, size),
            Location::Held(content) => content,
            Location::Stream(source, offset) => known.into_content(move || source.fetch(offset, size)),
            Location::Zip(entry) => {
                let (archive, limits) = (self.content.clone(), Arc::clone(&self.limits));
                known
                    .into_content(move || unpack_whole(entry.reader(&archive, size, &limits)?, size, &limits))
            }
            Location::Link => return Ok(None),
            Location::Failed(fault) => return Err(fault),
        }))
    }

    /// The start of a member, if that is cheaper than all of it. A fault shows when the rest is read.
    fn head(&self, member: &Member) -> Vec<u8> {
        let mut head = Vec::new();
        if let Location::Zip(entry) = member.location
            && member.size > Probe::WINDOW as u64
            && let Ok(reader) = entry.reader(&self.content, member.size, &self.limits)
        {
            let _as_far_as_it_goes = reader.take(Probe::WINDOW as u64).read_to_end(&mut head);
        }
        head
    }

    fn index(&self, is_included: impl Fn(&Path) -> bool) -> BTreeMap<PathBuf, usize> {
        let included = self.members.iter().enumerate().filter(|(_, member)| is_included(&member.name));
        included.map(|(index, member)| (member.name.clone(), index)).collect()
    }

    fn by_name(&self) -> &BTreeMap<PathBuf, usize> {
        self.by_name.get_or_init(|| self.index(|_| true))
    }

    fn name<'p>(&self, path: &'p Path) -> io::Result<&'p Path> {
        path.strip_prefix(&self.root).map_err(|_| io::ErrorKind::NotFound.into())
    }

    fn member(&self, name: &Path) -> Option<&Member> {
        self.by_name().get(name).map(|&index| &self.members[index])
    }
}

impl Tree for Archive {
    fn list(&self, directory: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        Ok(children(self.by_name(), self.name(directory)?))
    }

    fn metadata(&self, path: &Path, _follow_link: bool) -> io::Result<Metadata> {
        let name = self.name(path)?;
        let is_link = self.member(name).is_some_and(|member| matches!(member.location, Location::Link));
        Ok(Metadata {
            kind: if is_link { FileKind::Link } else { kind_in(self.by_name(), name)? },
            stat: None,
        })
    }

    fn open(&self, path: &Path, _follow_link: bool) -> io::Result<Content> {
        let absent = || {
            let why =
                self.fault.as_ref().map_or(String::new(), |fault| format!(" that can be read: {fault}"));
            io::Error::new(io::ErrorKind::NotFound, format!("the archive has no such member{why}"))
        };
        self.content(self.member(self.name(path)?).ok_or_else(absent)?, None)?.ok_or_else(not_regular)
    }

    /// Every short file asks, so only the few members that can be companions are searched.
    fn search(&self, directory: &Path, kind: &CompanionKind) -> Vec<PathBuf> {
        let is_companion = |name: &Path| Format::companion_kinds().any(|kind| kind.has_suffix(name));
        let companions = self.companions.get_or_init(|| self.index(is_companion));
        let names = self.name(directory).map(|name| children(companions, name)).unwrap_or_default();
        names
            .iter()
            .filter(|(name, _)| kind.has_suffix(name.as_ref()))
            .map(|(name, _)| directory.join(name))
            .collect()
    }
}

fn read_compressed(source: Compressed, path: &Path, listing: &mut Listing<'_>) -> Result<(), Fault> {
    let (mut stream, head) = Stream::unpacking(&source, kind::BLOCK)?;
    listing.compressed = Some(Arc::new(source));
    let name = kind::unpacked_name(path);
    if ArchiveKind::of_head(&head).or(ArchiveKind::of_name(&name)) == Some(ArchiveKind::Tar) {
        tar::read(&mut stream, listing)
    } else {
        listing.add_data(&name, &mut stream, None, Some(0))
    }
}

/// Reads up to the first byte that is not zero, if there is one.
fn first_nonzero(input: &mut impl BufRead) -> io::Result<Option<u8>> {
    loop {
        let buffer = input.fill_buf()?;
        match (buffer.len(), buffer.iter().copied().find(|&byte| byte != 0)) {
            (count @ 1.., None) => input.consume(count),
            (_, found) => return Ok(found),
        }
    }
}
