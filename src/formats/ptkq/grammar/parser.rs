//! Reads the enums and tables at the top of a `parser.c`. The rest, which is nearly all of it, is not read.

use std::collections::{BTreeMap, HashMap};

use memchr::memmem;

use super::tokens::{Token, Token::*, Tokens, unescape};
use super::{GrammarError, NodeType};

/// Ids have 16 bits, for node types and for fields.
const MOST_CONSTANTS: usize = 2 << 16;
/// Far above any real name. It keeps each comparison with a module's name cheap.
const LONGEST_NAME: usize = 4096;
const NAMES: &str = "ts_symbol_names";
const METADATA: &str = "ts_symbol_metadata";
const FIELDS: &str = "ts_field_names";

#[derive(Default)]
pub(super) struct Tables {
    pub node_types: BTreeMap<u16, NodeType>,
    pub fields: BTreeMap<u16, Vec<u8>>,
}

pub(super) fn parse(bytes: &[u8]) -> Result<Tables, GrammarError> {
    use GrammarError::*;
    memmem::find(bytes, NAMES.as_bytes()).ok_or(NotAParser)?;
    let constants = HashMap::from([(&b"ts_builtin_sym_end"[..], 0)]);
    let mut parser = Parser { tokens: Tokens(bytes), constants, tables: Tables::default() };
    let (mut has_metadata, mut has_fields) = (false, false);
    loop {
        let Some(token) = parser.tokens.next() else {
            return Err(if parser.tables.node_types.is_empty() { NotAParser } else { Cut });
        };
        match token {
            Word(b"enum") => parser.enumeration().ok_or(Malformed("an enum"))?,
            Word(b"FIELD_COUNT") => has_fields |= parser.tokens.next() != Some(Word(b"0")),
            Word(b"ts_symbol_names") => parser.table(Parser::symbol_name).ok_or(Malformed(NAMES))?,
            Word(b"ts_symbol_map") => parser.table(Parser::public_id).ok_or(Malformed("ts_symbol_map"))?,
            Word(b"ts_symbol_metadata") => {
                parser.table(Parser::metadata).ok_or(Malformed(METADATA))?;
                has_metadata = true;
            }
            Word(b"ts_field_names") => parser.table(Parser::field_name).ok_or(Malformed(FIELDS))?,
            Word(b"ts_lex" | b"ts_lex_modes" | b"ts_parse_table") => break,
            _ => {}
        }
    }
    match parser.tables {
        Tables { node_types, .. } if node_types.is_empty() => Err(Malformed(NAMES)),
        _ if !has_metadata => Err(Malformed(METADATA)),
        Tables { fields, .. } if has_fields && fields.is_empty() => Err(Malformed(FIELDS)),
        tables => Ok(tables),
    }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    constants: HashMap<&'a [u8], u16>,
    tables: Tables,
}

impl<'a> Parser<'a> {
    /// Reads `NAME { sym_a = 1, ... }`. Older releases leave out the name.
    fn enumeration(&mut self) -> Option<()> {
        self.tokens.by_ref().take(2).find(|&token| token == Punctuation(b'{'))?;
        self.list(|parser, first| {
            let Word(name) = first else { return None };
            parser.expect(b'=')?;
            let id = parser.id()?;
            parser.constants.insert(name, id);
            (parser.constants.len() <= MOST_CONSTANTS).then_some(())
        })
    }

    /// Reads `[SIZE] = { [ID] = VALUE, ... }`, and leaves each value to `read`.
    fn table(&mut self, read: fn(&mut Self, u16) -> Option<()>) -> Option<()> {
        self.tokens.by_ref().take(5).find(|&token| token == Punctuation(b'{'))?;
        self.list(|parser, first| {
            (first == Punctuation(b'[')).then_some(())?;
            let id = parser.id()?;
            parser.expect(b']')?;
            parser.expect(b'=')?;
            read(parser, id)
        })
    }

    /// Reads items up to the closing brace. `read` is given the first token of each.
    fn list(&mut self, mut read: impl FnMut(&mut Self, Token<'a>) -> Option<()>) -> Option<()> {
        loop {
            match self.tokens.next()? {
                Punctuation(b'}') => return Some(()),
                Punctuation(b',') => {}
                first => read(self, first)?,
            }
        }
    }

    fn symbol_name(&mut self, id: u16) -> Option<()> {
        let Text(literal) = self.tokens.next()? else { return None };
        let node_type = NodeType { name: name(literal)?, public_id: id, is_named: false, is_hidden: true };
        self.tables.node_types.insert(id, node_type);
        Some(())
    }

    fn public_id(&mut self, id: u16) -> Option<()> {
        let public_id = self.id()?;
        self.tables.node_types.get_mut(&id)?.public_id = public_id;
        Some(())
    }

    /// Reads `{ .visible = true, .named = false, }`.
    fn metadata(&mut self, id: u16) -> Option<()> {
        self.expect(b'{')?;
        self.list(|parser, first| {
            let (key, equals, value) = (parser.tokens.next()?, parser.tokens.next()?, parser.tokens.next()?);
            ([first, equals] == [b'.', b'='].map(Punctuation)).then_some(())?;
            let node_type = parser.tables.node_types.get_mut(&id)?;
            match (key, value) {
                (Word(b"named"), Word(b"true")) => node_type.is_named = true,
                (Word(b"visible" | b"supertype"), Word(b"true")) => node_type.is_hidden = false,
                _ => {}
            }
            Some(())
        })
    }

    fn field_name(&mut self, id: u16) -> Option<()> {
        match self.tokens.next()? {
            Text(literal) => drop(self.tables.fields.insert(id, name(literal)?)),
            Word(b"NULL") => {}
            _ => return None,
        }
        Some(())
    }

    /// Reads a number, or a constant of an enum.
    fn id(&mut self) -> Option<u16> {
        let Word(word) = self.tokens.next()? else { return None };
        self.constants.get(word).copied().or_else(|| str::from_utf8(word).ok()?.parse().ok())
    }

    fn expect(&mut self, punctuation: u8) -> Option<()> {
        (self.tokens.next()? == Punctuation(punctuation)).then_some(())
    }
}

fn name(literal: &[u8]) -> Option<Vec<u8>> {
    unescape(literal).filter(|name| name.len() <= LONGEST_NAME)
}
