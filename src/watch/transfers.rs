//! The names under which browsers and copying tools keep a file until it is complete.

use std::path::Path;

/// Of Firefox, rclone, Chrome, WinSCP, Opera and qBittorrent, in that order.
const SUFFIXES: [&str; 6] = ["part", "partial", "crdownload", "filepart", "opdownload", "!qB"];

pub(super) fn is_temporary(path: &Path) -> bool {
    let Some(suffix) = path.extension().map(|suffix| suffix.as_encoded_bytes()) else { return false };
    // rsync writes to `.NAME.XXXXXX`, and Safari into a directory `NAME.download`.
    let is_hidden = || name(path).starts_with(b".");
    SUFFIXES.iter().any(|known| known.as_bytes() == suffix)
        || suffix.len() == 6 && suffix.iter().all(u8::is_ascii_alphanumeric) && is_hidden()
        || path.parent().and_then(Path::extension).is_some_and(|suffix| suffix == "download")
}

/// Whether the temporary file will be renamed to `path`. It may have a random part among the parts of that name,
/// as in `a.Xk3_9fQz.bin.part`.
pub(super) fn will_replace(temporary: &Path, path: &Path) -> bool {
    let mut parts = name(temporary).split(|&byte| byte == b'.');
    temporary.parent() == path.parent()
        && name(path).split(|&byte| byte == b'.').all(|wanted| parts.any(|part| part == wanted))
}

fn name(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_temporary_names_and_what_they_will_become() {
        for name in ["a.bin.part", "a.Xk3_9fQz.bin.part", ".a.bin.Ab12Cd", "a.bin.crdownload"] {
            let temporary = &Path::new("/d").join(name);
            assert!(is_temporary(temporary) && will_replace(temporary, Path::new("/d/a.bin")), "{name}");
            assert!(["/d/b.bin", "/e/a.bin"].iter().all(|other| !will_replace(temporary, Path::new(other))));
        }
        assert!(["a.bin", "a.tab", ".a.bin", "part"].iter().all(|name| !is_temporary(Path::new(name))));
    }
}
