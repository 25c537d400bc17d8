//! The tables of a set: whether each is well formed, and whether they belong together.

use std::fmt;

use super::TableId::{self, *};
use super::array::Array;
use super::header::check_padding;
use super::table::{HEADER_SIZE, PTRANS, STRUCT, TableHeader, WIDTH_BITS};
use super::{Layout, Set};
use crate::catalogue::flex::{
    DUPLICATE_TABLE, NONCANONICAL, RESERVED_FLAGS, SET_SIZE, TABLE_FLAGS, TABLE_ID, TABLE_ORDER, TABLE_SET,
    TABLE_SHAPE,
};
use crate::finding::{Findings, Span};
use crate::reader::Reader;

/// A set's tables, by id.
#[derive(Debug)]
pub(super) struct Directory<'a> {
    arrays: [Option<Array<'a>>; TableId::ALL.len()],
    /// The set's header, which findings about a missing table point at.
    header: Span,
}

impl<'a> Directory<'a> {
    /// Lists the tables of a set that the file holds whole. `None` if a size or an id is in doubt.
    pub fn read(set: &Set<'a>, findings: &mut Findings) -> Option<Self> {
        let header = Span::new(set.offset(), set.header_size().into());
        let mut directory = Self { arrays: Default::default(), header };
        let mut are_ids_sound = true;
        let mut body = set.body();
        while !body.is_empty() {
            findings.spend(1);
            let array = read_table(&mut body, findings)?;
            are_ids_sound &= directory.add(array, findings);
        }
        are_ids_sound.then_some(directory)
    }

    fn add(&mut self, array: Array<'a>, findings: &mut Findings) -> bool {
        let TableHeader { number, .. } = array.header;
        match self.arrays.get_mut(usize::from(number).wrapping_sub(1)) {
            Some(place @ None) => return place.replace(array).is_none(),
            Some(Some(Array { header: first, .. })) => {
                let (name, offset) = (first.name(), first.offset);
                let message = format_args!("td_id is {number}, but the set has its {name} at byte {offset}");
                findings.report(DUPLICATE_TABLE, array.header.id_span(), "td_id", message);
            }
            None => {}
        }
        false
    }

    pub fn get(&self, id: TableId) -> Option<Array<'a>> {
        *self.arrays.get((id as usize).wrapping_sub(1))?
    }

    pub fn arrays(&self) -> impl Iterator<Item = &Array<'a>> {
        self.arrays.iter().flatten()
    }

    /// The layout that the tables imply, unless there is no table.
    pub fn layout(&self) -> Option<Layout> {
        if self.get(Transition).or(self.get(StartStateList)).is_some() {
            Some(Layout::Fast)
        } else if self.get(Nxt).is_some_and(|nxt| nxt.header.rows > 0) {
            Some(Layout::Full)
        } else {
            self.arrays().next().map(|_| Layout::Compressed)
        }
    }

    /// The layout, if the set has all the tables that it needs and no others.
    pub fn check_members(&self, findings: &mut Findings) -> Option<Layout> {
        let Some(layout) = self.layout() else {
            self.report_lack(
                format_args!("the set has no tables, but a scanner needs at least two"),
                findings,
            );
            return None;
        };
        let (errors, kind, members) = (findings.error_count(), layout.name(), written_order(layout));
        for &id in members {
            if self.get(id).is_none() && !matches!(id, Acclist | Ec | Meta | RuleCanMatchEol | NulTrans) {
                let message = format_args!("the set has no {}, but the {kind} layout needs it", id.name());
                self.report_lack(message, findings);
            }
        }
        // One finding for all, since one wrong field can make the set look like another layout.
        let is_foreign = |header: &TableHeader| header.id().is_some_and(|id| !members.contains(&id));
        let foreign: Vec<_> = self.arrays().map(|array| array.header).filter(is_foreign).collect();
        if let Some(first) = foreign.first() {
            let names = foreign.iter().map(TableHeader::name).collect::<Vec<_>>().join(" and ");
            let message = format_args!("the set has {names}, but the {kind} layout has no such table");
            findings.report(TABLE_SET, first.id_span(), "td_id", message);
        }
        (findings.error_count() == errors).then_some(layout)
    }

    pub fn report_lack(&self, message: fmt::Arguments<'_>, findings: &mut Findings) {
        findings.report(TABLE_SET, self.header, "header", message);
    }

    pub fn check_order(&self, layout: Layout, findings: &mut Findings) {
        let headers = written_order(layout).iter().filter_map(|&id| Some(self.get(id)?.header));
        let mut pairs = headers.clone().zip(headers.skip(1));
        if let Some((first, second)) = pairs.find(|(first, second)| second.offset < first.offset) {
            let (rule, reason) = match first.id() {
                Some(Transition) => (TABLE_ORDER, "the loader needs"),
                _ => (NONCANONICAL, "flex writes"),
            };
            let message =
                format_args!("{} comes before {}, but {reason} it after", second.name(), first.name());
            findings.report(rule, second.id_span(), "td_id", message);
        }
    }
}

