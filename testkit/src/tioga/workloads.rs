//! Large documents, for the benchmark and for tests of linear growth.

use std::io::{self, Write};

use fastrand::Rng;

use super::{Node, Stream, Writer, looks};
use crate::{Shape, Workload};

pub(super) static ALL: &[Workload] = &[
    Workload { name: "styled.tioga", shape: Shape::Typical, write: styled },
    Workload { name: "deep.tioga", shape: Shape::WorstCase, write: deep },
    Workload { name: "spelled-out.tioga", shape: Shape::WorstCase, write: spelled_out },
    Workload { name: "many-properties.tioga", shape: Shape::WorstCase, write: many_properties },
    Workload { name: "all-faults.tioga", shape: Shape::AllFaults, write: all_faults },
];

/// Nodes of a few words, whose depth, format, runs and part are too irregular for a processor to predict.
fn styled(size: u64, out: &mut dyn Write) -> io::Result<()> {
    const WORDS: [&str; 8] = ["the ", "tide ", "turns ", "at ", "noon, ", "and ", "harbour ", "lights "];
    let mut rng = Rng::with_seed(1);
    let mut writer = Writer::default();
    writer.node(&Node::root().property("NewlineDelimiter", "\n"), true);
    let mut depth = 2;
    loop {
        let mut node = Node::new(depth, ["body", "head", "item", "code"][rng.usize(..4)], "");
        for _ in 0..rng.u8(1..=3) {
            let phrase: String = (0..rng.u8(1..=4)).map(|_| WORDS[rng.usize(..WORDS.len())]).collect();
            node.text.extend(phrase.bytes());
            node.runs.push((looks(["", "b", "i", "bi"][rng.usize(..4)].as_bytes()), phrase.len() as u32));
        }
        node.is_comment = rng.u8(..5) == 0;
        if rng.u8(..20) == 0 {
            node = node.property("Postfix", "1 pt leading");
        }
        let is_last = written(writer.stream()) >= size;
        depth = if is_last { 2 } else { rng.u64(2..=(depth + 1).min(8)) };
        writer.node(&node, depth > node.depth);
        if is_last {
            return out.write_all(&writer.finish().bytes());
        }
    }
}

/// Every node is the only child of the one before, at five bytes a level.
fn deep(size: u64, out: &mut dyn Write) -> io::Result<()> {
    let mut stream = Stream::default();
    let levels = size / 5;
    (0..levels).fold(&mut stream, |stream, _| stream.start(0).text(b"")).leaf(0).text(b"");
    (0..levels).fold(&mut stream, |stream, _| stream.end_node()).end_of_file();
    out.write_all(&stream.bytes())
}

/// The tables are full, and every node spells out a format, a property and looks that they lack.
fn spelled_out(size: u64, out: &mut dyn Write) -> io::Result<()> {
    repeated(size, out, |stream, number| {
        let name = format!("name{number:08}");
        stream.leaf_named(name.as_bytes()).prop(name.as_bytes(), b"");
        stream.runs(1).run_of_flags(number << 4 | 0xf, 1).text(b"x");
    })
}

/// One node has all the properties, each of which must be compared with the others.
fn many_properties(size: u64, out: &mut dyn Write) -> io::Result<()> {
    let mut stream = Stream::default();
    stream.leaf(0);
    for number in 0..(size / 16) as u32 {
        // An odd factor shuffles the names without repeating one.
        stream.prop(format!("name-{:08x}", number.wrapping_mul(0x9e37_79b1)).as_bytes(), b"");
    }
    out.write_all(&stream.text(b"").end_of_file().bytes())
}

fn all_faults(size: u64, out: &mut dyn Write) -> io::Result<()> {
    repeated(size, out, |stream, _| {
        stream.terminator = b'\n';
        stream.leaf_named(b"").runs(2).run(0, 0).run(9, 9).text(b"wrong");
    })
}

/// A root with as many children as fill `size` bytes.
fn repeated(size: u64, out: &mut dyn Write, child: fn(&mut Stream, u32)) -> io::Result<()> {
    let mut stream = Stream::default();
    stream.start(0).comment(b"");
    for number in 0.. {
        child(&mut stream, number);
        if written(&stream) >= size {
            break;
        }
    }
    out.write_all(&stream.end_node().end_of_file().bytes())
}

fn written(stream: &Stream) -> u64 {
    (stream.data.len() + stream.comments.len() + stream.ops.len()) as u64
}
