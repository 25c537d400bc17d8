//! Reads the tag files of a BagIt bag (RFC 8493).

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::catalogue::file::BAG;
use crate::check::record::Report;
use crate::paths;
use crate::platform::memory;
use crate::policy::manifest::syntax::{self, Line, Syntax};
use crate::policy::manifest::{Algorithm, Checksum, Manifest, as_meant};
use crate::policy::{Policy, units};
use crate::source::{FileKind, Tree};
use crate::text::{Escaped, Quoted};

pub(in crate::check) const DECLARATION: &str = "bagit.txt";
pub(super) const PAYLOAD: &str = "data";
const INFO: &str = "bag-info.txt";

/// Whether a bag's verification reads a file of this name.
pub(in crate::check) fn is_tag_file(name: &Path) -> bool {
    let name = name.file_name().unwrap_or_default().as_encoded_bytes();
    name == DECLARATION.as_bytes() || name == INFO.as_bytes() || manifest_name(name).is_some()
}

/// The directories of which the file would be payload or a tag file if they were bags, from the nearest.
pub(in crate::check) fn possible_bags(path: &Path) -> impl Iterator<Item = &Path> {
    let is_own = move |it: &&Path| if *it == path { is_tag_file(it) } else { it.ends_with(PAYLOAD) };
    path.ancestors().filter(is_own).filter_map(Path::parent)
}

/// The algorithm in the name of a manifest, and whether it lists the payload.
fn manifest_name(name: &[u8]) -> Option<(&[u8], bool)> {
    let stem = name.strip_suffix(b".txt")?;
    Some((stem.strip_prefix(b"tag").unwrap_or(stem).strip_prefix(b"manifest-")?, !stem.starts_with(b"tag")))
}

pub(super) struct Bag {
    pub manifest: Manifest,
    payload_manifests: Vec<Arc<Path>>,
    /// Before version 1.0, one manifest is enough for a file.
    is_modern: bool,
    /// What is wrong with the bag itself.
    pub report: Report,
}

impl Bag {
    /// Reads the bag in this directory, if there is one.
    pub(super) fn read(policy: &Policy, tree: &dyn Tree, directory: &Path) -> Option<Self> {
        let declaration = directory.join(DECLARATION);
        tree.metadata(&declaration, true)
            .ok()
            .filter(|it| it.kind == FileKind::File && !policy.excludes_file(&declaration))?;
        let manifest = Manifest { root: policy.absolute(directory), checksums: Vec::new() };
        let bag =
            Self { manifest, payload_manifests: Vec::new(), is_modern: true, report: Report::default() };
        let mut reader = Reader { policy, tree, bag, is_latin1: false };
        reader.read()?;
        let Manifest { root, checksums } = std::mem::take(&mut reader.bag.manifest);
        Some(Self { manifest: Manifest::new(root, checksums), ..reader.bag })
    }

    /// The manifests that ought to list the file at this absolute path, and are not among `checksums`.
    pub(super) fn lacking(&self, path: &Path, checksums: &[Checksum]) -> Vec<Arc<Path>> {
        let is_payload = path.strip_prefix(&self.manifest.root).is_ok_and(|name| name.starts_with(PAYLOAD));
        if !is_payload || !self.is_modern && !checksums.is_empty() {
            return Vec::new();
        }
        let lacks = |manifest: &&Arc<Path>| !checksums.iter().any(|it| it.manifest == **manifest);
        self.payload_manifests.iter().find(lacks).cloned().into_iter().collect()
    }
}

struct Reader<'a> {
    policy: &'a Policy,
    tree: &'a dyn Tree,
    bag: Bag,
    is_latin1: bool,
}

