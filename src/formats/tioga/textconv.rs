//! A document for `git diff`: its nodes, and a line for each line of their text.
//!
//! Styles stand before the text that has them, as in `"a " [looks b]"bold" " word"`. The lengths that the file
//! stores for them would change with every added letter.

use std::fmt::{self, Write};
use std::iter::{self, Peekable};

use super::characters::{CharProperty, read_count, skip_pairs};
use super::{Document, Looks, Node};
use crate::formats::textconv::{indent, quoted};
use crate::reader::Reader;

pub(super) fn textconv(document: &Document<'_>, bytes: &[u8], out: &mut dyn Write) -> fmt::Result {
    let mut shown = 0;
    for node in document.nodes() {
        write_node(&node, document.is_framed(), out)?;
        if let Some(offset) = node.text_offset.filter(|_| !node.is_comment) {
            shown = (offset as usize).saturating_add(node.text.len()).saturating_add(1);
        }
    }
    if document.counts().is_none() {
        // The text comes first in the file, so it can be read even if the nodes cannot.
        let rest = bytes.get(shown..).and_then(|rest| rest.split(|&byte| byte == 0).next());
        writeln!(out, "text without a node")?;
        lines(rest.unwrap_or_default()).try_for_each(|line| writeln!(out, "  {}", quoted(line)))?;
    }
    Ok(())
}

fn write_node(node: &Node<'_>, is_framed: bool, out: &mut dyn Write) -> fmt::Result {
    let depth = usize::try_from(node.depth).unwrap_or(usize::MAX);
    let kind = match (is_framed, node.is_comment) {
        (false, _) => "plain text",
        (true, false) => "node",
        (true, true) => "comment",
    };
    write!(out, "{}{kind}", indent(depth.saturating_sub(1)))?;
    if node.format.is_empty() { writeln!(out) } else { writeln!(out, " {}", quoted(node.format)) }?;

    let (mut sets, mut props) = (&[][..], &[][..]);
    for property in node.properties() {
        let (name, value) = (property.name, property.value);
        let fits = |kind: &CharProperty| kind.total(Reader::new(value, 0)) == Ok(node.text.len() as u64);
        match CharProperty::named(name).filter(fits) {
            Some(CharProperty::Sets) => sets = value,
            Some(CharProperty::Props) => props = value,
            None => writeln!(out, "{}property {} = {}", indent(depth), quoted(name), quoted(value))?,
        }
    }

    let mut looks = Runs::new(node.runs().map(|run| (run.length.into(), run.looks)));
    let mut sets = Runs::new(character_runs(sets, Reader::u8));
    let mut props = Runs::new(character_runs(props, take_pairs));
    for mut line in lines(node.text) {
        write!(out, "{}", indent(depth))?;
        while !line.is_empty() {
            let length = looks.left().min(sets.left()).min(props.left()).min(line.len() as u64);
            let (piece, rest) = line.split_at(length as usize);
            write_style(looks.take(length), sets.take(length), props.take(length), out)?;
            write!(out, "{}{}", quoted(piece), if rest.is_empty() { '\n' } else { ' ' })?;
            line = rest;
        }
    }
    Ok(())
}

/// Each with its line end: CR, LF or both.
fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    iter::from_fn(move || {
        let end = memchr::memchr2(b'\r', b'\n', text).map_or(text.len(), |at| {
            let is_pair = text.get(at..).is_some_and(|end| end.starts_with(b"\r\n"));
            at.saturating_add(if is_pair { 2 } else { 1 })
        });
        text.split_off(..end).filter(|line| !line.is_empty())
    })
}

fn write_style(looks: Looks, set: u8, pairs: &[u8], out: &mut dyn Write) -> fmt::Result {
    let mut separator = "[";
    let mut part =
        |text: fmt::Arguments<'_>| write!(out, "{}{text}", std::mem::replace(&mut separator, ", "));
    if looks != Looks::default() {
        part(format_args!("looks {looks}"))?;
    }
    if set != 0 {
        part(format_args!("character set {set}"))?;
    }
    let mut pairs = Reader::new(pairs, 0);
    let mut text = || read_count(&mut pairs).ok().and_then(|length| pairs.take(length));
    while let Some((name, value)) = text().zip(text()) {
        part(format_args!("{} = {}", quoted(name), quoted(value)))?;
    }
    if separator == "[" { Ok(()) } else { out.write_char(']') }
}

/// The lengths and values in a `CharSets` or `CharProps` property.
fn character_runs<'a, T>(
    value: &'a [u8],
    read: impl Fn(&mut Reader<'a>) -> Option<T>,
) -> impl Iterator<Item = (u64, T)> {
    let mut value = Reader::new(value, 0);
    iter::from_fn(move || Some((read_count(&mut value).ok()?, read(&mut value)?)))
}

/// The names and values of one run of `CharProps`, without their number.
fn take_pairs<'a>(value: &mut Reader<'a>) -> Option<&'a [u8]> {
    let mut start = value.clone();
    read_count(&mut start).and_then(|_| skip_pairs(value)).ok()?;
    start.take(value.position().saturating_sub(start.position()))
}

/// A cursor over runs of characters. It joins equal neighbours, and gives the default after the last.
struct Runs<T, I: Iterator<Item = (u64, T)>> {
    rest: Peekable<I>,
    left: u64,
    value: T,
}

impl<T: Copy + Default + PartialEq, I: Iterator<Item = (u64, T)>> Runs<T, I> {
    fn new(runs: I) -> Self {
        Self { rest: runs.peekable(), left: 0, value: T::default() }
    }

    /// How many more characters share the current value: at least one.
    fn left(&mut self) -> u64 {
        while self.left == 0 {
            (self.left, self.value) = self.rest.next().unwrap_or((u64::MAX, T::default()));
            while let Some((more, _)) = self.rest.next_if(|&(more, value)| more == 0 || value == self.value) {
                self.left = self.left.saturating_add(more);
            }
        }
        self.left
    }

    fn take(&mut self, length: u64) -> T {
        self.left = self.left.saturating_sub(length);
        self.value
    }
}
