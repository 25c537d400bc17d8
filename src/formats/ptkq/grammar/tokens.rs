//! As much of C's lexical syntax as the tables of a `parser.c` use.

use memchr::memmem;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// An identifier or a number.
    Word(&'a [u8]),
    /// What stands between the quotes.
    Text(&'a [u8]),
    Punctuation(u8),
}

/// Passes over white space and comments, and ends at a comment or a string that is not closed.
#[derive(Debug, Clone)]
pub(super) struct Tokens<'a>(pub &'a [u8]);

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            let text = std::mem::take(&mut self.0).trim_ascii_start();
            let (token, rest) = match text {
                [b'/', b'/', rest @ ..] => (None, rest.get(memchr::memchr(b'\n', rest)?..)?),
                [b'/', b'*', rest @ ..] => (None, rest.get(memmem::find(rest, b"*/")?..)?.get(2..)?),
                [b'"', rest @ ..] => {
                    let mut is_escaped = false;
                    let is_end = |&byte: &u8| {
                        let is_end = byte == b'"' && !is_escaped;
                        is_escaped = byte == b'\\' && !is_escaped;
                        is_end
                    };
                    let (literal, rest) = rest.split_at_checked(rest.iter().position(is_end)?)?;
                    (Some(Token::Text(literal)), rest.get(1..)?)
                }
                [first, rest @ ..] if !is_in_word(first) => (Some(Token::Punctuation(*first)), rest),
                [_, ..] => {
                    let length = text.iter().take_while(|byte| is_in_word(byte)).count();
                    let (word, rest) = text.split_at_checked(length)?;
                    (Some(Token::Word(word)), rest)
                }
                [] => return None,
            };
            self.0 = rest;
            if token.is_some() {
                return token;
            }
        }
    }
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

/// The bytes of a string literal, up to the first NUL. `None` if an escape is malformed.
pub(super) fn unescape(mut literal: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(literal.len());
    while let Some(&byte) = literal.split_off_first() {
        if byte != b'\\' {
            bytes.push(byte);
        } else if literal.first()?.is_ascii_digit() {
            bytes.push(take_number(&mut literal, 8, 3)?.try_into().ok()?);
        } else {
            match *literal.split_off_first()? {
                b'x' => bytes.push(take_number(&mut literal, 16, 8)?.try_into().ok()?),
                letter @ (b'u' | b'U') => {
                    let code = take_number(&mut literal, 16, if letter == b'u' { 4 } else { 8 })?;
                    bytes.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).bytes());
                }
                letter => {
                    let control = (7..).zip(b"abtnvfr").find(|&(_, &known)| known == letter);
                    bytes.push(control.map_or(letter, |(code, _)| code));
                }
            }
        }
    }
    bytes.truncate(memchr::memchr(0, &bytes).unwrap_or(bytes.len()));
    Some(bytes)
}

fn take_number(text: &mut &[u8], radix: u32, most_digits: usize) -> Option<u32> {
    let length = text.iter().take(most_digits).take_while(|&&byte| char::from(byte).is_digit(radix)).count();
    u32::from_str_radix(str::from_utf8(text.split_off(..length)?).ok()?, radix).ok()
}
