//! Small sound files, and a damaged one for every rule.

use fmtlint::Rule;
use fmtlint::catalogue::xpat as rule;

use super::database::SETS;
use super::fuzzing::{ALIASED_SET, Setting};
use super::{Dictionary, File, Indexed, Set, TEXT, alphabetic};
use crate::Specimen;

pub(super) fn valid() -> Vec<Specimen> {
    let many_sets = File { version: Setting::Nameless.version(), ..listed_regions() };
    let matches = File { version: Setting::Index.version(), ..File::new(3, &words()) };
    vec![
        regions().named("regions.exp"),
        regions().big_endian().named("regions-be.exp"),
        File { download_check: 0, ..regions() }.named("old.exp"),
        many_sets.big_endian().named("many-sets.rgn"),
        File { version: Setting::Nameless.version(), ..File::regions(&[]) }.named("no-regions.rgn"),
        positions().named("positions.exp"),
        positions().big_endian().named("positions-be.exp"),
        File::new(3, &[70_000, 5, i32::MAX, 0]).big_endian().named("matches.exp"),
        File::new(3, &[9]).named("one-match.exp"),
        in_database("db.rgn", &listed_regions()),
        File { version: ALIASED_SET, ..listed_regions() }.named("aliased.rgn"),
        in_database("db.idx", &index()),
        in_database("words.exp", &matches),
        File { tail: b"opaque".to_vec(), ..File::new(7, &[]) }.named("db.ffw"),
        File::new(10, &[]).big_endian().named("P.fri"),
    ]
}

pub(super) fn damaged() -> Vec<(&'static Rule, Specimen)> {
    let misplaced = Dictionary::listing([Set::new("P", 4, 6)]);
    let extended = File { tail: vec![0; 8], ..listed_regions() };
    let unsorted = File { pointers: words().into_iter().rev().collect(), ..index() };
    let files = vec![
        (rule::MAGIC, File { swapped: 0x0102_0305, ..regions() }.named("mark.exp")),
        (rule::DOWNLOAD_CHECK, File { download_check: 0x0D0D_0D00, ..regions() }.named("lf-to-cr.exp")),
        (rule::TRUNCATED, Specimen::new("cut-header.exp", &regions().bytes()[..300])),
        (rule::TRUNCATED, File::new(1, &[0, 4, 9]).named("half-pair.exp")),
        (rule::TRUNCATED, in_database("db.rgn", &File::regions(SETS[0]))),
        (rule::FILE_TYPE, File::new(2, &[0, 4]).named("type-2.exp")),
        (rule::FILE_TYPE, in_database("db.rgn", &positions())),
        (rule::VERSION, File { version: 39_999, ..regions() }.named("too-old.exp")),
        (rule::COMPRESSED, File { compressed: 1, ..regions() }.named("compressed.exp")),
        (rule::RESERVED_RANGE, File { reserved1: 32_767, ..regions() }.named("update.exp")),
        (rule::POINTER_ENCODING, File { reserved3: 1, ..regions() }.named("scrambled.exp")),
        (rule::NEGATIVE_POINTER, File::new(4, &[-1, 4]).named("negative.exp")),
        (rule::REGION_INVERTED, File::regions(&[[9, 4]]).named("inverted.exp")),
        (rule::REGION_ORDER, File::regions(&[[0, 4], [4, 9]]).named("touching.exp")),
        (rule::MATCH_ORDER, File::new(4, &[9, 4]).named("falling.exp")),
        (rule::MATCH_DUPLICATE, File::new(3, &[9, 4, 9]).named("repeat.exp")),
        (rule::EMPTY_SET, File::new(4, &[]).named("empty.exp")),
        (rule::RESERVED, File { reserved2: 3, ..regions() }.named("reserved.exp")),
        (rule::VERSION_FORMAT, File { version: 5_030_000, ..regions() }.named("long-version.exp")),
        (rule::HEADER_PADDING, File { padding: vec![0, 7], ..regions() }.named("padding.exp")),
        (rule::DD_SEGMENT, misplaced.specimen("db.rgn", &listed_regions(), TEXT)),
        (rule::TRAILING_DATA, in_database("db.rgn", &extended)),
        (rule::POINTER_BOUNDS, in_database("far.exp", &File::new(4, &[TEXT.len() as i32 + 1]))),
        (rule::SUFFIX_ORDER, in_database("db.idx", &unsorted)),
    ];
    [files, stale(), dictionaries(&Dictionary::default())].concat()
}

