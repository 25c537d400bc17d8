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
        let size = fs::metadata(path).map_err(unreadable)?.len();
        if size > limit {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize + 1).map_err(|error| unreadable(error.into()))?;
        File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(unreadable)?;
        if bytes.len() as u64 > limit {
            return Err(too_large());
        }
        Self::from_bytes(path, bytes)
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte order mark.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self, SourceError> {
        Self::from_bytes(path, bytes.to_vec())
    }

    /// Like [`decode`](Self::decode), in place where it can be.
    pub fn from_bytes(path: &Path, bytes: Vec<u8>) -> Result<Self, SourceError> {
        let converted = match &bytes[..] {
            [0xff, 0xfe, rest @ ..] => Some(utf16(rest, u16::from_le_bytes)),
            [0xfe, 0xff, rest @ ..] => Some(utf16(rest, u16::from_be_bytes)),
            [1..=0x7f, 0, ..] => Some(utf16(&bytes, u16::from_le_bytes)),
            [0, 1..=0x7f, ..] => Some(utf16(&bytes, u16::from_be_bytes)),
            _ => None,
        };
        let no_memory = || SourceError {
            path: path.to_owned(),
            position: None,
            message: "there is not enough memory to read the file".to_owned(),
        };
        let (mut bytes, mut complete) = converted.unwrap_or(Some((bytes, true))).ok_or_else(no_memory)?;
        if bytes.starts_with(b"\xef\xbb\xbf") {
            bytes.drain(..3);
        }
        if bytes.contains(&b'\r') {
            let mut previous = 0;
            bytes.retain_mut(|byte| {
                let ends_pair = [std::mem::replace(&mut previous, *byte), *byte] == *b"\r\n";
                *byte = if *byte == b'\r' { b'\n' } else { *byte };
                !ends_pair
            });
        }
        if let Err(error) = str::from_utf8(&bytes) {
            bytes.truncate(error.valid_up_to());
            complete = false;
        }
        let source = Self { path: path.to_owned(), text: String::from_utf8(bytes).unwrap_or_default() };
        if !complete {
            let message = "the text is neither UTF-8 nor UTF-16 from here; save the file as UTF-8";
            return Err(source.error(source.text.len(), message));
        }
        Ok(source)
    }

    /// Like [`error`](Self::error), unless the whole file shows a likelier cause.
    pub fn syntax_error(&self, offset: usize, message: impl fmt::Display) -> SourceError {
        let starts_line = |&at: &usize| at == 0 || self.text.as_bytes()[at - 1] == b'\n';
        match memchr::memmem::find_iter(self.text.as_bytes(), "<<<<<<<").find(starts_line) {
            Some(at) => self.error(at, "the file holds the markers of a merge conflict; resolve it first"),
            None if self.text.starts_with("{\\rtf") => {
                self.error(0, "the file is rich text; save it as plain text")
            }
            None if self.text.starts_with("```") => {
                self.error(0, "the file starts with a Markdown fence; remove it")
            }
            None => self.error(offset, message),
        }
    }

    /// A mistake at this byte of the text.
    pub fn error(&self, offset: usize, message: impl fmt::Display) -> SourceError {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        let position = (before.matches('\n').count() + 1, line.chars().count() + 1);
        SourceError { path: self.path.clone(), position: Some(position), message: message.to_string() }
    }
}

/// The text up to the first fault, as UTF-8, and whether that is all of it. `None` if memory is short.
fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<(Vec<u8>, bool)> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let characters = || char::decode_utf16(pairs.iter().copied().map(unit)).map_while(Result::ok);
    let (length, units) =
        characters().fold((0, 0), |(length, units), it| (length + it.len_utf8(), units + it.len_utf16()));
    let mut text = String::new();
    text.try_reserve_exact(length).ok()?;
    text.extend(characters());
    Some((text.into_bytes(), odd.is_empty() && units == pairs.len()))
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
