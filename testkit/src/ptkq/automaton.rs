//! Writes sparse DFAs as `regex-automata` serializes them.

/// Where fields lie, from the start of an automaton.
pub mod at {
    pub const BYTE_ORDER: usize = 32;
    pub const VERSION: usize = 36;
    pub const STATE_COUNT: usize = 48;
    pub const CLASS_MAP: usize = 56;
    pub const AREA_SIZE: usize = 312;
    pub const AREA: usize = 316;
}

/// Where fields lie, from the end of the state area, if there are no starts for single patterns.
pub mod after_area {
    pub const START_KIND: usize = 0;
    pub const START_MAP: usize = 4;
    pub const STRIDE: usize = 260;
    pub const START_PATTERNS: usize = 264;
    pub const UNIVERSAL_STARTS: usize = 268;
    pub const STARTS: usize = 276;
    pub const SPECIAL: usize = 324;
}

/// States are named by their index here, and by their offset in the file.
#[derive(Debug, Clone)]
pub struct Automaton {
    pub states: Vec<State>,
    /// The number of patterns that have start states of their own.
    pub start_patterns: Option<u32>,
    pub start: usize,
    /// `max`, `quit`, then the first and last of the match, accelerated and start states.
    pub special: [usize; 8],
}

#[derive(Debug, Clone, Default)]
pub struct State {
    /// The lowest class, the highest, and the target. The last is for the end of the input.
    pub transitions: Vec<(u8, u8, usize)>,
    /// A match state has at least one.
    pub patterns: Vec<u32>,
    pub accelerators: Vec<u8>,
}

impl Automaton {
    pub const QUIT: usize = 1;
    pub const MATCH: usize = 2;
    pub const ACCELERATED: usize = 3;
    pub const START: usize = 4;

    /// One state of each special kind, then a chain of `ordinary` ones that leads to the match.
    pub fn chain(ordinary: usize) -> Self {
        let step = |target| State { transitions: vec![(0, 1, target), (0, 0, 0)], ..State::default() };
        let sink = State { transitions: vec![(0, 0, 0)], ..State::default() };
        let mut states = vec![sink.clone(), sink.clone(), State { patterns: vec![0], ..sink }];
        states.push(State { accelerators: vec![b'a'], ..step(Self::MATCH) });
        states.extend((1..=ordinary).map(|link| step(Self::START + link)));
        states.push(step(Self::ACCELERATED));
        let (matching, accelerated, start) = (Self::MATCH, Self::ACCELERATED, Self::START);
        let special = [start, Self::QUIT, matching, matching, accelerated, accelerated, start, start];
        Self { states, start_patterns: None, start, special }
    }

    /// The id of each state, and then the size of the area.
    pub fn ids(&self) -> Vec<u32> {
        let mut ids = vec![0];
        for state in &self.states {
            ids.push(ids[ids.len() - 1] + state.write(|_| 0).len() as u32);
        }
        ids
    }

    pub fn write(&self) -> Vec<u8> {
        let ids = self.ids();
        let mut out = b"rust-regex-automata-dfa-sparse\0\0".to_vec();
        put(&mut out, [0xfeff, 2, 0, 6, self.states.len() as u32, 1]);
        out.extend((0..=255).map(|byte| u8::from(byte >= b'a') + u8::from(byte > b'a')));
        put(&mut out, [ids[self.states.len()]]);
        out.extend(self.states.iter().flat_map(|state| state.write(|target| ids[target])));
        put(&mut out, [1]);
        out.extend([0; 256]);
        put(&mut out, [6, self.start_patterns.unwrap_or(u32::MAX), u32::MAX, u32::MAX]);
        put(&mut out, (0..12 + 6 * self.start_patterns.unwrap_or(0)).map(|_| ids[self.start]));
        put(&mut out, self.special.map(|state| ids[state]));
        out.extend([0; 32]);
        out
    }
}

impl State {
    fn write(&self, id_of: impl Fn(usize) -> u32) -> Vec<u8> {
        let is_match = !self.patterns.is_empty();
        let mut out = (self.transitions.len() as u16 | u16::from(is_match) << 15).to_le_bytes().to_vec();
        out.extend(self.transitions.iter().flat_map(|&(low, high, _)| [low, high]));
        put(&mut out, self.transitions.iter().map(|&(_, _, target)| id_of(target)));
        if is_match {
            put(&mut out, [self.patterns.len() as u32]);
            put(&mut out, self.patterns.iter().copied());
        }
        out.push(self.accelerators.len() as u8);
        out.extend(&self.accelerators);
        out
    }
}

fn put(out: &mut Vec<u8>, numbers: impl IntoIterator<Item = u32>) {
    out.extend(numbers.into_iter().flat_map(u32::to_le_bytes));
}