/// The tables that a layout can have, in the order in which flex writes them.
fn written_order(layout: Layout) -> &'static [TableId] {
    match layout {
        Layout::Compressed => &[Acclist, Accept, Ec, Meta, Base, Def, Nxt, Chk, RuleCanMatchEol, NulTrans],
        Layout::Full => &[Nxt, Accept, Ec, RuleCanMatchEol, NulTrans],
        Layout::Fast => &[Transition, StartStateList, Ec, RuleCanMatchEol],
    }
}

/// The next table, unless its size or its kind is in doubt.
fn read_table<'a>(body: &mut Reader<'a>, findings: &mut Findings) -> Option<Array<'a>> {
    let left = Span::new(body.position(), body.rest().len() as u64);
    let Some(header) = TableHeader::read(body) else {
        let message = format_args!("th_ssize leaves {} bytes, but a table takes at least 16", left.length);
        findings.report(SET_SIZE, left, "table header", message);
        return None;
    };
    let Some(id) = header.id() else {
        let message = format_args!("td_id is {}, but must be in 1..12", header.number);
        findings.report(TABLE_ID, header.id_span(), "td_id", message);
        // These bytes may be no table at all, so nothing else about them is a fault of its own.
        return header.take_table(body).map(|table| table.array());
    };
    if !(check_flags(id, &header, findings) & check_shape(id, &header, findings)) {
        return None;
    }
    let Some(table) = header.take_table(body) else {
        let (name, size, room) = (id.name(), header.data_size(), left.length.saturating_sub(HEADER_SIZE));
        let message = format_args!("{name} has {size} bytes of data, but th_ssize leaves room for {room}");
        findings.report(SET_SIZE, header.span(4, 8), "td_hilen and td_lolen", message);
        return None;
    };
    let padding_offset = body.position().saturating_sub(table.padding.len() as u64);
    check_padding(table.padding, padding_offset, id.name(), findings);
    Some(table.array())
}

/// Returns whether the flags give a width and agree with the id. If they disagree, either may be wrong.
fn check_flags(id: TableId, header: &TableHeader, findings: &mut Findings) -> bool {
    let flags = header.flags;
    let mut report = |rule, allowed: &str| {
        let message = format_args!("td_flags of {} is {flags:#06x}, but {allowed}", id.name());
        findings.report(rule, header.flags_span(), "td_flags", message);
    };
    let fault = if !(flags & WIDTH_BITS).is_power_of_two() {
        Some("must have exactly one of the width bits 0x01, 0x02 and 0x04")
    } else if (flags & STRUCT != 0) != (id == Transition) {
        Some("STRUCT (0x10) must be set on yy_transition and only there")
    } else if (flags & PTRANS != 0) != (id == StartStateList) {
        Some("PTRANS (0x08) must be set on yy_start_state_list and only there")
    } else {
        None
    };
    if let Some(allowed) = fault {
        report(TABLE_FLAGS, allowed);
    }
    if flags >= 0x20 {
        report(RESERVED_FLAGS, "no bit above 0x10 is defined");
    }
    fault.is_none()
}

fn check_shape(id: TableId, header: &TableHeader, findings: &mut Findings) -> bool {
    let name = id.name();
    if header.columns == 0 {
        let message = format_args!("td_lolen of {name} is 0, but no table may be empty");
        findings.report(TABLE_SHAPE, header.columns_span(), "td_lolen", message);
        false
    } else if header.rows != 0 && id != Nxt {
        let message = format_args!("td_hilen of {name} is {}, but must be 0 except in yy_nxt", header.rows);
        findings.report(TABLE_SHAPE, header.rows_span(), "td_hilen", message);
        false
    } else {
        true
    }
}
