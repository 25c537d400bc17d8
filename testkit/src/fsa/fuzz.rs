//! The bodies of the fuzz targets.

use arbitrary::{Arbitrary, Unstructured};
use fmtlint::catalogue::fsa as rules;
use fmtlint::formats::{Probe, Recognition, fsa};
use fmtlint::{Context, Findings, Format, Verdict};

use super::{Entries, File, Options, build, faults, lookup};
use crate::properties;

const MOST_WORDS: usize = 40;

pub(super) fn raw(bytes: &[u8]) -> Findings {
    let findings = properties::check(Format::Fsa, bytes, &Context::default());
    properties::inspect(Format::Fsa, bytes, &Context::default());
    let claim = Format::Fsa.recognise(&Probe::whole(b"input.fsa", bytes));
    assert_eq!(
        matches!(claim, Recognition::Signature | Recognition::Name),
        findings.count(rules::MAGIC) == 0
    );
    if findings.verdict() != Verdict::Error {
        assert_usable(bytes);
    }
    findings
}

pub(super) fn structured(entropy: &[u8]) -> Option<Findings> {
    let description = Description::arbitrary(&mut Unstructured::new(entropy)).ok()?;
    let entries = description.entries();
    let version = 2000 + description.version % 1_998_002;
    let mut file = File { version, serial: description.serial, ..build(&entries, description.options) };
    assert_decodes_to(&file, &entries);

    let faults = faults::all();
    let (rule, plant) = faults[usize::from(description.fault) % faults.len()];
    plant(&mut file, description.choice)?;
    let findings = raw(&file.to_bytes());
    assert!(findings.count(rule) > 0, "{} went unreported: {findings:#?}", rule.id);
    Some(findings)
}

#[derive(Debug, Arbitrary)]
struct Description {
    fault: u8,
    choice: u16,
    options: Options,
    version: u32,
    serial: u32,
    /// Words of few letters share prefixes and suffixes.
    letters: u8,
    item_length: Option<u8>,
    words: u8,
    /// For each word: a byte that gives the lengths, seven for the word and four for its item.
    material: [[u8; 12]; MOST_WORDS],
}

impl Description {
    fn entries(&self) -> Entries {
        let letters = [2, 3, 26, 254][usize::from(self.letters % 4)];
        let entry = |material: &[u8; 12]| {
            let (word, item) = (&material[1..8], &material[8..]);
            let word = word[..usize::from(material[0] % 8)].iter().map(|byte| 1 + byte % letters).collect();
            (word, item[..usize::from(self.item_length.unwrap_or(material[0] / 8) % 5)].to_vec())
        };
        self.material.iter().take(usize::from(self.words) % (MOST_WORDS + 1)).map(entry).collect()
    }
}

fn assert_decodes_to(file: &File, entries: &Entries) {
    let bytes = file.to_bytes();
    assert_eq!(raw(&bytes).kept(), []);
    let dictionary = fsa::decode(&bytes).model.expect("a valid file has a model");
    let header = dictionary.header;
    assert_eq!(
        (header.version, header.serial, header.start, header.has_perfect_hash),
        (file.version, file.serial, file.start, file.has_perfect_hash)
    );
    assert_eq!(dictionary.automaton.and_then(|automaton| automaton.words), Some(entries.len() as u64));
    let listed = dictionary.words().map(|word| (word.text, word.data));
    assert!(listed.eq(entries.iter().map(|(word, item)| (word.clone(), Some(&item[..])))));
}

/// A reader that trusts the file finds the first words, with their items and ranks.
fn assert_usable(bytes: &[u8]) {
    let dictionary = fsa::decode(bytes).model.expect("a file without errors has a model");
    for (word, rank) in dictionary.words().zip(0..MOST_WORDS as u32) {
        let rank = (dictionary.header.has_perfect_hash == 1).then_some(rank);
        let item = word.data.expect("a file without errors has every item");
        assert_eq!(lookup(bytes, &word.text), Some((item, rank)), "{word:?}");
    }
}
