//! Lists of checksums, as `sha256sum` writes them and BagIt bags hold them.

mod digest;
pub mod syntax;

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::digest::{Algorithm, Digest};
use self::syntax::{Line, Syntax};
use super::units::exact_size;
use crate::platform::path::from_content;
use crate::{paths, platform};

/// What one line says of a file.
#[derive(Debug, Clone)]
pub struct Checksum {
    /// The file's absolute path.
    pub path: PathBuf,
    pub digest: Digest,
    /// The manifest, as the user would type it.
    pub manifest: Arc<Path>,
    pub line: usize,
}

/// The checksums of one manifest, or of all those of a bag.
#[derive(Debug, Clone, Default)]
pub struct Manifest {
    /// The directory that the names are relative to.
    pub root: PathBuf,
    /// In the order of their paths' bytes.
    pub checksums: Vec<Checksum>,
}

impl Manifest {
    /// About ten million lines.
    pub const SIZE_LIMIT: u64 = 1 << 30;

    pub fn new(root: PathBuf, mut checksums: Vec<Checksum>) -> Self {
        checksums.sort_by(|left, right| paths::bytes(&left.path).cmp(&paths::bytes(&right.path)));
        Self { root, checksums }
    }

    /// Reads the manifest that the user named. The names in one from a pipe are relative to `base`.
    pub fn load(path: &Path, base: &Path) -> Result<Self, String> {
        let shown = paths::shown(path);
        let bytes = read(path, base).map_err(|error| format!("cannot read the manifest {shown}: {error}"))?;
        let lines =
            syntax::parse(&bytes, Syntax::Sums).map_err(|(line, why)| format!("{shown}:{line}: {why}"))?;
        if lines.is_empty() {
            return Err(format!("the manifest {shown} lists no file"));
        }
        let root = if platform::is_nameless(path) { base.to_owned() } else { Self::root_of(path, base) };
        let manifest: Arc<Path> = path.into();
        let checksum = |Line { number, digest, name }| {
            let exists = |name: &[u8]| root.join(from_content(name)).symlink_metadata().is_ok();
            let path = paths::as_stored(paths::resolve(&root, &from_content(&as_meant(name, exists))));
            Checksum { path, digest, manifest: Arc::clone(&manifest), line: number }
        };
        let checksums = lines.into_iter().map(checksum).collect();
        Ok(Self::new(root, checksums))
    }

    /// The real directory of the manifest at `path`.
    pub fn root_of(path: &Path, base: &Path) -> PathBuf {
        let directory = paths::resolve(base, paths::directory_of(path));
        paths::real(&directory).unwrap_or(directory)
    }

    /// The places of the checksums of the file at `path`, as seen from the directory `base`.
    pub fn find(&self, base: &Path, path: &Path) -> Range<usize> {
        let exactly = |path: &Path| {
            let start = self.checksums.partition_point(|it| paths::bytes(&it.path) < paths::bytes(path));
            start..start + self.checksums[start..].iter().take_while(|it| it.path == path).count()
        };
        let path = paths::resolve(base, path);
        let found = exactly(&path);
        found.is_empty().then(|| in_real_directory(&path)).flatten().map_or(found, |real| exactly(&real))
    }
}

/// The same file, by a path with no link before its name.
pub fn in_real_directory(path: &Path) -> Option<PathBuf> {
    Some(paths::real(path.parent()?).ok()?.join(path.file_name()?))
}

/// A name that leads to no file as it stands may have Windows' separator, or blanks that an editor left after it.
pub fn as_meant(name: Vec<u8>, exists: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    let is_plain = !name.contains(&b'\\') && name.trim_ascii().len() == name.len();
    if is_plain || exists(&name) {
        return name;
    }
    let other: Vec<u8> =
        name.trim_ascii().iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
    if !other.is_empty() && exists(&other) { other } else { name }
}

fn read(path: &Path, base: &Path) -> io::Result<Vec<u8>> {
    let too_large =
        || io::Error::other(format!("it is larger than the limit of {}", exact_size(Manifest::SIZE_LIMIT)));
    let input: Box<dyn Read> = if path.as_os_str() == "-" {
        Box::new(io::stdin())
    } else {
        let file = File::open(base.join(path))?;
        if file.metadata()?.len() > Manifest::SIZE_LIMIT {
            return Err(too_large());
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    input.take(Manifest::SIZE_LIMIT + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > Manifest::SIZE_LIMIT { Err(too_large()) } else { Ok(bytes) }
}
