//! The tags of a data dictionary.
//!
//! It is not XML: values hold bare `<`, `>` and `&`. So an element runs to the first end tag of its name, and
//! its content is searched for tags only when a caller asks for its children.

use memchr::{memchr_iter, memmem};

use super::DictionaryError;

#[derive(Debug, Clone, Copy)]
pub(super) struct Element<'a> {
    tag: &'a [u8],
    pub content: &'a [u8],
    /// The whole dictionary, from which an error's line is counted.
    source: &'a [u8],
}

impl<'a> Element<'a> {
    /// The `<DB>` element.
    pub fn root(source: &'a [u8]) -> Result<Self, DictionaryError> {
        let rest = memmem::find(source, b"<DB>").and_then(|start| source.get(start..));
        Self::take(&mut rest.unwrap_or_default(), source)?.ok_or(DictionaryError::NoDatabase)
    }

    /// The descendants that this path of tags leads to, in order.
    pub fn select(&self, path: &[&str]) -> Result<Vec<Self>, DictionaryError> {
        let mut selected = vec![*self];
        for tag in path {
            for Self { mut content, .. } in std::mem::take(&mut selected) {
                while let Some(child) = Self::take(&mut content, self.source)? {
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

    /// Takes the next element from `rest`, which is part of `source`.
    fn take(rest: &mut &'a [u8], source: &'a [u8]) -> Result<Option<Self>, DictionaryError> {
        let Some((tag, inside)) = angle_brackets(rest).find_map(|(_, after)| split_tag(after)) else {
            return Ok(None);
        };
        let end_tag = |(before, after): (&'a [u8], &'a [u8])| {
            let (name, following) = split_tag(after.strip_prefix(b"/")?)?;
            (name == tag).then_some((before, following))
        };
        let (content, following) =
            angle_brackets(inside).find_map(end_tag).ok_or_else(|| unclosed(tag, source))?;
        *rest = following;
        Ok(Some(Self { tag, content, source }))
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

fn unclosed(tag: &[u8], source: &[u8]) -> DictionaryError {
    let offset = tag.first().and_then(|first| source.element_offset(first)).unwrap_or(0);
    let line = memchr_iter(b'\n', source.get(..offset).unwrap_or_default()).count().saturating_add(1);
    DictionaryError::Unclosed { tag: String::from_utf8_lossy(tag).into_owned(), line }
}
