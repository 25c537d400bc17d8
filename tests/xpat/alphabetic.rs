//! Alphabetic order, which needs the dictionary and the text.

use fmtlint::catalogue::xpat as rule;
use fmtlint::formats::{Text, xpat};
use fmtlint_testkit::Specimen;
use fmtlint_testkit::xpat::{Dictionary, File, Indexed, check_in_chunks};

use crate::{NONE, check, places, report};

/// Whether `first` may come before `second`. Each is followed by enough NULs to end its key.
fn precedes(mappings: &str, first: &[u8], second: &[u8]) -> bool {
    let text = [first, &[0; 256], second].concat();
    let file = File::new(3, &[0, first.len() as i32 + 256]);
    let dictionary = Dictionary { mappings: mappings.into(), ..Dictionary::default() };
    let findings = check(&dictionary.specimen("a.exp", &file, &text));
    assert_eq!(findings.notes(), NONE);
    findings.kept().is_empty()
}

fn ties(mappings: &str, first: &[u8], second: &[u8]) -> bool {
    precedes(mappings, first, second) && precedes(mappings, second, first)
}

fn with_text(file_type: i32, pointers: &[i32], text: &[u8]) -> Specimen {
    Dictionary::default().specimen("a.exp", &File::new(file_type, pointers), text)
}

/// The key of a text of letters, blanks, commas and the ignored byte 1.
fn key(text: &[u8]) -> Vec<u8> {
    let kept = text.iter().take(256).filter(|&&byte| byte != 1);
    let mut key: Vec<u8> =
        kept.map(|&byte| if byte == b',' { b' ' } else { byte.to_ascii_lowercase() }).collect();
    key.dedup_by(|byte, before| (*byte, *before) == (b' ', b' '));
    key.trim_ascii_start().to_vec()
}

#[test]
fn keys_are_mapped_and_compared_unsigned() {
    assert!(precedes("", b"a", b"B") && !precedes("", b"B", b"a"));
    assert!(precedes("", b"~", b"\xa0") && !precedes("", b"\xff", b"~"));
    assert!(ties("", b"Ab", b"aB"));
}

#[test]
fn unprintable_bytes_and_surplus_blanks_do_not_count() {
    assert!(ties("", b"\x1fa\x7f\x9fb", b"ab"));
    assert!(ties("", b" ,a \x01.b", b"a b"));
    assert!(!ties("", b"a b", b"ab"));
    assert!(!ties("", b"aab", b"abb"));
    assert!(!ties("", b"\xa0a", b"a"));
}

#[test]
fn keys_are_compared_over_the_shorter_and_for_256_bytes() {
    assert!(ties("", b"ab", b"abz") && ties("", b"", b"a"));
    let after = |shared: usize, last| [vec![b'a'; shared], vec![last]].concat();
    assert!(!precedes("", &after(255, b'c'), &after(255, b'b')));
    assert!(ties("", &after(256, b'c'), &after(256, b'b')));
}

#[test]
fn every_way_of_writing_a_character_is_read() {
    let forms = [
        ("&amp.", b'&'),
        ("&lt.", b'<'),
        ("&gt.", b'>'),
        ("&tab.", b'\t'),
        ("&newline.", b'\n'),
        ("&return.", b'\r'),
        ("&backspace.", 8),
        ("\\377", 255),
        ("\\001", 1),
        ("\\", b'\\'),
        ("<", b'<'),
        (" ", b' '),
        ("~", b'~'),
    ];
    for (written, byte) in forms {
        let map = format!("<Map><From>{written}</From><To>q</To></Map>");
        assert!(ties(&map, &[byte, b'z'], b"qz"), "{written}");
    }
    assert!(ties("<Map><From>x</From><To></To></Map>", b"axb", b"ab"));
}

#[test]
fn a_finding_shows_the_keys_where_they_differ() {
    assert_eq!(
        report(&with_text(3, &[0, 5], b"Wind,  tide")),
        [
            r#"suffix-order 516+4 pointer: the text at 5, "tide", must not sort before that at the previous pointer 0, "wind tide""#
        ]
    );
    assert_eq!(
        report(&with_text(0, &[0, 1], b"aaaaaaaaaaaaaaaaaa0123456789bcdefgh")),
        [
            "suffix-order 516+4 pointer: the text at 1, ...\"aaaaaaaaaaaaaaaa0123456789bcdefg\", must not sort \
          before that at the previous pointer 0, ...\"aaaaaaaaaaaaaaaaa0123456789bcdef\""
        ]
    );
}

#[test]
fn order_is_checked_across_a_pointer_outside_the_text() {
    let specimen = with_text(3, &[1, 3, 0], b"ab");
    assert_eq!(places(&specimen), ["pointer-bounds 516+4", "suffix-order 520+4"]);
    assert_eq!(check(&specimen).skipped(), ["the order of the faulty pointers"]);
}

#[test]
fn every_fault_is_counted() {
    let findings = check(&with_text(0, &[1, 0].repeat(25), b"ab"));
    assert_eq!((findings.kept().len(), findings.count(rule::SUFFIX_ORDER)), (10, 25));
}

