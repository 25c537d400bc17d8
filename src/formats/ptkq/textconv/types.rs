//! Spells out types: a named one by its name, and any other by its structure.

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Write};

use crate::formats::ptkq::dump::{Listing, defined};
use crate::formats::ptkq::{Contents, TypedName};
use crate::formats::textconv::indent;

/// Wrappers can form a cycle.
const MOST_WRAPPERS: usize = 32;

pub(super) struct Types<'t, 'a> {
    contents: &'t Contents<'a>,
    listing: &'t Listing<'t, 'a>,
    /// The string id of each type's name.
    names: HashMap<u16, u16>,
    members: Vec<TypedName>,
}

impl<'t, 'a> Types<'t, 'a> {
    pub(super) fn new(contents: &'t Contents<'a>, listing: &'t Listing<'t, 'a>) -> Self {
        // All uses of a primitive share one id, so a name for it does not stand for them all.
        let is_compound =
            |id| contents.type_def(id).is_some_and(|it| it.inner().is_some() || it.members().is_some());
        let names = contents.type_names().map(|named| (named.type_id.value, named.name.value));
        let names = names.filter(|&(id, _)| is_compound(id)).collect();
        Self { contents, listing, names, members: contents.type_members().collect() }
    }

    pub(super) fn write_definitions(&self, out: &mut dyn Write) -> fmt::Result {
        self.contents.type_names().try_for_each(|named| {
            write!(out, "type {}: ", self.listing.string(named.name.value))?;
            self.write_tree(named.type_id.value, true, out)
        })
    }

    /// Ends an indented line with the type.
    pub(super) fn write_use(&self, id: u16, out: &mut dyn Write) -> fmt::Result {
        self.write_tree(id, false, out)
    }

    fn write_tree(&self, id: u16, is_definition: bool, out: &mut dyn Write) -> fmt::Result {
        let mut expanded = HashSet::new();
        let mut levels = vec![self.write_line(id, is_definition, &mut expanded, out)?.iter()];
        while let Some(level) = levels.last_mut() {
            let Some(member) = level.next() else {
                levels.pop();
                continue;
            };
            let depth = levels.len().saturating_add((!is_definition).into());
            write!(out, "{}{}: ", indent(depth), self.listing.string(member.name.value))?;
            levels.push(self.write_line(member.type_id.value, false, &mut expanded, out)?.iter());
        }
        Ok(())
    }

    /// Ends a line with the type, and returns the members that belong below it.
    fn write_line(
        &self,
        mut id: u16,
        is_definition: bool,
        expanded: &mut HashSet<u16>,
        out: &mut dyn Write,
    ) -> Result<&[TypedName], fmt::Error> {
        for wrappers in 0..MOST_WRAPPERS {
            if let Some(&name) = self.names.get(&id).filter(|_| !is_definition || wrappers > 0) {
                return writeln!(out, "{}", self.listing.string(name)).map(|()| &[][..]);
            }
            let Some(def) = self.contents.type_def(id) else { break };
            write!(out, "{}", defined(def.kind()))?;
            if let Some(inner) = def.inner() {
                out.write_str(" of ")?;
                id = inner;
                continue;
            }
            let members = def.members().and_then(|it| self.members.get(it.start as usize..it.end as usize));
            return match members.unwrap_or_default() {
                [_, ..] if !expanded.insert(id) => writeln!(out, ", as above").map(|()| &[][..]),
                members => writeln!(out).map(|()| members),
            };
        }
        writeln!(out, "#{id}").map(|()| &[][..])
    }
}
