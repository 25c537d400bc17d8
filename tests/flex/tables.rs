//! Table headers, and which tables go together.

use fmtlint::formats::flex::Layout;
use fmtlint::formats::flex::TableId::{self, *};
use fmtlint_testkit::flex::{RawSet, RawTable, Scanner};

use crate::support::*;

fn changed(set: RawSet, id: TableId, change: impl FnOnce(&mut RawTable)) -> RawSet {
    set.altered(|set| change(set.table(id).unwrap()))
}

#[test]
fn ids_are_known_and_distinct() {
    for id in [0, 13, 0x106] {
        let set = changed(compressed(), Meta, |table| table.id = id);
        assert_finds(&set, &[&format!("table-id 200+2 td_id: td_id is {id}, but must be in 1..12")]);
        assert_skips(&set, &[THE_TABLES]);
    }
    let twice = changed(compressed(), Base, |table| table.id = 6);
    assert_finds(
        &twice,
        &["duplicate-table 224+2 td_id: td_id is 6, but the set has its yy_meta at byte 200"],
    );
    assert_skips(&twice, &[THE_TABLES]);
}

#[test]
fn the_tables_after_an_unknown_one_are_still_read() {
    for (set, id) in [(compressed(), Accept), (fast(), Transition)] {
        let set = changed(changed(set, Ec, |table| table.padding = 1), id, |table| table.id = 99);
        assert_rules(&set, &["table-id", "padding"]);
    }
}

#[test]
fn flags_give_one_width_and_the_kind_of_table() {
    let width = "must have exactly one of the width bits 0x01, 0x02 and 0x04";
    let pairs = "STRUCT (0x10) must be set on yy_transition and only there";
    let pointers = "PTRANS (0x08) must be set on yy_start_state_list and only there";
    for (id, offset, flipped, flags, allowed) in [
        (Ec, 138, 0x01, 0x00, width),
        (Ec, 138, 0x02, 0x03, width),
        (Ec, 138, 0x10, 0x11, pairs),
        (Transition, 34, 0x10, 0x01, pairs),
        (Ec, 138, 0x08, 0x09, pointers),
        (StartStateList, 122, 0x08, 0x01, pointers),
    ] {
        let set = changed(fast(), id, |table| table.flipped_flags = flipped);
        let name = id.name();
        assert_finds(
            &set,
            &[&format!("table-flags {offset}+2 td_flags: td_flags of {name} is {flags:#06x}, but {allowed}")],
        );
        assert_skips(&set, &[THE_TABLES]);
    }
    let reserved = changed(fast(), Ec, |table| table.flipped_flags = 0x20);
    assert_finds(
        &reserved,
        &["reserved-flags 138+2 td_flags: td_flags of yy_ec is 0x0021, but no bit above 0x10 is defined"],
    );
    assert_rules(
        &changed(fast(), Ec, |table| table.flipped_flags = 0x21),
        &["table-flags", "reserved-flags"],
    );
}

#[test]
fn no_table_is_empty_and_only_nxt_has_rows() {
    assert_finds(
        &compressed().resized(Meta, 0, 0),
        &["table-shape 208+4 td_lolen: td_lolen of yy_meta is 0, but no table may be empty"],
    );
    let set = changed(compressed(), Meta, |table| table.rows = 1);
    assert_finds(
        &set,
        &["table-shape 204+4 td_hilen: td_hilen of yy_meta is 1, but must be 0 except in yy_nxt"],
    );
    assert_skips(&set, &[THE_TABLES]);
}

#[test]
fn the_tables_fill_the_set() {
    let long = changed(compressed(), Chk, |table| table.columns = Some(13));
    assert_finds(
        &long,
        &[
            "set-size 300+8 td_hilen and td_lolen: yy_chk has 13 bytes of data, but th_ssize leaves room for 12",
        ],
    );
    let spare = RawSet { set_size: Some(328), trailer: vec![0; 8], ..compressed() };
    assert_finds(
        &spare,
        &["set-size 320+8 table header: th_ssize leaves 8 bytes, but a table takes at least 16"],
    );
}

