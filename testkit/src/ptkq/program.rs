//! Assembles instructions. Jumps name an index in the program, and the assembler finds its step.

pub mod nav {
    pub const EPSILON: u8 = 0;
    pub const STAY: u8 = 1;
    pub const STAY_EXACT: u8 = 2;
    pub const NEXT: u8 = 3;
    pub const DOWN: u8 = 6;
    pub const UP_ONE: u8 = 0x41;
}

pub mod class {
    pub const NAMED: u8 = 1;
    pub const ANONYMOUS: u8 = 2;
}

/// Add a member's index to `SET` and `ENUM`.
pub mod effect {
    pub const NODE: u16 = 0;
    pub const ARR: u16 = 1 << 10;
    pub const PUSH: u16 = 2 << 10;
    pub const END_ARR: u16 = 3 << 10;
    pub const OBJ: u16 = 4 << 10;
    pub const END_OBJ: u16 = 5 << 10;
    pub const SET: u16 = 6 << 10;
    pub const ENUM: u16 = 7 << 10;
    pub const END_ENUM: u16 = 8 << 10;
    pub const TEXT: u16 = 9 << 10;
    pub const CLEAR: u16 = 10 << 10;
    pub const NULL: u16 = 11 << 10;
    pub const SUPPRESS_BEGIN: u16 = 12 << 10;
    pub const SUPPRESS_END: u16 = 13 << 10;
}

/// The first slot of a predicate.
pub mod operator {
    pub const EQUALS: u16 = 0;
    pub const REGEX_FLAG: u16 = 0x100;
    pub const MATCHES: u16 = 5 | REGEX_FLAG;
}

/// The slots that a Match with each opcode has.
const CAPACITIES: [usize; 6] = [0, 4, 8, 12, 20, 28];

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Op {
    Match(Match),
    Call { nav: u8, field: u16, return_to: usize, callee: usize },
    Return,
    Trampoline { return_to: usize },
    Filler,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Match {
    pub nav: u8,
    pub class: u8,
    pub node_type: u16,
    pub field: u16,
    pub pre: Vec<u16>,
    pub negated: Vec<u16>,
    pub post: Vec<u16>,
    /// The operator and the operand.
    pub predicate: Option<[u16; 2]>,
    pub successors: Vec<usize>,
    /// How many sizes larger than it needs to be.
    pub oversize: usize,
}

impl Match {
    pub fn new(nav: u8) -> Self {
        Self { nav, ..Self::default() }
    }

    /// An Epsilon Match that runs these effects.
    pub fn effects(effects: &[u16]) -> Self {
        Self { pre: effects.into(), ..Self::default() }
    }

    pub fn then(self, successors: &[usize]) -> Op {
        Op::Match(Self { successors: successors.into(), ..self })
    }

    fn opcode(&self) -> usize {
        let extras = self.pre.len() + self.negated.len() + self.post.len() + self.predicate.map_or(0, |_| 2);
        let slots =
            if extras == 0 && self.successors.len() <= 1 { 0 } else { extras + self.successors.len() };
        CAPACITIES.iter().position(|&capacity| capacity >= slots).expect("the operands fit") + self.oversize
    }

    fn words(&self, steps: &[u16], has_predicates: bool) -> Vec<u16> {
        let successors = self.successors.iter().map(|&index| steps[index]);
        let opcode = self.opcode();
        let mut words = vec![head(opcode as u8 | self.class << 4, self.nav), self.node_type, self.field];
        if opcode != 0 {
            let last_bits = if has_predicates {
                self.successors.len() << 2 | usize::from(self.predicate.is_some()) << 1
            } else {
                self.successors.len() << 1
            };
            words.push(
                (self.pre.len() << 13 | self.negated.len() << 10 | self.post.len() << 7 | last_bits) as u16,
            );
            words.extend([&self.pre, &self.negated, &self.post].into_iter().flatten());
            words.extend(self.predicate.iter().flatten());
        }
        words.extend(successors);
        words
    }
}

impl Op {
    pub fn steps(&self) -> usize {
        match self {
            Self::Match(operands) => 1 + CAPACITIES[operands.opcode()] / 4,
            _ => 1,
        }
    }
}

pub fn preamble() -> Vec<Op> {
    let close = Match { post: vec![effect::END_OBJ], ..Match::default() };
    vec![
        Match::effects(&[effect::OBJ]).then(&[1]),
        Op::Trampoline { return_to: 2 },
        close.then(&[3]),
        Op::Return,
    ]
}

/// The step of each instruction, and then the length of the program.
pub(super) fn steps(program: &[Op]) -> Vec<u16> {
    let mut steps = vec![0];
    for op in program {
        let end = usize::from(steps[steps.len() - 1]) + op.steps();
        steps.push(end.try_into().expect("the program has at most 65,535 steps"));
    }
    steps
}

pub(super) fn assemble(program: &[Op], steps: &[u16], has_predicates: bool) -> Vec<u16> {
    let words = |op: &Op| {
        let mut words = match *op {
            Op::Match(ref operands) => operands.words(steps, has_predicates),
            Op::Call { nav, field, return_to, callee } => {
                vec![head(6, nav), field, steps[return_to], steps[callee]]
            }
            Op::Return => vec![7],
            Op::Trampoline { return_to } => vec![8, steps[return_to]],
            Op::Filler => vec![],
        };
        words.resize(op.steps() * 4, 0);
        words
    };
    program.iter().flat_map(words).collect()
}

fn head(first: u8, nav: u8) -> u16 {
    u16::from_le_bytes([first, nav])
}
