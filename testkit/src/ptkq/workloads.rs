//! Large modules. Counts have 16 bits, so most stop growing at about 512 KB.

use super::automaton::Automaton;
use super::program::{Match, Op, effect, nav};
use super::sample::{self, index};
use super::writer::{Module, TypeDef, kind};
use crate::{Shape, Workload};

macro_rules! workload {
    ($name:literal, $shape:ident, $build:ident) => {
        Workload {
            name: $name,
            shape: Shape::$shape,
            write: |size, out| out.write_all(&$build(size).write().bytes),
        }
    };
}

pub(super) const ALL: &[Workload] = &[
    workload!("program.ptkq", Typical, program),
    workload!("many-entrypoints.ptkq", WorstCase, many_entrypoints),
    workload!("shared-string.ptkq", WorstCase, shared_string),
    workload!("shared-automaton.ptkq", WorstCase, shared_automaton),
    workload!("wrapper-chain.ptkq", WorstCase, wrapper_chain),
    workload!("deep-scopes.ptkq", WorstCase, deep_scopes),
    workload!("all-faults.ptkq", AllFaults, all_faults),
];

/// How many items of `bytes` and `steps` each make up `size` bytes, or fill a table or the program.
fn items(size: u64, bytes: u64, steps: u64) -> usize {
    (size / bytes).clamp(1, 65_500 / steps) as usize
}

/// Many copies of the sample's definitions.
pub fn program(size: u64) -> Module {
    let mut module = sample::query();
    for _ in 0..items(size, 140, 15) {
        let shift = module.program.len() - index::ROOT;
        module.entrypoint_of_type(index::ROOT + shift, sample::MAIN_TYPE);
        module.program.extend(sample::definitions(shift, 1));
    }
    module
}

/// One chain that never moves, with an entrypoint at every link.
pub fn many_entrypoints(size: u64) -> Module {
    let mut module = sample::query();
    for _ in 0..items(size, 29, 1) {
        let here = module.program.len();
        module.entrypoint_of_type(here, sample::ARRAY_TYPE);
        module.program.push(Match::default().then(&[here + 1]));
    }
    module.program.push(Op::Return);
    module
}

/// Half is one string, and half is records that it names.
pub fn shared_string(size: u64) -> Module {
    let mut module = sample::query();
    let name = module.string("é".repeat(size as usize / 4));
    module.type_names = vec![[name, 0]; items(size, 8, 1)];
    module
}

/// Half is one automaton, and half is predicates that use it.
pub fn shared_automaton(size: u64) -> Module {
    let mut module = program(size / 2);
    module.regexes[0].1 = Automaton::chain(size as usize / 30).write();
    module
}

/// Each type wraps the next.
pub fn wrapper_chain(size: u64) -> Module {
    let mut module = Module::new();
    module.type_defs =
        (1..=items(size, 4, 1)).map(|next| TypeDef::new(kind::ALIAS, next as u16, 0)).collect();
    module.type_defs.push(TypeDef::new(kind::NODE, 0, 0));
    module
}

/// A definition that nests scopes as deeply as it can, forks at every step and is called in every kind of scope.
pub fn deep_scopes(size: u64) -> Module {
    use effect::*;
    let mut module = sample::query();
    let (callee, depth) = (module.program.len(), items(size, 48, 6));
    for effects in [[ARR; 6], [END_ARR; 6]].into_iter().flat_map(|effects| vec![effects; depth]) {
        let next = module.program.len() + 1;
        module.program.push(Match { pre: effects.into(), ..Match::new(nav::DOWN) }.then(&[next, next]));
    }
    module.program.push(Op::Return);
    for [open, close] in [[OBJ, END_OBJ], [ARR, END_ARR], [SUPPRESS_BEGIN, SUPPRESS_END]] {
        let here = module.program.len();
        module.entrypoint_of_type(here, sample::ARRAY_TYPE);
        module.program.extend([
            Match::effects(&[open]).then(&[here + 1]),
            Op::Call { nav: nav::DOWN, field: 0, return_to: here + 2, callee },
            Match::effects(&[close]).then(&[index::RETURN]),
        ]);
    }
    module
}

/// Every record and instruction is at fault, and all entrypoints share one huge name.
pub fn all_faults(size: u64) -> Module {
    let mut module = sample::query();
    module.entrypoints[0].name = module.string("x".repeat(size as usize / 4));
    for _ in 0..items(size, 70, 2) {
        module.string([0xff]);
        module.regexes.push((0, vec![0; 4]));
        module.node_types.push([0, 0]);
        module.type_defs.push(TypeDef::new(9, 0, 0));
        module.members.push([0, u16::MAX]);
        module.entrypoints.push(module.entrypoints[0]);
        module.program.push(Match { class: 3, pre: vec![u16::MAX; 3], ..Match::new(9) }.then(&[0]));
    }
    module
}
