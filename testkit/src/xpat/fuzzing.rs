//! The fuzz targets that take raw bytes.

use std::sync::{LazyLock, OnceLock};

use fmtlint::catalogue::xpat as rule;
use fmtlint::formats::xpat::{self, DataDictionary, Stream};
use fmtlint::formats::{Probe, Recognition, Text};
use fmtlint::{Context, Findings, Format, Model, Verdict};

use super::database::SETS;
use super::writer::{HEADER_SIZE, LINE_ENDS, MARK, stored};
use super::{Dictionary, Indexed, Set, TEXT};
use crate::Specimen;
use crate::properties::{self, MEMORY_LIMIT, peak_memory};

/// A version that selects [`Setting::ExtraSet`] with a sound set: `Offset` 0 and `Count` 4.
pub(super) const ALIASED_SET: i32 = 0xC402;

/// The name and companions that the raw target gives a file. The version's low bits choose, since no rule
/// depends on them: a fuzzer can then move a sound file from one setting to another.
#[derive(Debug, Clone, Copy)]
pub(super) enum Setting {
    SingleSet,
    TextSize,
    /// The dictionary has one more set, placed by the version's other bits.
    ExtraSet,
    Unlisted,
    Export,
    Listed,
    Nameless,
    Index,
}

impl Setting {
    const ALL: [Self; 8] = [
        Self::SingleSet,
        Self::TextSize,
        Self::ExtraSet,
        Self::Unlisted,
        Self::Export,
        Self::Listed,
        Self::Nameless,
        Self::Index,
    ];

    /// A version that selects this setting. That of `Export` is the usual 50300.
    pub fn version(self) -> i32 {
        50_296 + self as i32
    }
}

pub fn fuzz_decoder(bytes: &[u8]) -> Findings {
    in_setting(bytes, |context| properties::decode(Format::Xpat, bytes, context))
}

pub fn fuzz_stream(bytes: &[u8]) -> Findings {
    in_setting(bytes, |context| check_in_chunks(bytes, context))
}

pub(super) fn raw(bytes: &[u8]) -> Findings {
    let findings = fuzz_stream(bytes);
    in_setting(bytes, |context| properties::inspect(Format::Xpat, bytes, context));
    let claim = Format::Xpat.recognise(&Probe::whole(b"", bytes));
    let is_vouched_for = claim == Recognition::Signature || DataDictionary::parse(bytes).is_ok();
    assert!(findings.verdict() != Verdict::Valid || is_vouched_for, "valid but {claim:?}");
    findings
}

