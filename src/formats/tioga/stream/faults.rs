//! What can be wrong in an op stream, how each fault is worded, and when the check goes on after one.

use std::fmt;

use crate::catalogue::{Rule, tioga as rules};
use crate::finding::{Findings, Span};
use crate::formats::tioga::characters::CharProperty;
use crate::formats::tioga::looks::Looks;
use crate::text::Quoted;

/// What Cedar's text buffer holds.
pub(super) const LONGEST_NAME: u32 = 32_767;
/// What the C reader, which takes a name's length to be one byte, reads correctly.
pub(super) const LONGEST_PORTABLE_NAME: u32 = 127;

pub(super) type Step<T = ()> = Result<T, Stop>;

/// Nothing further in the stream can be trusted.
pub(super) struct Stop;

/// Reports faults, but none that may merely follow from an earlier one.
///
/// A bad index or letter is either wrong in itself, or a sign that operands are being read as ops. The check
/// goes on in doubt until a node's text ends on a terminator, and stops silently at any fault before that.
pub(super) struct Reporter<'f> {
    findings: &'f mut Findings,
    is_in_doubt: bool,
    /// A start op with a bad index may have been any op, so the nesting cannot be judged any more.
    is_nesting_in_doubt: bool,
}

impl<'f> Reporter<'f> {
    pub(super) fn new(findings: &'f mut Findings) -> Self {
        Self { findings, is_in_doubt: false, is_nesting_in_doubt: false }
    }

    /// Reports a fault that the stream can be read past.
    #[cold]
    #[inline(never)]
    pub(super) fn report(&mut self, span: Span, fault: Fault<'_>) -> Step {
        let concerns_nesting = matches!(fault, Fault::SecondRoot | Fault::EndNode | Fault::Unclosed { .. });
        if self.is_in_doubt || (concerns_nesting && self.is_nesting_in_doubt) {
            return Err(Stop);
        }
        self.is_in_doubt = fault.casts_doubt();
        self.is_nesting_in_doubt |= matches!(fault, Fault::FormatIndex { .. });
        fault.describe(span, |rule, field, message| self.findings.report(rule, span, field, message));
        Ok(())
    }

    /// Reports a fault that the stream cannot be read past.
    #[inline(always)]
    pub(super) fn stop(&mut self, span: Span, fault: Fault<'_>) -> Stop {
        self.report(span, fault).err().unwrap_or(Stop)
    }

    #[inline(always)]
    pub(super) fn confirm_step(&mut self) {
        self.is_in_doubt = false;
    }
}

/// The kinds of a node's items, in the order that they should come.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Item {
    #[default]
    Property,
    Runs,
    Text,
}

impl fmt::Display for Item {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Property => "property op",
            Self::Runs => "runs op",
            Self::Text => "text op",
        })
    }
}

