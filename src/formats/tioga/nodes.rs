//! Reads nodes on demand from an op stream that has been checked.

use std::iter::{self, FusedIterator};

use super::document::Content;
use super::frame::Parts;
use super::looks::Looks;
use super::ops::{Len, Op, RunOp, read_text};
use super::tables::Tables;
use crate::finding::Span;
use crate::reader::Reader;

/// One node of a document.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Node<'a> {
    /// Where its start op is; 0 in plain text.
    pub offset: u64,
    /// Its level: 1 for the root. Its parent is the last node before it on the level above.
    pub depth: u64,
    /// The name of its format; empty if it has none.
    pub format: &'a [u8],
    /// Whether it is a comment, which a compiler does not see.
    pub is_comment: bool,
    /// Its 8-bit text, without the terminator.
    pub text: &'a [u8],
    /// Where the text is; `None` if the node has no text op.
    pub text_offset: Option<u64>,
    items: Option<Items<'a>>,
}

/// A named value attached to a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Property<'a> {
    /// Where its op is.
    pub offset: u64,
    /// Its name, such as `Prefix`. Letter case matters.
    pub name: &'a [u8],
    /// Its value, which may be binary.
    pub value: &'a [u8],
    /// Where the value is.
    pub value_span: Span,
}

/// A stretch of a node's text whose characters share their looks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// Where its op is.
    pub offset: u64,
    /// The looks of its characters.
    pub looks: Looks,
    /// How many characters it covers.
    pub length: u32,
}

impl<'a> Node<'a> {
    /// The properties, in the file's order.
    pub fn properties(&self) -> impl Iterator<Item = Property<'a>> + use<'a> {
        self.items().filter_map(|item| match item {
            Item::Property(property) => Some(property),
            Item::Runs(_) | Item::Text { .. } => None,
        })
    }

    /// The property called `name`. Of several, the last one counts.
    pub fn property(&self, name: &[u8]) -> Option<Property<'a>> {
        self.properties().filter(|property| property.name == name).last()
    }

    /// The runs that cover the text, in order. Text without looks may have none.
    pub fn runs(&self) -> impl Iterator<Item = Run> + use<'a> {
        let mut runs = self.items().find_map(|item| match item {
            Item::Runs(runs) => Some(runs),
            Item::Property(_) | Item::Text { .. } => None,
        });
        iter::from_fn(move || runs.as_mut()?.read_run())
    }

    fn items(&self) -> impl Iterator<Item = Item<'a>> + use<'a> {
        let mut items = self.items.clone();
        iter::from_fn(move || items.as_mut()?.read_item())
    }
}

/// The iterator of [`Document::nodes`](super::Document::nodes).
#[derive(Debug, Clone)]
pub struct Nodes<'a>(State<'a>);

#[derive(Debug, Clone)]
enum State<'a> {
    Plain(&'a [u8]),
    Tree { parts: Parts<'a>, tables: &'a Tables<'a>, open_nodes: u64 },
    Done,
}

impl<'a> Nodes<'a> {
    pub(super) fn new(content: &'a Content<'a>) -> Self {
        Self(match content {
            Content::Plain(text) => State::Plain(text),
            Content::Tree(tree) => {
                State::Tree { parts: tree.parts.clone(), tables: &tree.tables, open_nodes: 0 }
            }
            Content::Unreadable => State::Done,
        })
    }
}

impl<'a> Iterator for Nodes<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        match &mut self.0 {
            State::Tree { parts, tables, open_nodes } => read_node(parts, tables, open_nodes),
            &mut State::Plain(text) => {
                self.0 = State::Done;
                Some(Node { text, text_offset: Some(0), ..empty_node(0, 1) })
            }
            State::Done => None,
        }
    }
}

impl FusedIterator for Nodes<'_> {}

fn empty_node<'a>(offset: u64, depth: u64) -> Node<'a> {
    Node { offset, depth, format: &[], is_comment: false, text: &[], text_offset: None, items: None }
}

fn read_node<'a>(parts: &mut Parts<'a>, tables: &'a Tables<'a>, open_nodes: &mut u64) -> Option<Node<'a>> {
    let (offset, is_leaf, index) = loop {
        let offset = parts.ops.position();
        match Op::of(parts.ops.u8()?)? {
            Op::Start { is_leaf, index } => break (offset, is_leaf, index),
            _end_node => *open_nodes = open_nodes.saturating_sub(1),
        }
    };
    let mut node = empty_node(offset, open_nodes.saturating_add(1));
    if !is_leaf {
        *open_nodes = node.depth;
    }
    node.format = match index {
        Some(index) => tables.formats.value(index),
        None => read_text(&mut parts.ops)?,
    };
    let mut items = Items { ops: parts.ops.clone(), tables };
    node.items = Some(items.clone());
    while let Some(item) = items.read_item() {
        if let Item::Text { is_comment, size } = item {
            let part = if is_comment { &mut parts.comments } else { &mut parts.data };
            (node.is_comment, node.text_offset) = (is_comment, Some(part.position()));
            node.text = part.take(size.into()).unwrap_or_default();
            let _terminator = part.u8();
        }
    }
    parts.ops = items.ops;
    Some(node)
}

/// A cursor over a node's items, or over the runs in one of them.
#[derive(Debug, Clone)]
struct Items<'a> {
    ops: Reader<'a>,
    tables: &'a Tables<'a>,
}

enum Item<'a> {
    Property(Property<'a>),
    Runs(Items<'a>),
    Text { is_comment: bool, size: u32 },
}

impl<'a> Items<'a> {
    /// Leaves the op that ends the items unread.
    fn read_item(&mut self) -> Option<Item<'a>> {
        let offset = self.ops.position();
        match Op::peek(&self.ops)? {
            Op::Property { is_short } => {
                self.ops.u8()?;
                let name = if is_short {
                    self.tables.properties.value(self.ops.u8()?)
                } else {
                    read_text(&mut self.ops)?
                };
                let length = self.read_len()?.into();
                let value_span = Span::new(self.ops.position(), length);
                Some(Item::Property(Property { offset, name, value: self.ops.take(length)?, value_span }))
            }
            Op::Runs => {
                self.ops.u8()?;
                let count = self.read_len()?;
                let mut start = self.ops.clone();
                (0..count).try_for_each(|_| self.read_run().map(drop))?;
                let ops = start.part(self.ops.position().saturating_sub(start.position()))?;
                Some(Item::Runs(Self { ops, tables: self.tables }))
            }
            Op::Text { is_comment } => {
                self.ops.u8()?;
                Some(Item::Text { is_comment, size: self.read_len()? })
            }
            Op::Start { .. } | Op::EndNode | Op::EndOfFile => None,
        }
    }

    fn read_run(&mut self) -> Option<Run> {
        let offset = self.ops.position();
        let looks = match RunOp::of(self.ops.u8()?)? {
            RunOp::Flags => Looks(self.ops.u32_be()?),
            RunOp::Index(index) => self.tables.looks.value(index),
            RunOp::Letters(count) => Looks::from_letters(self.ops.take(count.into())?),
        };
        Some(Run { offset, looks, length: self.read_len()? })
    }

    fn read_len(&mut self) -> Option<u32> {
        Len::read(&mut self.ops).ok().map(|len| len.value)
    }
}
