//! Reads a config or baseline as text, however an editor saved it, and locates mistakes in it.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bytesize::ByteSize;

use crate::paths;
use crate::text::Escaped;

/// The text of a file that the user wrote.
#[derive(Debug, Clone)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
}

/// A mistake in such a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourceError {
    pub path: PathBuf,
    /// The line and the column, both from 1.
    pub position: Option<(usize, usize)>,
    pub message: String,
}

impl Source {
    /// Reads at most `limit` bytes.
    pub fn read(path: &Path, limit: u64) -> Result<Self, SourceError> {
        let refuse = |message| SourceError { path: path.to_owned(), position: None, message };
        let too_large = || refuse(format!("the file is larger than the limit of {}", ByteSize(limit)));
        let unreadable = |error: io::Error| refuse(format!("cannot read the file: {error}"));
        if fs::metadata(path).map_err(unreadable)?.len() > limit {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(unreadable)?;
        if bytes.len() as u64 > limit {
            return Err(too_large());
        }
        Self::decode(path, &bytes)
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte order mark.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self, SourceError> {
        let (text, complete) = match bytes {
            [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
            [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
            [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
            _ => {
                let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
                let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
                (valid.to_owned(), valid.len() == bytes.len())
            }
        };
        let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
        let source = Self { path: path.to_owned(), text };
        if !complete {
            let message = "the text is neither UTF-8 nor UTF-16 from here; save the file as UTF-8";
            return Err(source.error(source.text.len(), message));
        }
        Ok(source)
    }

    /// A mistake at this byte of the text.
    pub fn error(&self, offset: usize, message: impl fmt::Display) -> SourceError {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        let position = (before.matches('\n').count() + 1, line.chars().count() + 1);
        SourceError { path: self.path.clone(), position: Some(position), message: message.to_string() }
    }
}

/// The text up to the first fault, and whether that is all of it.
fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, bool) {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let text: String = char::decode_utf16(pairs.iter().copied().map(unit)).map_while(Result::ok).collect();
    let complete = odd.is_empty() && text.encode_utf16().count() == pairs.len();
    (text, complete)
}

impl fmt::Display for SourceError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", paths::shown(&self.path))?;
        if let Some((line, column)) = self.position {
            write!(out, ":{line}:{column}")?;
        }
        write!(out, ": {}", Escaped(self.message.as_bytes()))
    }
}

impl std::error::Error for SourceError {}
