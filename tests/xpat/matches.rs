//! Lists of single pointers: types 0, 3 and 4.

use std::collections::HashMap;

use fmtlint::Context;
use fmtlint::catalogue::xpat as rule;
use fmtlint::formats::Text;
use fmtlint::formats::xpat::Stream;
use fmtlint_testkit::Specimen;
use fmtlint_testkit::xpat::{File, check_in_chunks};

use crate::{NONE, check, lines, places, report};

fn list(file_type: i32, pointers: &[i32]) -> Specimen {
    File::new(file_type, pointers).named("a.exp")
}

#[test]
fn positions_ascend_strictly() {
    assert_eq!(report(&list(4, &[0, 1, i32::MAX])), NONE);
    assert_eq!(
        report(&list(4, &[0, 5, 5])),
        ["match-order 520+4 pointer: pointer is 5, but must be greater than the one before, 5"]
    );
    assert_eq!(places(&list(4, &[1, 90, 3, 4])), ["match-order 520+4"]);
}

#[test]
fn order_is_checked_across_a_negative_pointer() {
    assert_eq!(places(&list(4, &[5, -1, 6])), ["negative-pointer 516+4"]);
    assert_eq!(places(&list(4, &[5, -1, 4])), ["negative-pointer 516+4", "match-order 520+4"]);
    assert_eq!(check(&list(4, &[5, -1])).skipped(), ["the order of the faulty pointers"]);
}

#[test]
fn a_fault_is_found_wherever_it_lies_in_a_long_file() {
    for index in (1..10).chain([1023, 1024, 1025, 2099]) {
        let mut pointers: Vec<_> = (0..2100).collect();
        pointers[index] -= 1;
        assert_eq!(places(&list(4, &pointers)), [format!("match-order {}+4", 512 + index * 4)]);
    }
}

#[test]
fn pointers_lie_from_zero_to_the_size_of_the_text() {
    for file_type in [0, 3, 4] {
        let within = |size, pointer| {
            let mut context = Context::default();
            context.text = Some(Text::Size(size));
            lines(&check_in_chunks(&File::new(file_type, &[pointer]).big_endian().bytes(), &context))
        };
        assert_eq!(
            within(9, -1),
            ["negative-pointer 512+4 pointer: pointer is -1, but must not be negative"]
        );
        assert_eq!(within(9, 0), NONE);
        assert_eq!(within(9, 9), NONE);
        assert_eq!(
            within(9, 10),
            ["pointer-bounds 512+4 pointer: pointer is 10, but must be at most 9, the text's size"]
        );
        assert_eq!(within(1 << 32, i32::MAX), NONE);
    }
}

#[test]
fn the_payload_is_whole_pointers_and_only_an_index_may_have_none() {
    assert_eq!(report(&list(0, &[])), NONE);
    for file_type in [3, 4] {
        assert_eq!(
            report(&list(file_type, &[])),
            ["empty-set 512+0 payload: the set has no pointer, but should have at least one"]
        );
    }
    for file_type in [0, 3, 4] {
        let cut =
            |pointers| places(&File { tail: vec![1; 3], ..File::new(file_type, pointers) }.named("a.exp"));
        assert_eq!(cut(&[]), ["truncated 512+3"]);
        assert_eq!(cut(&[7]), ["truncated 516+3"]);
    }
}

#[test]
fn a_repeat_names_the_first_occurrence() {
    assert_eq!(
        report(&list(3, &[4, i32::MAX, 0, i32::MAX])),
        ["match-duplicate 524+4 pointer: pointer 2147483647 should occur once, but is already at byte 516"]
    );
    assert_eq!(
        places(&list(3, &[-1, 3, i32::MIN, 3, i32::MIN]))[2..],
        ["negative-pointer 528+4", "match-duplicate 524+4"]
    );
    assert_eq!(report(&list(0, &[4, 4])), NONE);
}

#[test]
fn pointers_that_differ_in_one_bit_are_no_repeats() {
    let pointers: Vec<_> = (0..31).map(|bit| 1 << bit).chain([0]).collect();
    assert_eq!(report(&list(3, &pointers)), NONE);
    assert_eq!(check(&list(3, &pointers)).count(rule::MATCH_DUPLICATE), 0);
}

#[test]
fn each_occurrence_after_the_first_is_counted() {
    let pointers: Vec<_> = [7; 30].into_iter().chain(100..150).collect();
    assert_eq!(check(&list(3, &pointers)).count(rule::MATCH_DUPLICATE), 29);
}

#[test]
fn the_earliest_repeats_are_kept_and_all_are_counted() {
    // Falling, so that the earliest are in the last bucket.
    let once: Vec<_> = (0..9000).rev().map(|index| ((index / 4500) << 24) + index).collect();
    let findings = check(&list(3, &once.repeat(2)));
    assert_eq!(findings.count(rule::MATCH_DUPLICATE), 9000);
    let offsets: Vec<_> = findings.kept().iter().map(|finding| finding.span.unwrap().offset).collect();
    assert_eq!(offsets, (9000..9010).map(|index| 512 + index * 4).collect::<Vec<_>>());
}

#[test]
fn repeats_are_those_that_a_hash_map_finds() {
    let mut random = fastrand::Rng::with_seed(1);
    // On both sides of the sizes at which buckets, a second page, threads and spare pages come into use.
    for count in [1024, 1025, 65_536, 65_537, 270_000, 530_000] {
        for range in [0..count, 0..1 << 24, i32::MIN..i32::MAX] {
            let mut pointers: Vec<_> = (0..count).map(|_| random.i32(range.clone())).collect();
            pointers[count as usize - 1] = pointers[random.usize(..1000)];
            let mut first_offsets = HashMap::new();
            let placed = (512_u64..).step_by(4).zip(&pointers).filter(|&(_, &pointer)| pointer >= 0);
            let repeats = placed.filter_map(|(offset, &pointer)| {
                let first = *first_offsets.entry(pointer).or_insert(offset);
                (first != offset).then_some((offset, pointer, first))
            });
            let repeats: Vec<_> = repeats.collect();

            let (bytes, mut stream) = (File::new(3, &pointers).bytes(), Stream::new(&Context::default()));
            bytes.chunks(random.usize(1000..400_000)).for_each(|chunk| stream.feed(chunk));
            let findings = stream.finish().findings;
            assert_eq!(findings.count(rule::MATCH_DUPLICATE), repeats.len() as u64);
            let expected = repeats.iter().take(10).map(|(offset, pointer, first)| {
                format!(
                    "match-duplicate {offset}+4 pointer: pointer {pointer} should occur once, but is already at \
                     byte {first}"
                )
            });
            let found = lines(&findings).into_iter().filter(|line| line.starts_with("match-duplicate"));
            assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
        }
    }
}
