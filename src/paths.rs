//! Paths as bytes, as text and in JSON. Names need not be UTF-8.

use std::borrow::Cow;
use std::ffi::OsString;
use std::fmt;
use std::path::{Component, Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

use crate::platform;
pub(crate) use crate::platform::path::{bytes, composed, from_bytes, inside, real, working_directory};
use crate::text::Escaped;

/// The path with `/` between its names, and U+FFFD for what is not Unicode.
pub(crate) fn lossy(path: &Path) -> Cow<'_, str> {
    match bytes(path) {
        Cow::Borrowed(bytes) => String::from_utf8_lossy(bytes),
        Cow::Owned(bytes) => String::from_utf8_lossy(&bytes).into_owned().into(),
    }
}

/// The path as one line that is safe to print.
pub(crate) fn shown(path: &Path) -> impl fmt::Display + Copy {
    #[derive(Clone, Copy)]
    struct Shown<'a>(&'a Path);

    impl fmt::Display for Shown<'_> {
        fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
            Escaped(&bytes(self.0)).fmt(out)
        }
    }
    Shown(path)
}

/// `path` as seen from the absolute directory `base`, with `.` and `..` folded. A link is resolved only if `..`
/// follows it, since that leads elsewhere than the text suggests.
pub(crate) fn resolve(base: &Path, path: &Path) -> PathBuf {
    let mut resolved = PathBuf::with_capacity(base.as_os_str().len() + path.as_os_str().len() + 1);
    resolved.push(base);
    for component in platform::path::with_plain_prefix(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                if resolved.is_symlink() {
                    resolved = real(&resolved).unwrap_or(resolved);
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

/// The way from the directory `base` to `path`. Both are resolved. No way leads to another drive, so such a
/// path stays as it is.
pub(crate) fn relative<'a>(base: &Path, path: &'a Path) -> Cow<'a, Path> {
    if let Some(rest) = inside(base, path) {
        return Cow::Borrowed(rest);
    }
    let shared = base.components().zip(path.components()).take_while(|(ours, theirs)| ours == theirs).count();
    if shared == 0 && path.is_absolute() {
        return Cow::Borrowed(path);
    }
    let up = base.components().skip(shared).map(|_| Component::ParentDir);
    Cow::Owned(up.chain(path.components().skip(shared)).collect())
}

/// Like [`resolve`], but a path that reaches `root` only through a link is given by its real name.
pub(crate) fn locate(base: &Path, path: &Path, root: &Path) -> PathBuf {
    let resolved = resolve(base, path);
    if resolved.starts_with(root) {
        return resolved;
    }
    let real_name = || Some(real(resolved.parent()?).ok()?.join(resolved.file_name()?));
    real_name().filter(|real| real.starts_with(root)).unwrap_or(resolved)
}

/// The path with each name spelt as its directory lists it. Windows and macOS take `DATA` for `data`, but globs,
/// baselines and the state do not.
pub(crate) fn as_stored(path: PathBuf) -> PathBuf {
    let may_differ = platform::path::IGNORES_CASE
        && !platform::is_nameless(&path)
        && !real(&path).is_ok_and(|real| real.ends_with(&path));
    may_differ.then(|| respell(&path, platform::path::stored_name)).flatten().unwrap_or(path)
}

/// `None` if every name is spelt as it is stored.
fn respell(path: &Path, stored_name: impl Fn(&Path) -> Option<OsString>) -> Option<PathBuf> {
    let (mut spelt, mut differs) = (PathBuf::new(), false);
    for component in path.components() {
        spelt.push(component);
        if let Some(name) = matches!(component, Component::Normal(_)).then(|| stored_name(&spelt)).flatten() {
            spelt.set_file_name(name);
            differs = true;
        }
    }
    differs.then_some(spelt)
}

/// Stands for a resolved path in a set that may hold millions.
pub(crate) fn digest(path: &Path) -> u128 {
    xxhash_rust::xxh3::xxh3_128(&bytes(path))
}

/// The file on the disk that a member's path leads through, if there is one.
pub(crate) fn archive_of(path: &Path) -> Option<PathBuf> {
    let path = bytes(path);
    let ends = memchr::memmem::find_iter(&path, b"!/");
    ends.map(|end| from_bytes(&path[..end])).find(|archive| archive.is_file()).map(Cow::into_owned)
}

/// The directory that holds `path`, in a form that can be opened.
pub(crate) fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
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
        Self { path: lossy(path), path_bytes }
    }

    pub(crate) fn into_path(self) -> Result<PathBuf, base64::DecodeError> {
        Ok(match self.path_bytes {
            Some(encoded) => from_bytes(&STANDARD.decode(encoded)?).into_owned(),
            None => from_bytes(self.path.as_bytes()).into_owned(),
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
    fn names_take_their_stored_spelling() {
        let stored = |path: &Path| {
            let name = path.file_name()?.to_ascii_lowercase();
            (path.file_name()? != name).then_some(name)
        };
        assert_eq!(respell("../DATA/b/C.fsa".as_ref(), stored).unwrap(), Path::new("../data/b/c.fsa"));
        assert_eq!(respell("./data//c.fsa".as_ref(), stored), None);
    }

    #[test]
    fn a_name_that_is_not_utf8_survives_json() {
        let path = from_bytes(b"caf\xe9");
        let json = serde_json::to_string(&JsonPath::new(&path)).unwrap();
        assert_eq!(json, "{\"path\":\"caf\u{fffd}\",\"path_bytes\":\"Y2Fm6Q==\"}");
        assert_eq!(serde_json::from_str::<JsonPath>(&json).unwrap().into_path().unwrap(), path);
    }
}
