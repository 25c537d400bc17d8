//! The tables that name the grammar's node types and fields, and the operands that use them.

use super::bit_set::BitSet;
use super::shared::{Ids, Item};
use crate::catalogue::ptkq as rules;
use crate::finding::Findings;
use crate::formats::ptkq::{Contents, NodeClass, SectionKind, Stored};

pub(super) struct Symbols {
    node_types: Operands,
    pub node_fields: Operands,
    pub classes: Classes,
}

/// The node types that instructions test as named nodes, and those that they test as anonymous ones.
#[derive(Default)]
pub(super) struct Classes {
    named: BitSet,
    anonymous: BitSet,
}

/// What an operand that names a node type, or a field, may be.
pub(super) enum Operands {
    Listed(SectionKind, BitSet),
    /// The module is unlinked.
    Strings(Ids),
    /// The table is damaged, so an operand that it lacks is not at fault.
    Unknown,
}

pub(super) fn check(contents: &Contents<'_>, findings: &mut Findings) -> Symbols {
    Symbols {
        node_types: check_table(contents, SectionKind::NodeTypes, "NodeTypes entry", findings),
        node_fields: check_table(contents, SectionKind::NodeFields, "NodeFields entry", findings),
        classes: Classes::default(),
    }
}

fn check_table(
    contents: &Contents<'_>,
    kind: SectionKind,
    noun: &'static str,
    findings: &mut Findings,
) -> Operands {
    let strings = Ids::strings(contents);
    let count = contents.count(kind);
    findings.spend(count.into());
    let (mut listed, mut sound) = (BitSet::default(), true);
    for (index, symbol) in contents.symbols(kind).enumerate() {
        let (item, id) = (Item(noun, index), symbol.id.value);
        if id == 0 || !listed.insert(id.into()) {
            let fault = if id == 0 { "it must be at least 1" } else { "an earlier entry has the same id" };
            let message = format_args!("{item}: id is {id}; {fault}");
            findings.report(rules::SYMBOL_TABLE, symbol.id.span(), "id", message);
            sound = false;
        }
        strings.check(item, "name", symbol.name, findings);
    }
    match (contents.is_linked(), count) {
        (true, _) if sound => return Operands::Listed(kind, listed),
        (false, 0) => return Operands::Strings(strings),
        (true, _) => {}
        (false, _) => {
            let message = format_args!("{kind} has {count} entries; in an unlinked module it must have none");
            findings.report(rules::SYMBOL_TABLE, contents.region(kind).span(), "symbol table", message);
            // The loader goes by the flag, which the CRC does not cover.
            return Operands::Strings(strings);
        }
    }
    findings.skip("the node types and fields that instructions name");
    Operands::Unknown
}

impl Symbols {
    #[inline]
    pub fn check_node_type(
        &mut self,
        item: Item,
        class: NodeClass,
        id: Stored<u16>,
        findings: &mut Findings,
    ) {
        self.node_types.check_optional(item, "node type", id, findings);
        // An unlinked module names types by their text, which a named and an anonymous one may share.
        if id.value == 0 || !matches!(self.node_types, Operands::Listed(..)) {
            return;
        }
        let Classes { named, anonymous } = &mut self.classes;
        let (same, other, [this_class, other_class]) = match class {
            NodeClass::Named => (named, anonymous, ["named", "anonymous"]),
            _ => (anonymous, named, ["anonymous", "named"]),
        };
        if same.insert(id.value.into()) && other.contains(id.value.into()) {
            let message = format_args!(
                "{item}: node type {} is tested as {this_class}, but an earlier step tests it as {other_class}; \
                 it cannot be both",
                id.value
            );
            findings.report(rules::NAMED_AND_ANONYMOUS, id.span(), "node type", message);
        }
    }
}

impl Classes {
    /// `None` if the node type is tested as both, or not at all.
    pub fn is_named(&self, id: u16) -> Option<bool> {
        let is_named = self.named.contains(id.into());
        (is_named != self.anonymous.contains(id.into())).then_some(is_named)
    }
}

impl Operands {
    /// Checks an operand for which 0 means "any".
    #[inline]
    pub fn check_optional(
        &mut self,
        item: Item,
        field: &'static str,
        id: Stored<u16>,
        findings: &mut Findings,
    ) {
        if id.value != 0 {
            self.check(item, field, id, findings);
        }
    }

    #[inline]
    pub fn check(&mut self, item: Item, field: &'static str, id: Stored<u16>, findings: &mut Findings) {
        match self {
            // Listing the id now reports it once, however many instructions use it.
            Self::Listed(kind, listed) => {
                if listed.insert(id.value.into()) {
                    let message = format_args!("{item}: {field} is {}, which {kind} does not list", id.value);
                    findings.report(rules::SYMBOL_TABLE, id.span(), field, message);
                }
            }
            Self::Strings(strings) if id.value != 0 => {
                strings.check(item, field, id, findings);
            }
            Self::Strings(_) | Self::Unknown => {}
        }
    }
}
