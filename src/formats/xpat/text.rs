//! The companions that a rule needs, or the words for why it cannot have them.

use super::DataDictionary;
use crate::formats::Context;
use crate::formats::Text;
use crate::text::Quoted;

/// How much of the text a message shows.
const EXCERPT: usize = 20;

pub(super) const TOO_LARGE: &str =
    "it needs the text in memory, and `max_file_size` or the system allows too little";

pub(super) fn dictionary<'c>(context: &Context<'c>) -> Result<&'c DataDictionary, &'static str> {
    context.dictionary.ok_or("it needs the dictionary and the text")
}

/// Pointers into a text that XPAT assembles from many files say nothing about any one of them.
pub(super) fn usable<'c>(context: &Context<'c>) -> Result<Text<'c>, &'static str> {
    match context.dictionary.and_then(DataDictionary::text_obstacle) {
        Some(obstacle) => Err(obstacle),
        None => context.text.ok_or("it needs the text, which was not found"),
    }
}

pub(super) fn bytes<'c>(context: &Context<'c>) -> Result<&'c [u8], &'static str> {
    match usable(context)? {
        Text::Bytes(bytes) => Ok(bytes),
        Text::Size(_) => Err(TOO_LARGE),
    }
}

pub(super) fn excerpt(text: &[u8], position: usize) -> Quoted<'_> {
    let rest = text.get(position..).unwrap_or_default();
    Quoted(rest.get(..EXCERPT).unwrap_or(rest))
}
