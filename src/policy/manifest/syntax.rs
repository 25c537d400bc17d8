//! Reads and writes the lines of a manifest. Names are bytes, since they need not be UTF-8.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use super::digest::{Algorithm, Digest};
use crate::platform::memory;
use crate::policy::source::Source;
use crate::text::Quoted;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// What `sha256sum` and its relatives write.
    Sums,
    /// A manifest of a BagIt bag.
    Bag(Algorithm),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Line {
    /// From 1.
    pub number: usize,
    pub digest: Digest,
    pub name: Vec<u8>,
}

/// What a run holds for a listed file, with its finding if it is missing.
const MEMORY_PER_LINE: u64 = 1024;

/// The number of a line that cannot be read, and why.
pub type Mistake = (usize, String);

/// Reads a manifest, however an editor saved it. Empty lines and comments are passed over.
pub fn parse(bytes: &[u8], syntax: Syntax) -> Result<Vec<Line>, Mistake> {
    let text = decode(bytes)?;
    // `--zero` ends each line with a NUL, and then escapes nothing.
    let has_nuls = syntax == Syntax::Sums && text.ends_with(b"\0");
    let end = if has_nuls { 0 } else { line_end(&text) };
    let count = memchr::memchr_iter(end, &text).count();
    memory::require((text.len() as u64).saturating_add(count as u64 * MEMORY_PER_LINE))
        .map_err(|error| (count, format!("with this many lines {error}")))?;
    let mut lines = Vec::new();
    for (line, number) in text.split(|&byte| byte == end).zip(1..) {
        // Files that were joined keep their byte order marks, and a second conversion doubles a CR.
        let mut line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line).trim_ascii_start();
        while let ([rest @ .., b'\r'], false) = (line, has_nuls) {
            line = rest;
        }
        if matches!(line, [] | [b'#', ..] | [0x1a]) {
            continue;
        }
        let (digest, name) = match syntax {
            Syntax::Sums => sums_line(line),
            Syntax::Bag(algorithm) => bag_line(line, algorithm),
        }
        .map_err(|why| (number, why))?;
        if name.is_empty() || name.contains(&0) {
            let why =
                if name.is_empty() { "no file name follows the checksum" } else { "the name holds a NUL" };
            return Err((number, why.to_owned()));
        }
        lines.push(Line { number, digest, name });
    }
    Ok(lines)
}

/// Writes a line as `sha256sum` does.
pub fn write(out: &mut dyn Write, digest: &Digest, name: &[u8]) -> io::Result<()> {
    let escape = |byte: &u8| match byte {
        b'\\' => b"\\\\".to_vec(),
        b'\n' => b"\\n".to_vec(),
        b'\r' => b"\\r".to_vec(),
        &other => vec![other],
    };
    if memchr::memchr3(b'\\', b'\n', b'\r', name).is_some() {
        write!(out, "\\{digest}  ")?;
        out.write_all(&name.iter().flat_map(escape).collect::<Vec<u8>>())?;
    } else {
        write!(out, "{digest}  ")?;
        out.write_all(name)?;
    }
    out.write_all(b"\n")
}

/// UTF-16 as UTF-8, and anything else as it is.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Mistake> {
    if !matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=0x7f, 0, ..] | [0, 1..=0x7f, ..]) {
        return Ok(bytes.into());
    }
    match Source::decode(Path::new(""), bytes) {
        Ok(source) => Ok(source.text.into_bytes().into()),
        Err(error) => Err((error.position.map_or(1, |(line, _)| line), error.message)),
    }
}

/// A CR alone ends the lines of a text that has no LF.
pub fn line_end(text: &[u8]) -> u8 {
    if text.contains(&b'\n') { b'\n' } else { b'\r' }
}

fn sums_line(line: &[u8]) -> Result<(Digest, Vec<u8>), String> {
    let (line, is_escaped) = line.strip_prefix(b"\\").map_or((line, false), |rest| (rest, true));
    let (first, rest) =
        line.split_at(line.iter().position(|byte| b" \t(".contains(byte)).unwrap_or(line.len()));
    let (digest, name) = match rest {
        [] | [b' ' | b'\t', ..] if first.iter().all(u8::is_ascii_hexdigit) => {
            // The second character is the mode: text or binary. BSD's `md5 -r` leaves it out.
            let name = match rest {
                [_, b' ' | b'*', name @ ..] | [_, name @ ..] | name => name,
            };
            (Digest::parse(first, None)?, name)
        }
        _ => tagged(first, rest).ok_or_else(|| {
            format!("expected `CHECKSUM  NAME` or `SHA256 (NAME) = CHECKSUM`, but found {}", Quoted(line))
        })??,
    };
    Ok((digest, if is_escaped { unescape(name)? } else { name.to_vec() }))
}

