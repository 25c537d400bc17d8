//! The perfect hash.

use fmtlint_testkit::fsa::{FINAL, Packer, ladder};

use crate::{assert_report, changed, check, example, hash, report, rules, words};

const NO_HASH: &str = "skipped the perfect hash";

#[test]
fn each_wrong_rank_is_reported() {
    let file = changed(example(), |file| (hash(file)[100], hash(file)[102]) = (0, 3));
    assert_report(
        &file,
        &[
            "hash-value 1969+4 hash: hash[100] is 0, but must be 1, the number of words that sort before the \
             transition of state 2 on \"b\"",
            "hash-value 1977+4 hash: hash[102] is 3, but must be 2, the number of words that sort before the \
             transition of state 4 on \"b\"",
        ],
    );
}

#[test]
fn ranks_that_depend_on_a_broken_transition_are_not_judged() {
    for (target, rule) in [(0, "target-range"), (4, "cycle")] {
        let file = changed(example(), |file| file.next[100] = target);
        assert_eq!(rules(&file), [rule]);
        assert_eq!(check(&file).skipped(), ["the perfect hash", "the unreachable cells"]);
        assert_eq!(rules(&changed(file, |file| hash(file)[101] = 1)), ["hash-value", rule]);
    }
}

#[test]
fn a_ranked_transition_leads_to_a_word() {
    let file = changed(example(), |file| {
        (file.sym[256], file.next[257], file.next[258]) = (0, 0, 7);
    });
    assert_eq!(
        report(&check(&file))[1..],
        [
            "hash-value 1969+4 hash: hash[100] ranks no word, but the transition of state 2 on \"b\" must lead \
             to at least one",
            NO_HASH
        ]
    );
    assert_eq!(rules(&file), ["dead-end", "hash-value"]);
}

#[test]
fn a_hash_table_ranks_at_most_two_to_the_32_words() {
    assert_report(&ladder(32, true), &[]);
    let overflow = |words| {
        format!(
            "hash-overflow 32+4 has_perfect_hash: the dictionary has {words} words, but a hash table can rank \
             only 4294967296"
        )
    };
    let one_more = changed(ladder(32, true), |file| {
        let cell = file.put(file.start, 254, 1);
        hash(file)[cell] = 0;
    });
    assert_report(&one_more, &[&overflow("4294967297"), NO_HASH]);
    assert_report(&ladder(90, true), &[&overflow("at least 18446744073709551615"), NO_HASH]);
}

#[test]
fn the_highest_rank_is_still_compared() {
    // The start state's last transition has all the other 2^32 - 1 words before it.
    let mut packer = Packer::new(true);
    let leaf = packer.add(&[], Some(0));
    let tree = (1..32).fold(leaf, |below, _| packer.add(&[(1, below), (2, below)], Some(0)));
    let start = packer.add(&[(1, tree), (2, leaf)], None);
    let file = packer.finish(start);
    assert_report(&file, &[]);
    assert_eq!(words(&file), Some(1 << 32));
    assert_eq!(rules(&changed(file, |file| hash(file)[start as usize + 2] = u32::MAX - 1)), ["hash-value"]);
}

#[test]
fn entries_that_rank_nothing_are_zero() {
    let file = changed(example(), |file| (hash(file)[0], hash(file)[1 + usize::from(FINAL)]) = (9, 1));
    assert_report(
        &file,
        &[
            "hash-unused 1569+4 hash: hash[0] is 9, but should be 0 in an empty cell",
            "hash-unused 2593+4 hash: hash[256] is 1, but should be 0 in a final marker",
        ],
    );
}
