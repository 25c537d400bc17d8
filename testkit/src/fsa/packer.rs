//! Places states in the tables, targets first.

use super::file::{FINAL, File};

/// How far below the highest state a new one may go. As with the real writer, targets then lie on both sides
/// of their sources.
const LOOK_BACK: u32 = 48;

#[derive(Debug)]
pub struct Packer {
    file: File,
    /// By state: the words that it leads to, modulo 2^32, or `None` if the number is free.
    words: Vec<Option<u32>>,
    highest: u32,
}

impl Packer {
    pub fn new(hash: bool) -> Self {
        Self { file: File::empty(hash), words: Vec::new(), highest: 1 }
    }

    /// Adds a state with these symbols and targets, in rising order of symbol, and returns its number.
    pub fn add(&mut self, transitions: &[(u8, u32)], item_offset: Option<u32>) -> u32 {
        let symbols = transitions.iter().map(|&(symbol, _)| symbol).chain(item_offset.map(|_| FINAL));
        let lowest = self.highest.saturating_sub(LOOK_BACK).max(1);
        let state = (lowest..).find(|&state| self.fits(state, symbols.clone())).expect("the tables can grow");
        self.highest = self.highest.max(state);
        self.file.resize(self.highest as usize + 256);
        self.words.resize(self.highest as usize + 1, None);

        let mut words = u32::from(item_offset.is_some());
        for &(symbol, target) in transitions {
            let cell = self.file.put(state, symbol, target);
            if let Some(hash) = &mut self.file.hash {
                hash[cell] = words;
            }
            words = words.wrapping_add(self.words[target as usize].expect("targets are added first"));
        }
        if let Some(offset) = item_offset {
            self.file.put(state, FINAL, offset);
        }
        self.words[state as usize] = Some(words);
        state
    }

    /// The file, with the store of a dictionary without data: one item, a zero byte at offset 0.
    pub fn finish(self, start: u32) -> File {
        File { start, data_type: 1, fixed_data_size: 1, data: vec![0], ..self.file }
    }

    fn fits(&self, state: u32, mut symbols: impl Iterator<Item = u8>) -> bool {
        let state = state as usize;
        self.words.get(state).is_none_or(Option::is_none)
            && symbols.all(|symbol| self.file.sym.get(state + usize::from(symbol)).is_none_or(|&s| s == 0))
    }
}
