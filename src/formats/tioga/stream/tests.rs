//! The check with the screen against the check without it.

#![allow(clippy::arithmetic_side_effects)]

use fastrand::Rng;
use fmtlint_testkit::tioga::{Node, Stream, Writer};

use super::check_with;
use crate::finding::Findings;
use crate::formats::tioga::frame::Parts;
use crate::reader::Reader;

#[track_caller]
fn assert_agree(stream: &Stream) -> Findings {
    let [data, comments, ops] = [&stream.data, &stream.comments, &stream.ops].map(|it| Reader::new(it, 7));
    let parts = Parts { data, comments, ops };
    let (mut screened, mut plain) = (Findings::default(), Findings::default());
    let trees = [check_with::<true>(parts.clone(), &mut screened), check_with::<false>(parts, &mut plain)];
    let [first, second] = trees.map(|tree| (tree.counts, tree.parts.ops.rest().len()));
    assert_eq!((&screened, first), (&plain, second), "{:?}", stream.ops);
    plain
}

/// Has every number of runs and of endNode ops on both sides of what a word holds, and lengths of two bytes.
fn random_document(rng: &mut Rng) -> Stream {
    let mut nodes = vec![Node::root()];
    let mut depth = 1;
    for _ in 0..rng.usize(1..60) {
        depth = if rng.u8(..4) == 0 { rng.u64(2..=depth + 1) } else { depth + 1 };
        let mut node = Node::new(depth, ["", "body", "head"][rng.usize(..3)], "");
        for _ in 0..rng.u8(..7) {
            let length = [1, 2, 9, 20, 127, 128][rng.usize(..6)];
            node = node.run([&b""[..], b"b", b"bi"][rng.usize(..3)], length);
            node.text.extend(b"x".repeat(length as usize));
        }
        if rng.u8(..10) == 0 {
            node = node.property("Postfix", "x");
        }
        nodes.push(Node { is_comment: rng.bool(), ..node });
    }
    Writer::document(&nodes, |_, _| {})
}

#[test]
fn random_documents_get_the_same_findings() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        let sound = random_document(&mut rng);
        assert_eq!(assert_agree(&sound).kept(), []);
        for _ in 0..100 {
            let mut stream = sound.clone();
            for _ in 0..rng.u8(1..=3) {
                let at = rng.usize(..stream.ops.len());
                let (byte, other) = (stream.ops[at], stream.ops[rng.usize(..stream.ops.len())]);
                match rng.u8(..6) {
                    0 => stream.ops[at] = rng.u8(..),
                    1 => stream.ops[at] = byte.wrapping_add(1),
                    2 => stream.ops[at] = other,
                    3 => stream.ops.insert(at, other),
                    4 => drop(stream.ops.splice(at..=at, [byte | 0x80, 0])),
                    _ => stream.ops[at] = 0,
                }
            }
            assert_agree(&stream);
        }
    }
}

#[test]
fn every_value_of_every_byte_of_a_node_gets_the_same_findings() {
    let mut sound = Stream::default();
    sound.start(0).text(b"");
    let first = sound.ops.len();
    sound.start(0).runs(2).run(0, 1).run(0, 2).text(b"abc").leaf(0).comment(b"de").end_node();
    let last = sound.ops.len();
    (0..4).fold(&mut sound, |stream, _| stream.leaf(0).text(b"f")).end_node().end_of_file();
    for at in first..last {
        for value in 0..=u8::MAX {
            let mut stream = sound.clone();
            stream.ops[at] = value;
            assert_agree(&stream);
        }
    }
}
