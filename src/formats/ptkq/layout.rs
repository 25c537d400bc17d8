//! Where the header of each published version puts the sections.

use std::fmt;

use super::HEADER_SIZE;
use super::stored::{Region, Stored};
use crate::finding::Span;

/// Every section starts at a multiple of this.
const ALIGNMENT: u64 = 64;

/// The sections, in the order of the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SectionKind {
    /// The text of all strings.
    StringBlob,
    /// The automata of all regexes. Version 3 only.
    RegexBlob,
    /// Where each string starts.
    StringTable,
    /// Where each automaton starts, and its pattern. Version 3 only.
    RegexTable,
    /// The names of the grammar's node types.
    NodeTypes,
    /// The names of the grammar's fields.
    NodeFields,
    /// The node types that navigation may skip.
    Trivia,
    /// The counts of the three sections that follow. Version 1 only.
    TypeMeta,
    /// The types of results.
    TypeDefs,
    /// Struct fields and enum variants.
    TypeMembers,
    /// The names of types.
    TypeNames,
    /// The definitions that can be run.
    Entrypoints,
    /// The instructions.
    Transitions,
}

impl SectionKind {
    /// The bytes that `count` items take. The two tables of offsets end in an extra entry.
    fn size(self, count: u32) -> u64 {
        let (record, extra) = match self {
            Self::StringBlob | Self::RegexBlob => (1, 0),
            Self::Trivia => (2, 0),
            Self::StringTable => (4, 1),
            Self::RegexTable => (8, 1),
            Self::NodeTypes | Self::NodeFields | Self::TypeDefs | Self::TypeMembers | Self::TypeNames => {
                (4, 0)
            }
            Self::TypeMeta | Self::Entrypoints | Self::Transitions => (8, 0),
        };
        u64::from(count).saturating_add(extra).saturating_mul(record)
    }
}

impl fmt::Display for SectionKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, out)
    }
}

/// A section as the header describes it. In a damaged file it may lie past the end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// Which section it is.
    pub kind: SectionKind,
    /// Its bytes, without the padding after them.
    pub span: Span,
    /// The number of its records, placeholders included; for a blob, of its bytes.
    pub count: u32,
    /// Where the count is stored, if the file holds it.
    pub(super) count_span: Option<Span>,
    /// Where the offset is stored, as most are in version 1.
    pub(super) offset_span: Option<Span>,
}

/// Where a section's count is found.
#[derive(Clone, Copy)]
enum Count {
    U16At(u64),
    U32At(u64),
    One,
}

pub(super) fn version_3(file: Region<'_>) -> Vec<Section> {
    use {Count::*, SectionKind::*};
    let plan = [
        (StringBlob, U32At(16)),
        (RegexBlob, U32At(20)),
        (StringTable, U16At(24)),
        (RegexTable, U16At(26)),
        (NodeTypes, U16At(28)),
        (NodeFields, U16At(30)),
        (Trivia, U16At(32)),
        (TypeDefs, U16At(34)),
        (TypeMembers, U16At(36)),
        (TypeNames, U16At(38)),
        (Entrypoints, U16At(40)),
        (Transitions, U16At(42)),
    ];
    place(file, &plan.map(|(kind, count)| (kind, count, None)))
}

pub(super) fn version_1(file: Region<'_>) -> Vec<Section> {
    use {Count::*, SectionKind::*};
    let (string_table, type_meta) = (file.u32(20), file.u32(36));
    let within = |section: Stored<u32>, at: u64| u64::from(section.value).saturating_add(at);
    let last_string_entry = u64::from(file.u16(48).value).saturating_mul(4);
    let plan = [
        (StringBlob, U32At(within(string_table, last_string_entry)), Some(file.u32(16))),
        (StringTable, U16At(48), Some(string_table)),
        (NodeTypes, U16At(50), Some(file.u32(24))),
        (NodeFields, U16At(52), Some(file.u32(28))),
        (Trivia, U16At(54), Some(file.u32(32))),
        (TypeMeta, One, Some(type_meta)),
        (TypeDefs, U16At(within(type_meta, 0)), None),
        (TypeMembers, U16At(within(type_meta, 2)), None),
        (TypeNames, U16At(within(type_meta, 4)), None),
        (Entrypoints, U16At(56), Some(file.u32(40))),
        (Transitions, U16At(58), Some(file.u32(44))),
    ];
    place(file, &plan)
}

/// Where the next section starts, if the last ends at `end`.
pub(super) fn aligned(end: u64) -> u64 {
    end.next_multiple_of(ALIGNMENT)
}

fn place(file: Region<'_>, plan: &[(SectionKind, Count, Option<Stored<u32>>)]) -> Vec<Section> {
    let mut end = HEADER_SIZE;
    let section = |&(kind, count, stored_offset): &(SectionKind, Count, Option<Stored<u32>>)| {
        let (count, count_span) = match count {
            Count::U16At(at) => (file.u16(at).value.into(), file.part(at, 2)),
            Count::U32At(at) => (file.u32(at).value, file.part(at, 4)),
            Count::One => (1, None),
        };
        let offset = stored_offset.map_or(aligned(end), |offset| offset.value.into());
        let span = Span::new(offset, kind.size(count));
        end = span.end();
        let offset_span = stored_offset.map(|offset| offset.span());
        Section { kind, span, count, count_span: count_span.map(Region::span), offset_span }
    };
    plan.iter().map(section).collect()
}
