//! Lists a dictionary's words on demand.

use std::iter::FusedIterator;

use super::graph::Graph;
use super::tables::{Tables, cell_of, is_transition};
use crate::finding::Findings;

/// A word and its data.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Word<'a> {
    /// The word's bytes, which need not be UTF-8.
    pub text: Vec<u8>,
    /// Its item, without any length word. `None` if damage puts that outside the data store.
    pub data: Option<&'a [u8]>,
    /// The offset of the item in the data store.
    pub data_offset: u32,
}

/// The iterator that [`Dictionary::words`](super::Dictionary::words) returns.
#[derive(Debug, Clone)]
pub struct Words<'a>(Option<Cursor<'a>>);

impl<'a> Words<'a> {
    pub(super) fn new(tables: Option<Tables<'a>>) -> Self {
        Self(tables.and_then(Cursor::new))
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = Word<'a>;

    fn next(&mut self) -> Option<Word<'a>> {
        self.0.as_mut()?.advance()
    }
}

impl FusedIterator for Words<'_> {}

#[derive(Debug, Clone)]
struct Cursor<'a> {
    tables: Tables<'a>,
    graph: Graph,
    /// A state just reached, whose own word has not been given yet.
    entering: Option<u32>,
    /// The states on the way, each with the next symbol to follow from it.
    path: Vec<(u32, u8)>,
    text: Vec<u8>,
}

impl<'a> Cursor<'a> {
    fn new(tables: Tables<'a>) -> Option<Self> {
        let graph = Graph::walk(&tables, &mut Findings::default()).filter(|graph| !graph.has_cycle)?;
        Some(Self { tables, graph, entering: Some(tables.header.start), path: Vec::new(), text: Vec::new() })
    }

    fn advance(&mut self) -> Option<Word<'a>> {
        loop {
            if let Some(state) = self.entering.take() {
                self.path.push((state, self.graph.links.first(state)));
                if let Some(data_offset) = self.tables.item_offset(state) {
                    let data = self.tables.item(data_offset);
                    return Some(Word { text: self.text.clone(), data, data_offset });
                }
            }
            let (state, symbol) = self.path.pop()?;
            if !is_transition(symbol) {
                self.text.pop();
                continue;
            }
            let cell = cell_of(state, symbol);
            self.path.push((state, self.graph.links.after(cell)));
            // A branch without words is left out, since it could have 2^90 paths to a dead end.
            let target = self.tables.next(cell);
            if self.graph.words(target) > 0 {
                self.text.push(symbol);
                self.entering = Some(target);
            }
        }
    }
}
