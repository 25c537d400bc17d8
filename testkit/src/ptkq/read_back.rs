//! Turns the decoder's model back into the writer's description, with tables of codes of its own.

use fmtlint::formats::ptkq::{
    self, Contents, Effect, EffectKind, Nav, NodeClass, Operation, Operator, Stored, TypeKind,
};

use super::program::{Match, Op, operator};
use super::writer::{Entrypoint, Module, TypeDef, Version};

/// The description of a valid file. Each automaton keeps the padding after it.
pub fn read_back(bytes: &[u8]) -> Module {
    let model = ptkq::decode(bytes).model.expect("a valid file has a model");
    let contents = model.contents.expect("a valid file has contents");
    let (program, index_of_step) = program(&contents);
    let symbol = |symbol: ptkq::Symbol| [symbol.id.value, symbol.name.value];
    let typed = |named: ptkq::TypedName| [named.name.value, named.type_id.value];
    let regex =
        |regex: ptkq::Regex<'_>| (regex.pattern.value, regex.automaton().expect("an automaton").to_vec());
    let entrypoint = |entry: ptkq::Entrypoint| Entrypoint {
        name: entry.name.value,
        target: index_of_step[usize::from(entry.target.value)],
        result_type: entry.result_type.value,
    };
    let is_version_1 = model.header.version.value == 1;
    Module {
        version: if is_version_1 { Version::One { linked: contents.is_linked() } } else { Version::Three },
        strings: (0..=u16::MAX).map_while(|id| contents.string(id)).map(Vec::from).collect(),
        regexes: contents.regexes().skip(1).map(regex).collect(),
        node_types: contents.node_types().map(symbol).collect(),
        node_fields: contents.node_fields().map(symbol).collect(),
        trivia: contents.trivia().map(|id| id.value).collect(),
        type_defs: contents.type_defs().map(type_def).collect(),
        members: contents.type_members().map(typed).collect(),
        type_names: contents.type_names().map(typed).collect(),
        entrypoints: contents.entrypoints().map(entrypoint).collect(),
        program,
    }
}

/// The program, and the index in it of each step.
fn program(contents: &Contents<'_>) -> (Vec<Op>, Vec<usize>) {
    let (mut items, mut index_of_step) = (Vec::new(), Vec::new());
    for instruction in contents.instructions() {
        while index_of_step.len() < instruction.step().into() {
            index_of_step.push(items.len());
            items.push(None);
        }
        index_of_step.extend((0..instruction.span().length / 8).map(|_| items.len()));
        items.push(Some(instruction.operation()));
    }
    let index = |step: Stored<u16>| index_of_step[usize::from(step.value)];
    let op = |item| match item {
        None => Op::Filler,
        Some(Operation::Match(operands)) => {
            match_operands(&operands).then(&operands.successors.iter().map(index).collect::<Vec<_>>())
        }
        Some(Operation::Call(call)) => Op::Call {
            nav: nav(call.nav),
            field: call.field.value,
            return_to: index(call.return_step),
            callee: index(call.callee),
        },
        Some(Operation::Return) => Op::Return,
        Some(Operation::Trampoline(step)) => Op::Trampoline { return_to: index(step) },
        Some(other) => panic!("the writer has no {other:?}"),
    };
    (items.into_iter().map(op).collect(), index_of_step)
}

fn match_operands(operands: &ptkq::Match<'_>) -> Match {
    use Operator::*;
    let predicate = |predicate: ptkq::Predicate| {
        let code = code(
            predicate.operator(),
            &[Equals, Differs, StartsWith, EndsWith, Contains, Matches, DoesNotMatch],
        );
        [
            u16::from(code) | if predicate.is_regex() { operator::REGEX_FLAG } else { 0 },
            predicate.operand.value,
        ]
    };
    Match {
        nav: nav(operands.nav),
        class: code(operands.class, &[NodeClass::Any, NodeClass::Named, NodeClass::Anonymous]),
        node_type: operands.node_type.value,
        field: operands.field.value,
        pre: operands.pre_effects().map(effect).collect(),
        negated: operands.negated_fields.iter().map(|field| field.value).collect(),
        post: operands.post_effects().map(effect).collect(),
        predicate: operands.predicate.map(predicate),
        ..Match::default()
    }
}

fn nav(nav: Option<Nav>) -> u8 {
    use Nav::*;
    match nav {
        Some(Up(levels)) => 0x40 + levels,
        Some(UpSkipTrivia(levels)) => 0x80 + levels,
        Some(UpExact(levels)) => 0xc0 + levels,
        _ => code(nav, &[Epsilon, Stay, StayExact, Next, NextSkip, NextExact, Down, DownSkip, DownExact]),
    }
}

fn effect(effect: Effect) -> u16 {
    use EffectKind::*;
    let kinds = [
        Node,
        Arr,
        Push,
        EndArr,
        Obj,
        EndObj,
        Set,
        Enum,
        EndEnum,
        Text,
        Clear,
        Null,
        SuppressBegin,
        SuppressEnd,
    ];
    u16::from(code(effect.kind(), &kinds)) << 10 | effect.argument()
}

fn type_def(def: ptkq::TypeDef) -> TypeDef {
    use TypeKind::*;
    let kind = code(def.kind(), &[Void, Node, String, Optional, Array, NonEmptyArray, Struct, Enum, Alias]);
    TypeDef::new(kind, def.data.value, def.count.value)
}

fn code<T: PartialEq>(value: Option<T>, table: &[T]) -> u8 {
    table.iter().position(|known| Some(known) == value.as_ref()).expect("a valid file's codes are defined")
        as u8
}
