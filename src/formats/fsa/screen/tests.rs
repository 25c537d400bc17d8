//! The screen against the full walk.

#![allow(clippy::arithmetic_side_effects)]

use fastrand::Rng;
use fmtlint_testkit::fsa::{Entries, File, KIT, Options, Packer, build, chain, ladder};

use super::LONGEST_PATH;
use crate::finding::Findings;
use crate::formats::fsa::graph::{Automaton, Graph};
use crate::formats::fsa::{cells, decode, reach, rules};
use crate::formats::parallel::WORTH_A_THREAD;

/// What the screen and the full walk each find sound.
fn both(bytes: &[u8]) -> [Option<Automaton>; 2] {
    let Some(tables) = decode(bytes).model.and_then(|model| model.tables) else { return [None; 2] };
    let mut findings = Findings::default();
    let graph = Graph::walk(&tables, &mut findings).inspect(|it| reach::check(&tables, it, &mut findings));
    let is_sound = findings.kept().is_empty() && cells::check(&tables).count(rules::STATE_ZERO) == 0;
    [super::check(&tables), graph.filter(|_| is_sound).map(|graph| graph.automaton)]
}

/// Tells whether the graph is sound. One without a cell is left to the full walk.
#[track_caller]
fn assert_agree(bytes: &[u8]) -> bool {
    let [screened, walked] = both(bytes);
    assert_eq!(screened, walked.filter(|automaton| automaton.words != Some(0)));
    walked.is_some()
}

fn random_words(count: usize, length: usize, options: Options, rng: &mut Rng) -> File {
    let entry = |_| ((0..rng.usize(..=length)).map(|_| rng.u8(b'a'..=b'e')).collect(), vec![rng.u8(..3)]);
    build(&(0..count).map(entry).collect::<Entries>(), options)
}

fn spoil(mut file: File, rng: &mut Rng) -> File {
    let used = file.cells(|symbol| symbol != 0);
    let (cell, other) = (used[rng.usize(..used.len())], used[rng.usize(..used.len())]);
    match rng.u8(..8) {
        0 => file.next[cell] = rng.u32(..file.sym.len() as u32 + 2),
        1 => file.next[cell] = (other - usize::from(file.sym[other])) as u32,
        2 => file.next[cell] = file.start,
        3 => file.sym[cell] = 0,
        4 => {
            let any = rng.usize(..file.sym.len());
            file.sym[any] = rng.u8(..);
        }
        5 => file.start = rng.u32(..file.last_state() + 2),
        6 => file.resize(file.sym.len() + rng.usize(..3) - 1),
        _ => file.hash.iter_mut().for_each(|hash| hash[cell] ^= 1),
    }
    file
}

#[test]
fn the_specimens_get_the_same_verdict() {
    assert!((KIT.valid)().iter().all(|specimen| assert_agree(&specimen.bytes)));
    for (_, specimen) in (KIT.damaged)() {
        assert_agree(&specimen.bytes);
    }
}

#[test]
fn small_dictionaries_get_the_same_verdict() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let options = Options { hash: rng.bool(), trie: rng.bool(), ..Options::default() };
        let file = random_words(rng.usize(1..40), 6, options, &mut rng);
        assert!(assert_agree(&file.to_bytes()));
        for _ in 0..10 {
            assert_agree(&spoil(file.clone(), &mut rng).to_bytes());
        }
    }
}

#[test]
fn a_dictionary_that_threads_share_gets_the_same_verdict() {
    let mut rng = Rng::with_seed(1);
    let file = random_words(80_000, 50, Options { hash: true, ..Options::default() }, &mut rng);
    assert!(file.sym.len() > WORTH_A_THREAD, "{}", file.sym.len());
    assert!(assert_agree(&file.to_bytes()));

    let cell = file.cells(|symbol| symbol == b'c')[100_000];
    let (mut cyclic, mut misranked) = (file.clone(), file);
    cyclic.next[cell] = cyclic.start;
    misranked.hash.as_mut().unwrap()[cell] += 1;
    assert!(!assert_agree(&cyclic.to_bytes()) && !assert_agree(&misranked.to_bytes()));
}

#[test]
fn counts_at_the_edges_of_their_tables_are_exact() {
    for words in [251_u64, 252, 65_022, 65_023, 65_024, (1 << 32) - 1, 1 << 32, (1 << 32) + 1] {
        for hash in [false, true] {
            // Each bit doubles the count, and a final marker adds one.
            let mut packer = Packer::new(hash);
            let leaf = packer.add(&[], Some(0));
            let top = (0..words.ilog2()).rfold(leaf, |below, bit| {
                packer.add(&[(1, below), (2, below)], (words >> bit & 1 == 1).then_some(0))
            });
            let start = packer.add(&[(1, top)], None);
            let expected = (!hash || words <= 1 << 32).then_some(words);
            assert_eq!(both(&packer.finish(start).to_bytes()).map(|it| it?.words), [expected; 2]);
        }
    }
}

#[test]
fn long_paths_are_left_to_the_full_walk() {
    assert!(assert_agree(&chain(LONGEST_PATH - 1).to_bytes()));
    for file in [chain(LONGEST_PATH), ladder(LONGEST_PATH, false)] {
        assert!(matches!(both(&file.to_bytes()), [None, Some(_)]));
    }
}
