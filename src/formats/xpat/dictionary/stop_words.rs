//! The words that an index leaves out.

use std::collections::BTreeSet;

use super::DictionaryError;
use super::mappings::Mappings;
use super::markup::Element;

/// Words are compared over this many letters at most.
const LONGEST_WORD: usize = 16;
/// The text that is searched for that many letters, since some bytes are ignored.
const SOURCE: usize = 64;

/// The leading letters of each stop word. How XPAT finds a word's end is not documented, so this errs towards
/// taking a word for a stop word.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::formats::xpat) struct StopWords(BTreeSet<u128>);

impl StopWords {
    pub(super) fn read(index: &Element<'_>, mappings: &Mappings) -> Result<Option<Self>, DictionaryError> {
        let ignored = index.select(&["Mappings", "StopWords", "Ignore"])?;
        let words =
            ignored.iter().flat_map(|words| words.trimmed().split(|&byte| mappings.apply(byte) == b' '));
        Ok(index.contains("<Ignore>").then(|| Self(words.map(|word| letters(word, mappings)).collect())))
    }

    /// Whether `text` may begin with a stop word.
    pub fn may_begin(&self, text: &[u8], mappings: &Mappings) -> bool {
        self.0.contains(&letters(text, mappings))
    }
}

/// The mapped ASCII letters that `text` begins with, packed into a number.
fn letters(text: &[u8], mappings: &Mappings) -> u128 {
    let key = mappings.key(text.get(..SOURCE).unwrap_or(text));
    let letters = key.take_while(u8::is_ascii_alphabetic).take(LONGEST_WORD);
    letters.fold(0, |word, letter| word << 8 | u128::from(letter.to_ascii_lowercase()))
}
