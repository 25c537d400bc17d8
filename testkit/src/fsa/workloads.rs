//! Large dictionaries, for the benchmark and the tests of linear growth.

use std::io::{self, Write};

use fastrand::Rng;

use super::faults::is_transition;
use super::{Entries, File, Options, build, chain, ladder};
use crate::{Shape, Workload};

pub(super) static ALL: &[Workload] = &[
    Workload { name: "phrases.fsa", shape: Shape::Typical, write: |size, out| write(&phrases(size), out) },
    Workload {
        name: "countless-words.fsa",
        shape: Shape::WorstCase,
        write: |size, out| write(&ladder(size as usize / 10, false), out),
    },
    Workload {
        name: "long-chain.fsa",
        shape: Shape::WorstCase,
        write: |size, out| write(&chain(size as usize / 5), out),
    },
    Workload {
        name: "all-faults.fsa",
        shape: Shape::AllFaults,
        write: |size, out| write(&all_faults(size), out),
    },
    Workload {
        name: "all-lost.fsa",
        shape: Shape::AllFaults,
        write: |size, out| write(&all_lost(size), out),
    },
];

/// What a phrase adds to the file, on average.
const BYTES_PER_PHRASE: u64 = 94;

fn write(file: &File, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&file.to_bytes())
}

/// Phrases of two words with text items and a perfect hash. Most of the states lie on chains, and most
/// phrases end in a suffix that they share with a distant one.
fn phrases(size: u64) -> File {
    let count = (size / BYTES_PER_PHRASE).max(1) as usize;
    let mut random = Rng::with_seed(1);
    let vocabulary: Vec<String> = (0..count.div_ceil(5))
        .map(|_| (0..random.usize(4..=12)).map(|_| random.lowercase()).collect())
        .collect();
    let mut word = || &vocabulary[random.usize(..vocabulary.len())];
    let entry = |_| (format!("{} {}", word(), word()).into_bytes(), format!("{}\0", word()).into_bytes());
    build(&(0..count).map(entry).collect::<Entries>(), Options { hash: true, ..Options::default() })
}

/// Every rank, item offset and empty cell is wrong.
fn all_faults(size: u64) -> File {
    let mut file = phrases(size);
    file.cells(|symbol| !is_transition(symbol)).into_iter().for_each(|cell| file.next[cell] = u32::MAX);
    file.hash.iter_mut().flatten().for_each(|entry| *entry += 1);
    file
}

/// Every state but the start state and the final one is unreachable.
fn all_lost(size: u64) -> File {
    let mut file = chain(size as usize / 5);
    file.cells(is_transition).into_iter().for_each(|cell| file.next[cell] = 1);
    file
}