fn in_setting<T>(bytes: &[u8], job: impl FnOnce(&Context<'_>) -> T) -> T {
    static USUAL: LazyLock<DataDictionary> = LazyLock::new(|| parsed(&Dictionary::of(&SETS)));
    static EXTENDED: [[OnceLock<Box<DataDictionary>>; 16]; 32] =
        [const { [const { OnceLock::new() }; 16] }; 32];

    let version = word(bytes, 20, is_big_endian(bytes)).unwrap_or(0).cast_unsigned();
    let text = Some(Text::Bytes(TEXT));
    let setting = Setting::ALL[version as usize % Setting::ALL.len()];
    let mut context = Context::default();
    context.single_set = matches!(setting, Setting::SingleSet);
    (context.file_name, context.dictionary, context.text) = match setting {
        Setting::SingleSet | Setting::Listed => (Some(&b"db.rgn"[..]), Some(&*USUAL), text),
        Setting::TextSize => (Some(&b"set.exp"[..]), None, Some(Text::Size(100))),
        Setting::ExtraSet => {
            let (offset, count) = ((version >> 3) % 32, (version >> 8) % 16);
            let extended = EXTENDED[offset as usize][count as usize].get_or_init(|| {
                let mut dictionary = Dictionary::of(&SETS);
                dictionary.sets.push(Set::new("X", offset * 4, count));
                Box::new(parsed(&dictionary))
            });
            (Some(&b"db.rgn"[..]), Some(&**extended), None)
        }
        Setting::Unlisted => (Some(&b"other.rgn"[..]), Some(&*USUAL), text),
        Setting::Export => (Some(&b"set.exp"[..]), None, None),
        Setting::Nameless => (None, None, None),
        Setting::Index => (Some(&b"other.idx"[..]), Some(&*USUAL), text),
    };
    job(&context)
}

/// Checks any bytes as a dictionary, and checks a region file and an index against it.
pub fn fuzz_dictionary(bytes: &[u8]) -> Findings {
    let itself = Specimen::new("db.dd", bytes);
    let findings = itself.check(Format::Xpat);
    itself.with_context(|context| properties::inspect(Format::Xpat, bytes, context));
    Format::Xpat.recognise(&Probe::whole(b"db.dd", bytes));

    let (outcome, peak) = peak_memory(|| DataDictionary::parse(bytes));
    assert!(peak < MEMORY_LIMIT, "a dictionary of {} bytes took {peak} bytes of memory", bytes.len());
    assert_eq!(outcome, DataDictionary::parse(bytes), "the result is not deterministic");
    let dictionary = match outcome {
        Ok(dictionary) => dictionary,
        Err(error) => {
            assert!(!error.to_string().contains(char::is_control), "{error:?}");
            return findings;
        }
    };
    for name in dictionary.files().filter_map(|path| path.rsplit(|byte| b"/\\".contains(byte)).next()) {
        assert_eq!(dictionary.lists(name), !name.is_empty());
    }
    static BUILT: LazyLock<Indexed> = LazyLock::new(|| Indexed::of(TEXT));
    for (name, file) in [("db.rgn", &BUILT.regions), ("db.idx", &BUILT.index)] {
        let mut context = Context::named(name.as_bytes());
        (context.dictionary, context.text) = (Some(&dictionary), Some(Text::Bytes(TEXT)));
        properties::check(Format::Xpat, &file.bytes(), &context);
    }
    findings
}

/// Checks a file, asserting the usual properties and that a stream agrees however the file is cut.
pub fn check_in_chunks(bytes: &[u8], context: &Context<'_>) -> Findings {
    let findings = properties::check(Format::Xpat, bytes, context);
    // A dictionary is always read whole.
    if findings.count(rule::DD_SYNTAX) > 0
        || findings.count(rule::DD_ENCODING) > 0
        || matches!(Format::Xpat.decode(bytes, context).model, Some(Model::XpatDictionary(_)))
    {
        return findings;
    }
    let summary =
        |file: xpat::Export<'_>| (file.header, file.payload_size, file.pointer_count, file.order_checked);
    let model = xpat::decode(bytes, context).model.map(summary);
    // One size that cuts items and one near the header's, both varying with the content.
    let variation = crc32fast::hash(bytes) as usize;
    for size in [1 + variation % 23, HEADER_SIZE - 4 + variation % 17] {
        let mut stream = Stream::new(context);
        for chunk in bytes.chunks(size) {
            stream.feed(chunk);
            stream.feed(&[]);
        }
        let streamed = stream.finish();
        assert_eq!((&streamed.findings, streamed.model.map(summary)), (&findings, model), "chunks of {size}");
    }
    findings
}

/// There is no checksum. What stops a check early is a short header, a wrong mark or a wrong `download_check`.
pub(super) fn reseal(bytes: &mut Vec<u8>) {
    bytes.resize(bytes.len().max(HEADER_SIZE), 0);
    let big_endian = is_big_endian(bytes);
    bytes[4..8].copy_from_slice(&stored(MARK, big_endian));
    if word(bytes, 28, big_endian) != Some(0) {
        bytes[28..32].copy_from_slice(&stored(LINE_ENDS, big_endian));
    }
}

fn is_big_endian(bytes: &[u8]) -> bool {
    bytes.get(4) == Some(&1)
}

fn word(bytes: &[u8], offset: usize, big_endian: bool) -> Option<i32> {
    let word = *bytes.get(offset..)?.first_chunk()?;
    Some(if big_endian { i32::from_be_bytes(word) } else { i32::from_le_bytes(word) })
}

fn parsed(dictionary: &Dictionary) -> DataDictionary {
    DataDictionary::parse(&dictionary.bytes()).expect("a written dictionary parses")
}
