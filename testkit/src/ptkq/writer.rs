//! A module with named fields, and its bytes.

use fmtlint::formats::ptkq::SectionKind::{self, *};

use super::program::{self, Op};

/// The kinds of type.
pub mod kind {
    pub const VOID: u8 = 0;
    pub const NODE: u8 = 1;
    pub const STRING: u8 = 2;
    pub const OPTIONAL: u8 = 3;
    pub const ARRAY: u8 = 4;
    pub const NON_EMPTY_ARRAY: u8 = 5;
    pub const STRUCT: u8 = 6;
    pub const ENUM: u8 = 7;
    pub const ALIAS: u8 = 8;
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, arbitrary::Arbitrary)]
pub enum Version {
    #[default]
    Three,
    One {
        linked: bool,
    },
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Module {
    pub version: Version,
    /// From string 0, the placeholder.
    pub strings: Vec<Vec<u8>>,
    /// From regex 1: the pattern's string, and the automaton.
    pub regexes: Vec<(u16, Vec<u8>)>,
    /// Id and name.
    pub node_types: Vec<[u16; 2]>,
    pub node_fields: Vec<[u16; 2]>,
    pub trivia: Vec<u16>,
    pub type_defs: Vec<TypeDef>,
    /// Name and type.
    pub members: Vec<[u16; 2]>,
    pub type_names: Vec<[u16; 2]>,
    pub entrypoints: Vec<Entrypoint>,
    pub program: Vec<Op>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TypeDef {
    pub kind: u8,
    pub data: u16,
    pub count: u8,
}

impl TypeDef {
    pub const fn new(kind: u8, data: u16, count: u8) -> Self {
        Self { kind, data, count }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Entrypoint {
    pub name: u16,
    /// An index in the program.
    pub target: usize,
    pub result_type: u16,
}

impl Module {
    /// What a query without definitions compiles to.
    pub fn new() -> Self {
        let strings = vec![b"Beauty will save the world".to_vec()];
        Self { strings, program: program::preamble(), ..Self::default() }
    }

    /// Adds a string and returns its id.
    pub fn string(&mut self, text: impl Into<Vec<u8>>) -> u16 {
        self.strings.push(text.into());
        (self.strings.len() - 1) as u16
    }

    /// Adds an entrypoint with a name of its own, whose result is type 0.
    pub fn entrypoint(&mut self, target: usize) {
        self.entrypoint_of_type(target, 0);
    }

    pub fn entrypoint_of_type(&mut self, target: usize, result_type: u16) {
        let name = self.string(format!("Rule{}", self.entrypoints.len()));
        self.entrypoints.push(Entrypoint { name, target, result_type });
    }

    pub fn without_regexes(mut self) -> Self {
        self.regexes.clear();
        for operands in self.matches() {
            operands.predicate.take_if(|[operator, _]| *operator & program::operator::REGEX_FLAG != 0);
        }
        self
    }

    pub fn into_version_1(mut self, linked: bool) -> Self {
        self.version = Version::One { linked };
        self.regexes.clear();
        self.matches().for_each(|operands| operands.predicate = None);
        if !linked {
            self.unlink();
        }
        self
    }

    fn unlink(&mut self) {
        let (types, fields) = (std::mem::take(&mut self.node_types), std::mem::take(&mut self.node_fields));
        let name = |table: &[[u16; 2]], id: &mut u16| {
            *id = table.iter().find(|row| row[0] == *id).map_or(0, |row| row[1])
        };
        for op in &mut self.program {
            match op {
                Op::Match(operands) => {
                    name(&types, &mut operands.node_type);
                    operands.negated.iter_mut().chain([&mut operands.field]).for_each(|id| name(&fields, id));
                }
                Op::Call { field, .. } => name(&fields, field),
                _ => {}
            }
        }
    }

    fn matches(&mut self) -> impl Iterator<Item = &mut program::Match> {
        self.program
            .iter_mut()
            .filter_map(|op| if let Op::Match(operands) = op { Some(operands) } else { None })
    }

    pub fn write(&self) -> Image {
        let steps = program::steps(&self.program);
        let mut image = Image { bytes: vec![0; 64], sections: Vec::new(), steps };
        let (regex_blob, regex_table) = self.regex_sections();
        let (string_blob, string_table) = self.string_sections();
        let blob_sizes = [string_blob.len(), regex_blob.len()];
        let type_counts = [self.type_defs.len(), self.members.len(), self.type_names.len()];
        let type_def = |def: &TypeDef| [def.data, u16::from_le_bytes([def.count, def.kind])];
        let entrypoint = |entry: &Entrypoint| [entry.name, image.steps[entry.target], entry.result_type, 0];
        let is_version_3 = self.version == Version::Three;
        let sections = [
            (StringBlob, string_blob),
            (RegexBlob, regex_blob),
            (StringTable, string_table),
            (RegexTable, regex_table),
            (NodeTypes, words(self.node_types.concat())),
            (NodeFields, words(self.node_fields.concat())),
            (Trivia, words(self.trivia.clone())),
            (TypeMeta, [counts(&type_counts), vec![0; 2]].concat()),
            (TypeDefs, words(self.type_defs.iter().flat_map(type_def))),
            (TypeMembers, words(self.members.concat())),
            (TypeNames, words(self.type_names.concat())),
            (Entrypoints, words(self.entrypoints.iter().flat_map(entrypoint))),
            (Transitions, words(program::assemble(&self.program, &image.steps, is_version_3))),
        ];
        let absent: &[_] = if is_version_3 { &[TypeMeta] } else { &[RegexBlob, RegexTable] };
        for (kind, bytes) in sections.into_iter().filter(|(kind, _)| !absent.contains(kind)) {
            image.sections.push((kind, image.bytes.len()));
            image.bytes.extend(bytes);
            image.bytes.resize(image.bytes.len().next_multiple_of(64), 0);
        }

        let symbol_counts = [self.node_types.len(), self.node_fields.len(), self.trivia.len()];
        let code_counts = [self.entrypoints.len(), image.step(self.program.len()).into()];
        let (version, fields) = match self.version {
            Version::Three => {
                let tables = [self.strings.len(), self.regexes.len() + 1];
                let all = [&tables[..], &symbol_counts, &type_counts, &code_counts].concat();
                (3, [offsets(blob_sizes), counts(&all)].concat())
            }
            Version::One { linked } => {
                let stored = [
                    StringBlob,
                    StringTable,
                    NodeTypes,
                    NodeFields,
                    Trivia,
                    TypeMeta,
                    Entrypoints,
                    Transitions,
                ];
                let all =
                    [&[self.strings.len()][..], &symbol_counts, &code_counts, &[linked.into()]].concat();
                (1, [offsets(stored.map(|kind| image.section(kind))), counts(&all)].concat())
            }
        };
        image.bytes[..5].copy_from_slice(&[b'P', b'T', b'K', b'Q', version]);
        image.bytes[16..][..fields.len()].copy_from_slice(&fields);
        seal(&mut image.bytes);
        image
    }

    fn string_sections(&self) -> (Vec<u8>, Vec<u8>) {
        let mut end = 0;
        let ends = self.strings.iter().map(|string| {
            end += string.len();
            end
        });
        (self.strings.concat(), offsets([0].into_iter().chain(ends)))
    }

    fn regex_sections(&self) -> (Vec<u8>, Vec<u8>) {
        let (mut blob, mut table) = (Vec::new(), vec![0; 8]);
        for (pattern, automaton) in &self.regexes {
            blob.resize(blob.len().next_multiple_of(4), 0);
            table.extend(offsets([usize::from(*pattern), blob.len()]));
            blob.extend(automaton);
        }
        table.extend(offsets([0, blob.len()]));
        (blob, table)
    }
}

/// A written module, and where its parts are.
#[derive(Debug, Clone)]
pub struct Image {
    pub bytes: Vec<u8>,
    sections: Vec<(SectionKind, usize)>,
    steps: Vec<u16>,
}

impl Image {
    /// The offset of a section.
    pub fn section(&self, kind: SectionKind) -> usize {
        self.sections.iter().find(|section| section.0 == kind).expect("the version has the section").1
    }

    /// The step of the instruction with this index.
    pub fn step(&self, index: usize) -> u16 {
        self.steps[index]
    }

    /// The offset of the instruction with this index.
    pub fn instruction(&self, index: usize) -> usize {
        self.section(Transitions) + 8 * usize::from(self.step(index))
    }

    /// The file with `patch` at `offset`, and a checksum to match.
    pub fn patched(&self, offset: usize, patch: impl AsRef<[u8]>) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        bytes[offset..][..patch.as_ref().len()].copy_from_slice(patch.as_ref());
        seal(&mut bytes);
        bytes
    }
}

/// Records the length and the checksum of a file that has a header.
pub fn seal(bytes: &mut [u8]) {
    let sealed = offsets([crc32fast::hash(&bytes[64..]) as usize, bytes.len()]);
    bytes[8..16].copy_from_slice(&sealed);
}

/// Gives a version 3 file the length that its counts ask for, within reason, and seals any.
pub(super) fn reseal(bytes: &mut Vec<u8>) {
    const MOST_GROWTH: u64 = 256;
    if bytes.len() < 64 {
        return;
    }
    if bytes[4] == 3 {
        let u16_at = |at: usize| u64::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]));
        let blobs = [16, 20].map(|at| u16_at(at) | u16_at(at + 2) << 16);
        let records = [4, 8, 4, 4, 2, 4, 4, 4, 8, 8].into_iter().enumerate();
        let tables = records.map(|(index, size)| size * (u16_at(24 + 2 * index) + u64::from(index < 2)));
        let length = 64 + blobs.into_iter().chain(tables).map(|size| size.next_multiple_of(64)).sum::<u64>();
        if length <= bytes.len() as u64 + MOST_GROWTH {
            bytes.resize(length as usize, 0);
        }
    }
    seal(bytes);
}

fn words(words: impl IntoIterator<Item = u16>) -> Vec<u8> {
    words.into_iter().flat_map(u16::to_le_bytes).collect()
}

fn counts(counts: &[usize]) -> Vec<u8> {
    words(counts.iter().map(|&count| count.try_into().expect("a count has 16 bits")))
}

fn offsets(offsets: impl IntoIterator<Item = usize>) -> Vec<u8> {
    offsets.into_iter().flat_map(|offset| (offset as u32).to_le_bytes()).collect()
}
