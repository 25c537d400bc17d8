//! The decoded module: its header, and views of its sections.

use super::HEADER_SIZE;
use super::instruction::{Code, Instruction};
use super::layout::{self, Section, SectionKind};
use super::records::{Entrypoint, Regex, Symbol, TypeDef, TypedName};
use super::stored::{Region, Stored};

/// A compiled Plotnik query.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Module<'a> {
    /// The fields that every version has.
    pub header: Header,
    /// The sections, if the version is 1 or 3.
    pub contents: Option<Contents<'a>>,
}

impl<'a> Module<'a> {
    pub(super) fn read(bytes: &'a [u8]) -> Option<Self> {
        let file = Region::file(bytes);
        file.part(0, HEADER_SIZE)?;
        let header = Header::read(bytes);
        let contents = match header.version.value {
            1 => Some(Contents::new(file, layout::version_1(file), Some(file.u16(60)))),
            3 => Some(Contents::new(file, layout::version_3(file), None)),
            _ => None,
        };
        Some(Self { header, contents })
    }
}

/// The start of the header, which is the same in every version.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The version of the format.
    pub version: Stored<u32>,
    /// The CRC-32 of everything after the header.
    pub checksum: Stored<u32>,
    /// The length of the file.
    pub total_size: Stored<u32>,
}

impl Header {
    /// Above this, a version is taken for a damaged field.
    pub(super) const LAST_PLAUSIBLE_VERSION: u32 = 255;

    pub(super) fn read(bytes: &[u8]) -> Self {
        let file = Region::file(bytes);
        Self { version: file.u32(4), checksum: file.u32(8), total_size: file.u32(12) }
    }

    pub(super) fn has_plausible_version(&self) -> bool {
        self.version.value <= Self::LAST_PLAUSIBLE_VERSION
    }
}

/// The sections of a module. Each view decodes on demand, and yields only the records that the file holds.
#[derive(Debug, Clone)]
pub struct Contents<'a> {
    pub(super) file: Region<'a>,
    /// Only version 1 has flags.
    pub(super) flags: Option<Stored<u16>>,
    sections: Vec<Section>,
}

impl<'a> Contents<'a> {
    fn new(file: Region<'a>, sections: Vec<Section>, flags: Option<Stored<u16>>) -> Self {
        Self { file, flags, sections }
    }

    /// Whether node types and fields are a grammar's ids. In an unlinked version 1 module they are string ids.
    pub fn is_linked(&self) -> bool {
        self.flags.is_none_or(|flags| flags.value & 1 == 1)
    }

    /// The sections, in the order of the file.
    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// The section of this kind, if the version has one.
    pub fn section(&self, kind: SectionKind) -> Option<&Section> {
        self.sections.iter().find(|section| section.kind == kind)
    }

    /// The bytes of the string with this id. They are UTF-8 if the module has no error.
    pub fn string(&self, id: u16) -> Option<&'a [u8]> {
        self.string_region(id).map(|string| string.bytes)
    }

    /// The regexes from id 0, which is a placeholder.
    pub fn regexes(&self) -> impl Iterator<Item = Regex<'a>> + use<'a> {
        let blob = self.region(SectionKind::RegexBlob);
        let records = self.region(SectionKind::RegexTable).records::<8>();
        records.clone().zip(records.skip(1)).map(move |(record, next)| Regex::read(record, next, blob))
    }

    /// The node types that the query names.
    pub fn node_types(&self) -> impl ExactSizeIterator<Item = Symbol> + use<'a> {
        self.symbols(SectionKind::NodeTypes)
    }

    /// The fields that the query names.
    pub fn node_fields(&self) -> impl ExactSizeIterator<Item = Symbol> + use<'a> {
        self.symbols(SectionKind::NodeFields)
    }

    /// The node types that navigation may skip.
    pub fn trivia(&self) -> impl ExactSizeIterator<Item = Stored<u16>> + use<'a> {
        self.region(SectionKind::Trivia).records::<2>().map(|record| record.u16(0))
    }

    /// The types, from id 0.
    pub fn type_defs(&self) -> impl ExactSizeIterator<Item = TypeDef> + use<'a> {
        self.region(SectionKind::TypeDefs).records::<4>().map(TypeDef::read)
    }

    /// The type with this id.
    pub fn type_def(&self, id: u16) -> Option<TypeDef> {
        self.region(SectionKind::TypeDefs).part(u64::from(id).saturating_mul(4), 4).map(TypeDef::read)
    }

    /// The fields of all structs and the variants of all enums.
    pub fn type_members(&self) -> impl ExactSizeIterator<Item = TypedName> + use<'a> {
        self.region(SectionKind::TypeMembers).records::<4>().map(TypedName::read)
    }

    /// The names of types. A name may repeat.
    pub fn type_names(&self) -> impl ExactSizeIterator<Item = TypedName> + use<'a> {
        self.region(SectionKind::TypeNames).records::<4>().map(TypedName::read)
    }

    /// The definitions that can be run, in no particular order.
    pub fn entrypoints(&self) -> impl ExactSizeIterator<Item = Entrypoint> + use<'a> {
        self.region(SectionKind::Entrypoints).records::<8>().map(Entrypoint::read)
    }

    /// The instructions in order, without filler, up to the first whose opcode or length is impossible.
    pub fn instructions(&self) -> impl Iterator<Item = Instruction<'a>> + use<'a> {
        self.code().sweep().map_while(Result::ok)
    }

    pub(super) fn type_member(&self, index: u32) -> Option<TypedName> {
        self.region(SectionKind::TypeMembers).part(u64::from(index).saturating_mul(4), 4).map(TypedName::read)
    }

    pub(super) fn code(&self) -> Code<'a> {
        Code { region: self.region(SectionKind::Transitions), has_predicates: self.flags.is_none() }
    }

    pub(super) fn symbols(&self, kind: SectionKind) -> impl ExactSizeIterator<Item = Symbol> + use<'a> {
        self.region(kind).records::<4>().map(Symbol::read)
    }

    pub(super) fn string_region(&self, id: u16) -> Option<Region<'a>> {
        let entries = self.region(SectionKind::StringTable).part(u64::from(id).saturating_mul(4), 8)?;
        self.region(SectionKind::StringBlob).between(entries.u32(0), entries.u32(4))
    }

    pub(super) fn count(&self, kind: SectionKind) -> u32 {
        self.section(kind).map_or(0, |section| section.count)
    }

    /// As much of a section as the file holds.
    pub(super) fn region(&self, kind: SectionKind) -> Region<'a> {
        let held = |section: &Section| self.file.split(section.span.offset).1.split(section.span.length).0;
        self.section(kind).map(held).unwrap_or_default()
    }
}
