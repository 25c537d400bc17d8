//! Regions lie at the tags that they were built from.

use fmtlint_testkit::Specimen;
use fmtlint_testkit::xpat::{Dictionary, File, Indexed};

use crate::{NONE, check, places, report};

const TEXT: &[u8] = b"<P>one</P> <P N=2>two</P>\n";

fn against(text: &[u8]) -> Specimen {
    Indexed { text: text.to_vec(), ..Indexed::of(TEXT) }.regions_specimen()
}

#[test]
fn tags_may_have_any_letter_case_and_a_blank_before_the_bracket() {
    for text in [TEXT, b"<p>one</p> <p N=2>tw</P >\n"] {
        assert_eq!(report(&against(text)), NONE);
        assert_eq!(check(&against(text)).notes(), NONE);
    }
}

#[test]
fn regions_that_moved_are_one_error() {
    assert_eq!(
        report(&against(b"A <P>one</P> <P N=2>two</P>")),
        [
            r#"stale-regions 512+4 start: the region must start at a "P" tag, but the text at 0 is "A <P>one</P> <P N=2>"; 2 regions miss their tags in all"#
        ]
    );
    assert_eq!(places(&against(b"<P>one</P> <Q N=2>two</Q>")), ["stale-regions 520+4"]);
    assert_eq!(places(&against(b"A <P>one</P>  ")), ["pointer-bounds 524+4"]);
}

#[test]
fn an_edit_inside_the_last_region_is_a_warning() {
    assert_eq!(places(&against(b"<P>one</P> <P N=2>three</P>")), ["region-tags 524+4"]);
    assert_eq!(places(&against(b"<P>one</P> <P N=2>two</B></P>")), ["region-tags 524+4"]);
}

#[test]
fn only_a_whole_element_of_a_listed_kind_counts_as_left_out() {
    let after = |tail: &[u8]| report(&against(&[TEXT, tail].concat()));
    assert_eq!(
        after(b"<B>a</B><p n=3>b</p>"),
        [
            r#"region-tags 528+0 payload: the element at 34 in the text, "<p n=3>b</p>", comes after the last region"#
        ]
    );
    for tail in [&b"<P>open"[..], b"</P><P>", b"<PB>a</PB>", b"x < y <"] {
        assert_eq!(after(tail), NONE);
    }
}

#[test]
fn each_set_is_held_to_its_own_description() {
    let findings = |tag: [i32; 2]| {
        let sets = [vec![[0, 9], [11, 24]], vec![[16, 16]], vec![tag]];
        let mut dictionary = Dictionary::of(&sets);
        let descriptions =
            ["Element delimited by 'P'.", "Attribute defined by 'A-N'.", "Tag delimited by 'P-T'."];
        dictionary.sets.iter_mut().zip(descriptions).for_each(|(set, text)| set.description = text.into());
        dictionary.sets.reverse();
        places(&dictionary.specimen("db.rgn", &File::regions(&sets.concat()), TEXT))
    };
    assert_eq!(findings([11, 17]), NONE);
    assert_eq!([findings([12, 17]), findings([11, 18])], [["region-tags 536+4"], ["region-tags 540+4"]]);
}
