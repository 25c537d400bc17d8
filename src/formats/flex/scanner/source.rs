//! Reads what a generated scanner has compiled in about its tables.
//!
//! White space is removed first, so line endings and indentation do not matter. Each fact is looked for only
//! in the part where flex writes it, so that the user's own code is not mistaken for it.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::{error, fmt, str};

use memchr::memmem;

use crate::formats::flex::TableId;
use crate::formats::flex::actions::RULE_BITS;

/// The C or C++ source that flex generated together with a file of tables.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ScannerSource {
    set_name: Vec<u8>,
    pub(super) end_of_buffer: i64,
    /// The tables that it loads, each with the type that it keeps the values in.
    pub(super) tables: Vec<(TableId, Option<CellType>)>,
    pub(super) start_conditions: i64,
    pub(super) nul_class: Option<i64>,
    pub(super) jam_state: Option<i64>,
    pub(super) jam_base: Option<i64>,
    pub(super) first_template: Option<i64>,
    /// The width of a row of the full layout.
    pub(super) columns: Option<i64>,
    /// Whether it can go back from a state that accepts nothing.
    pub(super) backs_up: bool,
    pub(super) has_variable_trailing_context: bool,
    pub(super) trailing_contexts: Vec<TrailingContext>,
}

/// A C integer type that not every stored value fits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct CellType {
    pub name: &'static str,
    pub range: RangeInclusive<i64>,
}

/// A rule whose action begins by cutting the match to a token, at a fixed place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct TrailingContext {
    pub rule: i64,
    /// The bytes that it keeps or gives back, which the match must have.
    pub length: i64,
    /// Whether a match of just that length leaves an empty token, which the action then scans again for ever.
    pub may_loop: bool,
}

/// Why a source is of no use for checking tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScannerError {
    /// It is not the output of flex.
    NotGenerated,
    /// Its tables are compiled in, or it is a header.
    LoadsNoTables,
    /// It loads tables, but this part of it is missing.
    Lacks(&'static str),
}

impl ScannerSource {
    /// Reads the source, with or without `#line` and with any line endings, in ASCII or UTF-16.
    pub fn parse(bytes: &[u8]) -> Result<Self, ScannerError> {
        use ScannerError::*;
        let marks: [&[u8]; 2] = [b"FLEX_SCANNER", b"F\0L\0E\0X\0_\0S\0"];
        marks.iter().find_map(|mark| memmem::find(bytes, mark)).ok_or(NotGenerated)?;
        // Without its zeros, UTF-16 reads as ASCII.
        let mut text = bytes.to_vec();
        text.retain(|&byte| byte != 0 && !byte.is_ascii_whitespace());
        let (before, text) = split(&text, "#defineFLEX_SCANNER").ok_or(NotGenerated)?;
        let (head, rest) = split(text, "yytbl_dmapyydmap[]=").ok_or_else(|| {
            let is_whole = after(text, "yy_match:").or(after(before, "HEADER_H")).is_some();
            if is_whole { LoadsNoTables } else { Lacks("the label yy_match") }
        })?;
        let (map, rest) = split(rest, ";").ok_or(Lacks("the end of yydmap"))?;
        let rest = after(rest, "yy_match:").ok_or(Lacks("the label yy_match"))?;
        let (matcher, rest) = split(rest, "switch(yy_act)").ok_or(Lacks("the switch on yy_act"))?;
        let (body, rest) = split(rest, "#defineYYTABLES_NAME\"").ok_or(Lacks("YYTABLES_NAME"))?;
        let (set_name, _) = split(rest, "\"").ok_or(Lacks("YYTABLES_NAME"))?;
        let (actions, helpers) =
            split_last(body, "caseYY_END_OF_BUFFER:").ok_or(Lacks("the case YY_END_OF_BUFFER"))?;

        let tables = read_map(map).ok_or(Lacks("a well-formed yydmap"))?;
        let conditions: BTreeSet<_> = parts_after(actions, "caseYY_STATE_EOF(")
            .filter_map(|(_, rest)| Some(split(rest, ")")?.0))
            .collect();
        let compared_with = |code| number_after(matcher, code).or_else(|| number_after(helpers, code));
        Ok(Self {
            set_name: set_name.to_vec(),
            end_of_buffer: number_after(head, "#defineYY_END_OF_BUFFER").ok_or(Lacks("YY_END_OF_BUFFER"))?,
            start_conditions: conditions.len() as i64,
            nul_class: after(helpers, "(*yy_cp?").and_then(|choice| number(after(choice, ":")?)),
            jam_state: compared_with("yy_current_state!=")
                .or_else(|| compared_with("yy_is_jam=(yy_current_state==").filter(|&state| state > 0)),
            jam_base: compared_with("yy_base[yy_current_state]!="),
            first_template: compared_with("yy_current_state>="),
            // `--tables-verify` declares the matrix itself.
            columns: number_after(head, "#defineYY_NXT_LOLEN(").or_else(|| number_after(head, "yy_nxt[][")),
            // With lists of rules it keeps a stack of states to go back through.
            backs_up: number_after(actions, "case") == Some(0)
                || tables.iter().any(|&(id, _)| id == TableId::Acclist),
            has_variable_trailing_context: after(head, "#defineYY_TRAILING_MASK").is_some(),
            trailing_contexts: read_trailing_contexts(actions, conditions.len() > 1),
            tables,
        })
    }

