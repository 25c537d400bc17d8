//! Paths as bytes, as text and in JSON. Names need not be UTF-8.

use std::borrow::Cow;
use std::path::{Component, Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

pub(crate) use crate::platform::{path_bytes as bytes, path_from_bytes as from_bytes};
use crate::text::Escaped;

/// The path as one line that is safe to print.
pub(crate) fn shown(path: &Path) -> Escaped<'_> {
    Escaped(bytes(path))
}

/// `path` as seen from the absolute directory `base`, with `.` and `..` folded. A link is resolved only if `..`
/// follows it, since that leads elsewhere than the text suggests.
pub(crate) fn resolve(base: &Path, path: &Path) -> PathBuf {
    let mut resolved = PathBuf::with_capacity(bytes(base).len() + bytes(path).len() + 1);
    resolved.push(base);
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                if resolved.is_symlink() {
                    resolved = resolved.canonicalize().unwrap_or(resolved);
                }
                // A member's name never leads out of its archive.
                if resolved.ends_with("..") || bytes(&resolved).ends_with(b"!") && !resolved.is_dir() {
                    resolved.push(component);
                } else {
                    resolved.pop();
                }
            }
            other => resolved.push(other),
        }
    }
    resolved
}

/// The way from the directory `base` to `path`. Both are resolved.
pub(crate) fn relative<'a>(base: &Path, path: &'a Path) -> Cow<'a, Path> {
    if let Some(rest) = bytes(path).strip_prefix(bytes(base)).and_then(|rest| rest.strip_prefix(b"/")) {
        return Cow::Borrowed(from_bytes(rest));
    }
    let shared = base.components().zip(path.components()).take_while(|(ours, theirs)| ours == theirs).count();
    let up = base.components().skip(shared).map(|_| Component::ParentDir);
    Cow::Owned(up.chain(path.components().skip(shared)).collect())
}

/// Like [`resolve`], but a path that reaches `root` only through a link is given by its real name.
pub(crate) fn locate(base: &Path, path: &Path, root: &Path) -> PathBuf {
    let resolved = resolve(base, path);
    if resolved.starts_with(root) {
        return resolved;
    }
    let real = || Some(resolved.parent()?.canonicalize().ok()?.join(resolved.file_name()?));
    real().filter(|real| real.starts_with(root)).unwrap_or(resolved)
}

/// Stands for a resolved path in a set that may hold millions.
pub(crate) fn digest(path: &Path) -> u128 {
    xxhash_rust::xxh3::xxh3_128(bytes(path))
}

/// The file on the disk that a member's path leads through, if there is one.
pub(crate) fn archive_of(path: &Path) -> Option<&Path> {
    let ends = memchr::memmem::find_iter(bytes(path), b"!/");
    ends.map(|end| from_bytes(&bytes(path)[..end])).find(|archive| archive.is_file())
}

/// The directory that holds `path`, in a form that can be opened.
pub(crate) fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !bytes(parent).is_empty()).unwrap_or(Path::new("."))
}

/// A path in JSON: `path` is always readable, and `path_bytes` (base64) is added when that loses something.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct JsonPath<'a> {
    path: Cow<'a, str>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    path_bytes: Option<String>,
}

impl<'a> JsonPath<'a> {
    pub(crate) fn new(path: &'a Path) -> Self {
        let path_bytes = path.to_str().is_none().then(|| STANDARD.encode(bytes(path)));
        Self { path: path.to_string_lossy(), path_bytes }
    }

    pub(crate) fn into_path(self) -> Result<PathBuf, base64::DecodeError> {
        Ok(match self.path_bytes {
            Some(encoded) => from_bytes(&STANDARD.decode(encoded)?).to_owned(),
            None => self.path.into_owned().into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resolving_folds_dots() {
        assert_eq!(resolve(Path::new("/a/b"), Path::new("./../c//d/.")), Path::new("/a/c/d"));
        assert_eq!(resolve(Path::new("/a"), Path::new("/../x")), Path::new("/x"));
        assert_eq!(resolve(Path::new("/a.zip!/b"), Path::new("../../../x")), Path::new("/a.zip!/../../x"));
    }

    #[test]
    fn relative_paths_climb_only_as_far_as_needed() {
        for (base, path, expected) in [("/a", "/a/b", "b"), ("/a", "/ab/c", "../ab/c"), ("/", "/a", "a")] {
            assert_eq!(relative(Path::new(base), Path::new(path)), Path::new(expected));
        }
    }

    #[test]
    fn a_name_that_is_not_utf8_survives_json() {
        let path = from_bytes(b"caf\xe9");
        let json = serde_json::to_string(&JsonPath::new(path)).unwrap();
        assert_eq!(json, "{\"path\":\"caf\u{fffd}\",\"path_bytes\":\"Y2Fm6Q==\"}");
        assert_eq!(serde_json::from_str::<JsonPath>(&json).unwrap().into_path().unwrap(), path);
    }
}
