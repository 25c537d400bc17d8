//! Bytes that were written out as text, and never decoded again.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::text::{Text, is_text};
use super::{RESTORE, WrongContent};
use crate::formats::file_format::Promise;
use crate::formats::{Probe, Recognition};
use crate::text::Quoted;

/// Fewer bytes decode from a word or a number by chance.
const FEWEST_DECODED: usize = 32;
const WRITE_BYTES: &str = "Make the program that saved the file write the bytes themselves, in binary mode.";

pub(super) fn bytes_as_text(text: &Text) -> Option<WrongContent> {
    let start = text.text.trim_start();
    let first_line = start.lines().next()?;
    let has_mode = |rest: &str| {
        rest.split_once(' ').is_some_and(|(mode, _)| mode.len() >= 3 && u16::from_str_radix(mode, 8).is_ok())
    };
    let (what, remedy) = match start {
        _ if ["begin ", "begin-base64 "]
            .iter()
            .filter_map(|word| first_line.strip_prefix(word))
            .any(has_mode) =>
        {
            ("uuencoded", "Decode the file with `uudecode`.")
        }
        _ if start.starts_with("(This file must be converted with BinHex") => {
            ("encoded by BinHex", "Decode the file with `hexbin`.")
        }
        _ if start.starts_with("data:") && first_line.contains(";base64,") => {
            ("a data URL", "Decode what follows the comma with `base64 -d`.")
        }
        _ if start.starts_with("U2FsdGVkX1") => ("encrypted by OpenSSL or transcrypt", "Decrypt the file."),
        _ if start.contains("=00=00=00") => {
            let found =
                WrongContent::new("encoded as quoted-printable", "Save the attachment again, decoded.");
            return Some(found.needing(Promise::Likely));
        }
        _ if start.starts_with("0000000 ") && start.contains("\n0000020 ") => {
            return Some(WrongContent::new("a dump by `od`", RESTORE).needing(Promise::Likely));
        }
        _ => return printed_object(text).or_else(|| decodable(start)),
    };
    Some(WrongContent::new(what, remedy))
}

/// What a program writes when it prints a buffer, or nothing, in place of the bytes.
fn printed_object(text: &Text) -> Option<WrongContent> {
    let start = text.text.trim();
    let is_bytes_literal =
        ["b'", "b\"", "bytearray(b"].iter().any(|it| start.starts_with(it)) && start.contains("\\x00");
    let is_object = ["[object ", "System.Byte[]", "<Buffer ", "[B@", "<Response ["]
        .iter()
        .any(|it| start.starts_with(it));
    let is_nothing = text.is_whole && ["undefined", "null", "None", "nil"].contains(&start);
    let what = format!("a program's printout of a value: {:.24}", Quoted(start.as_bytes()));
    (is_bytes_literal || is_nothing || is_object && text.is_whole && !start.contains('\n'))
        .then(|| WrongContent::new(what, WRITE_BYTES).needing(Promise::Likely))
}

/// Text that decodes to one of our formats is that, under any name.
fn decodable(text: &str) -> Option<WrongContent> {
    let (bytes, what, remedy) = None
        .or_else(|| Some((decimal(text)?, "a list of bytes in decimal", WRITE_BYTES)))
        .or_else(|| {
            Some((
                hexadecimal(text)?,
                "a dump of bytes in hexadecimal",
                "Decode the file with `xxd -r`, or `xxd -r -p`.",
            ))
        })
        .or_else(|| Some((base64(text)?, "encoded in base64", "Decode the file with `base64 -d`.")))?;
    let is_ours = Probe::whole(b"", &bytes).detect().is_some_and(|(_, claim)| claim >= Recognition::Remains);
    // The start of a document decodes to prose, and a column of numbers or a list of words to noise.
    let is_prose = is_text(&bytes) && bytes.contains(&b' ');
    let has_zeros = bytes.windows(4).any(|run| run == [0; 4]);
    let found =
        WrongContent::new(what, remedy).needing(if is_ours { Promise::Weak } else { Promise::Certain });
    (is_ours || bytes.len() >= FEWEST_DECODED && (is_prose || has_zeros)).then_some(found)
}

/// PowerShell writes an array of bytes a number to a line.
fn decimal(text: &str) -> Option<Vec<u8>> {
    text.split([' ', ',', '\r', '\n'])
        .filter(|number| !number.is_empty())
        .map(|number| number.parse::<u8>().ok())
        .collect()
}

/// Plain digits, or `xxd`'s lines with an offset before them and the characters after.
fn hexadecimal(text: &str) -> Option<Vec<u8>> {
    let has_offsets = text.starts_with("00000000: ");
    let digits = |line: &'_ str| match has_offsets {
        true => {
            line.split_once(": ").and_then(|(_, rest)| rest.split("  ").next()).unwrap_or_default().to_owned()
        }
        false => line.to_owned(),
    };
    let digits: String =
        text.trim_start_matches("\\x").trim_start_matches("0x").lines().map(digits).collect();
    let values: Vec<u32> =
        digits.chars().filter(|&it| it != ' ').map(|it| it.to_digit(16)).collect::<Option<_>>()?;
    Some(values.as_chunks().0.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}

fn base64(text: &str) -> Option<Vec<u8>> {
    let standard = |letter| match letter {
        b'-' => b'+',
        b'_' => b'/',
        other => other,
    };
    let letters: Vec<u8> =
        text.lines().flat_map(|line| line.trim_matches('"').bytes()).map(standard).collect();
    STANDARD.decode(letters.as_chunks::<4>().0.as_flattened()).ok()
}
