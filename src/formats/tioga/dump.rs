//! Shows a document as its lengths and an outline of its nodes.

use std::fmt;

use super::{Document, Node};
use crate::formats::Outline;
use crate::text::Quoted;

/// Longer lines of text are continued on the next line of the dump.
const WIDEST_TEXT: usize = 1000;

pub(super) fn dump(document: &Document<'_>, out: &mut Outline<'_>) -> fmt::Result {
    out.line(
        0,
        None,
        format_args!("{}", if document.is_framed() { "framed document" } else { "plain text" }),
    )?;
    let lengths = &document.lengths;
    for (name, length) in [
        ("commentLen", lengths.comment),
        ("controlLen", lengths.control),
        ("propsLen", lengths.props),
        ("dataLen", lengths.data),
        ("fileLen", lengths.file),
    ] {
        if let Some(length) = length {
            out.line(1, length.span.offset, format_args!("{name} {}", length.value))?;
        }
    }
    for node in document.nodes() {
        dump_node(&node, out)?;
    }
    if document.counts().is_none() {
        out.line(0, None, format_args!("the rest cannot be read"))?;
    }
    Ok(())
}

fn dump_node(node: &Node<'_>, out: &mut Outline<'_>) -> fmt::Result {
    let inner = usize::try_from(node.depth).unwrap_or(usize::MAX);
    let outer = inner.saturating_sub(1);
    let kind = if node.is_comment { "comment" } else { "node" };
    match node.format {
        [] => out.line(outer, node.offset, format_args!("{kind}"))?,
        format => out.line(outer, node.offset, format_args!("{kind}, format {}", Quoted(format)))?,
    }
    for property in node.properties() {
        let (name, value) = (Quoted(property.name), Quoted(property.value));
        out.line(inner, property.offset, format_args!("property {name} = {value}"))?;
    }
    for run in node.runs() {
        out.line(inner, run.offset, format_args!("run of {}, looks \"{}\"", run.length, run.looks))?;
    }
    let lines = node.text.split_inclusive(|byte| matches!(byte, b'\r' | b'\n'));
    let mut offset = node.text_offset.unwrap_or_default();
    for piece in lines.flat_map(|line| line.chunks(WIDEST_TEXT)) {
        out.line(inner, offset, format_args!("text {:.WIDEST_TEXT$}", Quoted(piece)))?;
        offset = offset.saturating_add(piece.len() as u64);
    }
    Ok(())
}
