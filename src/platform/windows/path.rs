//! Paths as bytes, the several spellings of one path, and the paths that mean something else than a file.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::path::{Component, Path, PathBuf, Prefix, absolute};
use std::{env, io};

use super::wide;

pub(crate) const IGNORES_CASE: bool = true;

pub(crate) fn bytes(path: &Path) -> Cow<'_, [u8]> {
    let mut bytes = match path.to_str() {
        Some(text) => text.into(),
        None => wide::to_bytes(&path.as_os_str().encode_wide().collect::<Vec<_>>()),
    };
    bytes.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
    Cow::Owned(bytes)
}

pub(crate) fn from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
    let mut units = wide::from_bytes(bytes);
    units.iter_mut().filter(|unit| **unit == u16::from(b'/')).for_each(|unit| *unit = b'\\'.into());
    Cow::Owned(OsString::from_wide(&units).into())
}

/// Opening `\\host\share` would log in to that host. It is read as `\host\share`, as Unix would.
pub(crate) fn from_content(mut bytes: &[u8]) -> Cow<'_, Path> {
    while let [b'/' | b'\\', b'/' | b'\\', ..] = bytes {
        bytes = &bytes[1..];
    }
    from_bytes(bytes)
}

pub(crate) fn inside<'a>(directory: &Path, path: &'a Path) -> Option<&'a Path> {
    path.strip_prefix(directory).ok()
}

/// `\\?\c:\a`, `c:a` and `//host/share` become `C:\a`, `C:\here\a` and `\\host\share`. The standard library puts
/// `\\?\` back where a path is long.
pub(crate) fn with_plain_prefix(path: &Path) -> Cow<'_, Path> {
    let mut rest = path.components();
    let Some(Component::Prefix(prefix)) = rest.next() else { return Cow::Borrowed(path) };
    let mut plain = match prefix.kind() {
        Prefix::Disk(_) if !path.has_root() => {
            let whole = absolute(path).ok().filter(|whole| whole.has_root());
            return whole.map_or(path.into(), |whole| with_plain_prefix(&whole).into_owned().into());
        }
        Prefix::Disk(letter) | Prefix::VerbatimDisk(letter) => {
            PathBuf::from(format!(r"{}:\", char::from(letter.to_ascii_uppercase())))
        }
        Prefix::UNC(host, share) | Prefix::VerbatimUNC(host, share) => {
            ["".as_ref(), "".as_ref(), host, share, "".as_ref()].join(OsStr::new(r"\")).into()
        }
        Prefix::Verbatim(_) | Prefix::DeviceNS(_) => return Cow::Borrowed(path),
    };
    plain.extend(rest);
    // Only `\\?\` reaches names such as `nul` and `a.`.
    let is_changed = || !absolute(&plain).is_ok_and(|reached| reached == plain);
    if prefix.kind().is_verbatim() && is_changed() { Cow::Borrowed(path) } else { Cow::Owned(plain) }
}

pub(crate) fn unlimited(path: &Path) -> Cow<'_, Path> {
    let Ok(whole) = absolute(path) else { return Cow::Borrowed(path) };
    let (start, rest) = match prefix(&whole) {
        Some(Prefix::Disk(_)) => (&b"//?/"[..], 0),
        Some(Prefix::UNC(..)) => (&b"//?/UNC/"[..], 2),
        _ => return Cow::Owned(whole),
    };
    Cow::Owned(from_bytes(&[start, &bytes(&whole)[rest..]].concat()).into_owned())
}

/// Windows keeps it as it was typed: in any case, with short names, junctions and mapped drives.
pub(crate) fn working_directory() -> io::Result<PathBuf> {
    let typed = env::current_dir()?;
    // Some drivers of RAM disks and shared folders cannot tell a real path.
    Ok(real(&typed).unwrap_or_else(|_| with_plain_prefix(&typed).into_owned()))
}

pub(crate) fn real(path: &Path) -> io::Result<PathBuf> {
    Ok(with_plain_prefix(&path.canonicalize()?).into_owned())
}

pub(crate) fn stored_name(path: &Path) -> Option<OsString> {
    let name = path.file_name().filter(|_| !path.is_symlink())?;
    real(path).ok()?.file_name().filter(|stored| *stored != name).map(OsStr::to_owned)
}

pub(crate) fn composed(path: &Path) -> Cow<'_, Path> {
    Cow::Borrowed(path)
}

pub(crate) fn is_nameless(path: &Path) -> bool {
    path.as_os_str() == "-" || matches!(prefix(path), Some(Prefix::DeviceNS(_)))
}

pub(crate) fn is_special(path: &Path) -> bool {
    absolute(path).is_ok_and(|whole| matches!(prefix(&whole), Some(Prefix::DeviceNS(_))))
}

pub(super) fn prefix(path: &Path) -> Option<Prefix<'_>> {
    match path.components().next()? {
        Component::Prefix(prefix) => Some(prefix.kind()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drives_and_shares_have_one_spelling() {
        for (path, plain) in [
            (r"\\?\c:\a", r"C:\a"),
            ("c:/a/b", r"C:\a\b"),
            ("//host/share/a", r"\\host\share\a"),
            (r"\\?\UNC\host\share\a", r"\\host\share\a"),
            (r"\\?\C:\a.", r"\\?\C:\a."),
            (r"\\.\pipe\a", r"\\.\pipe\a"),
        ] {
            assert_eq!(with_plain_prefix(path.as_ref()).as_os_str(), plain);
            assert_eq!(from_bytes(&bytes(plain.as_ref())).as_os_str(), plain);
        }
        assert_eq!(unlimited(r"\\host\share\a".as_ref()).as_os_str(), r"\\?\UNC\host\share\a");
    }

    #[test]
    fn a_path_in_a_file_names_no_host_or_device() {
        for written in
            [r"\\host\share\a", "//host/share/a", r"/\.\pipe\a", r"\\?\UNC\host\share", r"\??\UNC\a\b"]
        {
            let path = Path::new(r"C:\data").join(from_content(written.as_bytes()));
            assert_eq!(prefix(&path), Some(Prefix::Disk(b'C')), "{written}");
        }
    }
}
