//! Builds sound dictionaries.

use std::collections::{BTreeMap, HashMap};

use super::file::File;
use super::packer::Packer;

/// Words and their items. No word holds the byte 0 or 255.
pub type Entries = BTreeMap<Vec<u8>, Vec<u8>>;

#[derive(Debug, Clone, Copy, Default, arbitrary::Arbitrary)]
pub struct Options {
    /// Add a perfect hash.
    pub hash: bool,
    /// Do not merge equal states.
    pub trie: bool,
    /// Give items length words even if they all have one length.
    pub variable: bool,
}

pub fn build(entries: &Entries, options: Options) -> File {
    let mut lengths = entries.values().map(Vec::len);
    let fixed = lengths.next().filter(|&first| !options.variable && lengths.all(|length| length == first));
    let mut data = Vec::new();
    let mut offsets = HashMap::new();
    let mut builder = Builder::new(options);
    for (word, item) in entries {
        let offset = *offsets.entry(item).or_insert_with(|| {
            let offset = data.len() as u32;
            if fixed.is_none() {
                data.extend((item.len() as u32).to_le_bytes());
            }
            data.extend(item);
            offset
        });
        builder.insert(word, offset);
    }
    File {
        data_type: fixed.is_some().into(),
        fixed_data_size: fixed.unwrap_or(0) as u32,
        data,
        ..builder.finish()
    }
}

/// Every word of `rungs` letters a and b: 2^rungs words in `rungs` + 1 states.
pub fn ladder(rungs: usize, hash: bool) -> File {
    repeat(b"ab", rungs, hash)
}

/// One word of `length` letters a.
pub fn chain(length: usize) -> File {
    repeat(b"a", length, false)
}

/// Every word of `times` of these letters, which are in rising order.
pub fn repeat(letters: &[u8], times: usize, hash: bool) -> File {
    let mut packer = Packer::new(hash);
    let mut state = packer.add(&[], Some(0));
    for _ in 0..times {
        state = packer.add(&letters.iter().map(|&letter| (letter, state)).collect::<Vec<_>>(), None);
    }
    packer.finish(state)
}

/// Takes words in sorted order, and packs each state once no later word can change it.
struct Builder<'a> {
    packer: Packer,
    /// The packed states, if equal ones are merged.
    register: Option<Register>,
    last_word: &'a [u8],
    /// The state after each prefix of the last word, the empty one included.
    unfinished: Vec<State>,
}

#[derive(Default)]
struct Register {
    /// The states with one transition and no item. They are nine in ten, and this key holds no allocation.
    links: HashMap<(u8, u32), u32>,
    others: HashMap<State, u32>,
}

#[derive(Default, PartialEq, Eq, Hash)]
struct State {
    transitions: Vec<(u8, u32)>,
    item_offset: Option<u32>,
}

impl<'a> Builder<'a> {
    fn new(options: Options) -> Self {
        let register = (!options.trie).then(Register::default);
        Self {
            packer: Packer::new(options.hash),
            register,
            last_word: &[],
            unfinished: vec![State::default()],
        }
    }

    fn insert(&mut self, word: &'a [u8], item_offset: u32) {
        self.pack_beyond(word.iter().zip(self.last_word).take_while(|(a, b)| a == b).count());
        self.unfinished.resize_with(word.len() + 1, State::default);
        self.unfinished[word.len()].item_offset = Some(item_offset);
        self.last_word = word;
    }

    fn finish(mut self) -> File {
        self.pack_beyond(0);
        let start = self.pack_deepest();
        self.packer.finish(start)
    }

    fn pack_beyond(&mut self, prefix: usize) {
        for depth in (prefix..self.last_word.len()).rev() {
            let target = self.pack_deepest();
            self.unfinished[depth].transitions.push((self.last_word[depth], target));
        }
    }

    fn pack_deepest(&mut self) -> u32 {
        let state = self.unfinished.pop().expect("the start state is packed last");
        let mut pack = |state: &State| self.packer.add(&state.transitions, state.item_offset);
        let Some(register) = &mut self.register else { return pack(&state) };
        match (&state.transitions[..], state.item_offset) {
            (&[link], None) => *register.links.entry(link).or_insert_with(|| pack(&state)),
            _ => *register.others.entry(state).or_insert_with_key(pack),
        }
    }
}
