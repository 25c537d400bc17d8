//! An index holds exactly the index points of its text.

use fmtlint_testkit::xpat::{Dictionary, File, Indexed, alphabetic};

use crate::{NONE, check, places, report};

const TEXT: &[u8] = b"<P>apple cherry</P>\n<P>yak banana</P>\n";

fn edited(edit: impl FnOnce(&mut Indexed)) -> Indexed {
    let mut built = Indexed::of(TEXT);
    edit(&mut built);
    built
}

/// Whether these are all the index points under the pairs and further mappings. Order is left aside.
fn are_points(pairs: &[&str], mappings: &str, text: &[u8], points: &[i32]) -> bool {
    let index_points = pairs.iter().map(|&pair| pair.into()).collect();
    let dictionary = Dictionary { index_points, mappings: mappings.into(), ..Dictionary::default() };
    let findings =
        check(&dictionary.specimen("db.idx", &File::new(0, &alphabetic(text, points.iter().copied())), text));
    assert_eq!(findings.notes(), NONE);
    findings.kept().iter().all(|finding| finding.rule == "xpat/suffix-order")
}

#[test]
fn points_follow_from_pairs_of_mapped_characters() {
    let words = [" &printable."];
    assert!(are_points(&words, "", b"ab,c  d", &[0, 3, 6]) && !are_points(&words, "", b"ab,c  d", &[3, 6]));
    assert!(are_points(&words, "", b"\xe9a \xa0 ~", &[5]));
    assert!(are_points(&[" &ISO_printable."], "", b"\xe9a \xa0 \xa1", &[0, 5]));
    assert!(are_points(&["&lt./", r"\141b", "&printable.&amp."], "", b"</AB&", &[1, 3, 4]));
    // The bracket is mapped to a blank before the pairs are tried.
    assert!(are_points(&[">&printable."], "", b"a>b", &[]));
}

#[test]
fn ignored_bytes_are_passed_over_at_any_distance() {
    let dropped = "<Map><From>-</From><To></To></Map>";
    assert!(are_points(&[" &printable."], dropped, b"-a-b -c", &[1, 6]));
    let long = [b"a".as_slice(), &[b'-'; 200], b"b ", &[b'-'; 200], b"c"].concat();
    assert!(are_points(&[" &printable."], dropped, &long, &[0, 403]));
}

#[test]
fn a_text_of_any_length_has_its_last_point() {
    for length in [1, 63, 64, 65, 127, 128, 129] {
        let text = [vec![b' '; length - 1], vec![b'a']].concat();
        assert!(are_points(&[" a"], "", &text, &[length as i32 - 1]) && !are_points(&[" a"], "", &text, &[]));
    }
}

#[test]
fn a_cut_is_reported_with_the_first_missing_position() {
    assert_eq!(
        report(&edited(|built| built.index.pointers.truncate(6)).index_specimen()),
        [
            r#"index-incomplete 536+0 payload: the index lacks 2 of the text's 8 index points, the first at 9, "cherry</P>\n<P>yak ba": the index is cut, or older than the text"#
        ]
    );
    for length in 0..8 {
        let cut = edited(|built| built.index.pointers.truncate(length)).index_specimen();
        assert_eq!(places(&cut), [format!("index-incomplete {}+0", 512 + 4 * length)]);
    }
}

#[test]
fn appended_text_is_told_from_a_cut() {
    let [.., finding] = &report(&edited(|built| built.text.extend(b"zoo")).index_specimen())[..] else {
        panic!()
    };
    assert!(finding.contains("the first at 38, \"zoo\"") && finding.contains("appended"), "{finding}");
}

#[test]
fn a_repeat_and_a_stray_pointer_are_surplus() {
    let with = |pointer| report(&edited(|built| built.index.pointers.push(pointer)).index_specimen());
    assert_eq!(
        with(23),
        [r#"index-surplus 544+4 pointer: pointer 23, at "yak banana</P>\n" in the text, occurs twice"#]
    );
    assert_eq!(
        with(38),
        [r#"index-surplus 544+4 pointer: pointer 38, at "" in the text, is no index point"#]
    );
    let padded = report(&edited(|built| built.index.pointers.extend([0; 3])).index_specimen());
    assert!(
        padded[1].ends_with("occurs twice; 3 pointers in all are repeats or no index points"),
        "{padded:?}"
    );
}

#[test]
fn a_pointer_out_of_bounds_is_one_fault() {
    let specimen = edited(|built| built.index.pointers[2] = 99).index_specimen();
    assert_eq!(places(&specimen), ["pointer-bounds 520+4"]);
    assert!(check(&specimen).skipped().contains(&"the completeness of the index"));
}

#[test]
fn only_stop_words_may_be_absent_from_an_index_that_has_them() {
    let without = |position, word: &str| {
        let built = edited(|built| {
            built.dictionary.mappings = format!("<StopWords><Ignore>{word}</Ignore></StopWords>");
            built.index.pointers.retain(|&pointer| pointer != position);
        });
        let notes = check(&built.index_specimen()).notes().to_vec();
        assert_eq!(notes[1], "completeness was checked only in part: the index has stop words");
        places(&built.index_specimen())
    };
    assert_eq!([without(23, "yak"), without(23, "YAK"), without(9, "the cherry")], [NONE; 3]);
    assert_eq!(without(23, "ya"), ["index-gap 540+0"]);
}

#[test]
fn a_note_says_why_completeness_went_unchecked() {
    let many = (0..33).map(|byte| format!(r"a\{:03o}", byte + 1)).collect();
    for (pairs, reason) in [
        (Vec::new(), "the index has no IndexPt"),
        (vec![" &Latin.".into()], "an IndexPt is not a pair of bytes or of known classes"),
        (many, "the index has more than 32 IndexPt pairs"),
    ] {
        let findings = check(&edited(|built| built.dictionary.index_points = pairs).index_specimen());
        assert_eq!(findings.kept(), []);
        assert_eq!(findings.notes(), [format!("completeness was not checked: {reason}")]);
    }
}

#[test]
fn a_file_that_is_listed_as_the_index_must_be_one() {
    assert_eq!(
        places(&edited(|built| built.index = built.regions.clone()).index_specimen()),
        ["file-type 0+4"]
    );
}