#[test]
fn a_size_beyond_64_bits_is_reported_as_it_is() {
    let set = changed(full(), Nxt, |table| {
        (table.rows, table.columns, table.width) = (u32::MAX, Some(u32::MAX), Some(4))
    });
    assert_finds(
        &set,
        &[
            "set-size 36+8 td_hilen and td_lolen: yy_nxt has 73786976260478468100 bytes of data, but th_ssize leaves room for 332",
        ],
    );
}

#[test]
fn padding_is_zero() {
    let set = changed(compressed(), Accept, |table| table.padding = 9);
    assert_finds(&set, &["padding 53+3 padding: the padding after yy_accept is 09 09 09, but must be zero"]);
}

#[test]
fn each_layout_has_its_own_tables() {
    let needed = [
        (compressed(), "compressed", &[Accept, Base, Def, Nxt, Chk][..]),
        (full(), "full", &[Accept]),
        (fast(), "fast", &[Transition, StartStateList]),
    ];
    for (set, layout, ids) in needed {
        for &id in ids {
            let finding = format!(
                "table-set 0+32 header: the set has no {}, but the {layout} layout needs it",
                id.name()
            );
            assert_finds(&set.clone().without(id), &[&finding]);
        }
    }
    assert_valid(&Scanner { has_meta: false, ..Scanner::small(Layout::Compressed) }.set());
    let add = |set: RawSet, id| set.altered(|set| set.tables.push(RawTable::new(id, vec![0])));
    assert_finds(
        &add(full(), Meta),
        &["table-set 256+2 td_id: the set has yy_meta, but the full layout has no such table"],
    );
    assert_finds(
        &add(add(fast(), Def), NulTrans),
        &[
            "table-set 280+2 td_id: the set has yy_def and yy_NUL_trans, but the fast layout has no such table",
        ],
    );
    assert_skips(&add(fast(), NulTrans), &[THE_TABLES]);
}

#[test]
fn order_is_an_error_only_where_the_loader_needs_it() {
    let swapped = |set: RawSet, first| set.altered(|set| set.tables.swap(first, first + 1));
    assert_finds(
        &swapped(fast(), 0),
        &[
            "table-order 32+2 td_id: yy_start_state_list comes before yy_transition, but the loader needs it after",
        ],
    );
    assert_finds(
        &swapped(fast(), 1),
        &["noncanonical 120+2 td_id: yy_ec comes before yy_start_state_list, but flex writes it after"],
    );
    for first in 0..6 {
        assert_rules(&swapped(compressed(), first), &["noncanonical"]);
    }
}

#[test]
fn the_width_is_the_narrowest() {
    let wide = changed(compressed(), Base, |table| table.width = Some(2));
    assert_finds(
        &wide,
        &[
            "noncanonical 226+2 td_flags: yy_base has 2 bytes per value, but flex would fit its values in fewer",
        ],
    );
    for (value, width, is_too_wide) in
        [(127, 2, true), (128, 2, false), (-128, 2, false), (32767, 4, true), (-32768, 4, false)]
    {
        for index in [1, 4, 7] {
            let set =
                changed(compressed().with(Accept, index, value), Accept, |table| table.width = Some(width));
            assert_rules(
                &set,
                if is_too_wide { &["accept-range", "noncanonical"] } else { &["accept-range"] },
            );
        }
    }
}

#[test]
fn unused_first_entries_are_as_flex_writes_them() {
    let numbered = Scanner { has_line_numbers: true, ..unclassed() }.set();
    let cases = [Accept, Base, Def, Nxt, NulTrans, RuleCanMatchEol].map(|id| (numbered.clone(), id));
    for (set, id) in cases.into_iter().chain([(lists(), Acclist)]) {
        assert_finds(
            &set.with(id, 0, 2),
            &[&format!("noncanonical: {}[0] is 2, but flex always writes 0 there", id.name())],
        );
    }
    assert_finds(
        &full().with(Nxt, 4, 2),
        &["noncanonical: yy_nxt[0][4] is 2, but flex always writes 0 there"],
    );
    assert_finds(
        &fast().with(StartStateList, 0, 0),
        &["noncanonical: yy_start_state_list[0] is 0, but flex always writes 1 there"],
    );
}
