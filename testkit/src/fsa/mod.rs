//! Writes Vespa FSA dictionaries, sound and damaged.

mod builder;
mod faults;
mod file;
mod fuzz;
mod lookup;
mod packer;
mod workloads;

pub use builder::{Entries, Options, build, chain, ladder, repeat};
pub use file::{FINAL, File};
pub use lookup::lookup;
pub use packer::Packer;

use fmtlint::{Format, Rule};

use crate::{Kit, Specimen};

pub static KIT: Kit = Kit {
    format: Format::Fsa,
    valid,
    damaged,
    reseal: file::reseal,
    raw: fuzz::raw,
    structured: fuzz::structured,
    workloads: workloads::ALL,
};

/// Words with text items, which end in a NUL as those of `vespa-makefsa -t` do.
pub fn texts(pairs: &[(&str, &str)]) -> Entries {
    pairs.iter().map(|(word, text)| (word.as_bytes().into(), [text.as_bytes(), &[0]].concat())).collect()
}

/// Words with their positions in the list as four-byte items.
pub fn numbers(words: &[&str]) -> Entries {
    words.iter().zip(0_u32..).map(|(word, n)| (word.as_bytes().into(), n.to_le_bytes().into())).collect()
}

fn sound_files() -> Vec<(&'static str, File)> {
    let (plain, hashed) = (Options::default(), Options { hash: true, ..Options::default() });
    let fruit = texts(&[("fig", "purple"), ("lemon", "yellow"), ("lime", "green"), ("limes", "green")]);
    let counted = numbers(&["a", "ab", "b", "ba", "cab"]);
    let binary = Entries::from([(vec![], vec![]), (vec![1], vec![0xff]), (vec![0xfe, 1], vec![1, 2, 3])]);
    let without_data = Entries::from([(b"no".into(), vec![]), (b"none".into(), vec![])]);
    vec![
        ("fruit-hash.fsa", build(&fruit, hashed)),
        ("fruit.fsa", build(&fruit, plain)),
        ("numbers-hash.fsa", File { serial: 7, ..build(&counted, hashed) }),
        ("numbers-1.4.2.fsa", File { version: 1_004_002, ..build(&counted, plain) }),
        ("binary-trie.fsa", build(&binary, Options { trie: true, ..hashed })),
        ("empty-items.fsa", build(&without_data, plain)),
        ("empty.fsa", build(&Entries::new(), plain)),
        ("empty-hash.fsa", build(&Entries::new(), hashed)),
        ("most-ranked-words.fsa", ladder(32, true)),
        ("countless-words.fsa", ladder(90, false)),
        ("chain.fsa", chain(40)),
    ]
}

fn valid() -> Vec<Specimen> {
    sound_files().into_iter().map(|(name, file)| Specimen::new(name, file.to_bytes())).collect()
}

/// Each fault, in the first sound file that can take it.
fn damaged() -> Vec<(&'static Rule, Specimen)> {
    let sound = sound_files();
    let specimen = |&(rule, plant): &faults::Fault| {
        let planted = sound.iter().find_map(|(_, file)| {
            let mut file = file.clone();
            plant(&mut file, 300).map(|()| file.to_bytes())
        });
        let name = format!("{}.fsa", rule.id.trim_start_matches("fsa/"));
        (rule, Specimen::new(name, planted.expect("some sound file can take each fault")))
    };
    faults::all().iter().map(specimen).collect()
}
