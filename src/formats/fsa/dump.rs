//! Shows the header, the sections and, on request, the words.

use std::fmt;

use super::Dictionary;
use super::header::{self, Header, ItemSize, Slot};
use super::layout::Layout;
use crate::formats::Outline;
use crate::text::{Hex, Quoted};

/// The most bytes shown of a word or of a text item.
const LONGEST_TEXT: usize = 256;
const LONGEST_HEX: usize = 32;

pub(super) fn dump(dictionary: &Dictionary<'_>, out: &mut Outline<'_>) -> fmt::Result {
    let layout = Layout::of(&dictionary.header);
    dump_header(&dictionary.header, out)?;
    for section in layout.sections() {
        let (name, span) = (section.name, section.span);
        let present = span.within(dictionary.file_size).length;
        if present == span.length {
            out.line(0, span.offset, format_args!("{name}: {present} bytes"))?;
        } else {
            out.line(0, span.offset, format_args!("{name}: {present} of {} bytes", span.length))?;
        }
    }

    let Some(automaton) = dictionary.automaton else {
        return out.line(0, None, format_args!("automaton: too damaged to walk"));
    };
    out.line(0, None, format_args!("automaton"))?;
    for (name, count) in [
        ("states", Some(automaton.states.into())),
        ("final states", Some(automaton.final_states.into())),
        ("transitions", Some(automaton.transitions.into())),
        ("items", dictionary.items.map(u64::from)),
        ("words", automaton.words),
    ] {
        match count {
            Some(u64::MAX) => out.line(1, None, format_args!("{name}: at least {}", u64::MAX))?,
            Some(count) => out.line(1, None, format_args!("{name}: {count}"))?,
            None => out.line(1, None, format_args!("{name}: unknown"))?,
        }
    }
    if out.options.words { dump_words(dictionary, &layout, out) } else { Ok(()) }
}

fn dump_header(header: &Header, out: &mut Outline<'_>) -> fmt::Result {
    out.line(0, 0, format_args!("header"))?;
    let mut field = |slot: Slot, value: fmt::Arguments<'_>| {
        out.line(1, slot.offset, format_args!("{}: {value}", slot.name))
    };
    let version = header.version;
    let (major, minor, revision) = (version / 1_000_000, version / 1000 % 1000, version % 1000);
    let items = match header.item_size() {
        Some(ItemSize::Variable) => "variable-size items",
        Some(ItemSize::Fixed(_)) => "fixed-size items",
        None => "unknown",
    };
    field(header::MAGIC, format_args!("{:#010x}", header.magic))?;
    field(header::VERSION, format_args!("{version} ({major}.{minor}.{revision})"))?;
    field(header::CHECKSUM, format_args!("{:#010x}", header.checksum))?;
    field(header::SIZE, format_args!("{}", header.size))?;
    field(header::START, format_args!("{}", header.start))?;
    field(header::DATA_SIZE, format_args!("{}", header.data_size))?;
    field(header::DATA_TYPE, format_args!("{} ({items})", header.data_type))?;
    field(header::FIXED_DATA_SIZE, format_args!("{}", header.fixed_data_size))?;
    field(header::HAS_PERFECT_HASH, format_args!("{}", header.has_perfect_hash))?;
    field(header::SERIAL, format_args!("{}", header.serial))
}

/// One line per word, at the offset of its item.
fn dump_words(dictionary: &Dictionary<'_>, layout: &Layout, out: &mut Outline<'_>) -> fmt::Result {
    let limit = out.options.limit;
    for (rank, word) in (0..=limit).zip(dictionary.words()) {
        if rank == limit {
            return out.line(2, None, format_args!("... (the limit is {limit})"));
        }
        let offset = word.data.map(|_| layout.data.part(word.data_offset.into(), 0).offset);
        let (text, item) = (Quoted(&word.text), Item(word.data));
        out.line(2, offset, format_args!("{rank}: {text:.LONGEST_TEXT$} -> {item}"))?;
    }
    Ok(())
}

/// Nothing records what an item means, so it is shown as text only if it looks like the writer's text items.
struct Item<'a>(Option<&'a [u8]>);

impl fmt::Display for Item<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            None => out.write_str("(unreadable)"),
            Some([]) => out.write_str("(empty)"),
            Some(item @ [text @ .., 0]) if looks_like_text(text) => {
                write!(out, "{:.LONGEST_TEXT$}", Quoted(item))
            }
            Some(item) => match item.split_at_checked(LONGEST_HEX) {
                Some((shown, [_, ..])) => write!(out, "{} ... ({} bytes)", Hex(shown), item.len()),
                _ => write!(out, "{}", Hex(item)),
            },
        }
    }
}

fn looks_like_text(bytes: &[u8]) -> bool {
    !bytes.is_empty()
        && bytes.iter().take(LONGEST_TEXT).all(|&byte| byte == b'\t' || !byte.is_ascii_control())
}
