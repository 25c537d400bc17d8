//! A fault for every rule, which can be planted in any sound document.

use fmtlint::Rule;
use fmtlint::catalogue::tioga as rules;

use super::file::{CONTROL_ID, TRAILER_ID};
use super::{File, Node, Stream, Writer, len, memo};
use crate::Specimen;

pub(super) fn damaged() -> Vec<(&'static Rule, Specimen)> {
    let specimen = |(number, &(rule, plant)): (usize, &(&'static Rule, Plant))| {
        let name = format!("{}-{number}.tioga", rule.id.trim_start_matches("tioga/"));
        (rule, Specimen::new(name, plant.apply(&memo(), 2).expect("the memo takes every fault")))
    };
    FAULTS.iter().enumerate().map(specimen).collect()
}

#[derive(Clone, Copy)]
pub(super) enum Plant {
    /// Writes ops before a node other than the root.
    Among(fn(&mut Stream) -> &mut Stream),
    /// Writes ops in place of endOfFile.
    AtEnd(fn(&mut Stream) -> &mut Stream),
    Framing(fn(&mut File)),
    Bytes(fn(&mut Vec<u8>)),
}

impl Plant {
    /// The faulty file, if this document can take the fault. `place` chooses a node.
    pub(super) fn apply(self, nodes: &[Node], place: usize) -> Option<Vec<u8>> {
        let mut stream = Writer::document(nodes, |_, _| {});
        match self {
            Self::Among(plant) => {
                let place = 1 + place.checked_rem(nodes.len() - 1)?;
                let interrupt = |index, stream: &mut Stream| {
                    if index == place {
                        plant(stream);
                    }
                };
                Some(Writer::document(nodes, interrupt).bytes())
            }
            Self::AtEnd(plant) => {
                stream.ops.pop();
                Some(plant(&mut stream).bytes())
            }
            _ if could_mislead(&stream) => None,
            Self::Framing(plant) => {
                let mut file = stream.file();
                plant(&mut file);
                Some(file.bytes())
            }
            Self::Bytes(plant) => {
                let mut bytes = stream.bytes();
                plant(&mut bytes);
                Some(bytes)
            }
        }
    }
}

/// Whether the content imitates framing, which changes the diagnosis once the real framing is damaged.
fn could_mislead(stream: &Stream) -> bool {
    let bytes = stream.bytes();
    let is_repeated = |id: [u8; 2]| bytes.windows(2).filter(|pair| *pair == id).count() > 1;
    stream.data.contains(&0) || is_repeated(CONTROL_ID) || is_repeated(TRAILER_ID)
}

pub(super) static FAULTS: &[(&Rule, Plant)] = {
    use Plant::{Among, AtEnd, Bytes, Framing};
    &[
        (rules::TRUNCATED, Bytes(|bytes| bytes.truncate(bytes.len() - 15))),
        (rules::TRAILING_DATA, Bytes(|bytes| bytes.extend([0; 40]))),
        (rules::MAGIC, Framing(|file| file.comment_id[1] = 1)),
        (rules::MAGIC, Framing(|file| file.control_id.reverse())),
        (rules::MAGIC, Framing(|file| file.trailer_id[0] &= 0x7f)),
        (rules::FILE_LENGTH, Framing(|file| file.file_len += 1)),
        (rules::PART_LENGTH, Framing(|file| file.data_len = u32::MAX)),
        (rules::PART_LENGTH, Framing(|file| file.props_len = file.file_len)),
        (rules::PART_LENGTH, Framing(|file| file.comment_len = 4)),
        (rules::PART_LENGTH, Framing(|file| file.control_len -= 1)),
        (rules::OPCODE, Among(|ops| ops.raw(&[145]))),
        (rules::OPCODE, Among(|ops| ops.leaf(0).runs(1).text(b"x"))),
        (rules::CONTROL_OVERRUN, Among(|ops| ops.leaf(0).raw(&[150, 1]).raw(&len(1 << 27)))),
        (rules::END_OF_FILE, AtEnd(|ops| ops)),
        (rules::LEN_ENCODING, Among(|ops| ops.leaf(0).text_op(1 << 28))),
        (rules::NAME_LENGTH, Among(|ops| ops.raw(&[73]).raw(&len(32_768)))),
        (rules::FORMAT_INDEX, Among(|ops| ops.leaf(70).text(b""))),
        (rules::PROP_INDEX, Among(|ops| ops.leaf(0).prop_short(50, b"").text(b""))),
        (rules::LOOKS_INDEX, Among(|ops| ops.leaf(0).runs(1).run(50, 1).text(b"x"))),
        (rules::LOOK_CHAR, Among(|ops| ops.leaf(0).runs(1).run_of_letters(b"B", 1).text(b"x"))),
        (rules::ROOT, AtEnd(|ops| ops.leaf(0).text(b"").end_of_file())),
        (rules::END_NODE, AtEnd(|ops| ops.end_node().end_of_file())),
        (rules::UNCLOSED_NODE, Among(|ops| ops.start(0).text(b""))),
        (rules::ORPHAN_ITEM, Among(|ops| ops.start(0).text(b"").leaf(0).text(b"").end_node().text(b""))),
        (rules::DUPLICATE_ITEM, Among(|ops| ops.leaf(0).text(b"").comment(b""))),
        (rules::TEXT_OVERRUN, Among(|ops| ops.leaf(0).text_op(1 << 27))),
        (rules::NODE_TERMINATOR, Among(|ops| ops.leaf(0).unclaimed(b"ab").text_op(1))),
        (rules::UNUSED_TEXT, AtEnd(|ops| ops.unclaimed(b"left over").end_of_file())),
        (rules::RUN_LENGTH, Among(|ops| ops.leaf(0).runs(1).run(0, 2).text(b"x"))),
        (rules::CHAR_SETS, Among(|ops| ops.leaf(0).prop(b"CharSets", &[2, 0]).text(b"x"))),
        (rules::CHAR_PROPS, Among(|ops| ops.leaf(0).prop(b"CharProps", &[1, 1]).text(b"x"))),
        (
            rules::STRAY_NUL,
            // The letter keeps the text from starting with a byte-order mark.
            Bytes(|bytes| {
                *bytes = [b"a", &bytes[..=bytes.iter().position(|&byte| byte == 0).unwrap()]].concat()
            }),
        ),
        (rules::NOT_TEXT, Bytes(|bytes| *bytes = b"\xff\xfew\0i\0d\0e\0".into())),
        (rules::EMPTY, Bytes(Vec::clear)),
        (rules::PADDING, Framing(toggle_pad)),
        (rules::FILE_PROPS, Framing(add_file_property)),
        (rules::CONTROL_SLACK, AtEnd(|ops| ops.end_of_file().raw(b"slack"))),
        (rules::NEWLINE_MISMATCH, Among(end_with_other_newline)),
        (rules::TABLE_DUPLICATE, Among(|ops| ops.leaf_named(b"").text(b""))),
        (rules::LONG_NAME, Among(|ops| ops.leaf_named(&[b'f'; 128]).text(b""))),
        (rules::MISSING_TEXT, Among(|ops| ops.leaf(0))),
        (rules::ITEM_ORDER, Among(|ops| ops.leaf(0).text(b"").prop_short(1, b""))),
        (rules::NON_CANONICAL, Among(|ops| ops.leaf(0).runs(0).text(b""))),
        (rules::NON_CANONICAL, Among(|ops| ops.start(0).text(b"").end_node())),
    ]
};

fn toggle_pad(file: &mut File) {
    if file.data.pop_if(|last| *last == 0).is_none() {
        file.data.push(0);
    }
    file.seal();
}

fn add_file_property(file: &mut File) {
    file.props = b"\x01\x02hi".to_vec();
    file.seal();
}

fn end_with_other_newline(stream: &mut Stream) -> &mut Stream {
    stream.data.push(if stream.terminator == b'\n' { b'\r' } else { b'\n' });
    stream.leaf(0).text_op(0)
}
