//! The ids of a tree-sitter grammar. Only its generated `parser.c` has them.

mod parser;
mod tokens;

use std::collections::{BTreeMap, HashMap};
use std::{error, fmt};

/// The node types and fields of one version of a tree-sitter grammar.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grammar {
    node_types: BTreeMap<u16, NodeType>,
    fields: BTreeMap<u16, Vec<u8>>,
    /// By name: the anonymous node type, then the named one.
    node_type_ids: HashMap<Vec<u8>, [Option<u16>; 2]>,
    field_ids: HashMap<Vec<u8>, u16>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct NodeType {
    pub name: Vec<u8>,
    /// The id that its nodes report. Symbols with one name share the id of one of them.
    pub public_id: u16,
    pub is_named: bool,
    /// Whether tree-sitter refuses to look it up by name.
    pub is_hidden: bool,
}

/// Why a file is of no use as a grammar.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum GrammarError {
    /// It is not a `parser.c`.
    NotAParser,
    /// It ends among its tables of names.
    Cut,
    /// This part is missing, or is not as tree-sitter writes it.
    Malformed(&'static str),
}

impl Grammar {
    /// Reads a `parser.c`. Only the tables at its top are read, so its size costs nothing.
    pub fn parse(bytes: &[u8]) -> Result<Self, GrammarError> {
        let parser::Tables { mut node_types, fields } = parser::parse(bytes)?;
        // Every grammar has it, and none lists it.
        let error = NodeType { name: b"ERROR".into(), public_id: u16::MAX, is_named: true, is_hidden: false };
        node_types.insert(u16::MAX, error);
        let mut node_type_ids: HashMap<_, [Option<u16>; 2]> = HashMap::new();
        for node_type in node_types.values().filter(|node_type| !node_type.is_hidden) {
            let [anonymous, named] = node_type_ids.entry(node_type.name.clone()).or_default();
            (if node_type.is_named { named } else { anonymous }).get_or_insert(node_type.public_id);
        }
        let field_ids = fields.iter().map(|(&id, name)| (name.clone(), id)).collect();
        Ok(Self { node_types, fields, node_type_ids, field_ids })
    }

    /// The id that named, or anonymous, nodes of this type report.
    pub fn node_type_id(&self, name: &[u8], is_named: bool) -> Option<u16> {
        let [anonymous, named] = *self.node_type_ids.get(name)?;
        if is_named { named } else { anonymous }
    }

    /// The id of the field with this name.
    pub fn field_id(&self, name: &[u8]) -> Option<u16> {
        self.field_ids.get(name).copied()
    }

    /// The node type whose nodes report this id.
    pub(super) fn node_type(&self, id: u16) -> Option<&NodeType> {
        self.node_types.get(&id).filter(|node_type| node_type.public_id == id)
    }

    pub(super) fn field(&self, id: u16) -> Option<&[u8]> {
        self.fields.get(&id).map(Vec::as_slice)
    }
}

impl fmt::Display for GrammarError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAParser => out.write_str(
                "it is not the parser.c that tree-sitter generates, the only file that has the grammar's ids",
            ),
            Self::Cut => out.write_str("it ends before its lexer, so it was cut short"),
            Self::Malformed(part) => {
                write!(out, "{part} is missing, cut short or not as tree-sitter writes it")
            }
        }
    }
}

impl error::Error for GrammarError {}
