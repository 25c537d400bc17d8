//! Builds the database that a fuzzer describes, and then plants one fault in it.

use std::collections::BTreeSet;

use arbitrary::{Arbitrary, Unstructured};
use fmtlint::catalogue::xpat as rule;
use fmtlint::formats::xpat::{self, ByteOrder};
use fmtlint::{Findings, Rule};

use super::{Dictionary, File, alphabetic, check_in_chunks, whole_database};
use crate::Specimen;

/// Letters of both cases, blanks, and marks that are mapped to blanks or are not.
const ALPHABET: &[u8] = b"abAB \n,<";

#[derive(Debug, Arbitrary)]
struct Description {
    fault: Fault,
    /// Where the fault is planted, and with what value.
    place: u8,
    amount: u8,
    big_endian: bool,
    has_download_check: bool,
    version: u16,
    content: Content,
}

#[derive(Debug, Arbitrary)]
enum Content {
    /// The gap before each region, and its length.
    SingleSet((u8, u8), Vec<(u8, u8)>),
    /// The same for each set; an odd length also puts an empty region inside.
    Sets {
        listed: bool,
        sets: Vec<Vec<(u8, u8)>>,
    },
    /// The gap before each match.
    Positions(u8, Vec<u8>),
    /// Each character of the text, and whether a pointer leads to it.
    Alphabetic {
        is_index: bool,
        points_at_end: bool,
        text: Vec<(u8, bool)>,
    },
    Auxiliary(u8, Vec<u8>),
}

#[derive(Debug, Clone, Copy, Arbitrary)]
enum Fault {
    Mark,
    DownloadCheck,
    StrayBytes,
    FileType,
    Version,
    Compressed,
    ReservedRange,
    Scrambled,
    Negative,
    Inverted,
    /// A pointer or region is repeated.
    Repeat,
    Emptied,
    Reserved,
    VersionFormat,
    Padding,
    Misplaced,
    Trailing,
    PastText,
    Unsorted,
}

#[derive(Debug)]
struct Database {
    name: &'static str,
    file: File,
    dictionary: Dictionary,
    text: Vec<u8>,
}

pub(super) fn run(entropy: &[u8]) -> Option<Findings> {
    // A quarter of the inputs describe a whole database instead of one file.
    if let [rest @ .., 0xc0..=0xff] = entropy {
        return whole_database::run(rest);
    }
    let description = Description::arbitrary(&mut Unstructured::new(entropy)).ok()?;
    let mut database = Database::of(&description.content);
    database.file.big_endian = description.big_endian;
    database.file.version = 40_000 + i32::from(description.version);
    if !description.has_download_check {
        database.file.download_check = 0;
    }
    assert_eq!(database.check().kept(), [], "{description:?}");
    database.assert_decodes_back();

    let rule = database.plant(description.fault, description.place.into(), description.amount.into())?;
    let findings = database.check();
    let broken: BTreeSet<_> = findings.kept().iter().map(|finding| &*finding.rule).collect();
    assert_eq!(broken, BTreeSet::from([rule.id]), "{description:?} {findings:#?}");
    Some(findings)
}

impl Database {
    fn of(content: &Content) -> Self {
        let mut dictionary = Dictionary::default();
        let mut text = None;
        let (name, file) = match content {
            Content::SingleSet(first, rest) => {
                ("set.exp", File::regions(&regions(&[&[*first], &rest[..]].concat(), false)))
            }
            Content::Sets { listed, sets } => {
                let sets: Vec<_> = sets.iter().map(|set| regions(set, true)).collect();
                if *listed {
                    dictionary = Dictionary::of(&sets);
                }
                ("db.rgn", File::regions(&sets.concat()))
            }
            Content::Positions(first, gaps) => {
                let mut pointers = vec![i32::from(*first)];
                gaps.iter().for_each(|&gap| pointers.push(pointers[pointers.len() - 1] + 1 + i32::from(gap)));
                ("set.exp", File::new(4, &pointers))
            }
            Content::Alphabetic { is_index, points_at_end, text: described } => {
                // The ends give the two pointers that sort first and last, whatever lies between.
                let letters =
                    described.iter().map(|&(letter, _)| ALPHABET[usize::from(letter) % ALPHABET.len()]);
                let text = text.insert([b'!'].into_iter().chain(letters).chain([b'z']).collect::<Vec<_>>());
                let chosen =
                    (1..).zip(described).filter_map(|(pointer, &(_, chosen))| chosen.then_some(pointer));
                let mut pointers = alphabetic(text, chosen.chain([0, text.len() as i32 - 1]));
                if *points_at_end {
                    // Its key is empty, and so may stand anywhere.
                    pointers.insert(1, text.len() as i32);
                }
                if *is_index {
                    ("db.idx", File::new(0, &pointers))
                } else {
                    ("set.exp", File::new(3, &pointers))
                }
            }
            Content::Auxiliary(kind, tail) => {
                ("db.ffw", File { tail: tail.clone(), ..File::new(6 + i32::from(kind % 5), &[]) })
            }
        };
        let text =
            text.unwrap_or_else(|| vec![b'a'; file.pointers.iter().max().map_or(0, |&last| last as usize)]);
        Self { name, file, dictionary, text }
    }

