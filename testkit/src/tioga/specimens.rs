//! Small sound documents.

use super::{Node, write};
use crate::Specimen;

pub(super) fn valid() -> Vec<Specimen> {
    let source = [
        Node::new(1, "", ""),
        Node::new(2, "code", "Tide.mesa").comment(),
        Node::new(2, "code", "Tide: PROGRAM = {").run(b"n", 4).run(b"", 13),
        Node::new(3, "code", "height: INT;"),
        Node::new(3, "code", "}."),
    ];
    let leaf_root = [Node::new(1, "note", "One node, \0 and all.").property("NewlineDelimiter", "|")];
    let long = [Node::root(), Node::new(2, "f".repeat(127), "long ".repeat(30)).run(b"i", 150)];
    vec![
        Specimen::new("memo.tioga", write(&memo())),
        Specimen::new("styled.tioga", write(&styled())),
        Specimen::new("Tide.mesa", write(&source)),
        Specimen::new("leaf-root.tioga", write(&leaf_root)),
        Specimen::new("long-lengths.tioga", write(&long)),
        Specimen::new("full-tables.tioga", write(&full_tables())),
        Specimen::new("plain.tioga", "Plain text is a document too.\n"),
    ]
}

/// A short document like most real ones.
pub fn memo() -> Vec<Node> {
    vec![
        Node::root().property("Prefix", "\"memo\" style").property("NewlineDelimiter", "\n"),
        Node::new(2, "title", "Tide tables"),
        Node::new(2, "head", "Spring tides").run(b"b", 12),
        Node::new(3, "body", "They follow the new and the full moon.").run(b"", 16).run(b"i", 3).run(b"", 19),
        Node::new(3, "body", "Check this against the almanac.").comment(),
        Node::new(2, "head", "Neap tides").run(b"b", 10),
        Node::new(3, "body", "They come a week later."),
    ]
}

/// A document with every form of looks, and both properties that describe characters.
pub fn styled() -> Vec<Node> {
    vec![
        Node::root().property("Postfix", "12 pt size"),
        Node::new(2, "", "looks").run(b"b", 1).run(b"bi", 1).run(b"biz", 1).run(b"abi\x80", 1).run(b"bi", 1),
        Node::new(2, "", "a = b").property("CharSets", *b"\x02\x00\x01\xef\x02\x00").property("Mark", ""),
        Node::new(3, "", "link").property("CharProps", *b"\x01\x00\x03\x01\x02To\x04here").comment(),
        Node::new(3, "", "pi").property("CharSets", *b"\x02\x26"),
    ]
}

/// Fills all three tables, and then uses items on both sides of each limit again.
fn full_tables() -> Vec<Node> {
    let node = |number: u8| {
        let name = [b'0' + number];
        let mut node = Node::new(2, name, "x");
        if !(52..71).contains(&number) {
            node = node.property(name, "").run(&[b'a' + number % 8, b'j' + number / 8], 1);
        }
        node
    };
    let last = node(1).property("late", "").property("later", "");
    [Node::root()].into_iter().chain((0..72).chain([0, 71]).map(node)).chain([last]).collect()
}
