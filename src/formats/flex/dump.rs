//! Lists the sets and their tables.

use std::fmt;

use super::{Automaton, Set, Table, TableId, Tables};
use crate::formats::Outline;
use crate::text::Quoted;

/// How many of a table's values are shown.
const PREVIEW: usize = 12;

pub(super) fn dump(file: &Tables<'_>, out: &mut Outline<'_>) -> fmt::Result {
    for set in &file.sets {
        dump_header(set, out)?;
        for table in set.tables() {
            out.line(1, table.offset(), format_args!("{}", fmt::from_fn(|out| describe(&table, out))))?;
        }
    }
    Ok(())
}

fn dump_header(set: &Set<'_>, out: &mut Outline<'_>) -> fmt::Result {
    let [name, version] = [set.name(), set.version()].map(|text| {
        fmt::from_fn(move |out| match text {
            Some(text) => write!(out, "{}", Quoted(text)),
            None => out.write_str("(unreadable)"),
        })
    });
    let (size, header_size, flags) = (set.set_size(), set.header_size(), set.flags());
    let text =
        format_args!("set {name}: version {version}, {size} bytes, header {header_size}, flags {flags:#x}");
    out.line(0, set.offset(), text)?;
    let Some(layout) = set.layout() else { return Ok(()) };
    let layout = layout.name();
    let Some(Automaton { states, start_conditions, classes, rules, alphabet_size }) = set.automaton() else {
        return out.line(1, None, format_args!("{layout} layout"));
    };
    let text = format_args!(
        "{layout} layout: states {states}, start conditions {start_conditions}, rules {rules}, \
         classes {classes}, alphabet {alphabet_size}"
    );
    out.line(1, None, text)
}

fn describe(table: &Table<'_>, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    write!(out, "{} (id {}): ", table.name(), table.header.number)?;
    if table.rows() > 0 {
        write!(out, "{} x ", table.rows())?;
    }
    let unit = if table.id() == Some(TableId::Transition) { "pairs of " } else { "" };
    write!(out, "{} {unit}int{} =", table.columns(), table.width().saturating_mul(8))?;
    table.values().take(PREVIEW).try_for_each(|value| write!(out, " {value}"))?;
    out.write_str(if table.get(PREVIEW).is_some() { " ..." } else { "" })
}