/// Files that do not fit their text.
fn stale() -> Vec<(&'static Rule, Specimen)> {
    let built = Indexed::of(TEXT);
    let with_text = |parts: &[&[u8]]| Indexed { text: parts.concat(), ..built.clone() };
    let appended = with_text(&[TEXT, b"<P>Zephyr</P>"]);
    let mut with_stop_words = appended.clone();
    with_stop_words.dictionary.mappings = "<StopWords><Ignore>of</Ignore></StopWords>".into();
    let mut padded = built.clone();
    padded.index.pointers.extend(built.index.pointers.last());
    vec![
        (rule::INDEX_INCOMPLETE, appended.index_specimen()),
        (rule::INDEX_GAP, with_stop_words.index_specimen()),
        (rule::INDEX_SURPLUS, padded.index_specimen()),
        (rule::STALE_REGIONS, with_text(&[b"<H>Log</H>", TEXT]).regions_specimen()),
        (rule::REGION_TAGS, appended.regions_specimen()),
        (rule::TEXT_CONVERTED, with_text(&[b"\xef\xbb\xbf", TEXT]).index_specimen()),
        (rule::DD_UNUSABLE, Specimen { dictionary: Some(b"<DB>".to_vec()), ..built.regions_specimen() }),
    ]
}

/// Each lies alone in its directory, so the one file that it can list and find is itself.
pub(super) fn dictionaries(sound: &Dictionary) -> Vec<(&'static Rule, Specimen)> {
    let source = String::from_utf8(sound.bytes()).expect("it is ASCII");
    let edited = |from, to| Specimen::new("db.dd", source.replace(from, to));
    let dated = |name, date| format!("{name}</SysName><ModDate>{date}</ModDate>");
    let old = source.replace("txt</SysName>", &dated("txt", 9)).replace("idx</SysName>", &dated("idx", 8));
    vec![
        (rule::DD_SYNTAX, edited("</Indices>", "")),
        (
            rule::DD_ENCODING,
            Specimen::new("db.dd", source.bytes().flat_map(|byte| [byte, 0, 0, 0]).collect::<Vec<_>>()),
        ),
        (rule::DD_VALUE, edited("&gt.", "&gt;")),
        (rule::DD_STRAY_TEXT, edited("</DB>", "</DB>\x1a")),
        (rule::DD_PATH, edited("db.txt", "gone/db.dd")),
        (rule::DD_ABSOLUTE_PATH, edited("db.txt", "/old/home/db.dd")),
        (rule::MISSING_TEXT, edited("db.idx", "db.dd")),
        (rule::MISSING_FILE, Specimen::new("db.dd", source.clone())),
        (rule::OLDER_THAN_TEXT, Specimen::new("db.dd", old)),
    ]
}

fn listed_regions() -> File {
    File { version: Setting::Listed.version(), ..File::regions(&SETS.concat()) }
}

fn index() -> File {
    File { version: Setting::Index.version(), ..File::new(0, &words()) }
}

fn regions() -> File {
    File::regions(&[[0, 43], [45, 71], [72, 72]])
}

fn positions() -> File {
    File::new(4, &[0, 10, 13, 14, 300])
}

fn words() -> Vec<i32> {
    alphabetic(TEXT, [3, 8, 15, 26, 31, 35, 53, 57, 62])
}

fn in_database(name: &str, file: &File) -> Specimen {
    Dictionary::of(&SETS).specimen(name, file, TEXT)
}
