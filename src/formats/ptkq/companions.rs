//! The grammar that a module will run against. A module does not name it, so the user must.

use std::io;
use std::sync::Arc;

use super::Grammar;
use crate::formats::Context;
use crate::formats::companions::{Companion, CompanionKind, CompanionSet, Loader};

pub(super) static GRAMMAR: CompanionKind = CompanionKind {
    key: "grammar",
    help: "Check PTKQ modules against this parser.c, of the tree-sitter grammar that they will run against",
    suffixes: &[],
    size_limit: 1 << 30,
    memory_per_byte: 1,
    names_files: false,
    check_head: |_| Ok(()),
    parse: |bytes| Ok(Arc::new(Grammar::parse(bytes).map_err(|error| error.to_string())?)),
};

impl Companion for Grammar {}

pub(super) fn find(loader: &dyn Loader) -> io::Result<Option<Box<dyn CompanionSet>>> {
    let Some(named) = loader.named(&GRAMMAR) else { return Ok(None) };
    let grammar = loader.load(&GRAMMAR, named).required(&GRAMMAR)?.get::<Grammar>();
    Ok(grammar.map(|grammar| Box::new(grammar) as _))
}

impl CompanionSet for Arc<Grammar> {
    fn lend<'a>(&'a self, _bytes: Option<&'a [u8]>, context: &mut Context<'a>) {
        context.grammar = Some(self);
    }
}
