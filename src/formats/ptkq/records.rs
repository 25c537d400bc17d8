//! The fixed-size records of the tables.

use super::stored::{Region, Stored};

/// A regular expression that predicates use.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Regex<'a> {
    /// The string id of its source text.
    pub pattern: Stored<u16>,
    pub(super) automaton: Option<Region<'a>>,
}

impl<'a> Regex<'a> {
    /// The serialized sparse DFA and any padding after it, unless the table's offsets are damaged.
    pub fn automaton(&self) -> Option<&'a [u8]> {
        self.automaton.map(|automaton| automaton.bytes)
    }

    pub(super) fn read(record: Region<'_>, next: Region<'_>, blob: Region<'a>) -> Self {
        Self { pattern: record.u16(0), automaton: blob.between(record.u32(4), next.u32(4)) }
    }
}

/// A node type or field of the grammar.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its id in the tree-sitter grammar.
    pub id: Stored<u16>,
    /// The string id of its name.
    pub name: Stored<u16>,
}

impl Symbol {
    pub(super) fn read(record: Region<'_>) -> Self {
        Self { id: record.u16(0), name: record.u16(2) }
    }
}

/// The type of a result, or of part of one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeDef {
    /// For a wrapper, the inner type; for a struct or an enum, the index of its first member.
    pub data: Stored<u16>,
    /// For a struct or an enum, the number of its members.
    pub count: Stored<u8>,
    pub(super) code: Stored<u8>,
}

impl TypeDef {
    /// The kind of type, unless its code is undefined.
    pub fn kind(&self) -> Option<TypeKind> {
        use TypeKind::*;
        let kinds = [Void, Node, String, Optional, Array, NonEmptyArray, Struct, Enum, Alias];
        kinds.get(usize::from(self.code.value)).copied()
    }

    /// The type that an optional, an array or an alias wraps.
    pub fn inner(&self) -> Option<u16> {
        use TypeKind::*;
        matches!(self.kind()?, Optional | Array | NonEmptyArray | Alias).then_some(self.data.value)
    }

    /// The indices in TypeMembers of a struct's fields or an enum's variants.
    pub fn members(&self) -> Option<std::ops::Range<u32>> {
        let first = u32::from(self.data.value);
        matches!(self.kind()?, TypeKind::Struct | TypeKind::Enum)
            .then(|| first..first.saturating_add(self.count.value.into()))
    }

    pub(super) fn read(record: Region<'_>) -> Self {
        Self { data: record.u16(0), count: record.u8(2), code: record.u8(3) }
    }
}

/// The kinds of type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeKind {
    /// No value.
    Void,
    /// A syntax node.
    Node,
    /// A node's text.
    String,
    /// The inner type, or null.
    Optional,
    /// Zero or more of the inner type.
    Array,
    /// One or more of the inner type.
    NonEmptyArray,
    /// Named fields.
    Struct,
    /// Tagged variants.
    Enum,
    /// Another name for the inner type.
    Alias,
}

/// A struct field, an enum variant or the name of a type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypedName {
    /// The string id of the name.
    pub name: Stored<u16>,
    /// The id of the type.
    pub type_id: Stored<u16>,
}

impl TypedName {
    pub(super) fn read(record: Region<'_>) -> Self {
        Self { name: record.u16(0), type_id: record.u16(2) }
    }
}

/// A definition that can be run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entrypoint {
    /// The string id of its name.
    pub name: Stored<u16>,
    /// The step of its first instruction.
    pub target: Stored<u16>,
    /// The id of its result's type.
    pub result_type: Stored<u16>,
    pub(super) reserved: Stored<u16>,
}

impl Entrypoint {
    pub(super) fn read(record: Region<'_>) -> Self {
        let [name, target, result_type, reserved] = [0, 2, 4, 6].map(|at| record.u16(at));
        Self { name, target, result_type, reserved }
    }
}
