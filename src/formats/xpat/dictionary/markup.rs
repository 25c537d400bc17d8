//! The tags of a data dictionary.
//!
//! It is not XML: values hold bare `<`, `>` and `&`. So an element runs to the first end tag of its name, and
//! its content is searched for tags only when a caller asks for its children.

use memchr::{memchr, memchr_iter, memmem};

use super::DictionaryError;
use crate::finding::Span;

#[derive(Debug, Clone, Copy)]
pub(super) struct Element<'a> {
    pub tag: &'a [u8],
    pub content: &'a [u8],
    /// The whole dictionary, from which an error's line is counted.
    source: &'a [u8],
}

impl<'a> Element<'a> {
    /// The `<DB>` element.
    pub fn root(source: &'a [u8]) -> Result<Self, DictionaryError> {
        let rest = memmem::find(source, b"<DB>").and_then(|start| source.get(start..));
        let (_, root) =
            Self::take(&mut rest.unwrap_or_default(), source)?.ok_or(DictionaryError::NoDatabase)?;
        Ok(root)
    }

    /// The descendants that this path of tags leads to, in order.
    pub fn select(&self, path: &[&str]) -> Result<Vec<Self>, DictionaryError> {
        let mut selected = vec![*self];
        for tag in path {
            for Self { mut content, .. } in std::mem::take(&mut selected) {
                while let Some((_, child)) = Self::take(&mut content, self.source)? {
                    if child.tag == tag.as_bytes() {
                        selected.push(child);
                    }
                }
            }
        }
        Ok(selected)
    }

    pub fn trimmed(&self) -> &'a [u8] {
        self.content.trim_ascii()
    }

    pub fn contains(&self, text: &str) -> bool {
        memmem::find(self.content, text.as_bytes()).is_some()
    }

    /// Where the content lies in the dictionary. An empty one is marked by its tag.
    pub fn span(&self) -> Span {
        span(if self.content.is_empty() { self.tag } else { self.content }, self.source)
    }

    /// Takes the next element from `rest`, which is part of `source`, and gives it with the text before it.
    pub fn take(rest: &mut &'a [u8], source: &'a [u8]) -> Result<Option<(&'a [u8], Self)>, Unclosed<'a>> {
        let Some((before, tag, inside)) = start_tag(rest) else { return Ok(None) };
        let end_tag = |(before, after): (&'a [u8], &'a [u8])| {
            let (name, following) = split_tag(after.strip_prefix(b"/")?)?;
            (name == tag).then_some((before, following))
        };
        let (content, following) =
            angle_brackets(inside).find_map(end_tag).ok_or(Unclosed { tag, source })?;
        *rest = following;
        Ok(Some((before, Self { tag, content, source })))
    }
}

/// An element that does not end within the one that holds it.
#[derive(Debug)]
pub(super) struct Unclosed<'a> {
    pub tag: &'a [u8],
    source: &'a [u8],
}

impl From<Unclosed<'_>> for DictionaryError {
    fn from(Unclosed { tag, source }: Unclosed<'_>) -> Self {
        Self::Unclosed { tag: String::from_utf8_lossy(tag).into_owned(), line: line(tag, source) }
    }
}

/// Where `part`, which is a slice of `source`, lies in it.
pub(super) fn span(part: &[u8], source: &[u8]) -> Span {
    let offset = part.first().and_then(|first| source.element_offset(first)).unwrap_or(0);
    Span::new(offset as u64, part.len() as u64)
}

/// The line of `source` on which `part` begins, counted from 1.
pub(super) fn line(part: &[u8], source: &[u8]) -> usize {
    let before = source.get(..span(part, source).offset as usize).unwrap_or_default();
    memchr_iter(b'\n', before).count().saturating_add(1)
}

/// What follows the comment that `bytes` begin with, if they do and it ends.
pub(super) fn after_comment(bytes: &[u8]) -> Option<&[u8]> {
    let inside = bytes.strip_prefix(b"<!--")?;
    inside.get(memmem::find(inside, b"-->")?..)?.get(3..)
}

/// The first start tag outside a comment: the text before it, its name, and the text after it.
fn start_tag(bytes: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let mut rest = bytes;
    loop {
        rest = rest.get(memchr(b'<', rest)?..)?;
        let after = rest.get(1..)?;
        if let Some((tag, inside)) = split_tag(after) {
            return Some((bytes.get(..bytes.len().checked_sub(rest.len())?)?, tag, inside));
        }
        rest = if rest.starts_with(b"<!--") { after_comment(rest)? } else { after };
    }
}

/// What lies before and after each `<`.
fn angle_brackets(bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    memchr_iter(b'<', bytes).filter_map(|at| Some((bytes.get(..at)?, bytes.get(at..)?.get(1..)?)))
}

/// Splits `Name>rest` into the name and the rest.
fn split_tag(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (name, rest) =
        bytes.split_at_checked(bytes.iter().position(|byte| !byte.is_ascii_alphanumeric())?)?;
    Some((name, rest.strip_prefix(b">")?)).filter(|_| !name.is_empty())
}