    /// `YYTABLES_NAME`: the name of the set that it loads.
    pub fn set_name(&self) -> &[u8] {
        &self.set_name
    }
}

/// Reads entries such as `{YYTD_ID_ACCEPT,(void**)&yy_accept,sizeof(flex_int16_t)}`.
fn read_map(map: &[u8]) -> Option<Vec<(TableId, Option<CellType>)>> {
    let mut tables = Vec::new();
    for (_, entry) in parts_after(map, "YYTD_ID_") {
        let (name, _) = split(entry, ",")?;
        let is_named = |id: &TableId| {
            id.name().strip_prefix("yy_").is_some_and(|bare| bare.as_bytes().eq_ignore_ascii_case(name))
        };
        let id = TableId::ALL.into_iter().find(is_named)?;
        let (type_name, _) = split(after(entry, "sizeof(")?, ")")?;
        let narrow = [("YY_CHAR", 0..=255), ("flex_int8_t", -128..=127), ("flex_int16_t", -32768..=32767)];
        let cell_type = narrow.into_iter().find(|(name, _)| name.as_bytes() == type_name);
        if tables.iter().all(|&(earlier, _)| earlier != id) {
            tables.push((id, cell_type.map(|(name, range)| CellType { name, range })));
        }
    }
    (!tables.is_empty()).then_some(tables)
}

/// Reads `case R: ... = yy_cp -= N; YY_DO_BEFORE_ACTION;`, and the same with `yy_cp = yy_bp + N`.
fn read_trailing_contexts(actions: &[u8], has_conditions: bool) -> Vec<TrailingContext> {
    let read = |(before, rest): (&[u8], &[u8])| {
        let rule = number(split_last(before, "case")?.1).filter(|rule| (1..=RULE_BITS).contains(rule))?;
        let (cut, action) = split(rest, ";YY_DO_BEFORE_ACTION;")?;
        let given_back = cut.strip_prefix(b"-=");
        let length = number(given_back.or_else(|| cut.strip_prefix(b"=yy_bp+"))?)?;
        let action = split(action, "YY_BREAK").map_or(action, |(action, _)| action);
        let may_loop = given_back.is_some() && !may_move_on(action, has_conditions);
        Some(TrailingContext { rule, length, may_loop })
    };
    parts_after(actions, "=yy_cp").filter_map(read).collect()
}

/// Whether an action may change what is scanned next. `<A>x*/y BEGIN(B);` matches an empty token on purpose,
/// and any call can hide a `BEGIN`.
fn may_move_on(action: &[u8], has_conditions: bool) -> bool {
    let has = |code: &str| after(action, code).is_some();
    ["REJECT", "input(", "unput(", "yyless(", "yyterminate(", "yyrestart(", "_buffer"].into_iter().any(has)
        || has_conditions && (has("BEGIN") || has("("))
}

/// For each occurrence of `marker`, the text since the one before and the text up to the next.
fn parts_after<'t>(text: &'t [u8], marker: &'static str) -> impl Iterator<Item = (&'t [u8], &'t [u8])> {
    let mut next = split(text, marker);
    std::iter::from_fn(move || {
        let (before, rest) = next?;
        next = split(rest, marker);
        Some((before, next.map_or(rest, |(part, _)| part)))
    })
}

/// The first number that directly follows `code`.
fn number_after(text: &[u8], code: &'static str) -> Option<i64> {
    parts_after(text, code).find_map(|(_, rest)| number(rest))
}

fn number(text: &[u8]) -> Option<i64> {
    let digits = text.split(|byte| !byte.is_ascii_digit()).next()?;
    str::from_utf8(digits).ok()?.parse::<u32>().ok().map(i64::from)
}

fn after<'t>(text: &'t [u8], marker: &str) -> Option<&'t [u8]> {
    split(text, marker).map(|(_, rest)| rest)
}

fn split<'t>(text: &'t [u8], marker: &str) -> Option<(&'t [u8], &'t [u8])> {
    around(text, memmem::find(text, marker.as_bytes())?, marker)
}

fn split_last<'t>(text: &'t [u8], marker: &str) -> Option<(&'t [u8], &'t [u8])> {
    around(text, memmem::rfind(text, marker.as_bytes())?, marker)
}

fn around<'t>(text: &'t [u8], at: usize, marker: &str) -> Option<(&'t [u8], &'t [u8])> {
    let (before, rest) = text.split_at_checked(at)?;
    Some((before, rest.get(marker.len()..)?))
}

impl fmt::Display for ScannerError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotGenerated => out.write_str("it is not a C or C++ source that flex generated"),
            Self::LoadsNoTables => out.write_str(
                "it loads no tables: flex generated it without --tables-file, or it is a header or was cut short",
            ),
            Self::Lacks(part) => write!(out, "it lacks {part}, so it was cut short or edited"),
        }
    }
}

impl error::Error for ScannerError {}
