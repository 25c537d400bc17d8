//! Plotnik query bytecode: strings, regex automata, result types and a backtracking program.
//!
//! The model is a set of views that decode the file in place, and `check` applies the rules to them.

mod accidents;
mod check;
mod companions;
mod dump;
mod fields;
mod grammar;
mod instruction;
mod layout;
mod model;
mod operand;
mod recognise;
mod records;
mod sections;
mod spec;
mod stored;
mod textconv;

pub use grammar::{Grammar, GrammarError};
pub use instruction::{Call, Instruction, Match, Operation};
pub use layout::{Section, SectionKind};
pub use model::{Contents, Header, Module};
pub use operand::{Effect, EffectKind, Nav, NodeClass, Operator, Predicate, Slots};
pub use records::{Entrypoint, Regex, Symbol, TypeDef, TypeKind, TypedName};
pub(super) use spec::Spec;
pub use stored::Stored;

use super::{Context, Decoded};
use crate::finding::Findings;

const MAGIC: &[u8] = b"PTKQ";
const HEADER_SIZE: u64 = 64;
/// String 0 of every module.
const PLACEHOLDER: &[u8] = b"Beauty will save the world";

/// Checks `bytes` as a Plotnik module. There is a model if the 64-byte header is there.
pub fn decode(bytes: &[u8]) -> Decoded<Module<'_>> {
    decode_with(bytes, &Context::default())
}

/// Like [`decode`], and compares the module with the context's grammar.
pub fn decode_with<'a>(bytes: &'a [u8], context: &Context<'_>) -> Decoded<Module<'a>> {
    let mut findings = Findings::default();
    let model = Module::read(bytes);
    check::file(bytes, model.as_ref(), context.grammar, &mut findings);
    Decoded { model, findings }
}
