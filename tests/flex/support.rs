//! Small sound sets, and assertions on what is found in them once they are altered.

use fmtlint::formats::flex::{self, Layout, TableId};
use fmtlint::{Context, Finding, Findings, Format, Span};
use fmtlint_testkit::flex::{RawSet, Scanner};
use fmtlint_testkit::properties;

pub const THE_REST: &str = "the rest of the file";
pub const THE_TABLES: &str = "the tables of a set";
pub const THE_WALKS: &str = "the paths through a scanner's automaton";

/// 320 bytes, with the jam state 8 and the template 9. By the offset of each table:
///
/// ```text
///  32 accept 0 0 0 4 3 1 0 2 0       224 base 0 1 0 4 0 3 2 0 7 0    272 nxt 0 5 4 4 8 6 7 3 8 8 8 8
///  56 ec     0 1 2 3 4 4 4 ...       248 def  0 9 1 8 8 8 8 8 0 8    296 chk 0 9 9 1 3 5 6 8 8 8 8 8
/// 200 meta   0 1 1 2 2
/// ```
pub fn compressed() -> RawSet {
    Scanner::small(Layout::Compressed).set()
}

/// The same with `acclist` 0 4 3 1 3 head(2) tail(2), and `accept` 0 1 1 1 2 3 5 6 7 7.
pub fn lists() -> RawSet {
    Scanner::with_trailing_context().set()
}

/// 8 rows of 5 columns in `nxt` at 32, `accept` at 88 and `ec` at 112.
pub fn full() -> RawSet {
    Scanner::small(Layout::Full).set()
}

/// 36 records at 32 and the start states at 120. States 1, 2, 4, 5, 6, 7 are at records 3, 9, 15, 17, 21, 27,
/// and the end-of-buffer state at 33.
pub fn fast() -> RawSet {
    Scanner::small(Layout::Fast).set()
}

/// A compressed 7-bit scanner with a class per byte and `yy_NUL_trans`.
pub fn unclassed() -> Scanner {
    Scanner { classes: 128, ec_length: None, has_nul_table: true, ..Scanner::small(Layout::Compressed) }
}

pub trait Alter: Sized {
    fn altered(self, change: impl FnOnce(&mut RawSet)) -> RawSet;

    fn with(self, id: TableId, index: usize, value: i32) -> RawSet {
        self.altered(|set| set[id][index] = value)
    }

    fn resized(self, id: TableId, length: usize, filler: i32) -> RawSet {
        self.altered(|set| set[id].resize(length, filler))
    }

    fn without(self, id: TableId) -> RawSet {
        self.altered(|set| drop(set.remove(id)))
    }
}

impl Alter for RawSet {
    fn altered(mut self, change: impl FnOnce(&mut RawSet)) -> RawSet {
        change(&mut self);
        self
    }
}

pub fn check(bytes: &[u8]) -> Findings {
    properties::check(Format::Flex, bytes, &Context::default())
}

#[track_caller]
pub fn assert_valid(set: &RawSet) {
    assert_finds(set, &[]);
}

#[track_caller]
pub fn assert_finds(set: &RawSet, expected: &[&str]) {
    assert_finds_in(&set.bytes(), expected);
}

/// A finding is written `rule offset+length field: message`. If its message starts by naming a table's entry,
/// it must point at just that entry, and is written `rule: message`.
#[track_caller]
pub fn assert_finds_in(bytes: &[u8], expected: &[&str]) {
    let show = |finding: &Finding| {
        let (rule, span) = (finding.rule.trim_start_matches("flex/"), finding.span.unwrap());
        let (field, message) = (finding.field.as_deref().unwrap(), &finding.message);
        if span_of_entry(bytes, field, message) == Some(span) {
            format!("{rule}: {message}")
        } else {
            format!("{rule} {}+{} {field}: {message}", span.offset, span.length)
        }
    };
    assert_eq!(check(bytes).kept().iter().map(show).collect::<Vec<_>>(), expected);
}

#[track_caller]
pub fn assert_rules(set: &RawSet, expected: &[&str]) {
    let findings = check(&set.bytes());
    let rules: Vec<_> =
        findings.kept().iter().map(|finding| finding.rule.trim_start_matches("flex/")).collect();
    assert_eq!(rules, expected, "{findings:#?}");
}

#[track_caller]
pub fn assert_skips(set: &RawSet, expected: &[&str]) {
    assert_eq!(check(&set.bytes()).skipped(), expected);
}

fn span_of_entry(bytes: &[u8], field: &str, message: &str) -> Option<Span> {
    let (entry, _) = message.strip_prefix(field)?.strip_prefix('[')?.split_once(' ')?;
    let model = flex::decode(bytes).model?;
    let table = model.sets[0].tables().find(|table| table.id().is_some_and(|id| id.name() == field))?;
    let (first, rest) = entry.split_once(']')?;
    let first: u64 = first.parse().ok()?;
    let index = match rest {
        "" => first,
        ".verify" => 2 * first,
        ".offset" => 2 * first + 1,
        column => first * u64::from(table.columns()) + column.trim_matches(['[', ']']).parse::<u64>().ok()?,
    };
    let width = u64::from(table.width());
    Some(Span::new(table.offset() + 12 + index * width, width))
}
