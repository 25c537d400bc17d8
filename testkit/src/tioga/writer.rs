//! Writes nodes in the canonical form, as Cedar does.

use fmtlint::formats::tioga;

use super::Stream;

/// A node of a document, which lists each node before its children.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Node {
    /// 1 for the root.
    pub depth: u64,
    pub format: Vec<u8>,
    pub properties: Vec<(Vec<u8>, Vec<u8>)>,
    /// The flags and the length of each run.
    pub runs: Vec<(u32, u32)>,
    pub text: Vec<u8>,
    pub is_comment: bool,
}

impl Node {
    pub fn new(depth: u64, format: impl Into<Vec<u8>>, text: impl Into<Vec<u8>>) -> Self {
        Self { depth, format: format.into(), text: text.into(), ..Self::default() }
    }

    /// The usual root: an empty comment.
    pub fn root() -> Self {
        Self::new(1, "", "").comment()
    }

    pub fn comment(self) -> Self {
        Self { is_comment: true, ..self }
    }

    pub fn property(mut self, name: impl Into<Vec<u8>>, value: impl Into<Vec<u8>>) -> Self {
        self.properties.push((name.into(), value.into()));
        self
    }

    pub fn run(mut self, letters: &[u8], length: u32) -> Self {
        self.runs.push((looks(letters), length));
        self
    }
}

impl From<tioga::Node<'_>> for Node {
    fn from(node: tioga::Node<'_>) -> Self {
        Self {
            properties: node.properties().map(|it| (it.name.to_vec(), it.value.to_vec())).collect(),
            runs: node.runs().map(|run| (run.looks.bits(), run.length)).collect(),
            is_comment: node.is_comment,
            ..Self::new(node.depth, node.format, node.text)
        }
    }
}

/// The flags that `letters` name.
pub fn looks(letters: &[u8]) -> u32 {
    letters.iter().fold(0, |flags, letter| flags | 1 << (0x80 - letter))
}

/// The file for `nodes`.
pub fn write(nodes: &[Node]) -> Vec<u8> {
    Writer::document(nodes, |_, _| {}).bytes()
}

/// Keeps the tables, so that it can use the short form of whatever they hold.
#[derive(Debug)]
pub struct Writer {
    stream: Stream,
    formats: Vec<Vec<u8>>,
    names: Vec<Vec<u8>>,
    looks: Vec<u32>,
    open_nodes: u64,
}

impl Default for Writer {
    fn default() -> Self {
        Self {
            stream: Stream::default(),
            formats: vec![Vec::new()],
            names: vec![Vec::new(), b"Prefix".to_vec(), b"Postfix".to_vec()],
            looks: vec![0],
            open_nodes: 0,
        }
    }
}

impl Writer {
    /// Writes `nodes`, calling `interrupt` with the index of each just before its start op.
    pub fn document(nodes: &[Node], mut interrupt: impl FnMut(usize, &mut Stream)) -> Stream {
        let mut writer = Self::default();
        for (index, node) in nodes.iter().enumerate() {
            writer.close_to(node.depth - 1);
            interrupt(index, &mut writer.stream);
            writer.node(node, nodes.get(index + 1).is_some_and(|next| next.depth > node.depth));
        }
        writer.finish()
    }

    pub fn node(&mut self, node: &Node, has_children: bool) {
        self.close_to(node.depth - 1);
        self.open_nodes += u64::from(has_children);
        let stream = &mut self.stream;
        match (index_or_enter(&mut self.formats, 70, &node.format), has_children) {
            (Some(index), true) => stream.start(index),
            (Some(index), false) => stream.leaf(index),
            (None, true) => stream.start_named(&node.format),
            (None, false) => stream.leaf_named(&node.format),
        };
        for (name, value) in &node.properties {
            if node.depth == 1 && name == b"NewlineDelimiter" {
                stream.terminator = value[0];
            }
            match index_or_enter(&mut self.names, 50, name) {
                Some(index) => stream.prop_short(index, value),
                None => stream.prop(name, value),
            };
        }
        if !node.runs.is_empty() {
            stream.runs(node.runs.len() as u32);
        }
        for &(flags, length) in &node.runs {
            let letters = (b'a'..=0x80).filter(|&letter| flags & looks(&[letter]) != 0);
            match index_or_enter(&mut self.looks, 50, &flags) {
                Some(index) => stream.run(index, length),
                None if flags.count_ones() > 3 => stream.run_of_flags(flags, length),
                None => stream.run_of_letters(&letters.collect::<Vec<_>>(), length),
            };
        }
        match node.is_comment {
            true => stream.comment(&node.text),
            false => stream.text(&node.text),
        };
    }

    pub fn stream(&self) -> &Stream {
        &self.stream
    }

    pub fn finish(mut self) -> Stream {
        self.close_to(0);
        self.stream.end_of_file();
        self.stream
    }

    fn close_to(&mut self, open_nodes: u64) {
        while self.open_nodes > open_nodes {
            self.stream.end_node();
            self.open_nodes -= 1;
        }
    }
}

/// The index of `item`. If it has none, it is entered for next time while there is room.
fn index_or_enter<T: Clone + PartialEq>(table: &mut Vec<T>, capacity: usize, item: &T) -> Option<u8> {
    let index = table.iter().position(|entry| entry == item);
    if index.is_none() && table.len() < capacity {
        table.push(item.clone());
    }
    index.map(|index| index as u8)
}