    fn specimen(&self) -> Specimen {
        self.dictionary.specimen(self.name, &self.file, &self.text)
    }

    fn check(&self) -> Findings {
        let specimen = self.specimen();
        specimen.with_context(|context| check_in_chunks(&specimen.bytes, context))
    }

    fn assert_decodes_back(&self) {
        let (file, specimen) = (&self.file, self.specimen());
        let model = specimen.with_context(|context| xpat::decode(&specimen.bytes, context)).model.unwrap();
        let header = model.header;
        assert_eq!(
            (
                header.file_type,
                header.byte_order == ByteOrder::Big,
                header.version_number,
                header.download_check
            ),
            (file.file_type, file.big_endian, file.version, file.download_check)
        );
        assert_eq!(model.pointers().collect::<Vec<_>>(), file.pointers);
    }

    /// Returns the one rule that is now broken, or `None` if the fault does not suit this kind of file.
    fn plant(&mut self, fault: Fault, place: usize, amount: i32) -> Option<&'static Rule> {
        let Self { name, file, dictionary, text } = self;
        let is_listed = !dictionary.sets.is_empty();
        let pointer = place.checked_rem(file.pointers.len());
        Some(match (fault, file.file_type) {
            (Fault::Mark, _) => set(&mut file.swapped, amount, rule::MAGIC),
            (Fault::DownloadCheck, _) => set(&mut file.download_check, amount + 1, rule::DOWNLOAD_CHECK),
            (Fault::FileType, _) => set(&mut file.file_type, 11 + amount, rule::FILE_TYPE),
            (Fault::Version, _) => set(&mut file.version, -1 - amount, rule::VERSION),
            (Fault::Compressed, _) => set(&mut file.compressed, amount + 1, rule::COMPRESSED),
            (Fault::ReservedRange, _) => set(&mut file.reserved2, 32_767 + amount, rule::RESERVED_RANGE),
            (Fault::Reserved, _) => set(&mut file.reserved1, -amount, rule::RESERVED),
            (Fault::VersionFormat, _) => set(&mut file.version, 1_000_000 + amount, rule::VERSION_FORMAT),
            (Fault::Padding, _) => {
                set(&mut file.padding, [vec![0; place], vec![1]].concat(), rule::HEADER_PADDING)
            }
            (Fault::StrayBytes, ..=4) => set(&mut file.tail, vec![0; 1 + place % 3], rule::TRUNCATED),
            (Fault::Scrambled, 1..=4) => set(&mut file.reserved3, amount + 1, rule::POINTER_ENCODING),
            (Fault::Emptied, 3 | 4) => set(&mut file.pointers, Vec::new(), rule::EMPTY_SET),
            (Fault::Negative, _) => set(&mut file.pointers[pointer?], -1 - amount, rule::NEGATIVE_POINTER),
            (Fault::PastText, _) => {
                set(&mut file.pointers[pointer?], text.len() as i32 + 1 + amount, rule::POINTER_BOUNDS)
            }
            (Fault::Inverted, 1) => {
                let start = pointer? & !1;
                let end = Some(file.pointers[start] - 2).filter(|&end| end >= 0)?;
                set(&mut file.pointers[start + 1], end, rule::REGION_INVERTED)
            }
            (Fault::Repeat, 1) if *name == "set.exp" => {
                file.pointers.extend_from_within(pointer? & !1..);
                rule::REGION_ORDER
            }
            (Fault::Repeat, 3 | 4) => {
                file.pointers.insert(pointer?, file.pointers[pointer?]);
                if file.file_type == 3 { rule::MATCH_DUPLICATE } else { rule::MATCH_ORDER }
            }
            (Fault::Misplaced, 1) if is_listed => {
                let misplaced = place % dictionary.sets.len();
                set(&mut dictionary.sets[misplaced].offset, (amount * 8 + 4).to_string(), rule::DD_SEGMENT)
            }
            (Fault::Trailing, 1) if is_listed => set(&mut file.tail, vec![0; 8], rule::TRAILING_DATA),
            (Fault::Unsorted, 0 | 3) => {
                file.pointers.rotate_left(1);
                rule::SUFFIX_ORDER
            }
            _ => return None,
        })
    }
}

fn set<T>(field: &mut T, value: T, broken: &'static Rule) -> &'static Rule {
    *field = value;
    broken
}

fn regions(described: &[(u8, u8)], nested: bool) -> Vec<[i32; 2]> {
    let mut regions = Vec::new();
    let mut next = 0;
    for &(gap, length) in described {
        let start = next + i32::from(gap);
        next = start + i32::from(length) + 1;
        regions.push([start, next - 1]);
        if nested && length % 2 == 1 {
            regions.push([start + 1, start]);
        }
    }
    regions
}
