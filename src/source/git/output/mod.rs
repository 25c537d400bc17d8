//! Parsers of what git prints. Each gives `None` for anything that it does not wholly understand.
//!
//! They are public only so that the fuzzers can reach them, and are no part of the stable interface.

#![allow(missing_docs, reason = "not part of the stable interface")]

mod attributes;
mod id;

pub use attributes::{Attributes, LineEnd, Text};
pub use id::ObjectId;

/// What a tree or the index holds under a name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TreeEntry {
    pub mode: Mode,
    pub id: ObjectId,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    File,
    Directory,
    Link,
    Submodule,
}

impl Mode {
    /// The inner `None` is the mode 0 of something absent.
    fn parse(octal: &[u8]) -> Option<Option<Self>> {
        Some(match u32::from_str_radix(str::from_utf8(octal).ok()?, 8).ok()? & 0o170_000 {
            0 => None,
            0o100_000 => Some(Self::File),
            0o040_000 => Some(Self::Directory),
            0o120_000 => Some(Self::Link),
            _ => Some(Self::Submodule),
        })
    }
}

/// One record of a diff. The paths start at the top of the repository, and differ only in a rename.
#[derive(Debug, PartialEq, Eq)]
pub struct DiffRecord<'a> {
    pub old_path: &'a [u8],
    pub new_path: &'a [u8],
    pub old: Option<TreeEntry>,
    pub new: Option<TreeEntry>,
    pub is_unmerged: bool,
}

/// Reads `--raw -z`: records of the form `:mode mode id id status<NUL>path<NUL>`. A rename has two paths.
pub fn diff(mut output: &[u8]) -> Option<Vec<DiffRecord<'_>>> {
    let mut records = Vec::new();
    while !output.is_empty() {
        let details = take_until(&mut output, 0)?.strip_prefix(b":")?;
        let [old_mode, new_mode, old_id, new_id, status] = words(details)?;
        let entry = |mode, id| {
            let id = ObjectId::from_hex(id)?;
            Some(Mode::parse(mode)?.map(|mode| TreeEntry { mode, id }))
        };
        let old_path = take_path(&mut output)?;
        let new_path =
            if matches!(status.first()?, b'R' | b'C') { take_path(&mut output)? } else { old_path };
        let (old, new) = (entry(old_mode, old_id)?, entry(new_mode, new_id)?);
        records.push(DiffRecord { old_path, new_path, old, new, is_unmerged: status == b"U" });
    }
    Some(records)
}

/// Reads `ls-files -z`.
pub fn paths(mut output: &[u8]) -> Option<Vec<&[u8]>> {
    std::iter::from_fn(|| (!output.is_empty()).then(|| take_path(&mut output))).collect()
}

/// Reads a tree object: entries of the form `mode name<NUL>`, each followed by the raw bytes of an id.
pub fn tree(mut object: &[u8], id_size: usize) -> Option<Vec<(&[u8], TreeEntry)>> {
    let mut entries = Vec::new();
    while !object.is_empty() {
        let mode = Mode::parse(take_until(&mut object, b' ')?)??;
        let name = take_until(&mut object, 0).filter(|name| is_name(name))?;
        let id = ObjectId::from_bytes(object.split_off(..id_size)?)?;
        entries.push((name, TreeEntry { mode, id }));
    }
    Some(entries)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ObjectKind {
    Blob,
    Tree,
    Commit,
    Tag,
}

/// The line that starts a reply of `cat-file --batch`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Header {
    Found { id: ObjectId, kind: ObjectKind, size: u64 },
    Missing,
}

pub fn header(line: &[u8]) -> Option<Header> {
    let line = line.strip_suffix(b"\n")?;
    if line.ends_with(b" missing") || line.ends_with(b" ambiguous") {
        return Some(Header::Missing);
    }
    let [id, kind, size] = words(line)?;
    let kind = match kind {
        b"blob" => ObjectKind::Blob,
        b"tree" => ObjectKind::Tree,
        b"commit" => ObjectKind::Commit,
        b"tag" => ObjectKind::Tag,
        _ => return None,
    };
    Some(Header::Found { id: ObjectId::from_hex(id)?, kind, size: str::from_utf8(size).ok()?.parse().ok()? })
}

/// Reads an id to a line, as the commits and the boundary, which `rev-list` marks with `-`.
pub fn commits(output: &[u8]) -> Option<(Vec<ObjectId>, Vec<ObjectId>)> {
    let (mut commits, mut boundary) = (Vec::new(), Vec::new());
    for line in lines(output) {
        match line.strip_prefix(b"-") {
            Some(id) => boundary.push(ObjectId::from_hex(id)?),
            None => commits.push(ObjectId::from_hex(line)?),
        }
    }
    Some((commits, boundary))
}

/// What a push does to one ref. An id is `None` where the ref is absent.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Update {
    pub name: Vec<u8>,
    pub old: Option<ObjectId>,
    pub new: Option<ObjectId>,
}

impl Update {
    fn parse(name: &[u8], old: &[u8], new: &[u8]) -> Option<Self> {
        let id = |hex| ObjectId::from_hex(hex).map(|id| (!id.is_null()).then_some(id));
        Some(Self { name: name.to_vec(), old: id(old)?, new: id(new)? })
    }
}

/// Reads the input of a `pre-receive` hook: lines of the form `old new ref`.
pub fn pre_receive(input: &[u8]) -> Option<Vec<Update>> {
    lines(input).map(|line| words(line).and_then(|[old, new, name]| Update::parse(name, old, new))).collect()
}

/// Reads the input of a `pre-push` hook: lines of the form `source new ref old`. The source may hold spaces.
pub fn pre_push(input: &[u8]) -> Option<Vec<Update>> {
    let update = |line: &[u8]| {
        let mut words = line.rsplitn(4, |&byte| byte == b' ');
        let (old, name, new, _source) = (words.next()?, words.next()?, words.next()?, words.next()?);
        Update::parse(name, old, new)
    };
    lines(input).map(update).collect()
}

/// The lines of standard error that say why git failed, without the warnings and traces before them.
pub fn complaint(errors: &[u8]) -> Vec<&[u8]> {
    const MOST_LINES: usize = 6;
    fn reason(line: &[u8]) -> Option<&[u8]> {
        line.strip_prefix(b"fatal: ").or_else(|| line.strip_prefix(b"error: "))
    }
    let lines: Vec<&[u8]> = lines(errors).filter(|line| !line.starts_with(b"warning: ")).collect();
    let last = lines.len().saturating_sub(1);
    let first = lines.iter().position(|line| reason(line).is_some()).unwrap_or(last);
    lines.into_iter().skip(first).take(MOST_LINES).map(|line| reason(line).unwrap_or(line)).collect()
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
}

fn words<const N: usize>(line: &[u8]) -> Option<[&[u8]; N]> {
    line.splitn(N + 1, |&byte| byte == b' ').collect::<Vec<_>>().try_into().ok()
}

fn take_until<'a>(rest: &mut &'a [u8], end: u8) -> Option<&'a [u8]> {
    rest.split_off(..=memchr::memchr(end, rest)?)?.strip_suffix(&[end])
}

/// A hand-made tree can hold `..`, which would lead out of the repository.
fn take_path<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    take_until(rest, 0).filter(|path| path.split(is_slash).all(is_name))
}

fn is_slash(byte: &u8) -> bool {
    *byte == b'/'
}

fn is_name(name: &[u8]) -> bool {
    !matches!(name, b"" | b"." | b"..") && !name.iter().any(|&byte| std::path::is_separator(byte.into()))
}