/// `SHA256 (name) = digits`. OpenSSL writes it with fewer spaces.
fn tagged<'a>(tag: &[u8], rest: &'a [u8]) -> Option<Result<(Digest, &'a [u8]), String>> {
    let rest = rest.trim_ascii_start().strip_prefix(b"(")?;
    let (name, after) = rest.split_at(memchr::memrchr(b')', rest)?);
    let digits = after[1..].trim_ascii_start().strip_prefix(b"=")?.trim_ascii();
    let algorithm = Algorithm::from_name(tag)
        .ok_or_else(|| format!("the algorithm {} is none of MD5, SHA-1 and SHA-2", Quoted(tag)));
    Some(algorithm.and_then(|algorithm| Ok((Digest::parse(digits, Some(algorithm))?, name))))
}

fn unescape(name: &[u8]) -> Result<Vec<u8>, String> {
    let mut bytes = name.iter();
    let next = || match bytes.next()? {
        b'\\' => Some(match bytes.next() {
            Some(b'\\') => Ok(b'\\'),
            Some(b'n') => Ok(b'\n'),
            Some(b'r') => Ok(b'\r'),
            _ => Err(r"the name has an escape other than \\, \n and \r".to_owned()),
        }),
        &byte => Some(Ok(byte)),
    };
    std::iter::from_fn(next).collect()
}

/// The name is left with its percent signs, whose meaning depends on the bag's version.
fn bag_line(line: &[u8], algorithm: Algorithm) -> Result<(Digest, Vec<u8>), String> {
    let (digits, rest) = line.split_at(line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len()));
    let name = rest.trim_ascii_start();
    // Some bags' manifests are written by `md5sum -b`.
    Ok((Digest::parse(digits, Some(algorithm))?, name.strip_prefix(b"*").unwrap_or(name).to_vec()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const MD5: &str = "d41d8cd98f00b204e9800998ecf8427e";

    fn names(text: &str) -> Result<Vec<String>, Mistake> {
        let lines = parse(text.replace('@', MD5).as_bytes(), Syntax::Sums)?;
        assert!(lines.iter().all(|line| line.digest.to_string() == MD5));
        Ok(lines.into_iter().map(|line| String::from_utf8(line.name).unwrap()).collect())
    }

    #[test]
    fn each_form_of_a_line_gives_its_name() {
        for (text, name) in [
            ("@  a b ", "a b "),
            ("@ **a", "*a"),
            ("@   a", " a"),
            ("@ a", "a"),
            ("@\ta", "a"),
            ("@  (a) = b", "(a) = b"),
            ("# note\n\n  @  a\r\r\n\x1a", "a"),
            ("\u{feff}@  a\r", "a"),
            (r"\@  a\\b\n\r", "a\\b\n\r"),
            (r"@  a\b", r"a\b"),
            ("@  a\nb\r\0", "a\nb\r"),
            ("MD5 (a) = b) = @", "a) = b"),
            ("MD5(a)= @ ", "a"),
            (r"\MD5 (a\nb) = @", "a\nb"),
        ] {
            assert_eq!(names(text), Ok(vec![name.to_owned()]), "{text:?}");
        }
    }

    #[test]
    fn a_mistake_is_given_with_its_line() {
        for (line, why) in [
            ("@", "no file name"),
            ("@0  a", "has 33 digits"),
            ("SHA256 (a) = @", "has 32 digits, but SHA-256 has 64"),
            ("BLAKE2b (a) = @", "the algorithm \"BLAKE2b\""),
            ("MD5 (a) = xyz", "not hexadecimal"),
            ("Algorithm Hash Path", "expected `CHECKSUM  NAME`"),
            (r"\@  a\t", "an escape"),
            ("@  a\0b", "NUL"),
        ] {
            let (number, message) = names(&format!("@  first\n\n{line}\n")).unwrap_err();
            assert!(number == 3 && message.contains(why), "{line:?}: {number}: {message}");
        }
    }
}