#[test]
fn a_note_says_why_order_went_unchecked() {
    let unsorted = with_text(3, &[1, 0], b"ab");
    let edited = |from, to| {
        let dictionary = String::from_utf8(Dictionary::default().bytes()).unwrap().replace(from, to);
        Specimen { dictionary: Some(dictionary.into_bytes()), ..unsorted.clone() }
    };
    let odd_mapping = "the index has a mapping that is not from one byte to another";
    for (specimen, reason) in [
        (Specimen { dictionary: None, ..unsorted.clone() }, "it needs the dictionary and the text"),
        (Specimen { text: None, ..unsorted.clone() }, "it needs the text, which was not found"),
        (edited("Files>", "MfsFiles>"), "XPAT assembles the text from several files (MfsFiles)"),
        (edited("</Files>", "<File><SysName>b</SysName></File></Files>"), "the database has several texts"),
        (
            edited("</Mappings>", "<StopWords><Ignore>a</Ignore></StopWords></Mappings>"),
            "the index has stop words",
        ),
        (edited("<From>A", "<From><CharRange></CharRange>"), "the index maps ranges of characters"),
        (edited("<From>A", "<From>U+0041"), odd_mapping),
        (edited("<From>A", "<From>\\400"), odd_mapping),
        (edited("<From>A", "<From>\\+11"), odd_mapping),
        (edited("<To>a</To>", ""), odd_mapping),
        (edited("</Index>", "</Index><Index></Index>"), "the dictionary has several indices"),
        (edited("Indices>", "Other>"), "the dictionary has no index"),
    ] {
        let findings = check(&specimen);
        assert_eq!(findings.kept(), []);
        assert_eq!(findings.notes(), [format!("alphabetic order was not checked: {reason}")]);
    }
    unsorted.with_context(|context| {
        let mut context = *context;
        context.text = Some(Text::Size(2));
        assert_eq!(
            check_in_chunks(&unsorted.bytes, &context).notes(),
            ["alphabetic order was not checked: it needs the text in memory, and `max_file_size` or the system allows too little"]
        );
    });
}

#[test]
fn long_keys_are_compared_as_if_they_were_mapped_whole() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut byte = || *random.choice(b"aaAb  ,\x01").unwrap();
        let first: Vec<u8> = std::iter::repeat_with(&mut byte).take(70).collect();
        let mut second = first.clone();
        for changed in [byte(), byte()] {
            let at = random.usize(..70);
            second.splice(at..at + random.usize(..2), [changed]);
        }
        let (first_key, second_key) = (key(&first), key(&second));
        let length = first_key.len().min(second_key.len());
        assert_eq!(
            precedes("", &first, &second),
            first_key[..length] <= second_key[..length],
            "{first:?} {second:?}"
        );
    }
}

#[test]
fn one_swap_among_many_similar_keys_is_found() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let alphabet = *random.choice(&[&b"aaAb  ,\x01"[..], b"aAb ,", b"aaaaaaab"]).unwrap();
        let phrase: Vec<u8> = (0..random.usize(1..300)).map(|_| *random.choice(alphabet).unwrap()).collect();
        let mut text = phrase.repeat(900 / phrase.len());
        for _ in 0..random.usize(..20) {
            let at = random.usize(..text.len());
            text.insert(at, *random.choice(alphabet).unwrap());
        }
        let keys: Vec<_> = (0..=text.len()).map(|at| key(&text[at..])).collect();
        let mut pointers: Vec<_> = (0..=text.len() as i32).collect();
        pointers.sort_by_key(|&pointer| &keys[pointer as usize]);
        let at = random.usize(..text.len());
        pointers.swap(at, at + random.usize(..2));

        let faults = pointers.windows(2).zip((516_u64..).step_by(4)).filter(|(pair, _)| {
            let mut columns = keys[pair[0] as usize].iter().zip(&keys[pair[1] as usize]);
            columns.find(|(before, after)| before != after).is_some_and(|(before, after)| before > after)
        });
        let specimen = with_text(3, &pointers, &text);
        let findings = specimen.with_context(|context| xpat::decode(&specimen.bytes, context).findings);
        let offsets: Vec<_> = findings.kept().iter().map(|finding| finding.span.unwrap().offset).collect();
        assert_eq!(offsets, faults.map(|(_, offset)| offset).collect::<Vec<_>>());
    }
}

#[test]
fn disorder_is_found_wherever_two_threads_divide_the_pointers() {
    let built = Indexed::prose(70_000);
    let sound = built.index_specimen();
    let decode = |specimen: &Specimen| {
        specimen.with_context(|context| xpat::decode(&specimen.bytes, context).findings)
    };
    assert_eq!((decode(&sound).kept(), decode(&sound).notes()), (&[][..], &[][..]));

    let (mut unsorted, seconds) =
        (built.clone(), [256, 1000, 40_000, 65_536, built.index.pointers.len() - 1]);
    seconds.iter().for_each(|&second| unsorted.index.pointers.swap(second - 1, second));
    let findings = decode(&unsorted.index_specimen());
    let offsets: Vec<_> = findings.kept().iter().map(|finding| finding.span.unwrap().offset).collect();
    assert_eq!(offsets, seconds.map(|second| 512 + 4 * second as u64));
}
