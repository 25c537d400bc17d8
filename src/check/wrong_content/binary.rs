//! Archives, wrappers, placeholders and other binary formats.

use infer::{MatcherType, archive};

use super::text::is_text;
use super::{DOWNLOAD_AGAIN, RESTORE, WrongContent};
use crate::formats::file_format::Promise;
use crate::formats::{Probe, Recognition};

const APPLE_DOUBLE: &[u8] = b"\0\x05\x16\x07";
/// A shorter run may be an honest count of nothing.
const FEWEST_BLANK: u64 = 16;
/// How much stray text is searched for the start of a file.
const LONGEST_STRAY_TEXT: usize = 2048;

const UNPACK: &str =
    "Unpack the file, or add the archive's own ending to its name. `curl --compressed` unpacks a download.";
const DECRYPT: &str = "Decrypt the file.";
const COPY_TARGET: &str = "Replace it with the file that it leads to.";
const COPY_DATA_FORK: &str = "Copy the file's data fork again, as plain binary.";

/// The start of each, what it is and the remedy.
const SIGNATURES: [(&[u8], &str, &str); 12] = [
    (b"HTTP/1.", "an HTTP response with its headers", WITHOUT_HEADERS),
    (b"HTTP/2 ", "an HTTP response with its headers", WITHOUT_HEADERS),
    (b"HTTP/3 ", "an HTTP response with its headers", WITHOUT_HEADERS),
    (b"\0GITCRYPT\0", "encrypted by git-crypt", "Run `git-crypt unlock`."),
    (b"Salted__", "encrypted by OpenSSL", DECRYPT),
    (b"age-encryption.org/", "encrypted by age", DECRYPT),
    (APPLE_DOUBLE, "macOS's AppleDouble record of another file's attributes", COPY_DATA_FORK),
    (b"\0\x05\x16\0", "wrapped in macOS's AppleSingle format", COPY_DATA_FORK),
    (b"book\0\0\0\0mark", "a macOS alias", COPY_TARGET),
    (b"L\0\0\0\x01\x14\x02\0", "a Windows shortcut", COPY_TARGET),
    (b"!<symlink>", "a symbolic link as Cygwin stores it", COPY_TARGET),
    (b"IntxLNK\x01", "a symbolic link as an NTFS driver stores it", COPY_TARGET),
];
const WITHOUT_HEADERS: &str = "Download the file again without the headers: leave out curl's `-i`.";

/// macOS keeps the attributes of `name` in `._name`.
pub(in crate::check) fn is_apple_double(probe: &Probe<'_>) -> bool {
    probe.name.starts_with(b"._") && probe.head.starts_with(APPLE_DOUBLE)
}

/// Whether it may hold files to check.
pub(in crate::check) fn is_archive(head: &[u8]) -> bool {
    packing(head).is_some()
}

fn packing(head: &[u8]) -> Option<&'static str> {
    let is = |matches: fn(&[u8]) -> bool, what| matches(head).then_some(what);
    is(archive::is_gz, "compressed by gzip")
        .or_else(|| is(archive::is_zip, "a zip archive"))
        .or_else(|| is(archive::is_xz, "compressed by xz"))
        .or_else(|| is(archive::is_zst, "compressed by zstd"))
        .or_else(|| is(archive::is_lz4, "compressed by lz4"))
        .or_else(|| is(archive::is_7z, "a 7z archive"))
        .or_else(|| is(archive::is_rar, "a RAR archive"))
        // These two signatures are letters, which text can hold by chance.
        .or_else(|| is(archive::is_bz2, "compressed by bzip2").filter(|_| !is_text(head)))
        .or_else(|| is(archive::is_tar, "a tar archive").filter(|_| !is_text(head)))
}

