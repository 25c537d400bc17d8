//! The data store.

use fmtlint::formats::fsa::decode;
use fmtlint_testkit::fsa::{FINAL, File};

use crate::{assert_report, changed, example, rules};

const NO_COVERAGE: &str = "skipped the unused part of the data store";

/// The example with fixed-size items, at these offsets for the states 1 to 3.
fn fixed(length: u32, data_size: usize, offsets: [u32; 3]) -> File {
    let file = File { data_type: 1, fixed_data_size: length, data: vec![7; data_size], ..example() };
    changed(file, |file| file.next[256..259].copy_from_slice(&offsets))
}

fn unused(from: u32, to: u32) -> String {
    format!(
        "data-unused {}+{} data store: the data store from offset {from} up to {to} belongs to no final \
         marker's item",
        1556 + from,
        to - from
    )
}

#[test]
fn a_fixed_size_item_lies_in_the_store() {
    assert_report(&fixed(4, 12, [0, 4, 8]), &[]);
    for offset in [9, 12, u32::MAX - 3] {
        let expected = format!(
            "data-offset 1548+4 next: next[258], a final marker, puts a 4-byte item at offset {offset}, but \
             data_size is 12"
        );
        assert_report(&fixed(4, 12, [0, 4, offset]), &[&expected, NO_COVERAGE]);
    }
}

#[test]
fn a_length_word_lies_in_the_store() {
    let with_empty_item = |offset| {
        changed(example(), |file| {
            file.data.extend([0; 4]);
            file.next[258] = offset;
        })
    };
    assert_report(&with_empty_item(13), &[]);
    let expected = "data-offset 1548+4 next: next[258], a final marker, puts a 4-byte length word at offset 14, \
                    but data_size is 17";
    assert_report(&with_empty_item(14), &[expected, NO_COVERAGE]);
}

#[test]
fn a_shared_item_that_overruns_the_store_is_reported_once() {
    for (length, end) in [(3, 14_u64), (u32::MAX, 4_294_967_306)] {
        let expected = format!(
            "data-item-size 1563+4 item length: the item at offset 7 has length {length} and ends at {end}, but \
             the data store ends at 13"
        );
        assert_report(&changed(example(), |file| file.set_item_length(7, length)), &[&expected, NO_COVERAGE]);
    }
    assert_eq!(rules(&changed(example(), |file| file.set_item_length(0, 10))), ["data-item-size"]);
}

#[test]
fn an_item_that_runs_into_others_is_reported_once() {
    let expected = "data-overlap 1556+4 item length: the item at offset 0 has length 4 and ends at 8, but the \
                    next item begins at 7";
    assert_report(&changed(example(), |file| file.set_item_length(0, 4)), &[expected, NO_COVERAGE]);
    let over_two = changed(example(), |file| {
        file.data.extend([0; 4]);
        file.next[258] = 13;
        file.set_item_length(0, 13);
    });
    assert_eq!(rules(&over_two), ["data-overlap"]);
    assert_eq!(rules(&changed(over_two, |file| file.set_item_length(7, 3))), ["data-overlap"; 2]);
}

#[test]
fn offsets_are_multiples_of_the_item_size() {
    let expected = "data-stride 1544+4 next: next[257], a final marker, is offset 5, but must be a multiple of \
                    fixed_data_size, 4";
    assert_report(&fixed(4, 12, [0, 5, 8]), &[expected, NO_COVERAGE]);
}

#[test]
fn a_wrong_item_size_is_not_blamed_on_each_offset() {
    let expected =
        "data-stride 20+4 data_size: data_size is 16, but must be a multiple of fixed_data_size, 3";
    assert_report(&fixed(3, 16, [0, 4, 8]), &[expected, NO_COVERAGE]);
    assert_eq!(rules(&fixed(3, 16, [0, 4, 14])), ["data-stride", "data-offset"]);
}

#[test]
fn only_zero_is_a_multiple_of_zero() {
    assert_report(&fixed(0, 0, [0; 3]), &[]);
    assert_eq!(rules(&fixed(0, 0, [0, 0, 1])), ["data-offset"]);
    assert_eq!(rules(&fixed(0, 1, [0; 3])), ["data-stride"]);
}

#[test]
fn each_gap_between_items_is_reported() {
    assert_report(&fixed(2, 400, [2, 128, 130]), &[&unused(0, 2), &unused(4, 128), &unused(132, 400)]);
    assert_report(&changed(example(), |file| file.set_item_length(0, 2)), &[&unused(6, 7)]);
    assert_report(&changed(example(), |file| file.data.push(0)), &[&unused(13, 14)]);
    assert_eq!(rules(&File { data: vec![0], ..File::empty(false) }), ["data-unused"]);
}

#[test]
fn the_item_of_a_lost_state_is_neither_checked_nor_unused() {
    let with_lost_marker = |offset| {
        changed(fixed(1, 4, [0, 1, 2]), |file| {
            let lost = file.new_state();
            file.put(lost, FINAL, offset);
        })
    };
    assert_eq!(rules(&with_lost_marker(3)), ["unreachable"]);
    assert_eq!(decode(&with_lost_marker(3).to_bytes()).model.unwrap().items, Some(3));
    for offset in [4, u32::MAX] {
        assert_eq!(rules(&with_lost_marker(offset)), ["unreachable", "data-unused"]);
    }
}

#[test]
fn a_lost_item_inside_another_leaves_no_gap() {
    let file = changed(example(), |file| {
        file.data = [&[9, 0, 0, 0][..], &[0; 9]].concat();
        file.next[256..259].fill(0);
        let lost = file.new_state();
        file.put(lost, FINAL, 4);
    });
    assert_eq!(rules(&file), ["unreachable"]);
}
