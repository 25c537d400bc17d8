//! Small modules that between them use every feature.

use super::automaton::Automaton;
use super::program::effect::*;
use super::program::{Match, Op, class, nav, operator};
use super::writer::{Entrypoint, Module, TypeDef, kind};

/// The index of each instruction of [`query`] after the preamble.
pub mod index {
    /// A Match8 at step 6.
    pub const ROOT: usize = 4;
    /// An Epsilon Match16 at step 7.
    pub const OPEN: usize = 5;
    pub const CALL: usize = 6;
    pub const APPEND: usize = 7;
    pub const CLOSE: usize = 8;
    pub const RETURN: usize = 9;
    pub const FILLER: usize = 10;
    /// A Match24 at step 16, with one of every kind of operand.
    pub const ITEM: usize = 11;
    /// A Match16 at step 19, with a string predicate.
    pub const COMPARE: usize = 12;
}

/// The type of `Main` in [`query`].
pub const MAIN_TYPE: u16 = 2;
/// An array type of [`query`]. It is also the type of what a definition without effects gives.
pub const ARRAY_TYPE: u16 = 3;

/// Two definitions: `Main` collects an array of `Item`, which is a tagged capture of a node's text.
pub fn query() -> Module {
    let mut module = Module::new();
    let texts = ["Main", "Item", "items", "name", "Leaf", "program", "identifier", "body", "^a+", "café"];
    let [main, item, items, name, leaf, program, identifier, body, pattern, cafe] =
        texts.map(|text| module.string(text));
    module.regexes = vec![(pattern, Automaton::chain(1).write())];
    module.node_types = vec![[134, program], [1, identifier]];
    module.node_fields = vec![[25, name], [9, body]];
    module.trivia = vec![77];
    module.type_defs = vec![
        TypeDef::new(kind::NODE, 0, 0),
        TypeDef::new(kind::STRING, 0, 0),
        TypeDef::new(kind::STRUCT, 0, 1),
        TypeDef::new(kind::ARRAY, 4, 0),
        TypeDef::new(kind::ENUM, 1, 1),
        TypeDef::new(kind::STRUCT, 2, 1),
        TypeDef::new(kind::OPTIONAL, 1, 0),
    ];
    module.members = vec![[items, 3], [leaf, 5], [name, 6]];
    module.type_names = vec![[main, 2], [item, 4]];
    module.entrypoints = vec![
        Entrypoint { name: main, target: index::ROOT, result_type: MAIN_TYPE },
        Entrypoint { name: item, target: index::ITEM, result_type: 4 },
    ];
    module.program.extend(definitions(0, cafe));
    module
}

/// The instructions of [`query`], placed `shift` indices later.
pub(super) fn definitions(shift: usize, compared: u16) -> [Op; 9] {
    let [open, call, append, close, leave, item, compare] =
        [index::OPEN, index::CALL, index::APPEND, index::CLOSE, index::RETURN, index::ITEM, index::COMPARE]
            .map(|index| index + shift);
    let named = |nav, node_type| Match { class: class::NAMED, node_type, ..Match::new(nav) };
    let leaf = Match {
        field: 25,
        pre: vec![ENUM + 1],
        negated: vec![9],
        post: vec![TEXT, SET + 2, END_ENUM],
        predicate: Some([operator::MATCHES, 1]),
        ..named(nav::STAY, 1)
    };
    let predicate = Some([operator::EQUALS, compared]);
    [
        named(nav::STAY_EXACT, 134).then(&[open]),
        Match::effects(&[ARR]).then(&[call, close]),
        Op::Call { nav: nav::DOWN, field: 9, return_to: append, callee: item },
        Match { post: vec![PUSH], ..Match::new(nav::NEXT) }.then(&[call, close]),
        Match { pre: vec![END_ARR, SET], ..Match::new(nav::UP_ONE) }.then(&[leave]),
        Op::Return,
        Op::Filler,
        leaf.then(&[compare]),
        Match { class: class::ANONYMOUS, predicate, ..Match::new(nav::STAY) }.then(&[leave]),
    ]
}

/// The larger Matches, and the effects and types that [`query`] lacks.
pub fn every_size() -> Module {
    let mut module = Module::new();
    module.type_defs = vec![
        TypeDef::new(kind::VOID, 0, 0),
        TypeDef::new(kind::ALIAS, 2, 0),
        TypeDef::new(kind::NON_EMPTY_ARRAY, 0, 0),
    ];
    module.entrypoint_of_type(4, 1);
    let opening =
        Match { pre: vec![OBJ, NULL, CLEAR], post: vec![NODE, SUPPRESS_BEGIN], ..Match::new(nav::DOWN) };
    module.program.extend([
        opening.then(&[5; 4]),
        Match::effects(&[PUSH, TEXT]).then(&[6; 12]),
        Op::Call { nav: nav::STAY, field: 0, return_to: 7, callee: 8 },
        Match::effects(&[SUPPRESS_END, END_OBJ]).then(&[9; 20]),
        Match::effects(&[END_ARR]).then(&[9]),
        Op::Return,
    ]);
    module
}