impl Reader<'_> {
    /// Gives nothing if only the name of the declaration suggests a bag.
    fn read(&mut self) -> Option<()> {
        self.declaration();
        let mut names: Vec<_> =
            self.tree.list(&self.path("")).into_iter().flatten().map(|(name, _)| name).collect();
        names.sort();
        let is_manifest = |name: &OsString| manifest_name(name.as_encoded_bytes()).is_some();
        (self.bag.report.findings.is_empty() || names.iter().any(is_manifest)).then_some(())?;
        let mut has_manifest = false;
        for name in &names {
            let Some((algorithm, is_payload)) = manifest_name(name.as_encoded_bytes()) else { continue };
            match Algorithm::from_name(algorithm) {
                Some(algorithm) => {
                    has_manifest |= is_payload;
                    self.manifest(name.as_ref(), algorithm, is_payload);
                }
                None => self.bag.report.notes.push(format!(
                    "not checked: {}, whose algorithm is none of MD5, SHA-1 and SHA-2",
                    paths::shown(name.as_ref())
                )),
            }
        }
        if !has_manifest {
            self.raise("the bag has no manifest of its payload with MD5, SHA-1 or SHA-2".to_owned());
        } else if self.bag.report.findings.is_empty() && names.iter().any(|name| name == INFO) {
            self.count();
        }
        Some(())
    }

    fn declaration(&mut self) {
        let Some(text) = self.text(DECLARATION.as_ref()) else { return };
        match value(&text, "BagIt-Version") {
            Some(version) if version.first().is_some_and(u8::is_ascii_digit) => {
                self.bag.is_modern = !version.starts_with(b"0.");
            }
            _ => self.raise(format!("{DECLARATION} gives no BagIt-Version")),
        }
        match value(&text, "Tag-File-Character-Encoding").map(<[u8]>::to_ascii_uppercase) {
            Some(encoding) => self.is_latin1 = encoding == b"ISO-8859-1",
            None => self.raise(format!("{DECLARATION} gives no Tag-File-Character-Encoding")),
        }
    }

    fn manifest(&mut self, name: &Path, algorithm: Algorithm, is_payload: bool) {
        let Some(text) = self.text(name) else { return };
        let shown = paths::shown(name);
        let lines = match syntax::parse(&text, Syntax::Bag(algorithm)) {
            Ok(lines) => lines,
            Err((line, why)) => return self.raise(format!("line {line} of {shown}: {why}")),
        };
        let manifest: Arc<Path> = self.policy.typed(&self.path(name)).into();
        let mut strays = 0;
        for Line { number, digest, name } in lines {
            let name = self.decoded(name);
            let parts: PathBuf =
                paths::from_bytes(&name).components().filter(|it| *it != Component::CurDir).collect();
            let is_inside = parts.components().all(|part| matches!(part, Component::Normal(_)));
            if is_inside && (!is_payload || parts.starts_with(PAYLOAD)) {
                let (path, manifest) = (self.path(parts), Arc::clone(&manifest));
                self.bag.manifest.checksums.push(Checksum { path, digest, manifest, line: number });
            } else if strays < 10 {
                let place = if is_payload { "the bag's payload" } else { "the bag" };
                self.raise(format!("line {number} of {shown}: {} lies outside {place}", Quoted(&name)));
                strays += 1;
            }
        }
        self.bag.payload_manifests.extend(is_payload.then_some(manifest));
    }

    /// Version 1.0 has `%` escaped too, but common writers leave it alone, so the name that exists counts.
    fn decoded(&self, name: Vec<u8>) -> Vec<u8> {
        let exists = |name: &[u8]| {
            self.tree.metadata(&self.path(crate::platform::path::from_content(name)), false).is_ok()
        };
        if !name.contains(&b'%') {
            return as_meant(name, exists);
        }
        let [first, second] = [self.bag.is_modern, !self.bag.is_modern].map(|all| unescape(&name, all));
        [&first, &second, &name].into_iter().find(|name| exists(name)).unwrap_or(&first).clone()
    }

    /// A file that was lost together with its line shows only in the count.
    fn count(&mut self) {
        let Some(text) = self.text(INFO.as_ref()) else { return };
        let Some(oxum) = value(&text, "Payload-Oxum") else { return };
        let payload = self.path(PAYLOAD);
        let mut files: Vec<_> = self
            .bag
            .manifest
            .checksums
            .iter()
            .filter(|it| it.path.starts_with(&payload))
            .map(|it| paths::bytes(&it.path))
            .collect();
        files.sort_unstable();
        files.dedup();
        let listed = files.len();
        match str::from_utf8(oxum).ok().and_then(|oxum| oxum.split_once('.')?.1.parse::<usize>().ok()) {
            Some(count) if count == listed => {}
            Some(count) => self.raise(format!(
                "Payload-Oxum in {INFO} counts {count} files, but the manifests list {listed}"
            )),
            None => self.raise(format!("Payload-Oxum in {INFO} is {}, not BYTES.FILES", Quoted(oxum))),
        }
    }

    /// A tag file in UTF-8.
    fn text(&mut self, name: &Path) -> Option<Vec<u8>> {
        let read = || {
            let content = self.tree.open(&self.path(name), true).map_err(|error| error.to_string())?;
            if content.size() > Manifest::SIZE_LIMIT {
                return Err(format!(
                    "it is larger than the limit of {}",
                    units::exact_size(Manifest::SIZE_LIMIT)
                ));
            }
            // The bytes, and their text in UTF-8.
            let bytes = memory::require(3 * content.size()).and_then(|()| content.part(0, content.size()));
            let bytes = bytes.map_err(|error| error.to_string())?;
            Ok(match self.is_latin1 {
                true => bytes.into_iter().map(char::from).collect::<String>().into_bytes(),
                false => syntax::decode(&bytes).map_err(|(_, why)| why)?.into_owned(),
            })
        };
        let refuse = |why: String| format!("cannot read {}: {}", paths::shown(name), Escaped(why.as_bytes()));
        read().map_err(|why| self.raise(refuse(why))).ok()
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.bag.manifest.root.join(name)
    }

    fn raise(&mut self, message: String) {
        self.bag.report.raise(&self.policy.scope(&self.path(DECLARATION)), BAG, message);
    }
}

/// The value on the first line `label: value`.
fn value<'a>(text: &'a [u8], label: &str) -> Option<&'a [u8]> {
    let end = syntax::line_end(text);
    text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text).split(|&byte| byte == end).find_map(|line| {
        let (key, value) = line.split_at(memchr::memchr(b':', line)?);
        key.trim_ascii().eq_ignore_ascii_case(label.as_bytes()).then(|| value[1..].trim_ascii())
    })
}

fn unescape(mut name: &[u8], has_escaped_percent: bool) -> Vec<u8> {
    let mut plain = Vec::new();
    while let [first, rest @ ..] = name {
        let (byte, after) = match name {
            [b'%', b'0', b'a' | b'A', after @ ..] => (b'\n', after),
            [b'%', b'0', b'd' | b'D', after @ ..] => (b'\r', after),
            [b'%', b'2', b'5', after @ ..] if has_escaped_percent => (b'%', after),
            _ => (*first, rest),
        };
        plain.push(byte);
        name = after;
    }
    plain
}
