//! The model of a whole document.

use super::frame::{Lengths, Parts};
use super::nodes::Nodes;
use super::tables::Tables;

/// A Tioga document. It holds nothing per node: [`nodes`](Self::nodes) reads them from the file on demand.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Document<'a> {
    /// The lengths in the headers and the trailer.
    pub lengths: Lengths,
    pub(super) content: Content<'a>,
}

/// The size of a document's tree.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The nodes, the root included.
    pub nodes: u64,
    /// Those of them that are comments.
    pub comment_nodes: u64,
    /// The levels: 1 for a root without children.
    pub depth: u64,
}

impl<'a> Document<'a> {
    /// Whether the file has framing, whole or damaged. Otherwise it is plain text.
    pub fn is_framed(&self) -> bool {
        !matches!(self.content, Content::Plain(_))
    }

    /// The nodes, each before its children, as far as they can be read. Plain text is a single node.
    pub fn nodes(&self) -> Nodes<'_> {
        Nodes::new(&self.content)
    }

    /// The size of the tree, unless damage hides part of it.
    pub fn counts(&self) -> Option<Counts> {
        match &self.content {
            Content::Plain(_) => Some(Counts { nodes: 1, comment_nodes: 0, depth: 1 }),
            Content::Tree(tree) => tree.counts,
            Content::Unreadable => None,
        }
    }

    /// What ends each node's text: the root's `NewlineDelimiter`, or CR. Plain text has no delimiter.
    pub fn delimiter(&self) -> Option<&'a [u8]> {
        self.tree().map(|tree| tree.delimiter)
    }

    pub(super) fn tree(&self) -> Option<&Tree<'a>> {
        match &self.content {
            Content::Tree(tree) => Some(tree),
            Content::Plain(_) | Content::Unreadable => None,
        }
    }
}

#[derive(Debug, Clone)]
#[allow(clippy::large_enum_variant, reason = "boxing the usual case would cost every file an allocation")]
pub(super) enum Content<'a> {
    Plain(&'a [u8]),
    Tree(Tree<'a>),
    /// The framing is too damaged to find the parts.
    Unreadable,
}

/// What the check of an op stream leaves behind.
#[derive(Debug, Clone)]
pub(super) struct Tree<'a> {
    /// The ops end before endOfFile, or before the op at which the check stopped.
    pub parts: Parts<'a>,
    pub tables: Tables<'a>,
    pub delimiter: &'a [u8],
    /// Present if the check reached endOfFile.
    pub counts: Option<Counts>,
}
