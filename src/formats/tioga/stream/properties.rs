//! Checks a node's properties.

use super::faults::{Fault, Item, Step};
use super::{Checker, Items, Total};
use crate::finding::Span;
use crate::formats::tioga::characters::CharProperty;
use crate::formats::tioga::tables::Entered;
use crate::reader::Reader;

impl<'a> Checker<'_, '_, 'a> {
    #[inline(always)]
    pub(super) fn property(&mut self, is_short: bool, items: &mut Items) -> Step {
        self.check_order(Item::Property, items)?;
        let name = if is_short { self.indexed_name(items)? } else { Some(self.spelled_name(items)?) };
        let length_at = self.ops.position();
        let length = self.len("property value")?;
        let value_at = self.ops.position();
        let value = self.take(length, length_at, "property value")?;

        if self.is_root() && name == Some(b"NewlineDelimiter") {
            self.delimiter = value;
        }
        let Some(property) = name.and_then(CharProperty::named) else { return Ok(()) };
        let total = match property.total(Reader::new(value, value_at)) {
            Ok(characters) => Some(Total { characters, span: self.since(value_at) }),
            Err(malformed) => {
                self.reporter
                    .report(malformed.span, Fault::Malformed { property, reason: malformed.reason })?;
                None
            }
        };
        match property {
            CharProperty::Sets => items.char_sets = total,
            CharProperty::Props => items.char_props = total,
        }
        Ok(())
    }

    #[inline(always)]
    fn indexed_name(&mut self, items: &mut Items) -> Step<Option<&'a [u8]>> {
        let at = self.ops.position();
        let Some(index) = self.ops.u8() else { return Err(self.overrun(1, self.op_at, "property index")) };
        let Some(&entry) = self.tables.properties.get(index) else {
            let entries = self.tables.properties.entries().len();
            self.reporter.report(self.since(at), Fault::PropIndex { index, entries })?;
            return Ok(None);
        };
        self.use_name(entry.value, entry.first, self.since(at), items)?;
        Ok(Some(entry.value))
    }

    #[inline(always)]
    fn spelled_name(&mut self, items: &mut Items) -> Step<&'a [u8]> {
        let at = self.ops.position();
        let (name, span) = self.name("property name")?;
        match self.tables.properties.enter(name, Some(span)) {
            Entered::New(index) => self.use_name(name, index, span, items)?,
            Entered::Repeat(index) => {
                self.reporter.report(span, Fault::RepeatedName { field: "property name", name, index })?;
                self.use_name(name, index, span, items)?;
            }
            Entered::LeftOut => {
                self.unlisted_names.push(at.wrapping_sub(self.stream.position()) as u32);
            }
        }
        Ok(name)
    }

    /// Notes that the node has the property whose first entry in the table is `index`.
    #[inline(always)]
    fn use_name(&mut self, name: &[u8], index: u8, span: Span, items: &mut Items) -> Step {
        let bit = 1 << index;
        if name.is_empty() {
            self.reporter.report(span, Fault::Nameless)?;
        } else if items.properties & bit != 0 {
            self.reporter.report(span, Fault::RepeatedProperty { name })?;
        }
        items.properties |= bit;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn check_unlisted_names(&mut self) -> Step {
        if self.unlisted_names.has_several() {
            self.unlisted_names.report_repeats(self.stream.clone(), self.reporter)?;
        }
        self.unlisted_names.clear();
        Ok(())
    }

    #[inline(always)]
    pub(super) fn is_root(&self) -> bool {
        self.counts.nodes == 1
    }
}