/// What stands for a file, or holds it.
pub(super) fn wrapper(probe: &Probe<'_>) -> Option<WrongContent> {
    let (head, has) = (probe.head, |part: &[u8]| memchr::memmem::find(probe.head, part).is_some());
    if let Some(what) = packing(head) {
        return Some(WrongContent::new(what, UNPACK));
    }
    if let Some(&(_, what, remedy)) = SIGNATURES.iter().find(|(start, ..)| head.starts_with(start)) {
        return Some(WrongContent::new(what, remedy));
    }
    let has_mail_headers =
        || [&b"--"[..], b"Content-", b"MIME-Version:"].iter().any(|start| head.starts_with(start));
    let (what, remedy) = match head {
        [0, 1..64, ..] if head.get(102..106) == Some(b"mBIN") => {
            ("wrapped in the MacBinary format", COPY_DATA_FORK)
        }
        _ if head.starts_with(b"bplist") && has(b"NSURLNameKey") => {
            ("an iCloud placeholder", "Make iCloud download the file, and keep it on this machine.")
        }
        [0x78, 0x01 | 0x5e | 0x9c | 0xda, ..] if !is_text(head) => {
            let found = WrongContent::new("compressed by zlib", "Unpack the file with `pigz -dz`.");
            return Some(found.needing(Promise::Likely));
        }
        _ if is_chunked(probe) => ("an HTTP body that is still in chunks", DOWNLOAD_AGAIN),
        _ if has_mail_headers()
            && (has(b"\nContent-Disposition:") || has(b"\nContent-Transfer-Encoding:")) =>
        {
            let found = WrongContent::new(
                "a part of an upload or a mail, with its headers",
                "Save the part's content alone.",
            );
            return Some(found.needing(if is_text(head) { Promise::Likely } else { Promise::Weak }));
        }
        _ => return blank(probe),
    };
    Some(WrongContent::new(what, remedy))
}

/// A script that prints a blank line or a warning before it sends the file.
pub(super) fn after_text(probe: &Probe<'_>) -> Option<WrongContent> {
    let text = probe.head.iter().position(|&byte| !is_text(&[byte]))?.min(LONGEST_STRAY_TEXT);
    let (stray, format) = (1..=text).find_map(|stray| {
        let head = &probe.head[stray..];
        let (format, claim) = Probe::ends(b"", probe.size - stray as u64, head, &[]).detect()?;
        (claim == Recognition::Signature).then_some((stray, format))
    })?;
    let what = format!("{format} behind stray text, which ends at byte {stray}");
    Some(WrongContent::new(
        what,
        "Remove the text, and make the program that sent the file print nothing else.",
    ))
}

/// The size of the first chunk comes first, and an empty chunk last.
fn is_chunked(probe: &Probe<'_>) -> bool {
    let digits = probe.head.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
    (1..=8).contains(&digits)
        && probe.head[digits..].starts_with(b"\r\n")
        && probe.tail.ends_with(b"\r\n0\r\n\r\n")
        && !is_text(probe.head)
}

fn blank(probe: &Probe<'_>) -> Option<WrongContent> {
    let &filler = probe.head.first()?;
    let is_filled = |end: &[u8]| end.iter().all(|&byte| byte == filler);
    let (name, remedy) = match filler {
        0 => ("zeros", "Download or copy the file again: its space was set aside, but never filled."),
        0xff => ("0xFF bytes", "Restore the file, and check the flash memory that it was on."),
        b' ' if probe.size == 1 => {
            let remedy = "Make the sync client download the file, and keep it on this machine.";
            return Some(
                WrongContent::new("a sync client's placeholder of one blank", remedy)
                    .needing(Promise::Likely),
            );
        }
        _ => return None,
    };
    let what =
        if probe.size <= 2 * Probe::WINDOW as u64 { "nothing but" } else { "filled at both ends with" };
    let found = WrongContent::new(format!("{what} {name}"), remedy);
    (is_filled(probe.head) && is_filled(probe.tail))
        .then(|| found.needing(if probe.size < FEWEST_BLANK { Promise::Certain } else { Promise::Weak }))
}

/// Another binary format. Indexes and export lists come in many, but never as pictures or documents.
pub(super) fn other(probe: &Probe<'_>) -> Option<WrongContent> {
    let kind = infer::get(probe.head).filter(|kind| kind.matcher_type() != MatcherType::Text)?;
    // Many signatures are a few letters, and some a few small numbers.
    let is_distinct = matches!(kind.extension(), "png" | "jpg" | "webp") || probe.head.starts_with(b"%PDF-");
    let found =
        WrongContent::new(format!("of the type {} ({})", kind.extension(), kind.mime_type()), RESTORE);
    match kind.extension() {
        _ if is_distinct => Some(found),
        _ if is_text(probe.head) => None,
        "gif" => Some(found),
        "elf" | "sqlite" | "wasm" | "rpm" | "deb" | "ar" | "cab" => Some(found.needing(Promise::Likely)),
        _ => Some(found.needing(Promise::Certain)),
    }
}