#[derive(Clone, Copy)]
#[rustfmt::skip]
pub(super) enum Fault<'a> {
    Opcode { byte: u8 },
    RunOpcode { byte: u8 },
    Overrun { field: &'static str, length: u32, left: usize },
    CutLen { field: &'static str },
    MissingRuns { count: u32, found: u32 },
    NoEndOfFile,
    LenEncoding { field: &'static str },
    NameLength { field: &'static str, length: u32 },
    FormatIndex { index: u8, entries: usize },
    PropIndex { index: u8, entries: usize },
    LooksIndex { index: u8, entries: usize },
    LookChar { letter: u8 },
    NoRoot,
    SecondRoot,
    EndNode,
    Unclosed { nodes: u64 },
    Orphan { item: Item, is_first: bool },
    Duplicate(Item),
    TextOverrun { is_comment: bool, size: u32, left: usize },
    Terminator { found: u8, delimiter: &'a [u8], size: u32 },
    UnusedText { is_comment: bool },
    /// The total of a property, or else of the runs.
    Total { property: Option<CharProperty>, characters: u64, size: Option<u32> },
    Malformed { property: CharProperty, reason: &'static str },
    Slack,
    NewlineMismatch { found: u8, delimiter: &'a [u8] },
    RepeatedName { field: &'static str, name: &'a [u8], index: u8 },
    RepeatedLooks { looks: Looks, index: u8 },
    LongName { field: &'static str, name: &'a [u8] },
    MissingText,
    ItemOrder { item: Item, after: Item },
    OverlongLen { field: &'static str, value: u32 },
    EmptyRun,
    NoRuns,
    UnsortedLetters { letters: &'a [u8] },
    FewFlags(Looks),
    Childless,
    Nameless,
    RepeatedProperty { name: &'a [u8] },
}

impl Fault<'_> {
    fn casts_doubt(self) -> bool {
        matches!(
            self,
            Self::FormatIndex { .. }
                | Self::PropIndex { .. }
                | Self::LooksIndex { .. }
                | Self::LookChar { .. }
                | Self::Malformed { .. }
        )
    }

    /// Calls `report` with the rule, the field and the message.
    #[rustfmt::skip]
    fn describe(self, span: Span, report: impl FnOnce(&'static Rule, &'static str, fmt::Arguments<'_>)) {
        macro_rules! say {
            ($rule:expr, $field:expr, $($message:tt)*) => { report($rule, $field, format_args!($($message)*)) };
        }
        let last = |entries: usize| entries.saturating_sub(1);
        let part = |is_comment| if is_comment { "comment part" } else { "data part" };
        match self {
            Self::Opcode { byte } => say!(rules::OPCODE, "op",
                "the op is {byte}, but outside a run it must be 0-144 or 149-154"),
            Self::RunOpcode { byte } => say!(rules::OPCODE, "op",
                "the op is {byte}, but at the start of a run it must be 155-209"),
            Self::Overrun { field, length, left } => say!(rules::CONTROL_OVERRUN, field,
                "the {field} needs {}, but the op stream has {left} left", Bytes(length.into())),
            Self::CutLen { field } => say!(rules::CONTROL_OVERRUN, field,
                "the op stream ends before the Len of the {field} does"),
            Self::MissingRuns { count, found } => say!(rules::CONTROL_OVERRUN, "run count",
                "the run count is {count}, but the op stream ends after {found}"),
            Self::NoEndOfFile => say!(rules::END_OF_FILE, "op",
                "the op stream ends without an endOfFile op (00)"),
            Self::LenEncoding { field } => say!(rules::LEN_ENCODING, field,
                "the Len of the {field} goes on to a fifth byte, but may have at most 4"),
            Self::NameLength { field, length } => say!(rules::NAME_LENGTH, field,
                "the {field} has {length} bytes, but may have at most {LONGEST_NAME}"),
            Self::FormatIndex { index, entries } => say!(rules::FORMAT_INDEX, "format index",
                "the format index is {index}, but the table so far ends at {}", last(entries)),
            Self::PropIndex { index, entries } => say!(rules::PROP_INDEX, "property index",
                "the property index is {index}, but the table so far ends at {}", last(entries)),
            Self::LooksIndex { index, entries } => say!(rules::LOOKS_INDEX, "looks index",
                "the looks index is {index}, but the table so far ends at {}", last(entries)),
            Self::LookChar { letter } => say!(rules::LOOK_CHAR, "look letter",
                "the look letter is {letter:#04x}, but must be from 0x61 to 0x80"),
            Self::NoRoot => say!(rules::ROOT, "endOfFile",
                "the op stream has no node, but a document must have one root"),
            Self::SecondRoot => say!(rules::ROOT, "start op",
                "a second top-level node starts here, but a document must have one root"),
            Self::EndNode => say!(rules::END_NODE, "endNode",
                "this endNode has no open startNode to close"),
            Self::Unclosed { nodes } => say!(rules::UNCLOSED_NODE, "endOfFile",
                "the number of nodes still open at endOfFile is {nodes}, but must be 0"),
            Self::Orphan { item, is_first } => say!(rules::ORPHAN_ITEM, "op",
                "this {item} belongs to no node: it comes {}",
                if is_first { "before the first start op" } else { "straight after an endNode" }),
            Self::Duplicate(item) => say!(rules::DUPLICATE_ITEM, "op",
                "this is the node's second {item}, but it may have only one"),
            Self::TextOverrun { is_comment, size, left } => say!(rules::TEXT_OVERRUN, "text size",
                "the node needs {} and a terminator, but the {} has {left} left",
                Bytes(size.into()), part(is_comment)),
            Self::Terminator { found, delimiter, size } => say!(rules::NODE_TERMINATOR, "terminator",
                "the byte after the node's {} of text is {}, but must be the delimiter {}",
                Bytes(size.into()), Quoted(&[found]), Quoted(delimiter)),
            Self::UnusedText { is_comment } => say!(rules::UNUSED_TEXT, part(is_comment),
                "the nodes leave {} of the {} unused, but must use it all", Bytes(span.length), part(is_comment)),
            Self::Total { property, characters, size } => {
                let (rule, field) = property.map_or((rules::RUN_LENGTH, "runs"), rule_and_name);
                match size {
                    Some(size) => say!(rule, field,
                        "the lengths in {field} total {characters}, but the node's text has {}", Bytes(size.into())),
                    None => say!(rule, field,
                        "the lengths in {field} total {characters}, but the node has no text op"),
                }
            }
            Self::Malformed { property, reason } => {
                let (rule, field) = rule_and_name(property);
                say!(rule, field, "the value of {field} {reason}");
            }
            Self::Slack => say!(rules::CONTROL_SLACK, "op stream",
                "the op stream has {} after endOfFile, but should end there", Bytes(span.length)),
            Self::NewlineMismatch { found, delimiter } => say!(rules::NEWLINE_MISMATCH, "terminator",
                "the node's text ends in {}, but the delimiter is {}", Quoted(&[found]), Quoted(delimiter)),
            Self::RepeatedName { field, name, index } => say!(rules::TABLE_DUPLICATE, field,
                "the {field} {} is spelled out, but is already entry {index} of its table", Quoted(name)),
            Self::RepeatedLooks { looks, index } => say!(rules::TABLE_DUPLICATE, "looks",
                "the looks \"{looks}\" are spelled out, but are already entry {index} of their table"),
            Self::LongName { field, name } => say!(rules::LONG_NAME, field,
                "the {field} {:.24} should have at most {LONGEST_PORTABLE_NAME} bytes", Quoted(name)),
            Self::MissingText => say!(rules::MISSING_TEXT, "start op",
                "the node has no text op, but even an empty node should have one"),
            Self::ItemOrder { item, after } => say!(rules::ITEM_ORDER, "op",
                "this {item} comes after the node's {after}, but should come before it"),
            Self::OverlongLen { field, value } => say!(rules::NON_CANONICAL, field,
                "the Len of the {field} takes {} bytes, but {value} needs fewer", span.length),
            Self::EmptyRun => say!(rules::NON_CANONICAL, "run length",
                "the run length is 0, but should be at least 1"),
            Self::NoRuns => say!(rules::NON_CANONICAL, "run count",
                "the run count is 0, but should be at least 1"),
            Self::UnsortedLetters { letters } => say!(rules::NON_CANONICAL, "looks",
                "the look letters are {}, but should be strictly ascending", Quoted(letters)),
            Self::FewFlags(looks) => say!(rules::NON_CANONICAL, "looks",
                "op 155 gives the looks \"{looks}\", but is meant for 4 or more flags"),
            Self::Childless => say!(rules::NON_CANONICAL, "start op",
                "this startNode has no children, so it should be a startLeaf"),
            Self::Nameless => say!(rules::NON_CANONICAL, "property name",
                "the property's name is empty, but should have at least 1 byte"),
            Self::RepeatedProperty { name } => say!(rules::NON_CANONICAL, "property name",
                "the node already has the property {}, and should have it only once", Quoted(name)),
        }
    }
}

fn rule_and_name(property: CharProperty) -> (&'static Rule, &'static str) {
    match property {
        CharProperty::Sets => (rules::CHAR_SETS, "CharSets"),
        CharProperty::Props => (rules::CHAR_PROPS, "CharProps"),
    }
}

/// A number of bytes, with its unit.
struct Bytes(u64);

impl fmt::Display for Bytes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", self.0, if self.0 == 1 { "byte" } else { "bytes" })
    }
}
