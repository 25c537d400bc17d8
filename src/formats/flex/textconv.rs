//! Scanner tables for `git diff`: a line for each value, record or row of a matrix.

use std::fmt::{self, Write};

use super::{Table, TableId, Tables};
use crate::formats::textconv::quoted;

pub(super) fn textconv(file: &Tables<'_>, out: &mut dyn Write) -> fmt::Result {
    for set in &file.sets {
        let [name, version] = [set.name(), set.version()].map(|text| quoted(text.unwrap_or_default()));
        writeln!(out, "set {name}\n  version {version}")?;
        if let Some(layout) = set.layout() {
            writeln!(out, "  {} layout", layout.name())?;
        }
        set.tables().try_for_each(|table| write_table(&table, out))?;
    }
    Ok(())
}

fn write_table(table: &Table<'_>, out: &mut dyn Write) -> fmt::Result {
    writeln!(out, "{}", table.name())?;
    let per_line = match table.id() {
        Some(TableId::Transition) => 2,
        _ if table.rows() > 0 => table.columns() as usize,
        _ => 1,
    };
    let mut values = table.values().enumerate().peekable();
    while let Some(&(index, _)) = values.peek() {
        out.write_char(' ')?;
        // Only this table has indexes that never shift: they are the bytes of the input.
        if let (Some(TableId::Ec), Ok(byte)) = (table.id(), u8::try_from(index)) {
            write!(out, " {} ->", quoted(&[byte]))?;
        }
        values.by_ref().take(per_line.max(1)).try_for_each(|(_, value)| write!(out, " {value}"))?;
        writeln!(out)?;
    }
    Ok(())
}
