//! A way to break each rule in any module that has a type and an entrypoint.

use fmtlint::Rule;
use fmtlint::catalogue::ptkq as rules;
use fmtlint::formats::ptkq::SectionKind;

use super::automaton::Automaton;
use super::program::{Match, Op, class, effect, nav, operator};
use super::writer::{Module, TypeDef, Version, kind};

/// Writes the module with a fault, at a place that the number picks. `None` if its version has no such place.
pub type Plant = fn(Module, usize) -> Option<Vec<u8>>;

pub static ALL: &[(&Rule, Plant)] = &[
    (rules::MAGIC, |m, pick| patch(&m, pick % 4, [b'?'])),
    (rules::TRUNCATED, |m, pick| unsealed(&m, |bytes| bytes.truncate(pick % bytes.len()))),
    (rules::TRAILING_DATA, |m, pick| unsealed(&m, |bytes| bytes.push(pick as u8))),
    (rules::VERSION, |m, pick| patch(&m, 5 + pick % 3, [1])),
    (rules::UNSUPPORTED_VERSION, |m, pick| patch(&m, 4, [(pick as u8) & 0xfe])),
    (rules::CHECKSUM, |m, pick| unsealed(&m, |bytes| bytes[8 + pick % 4] ^= 1)),
    (rules::SECTION_LAYOUT, |m, _| patch(&m, 19, [1])),
    (rules::STRING_TABLE, |m, pick| {
        in_section(&m, SectionKind::StringTable, 4 * (pick % m.strings.len()) + 3, [1])
    }),
    (rules::STRING_UTF8, |m, pick| edit(m, |m| m.strings.push(vec![b'a', pick as u8 | 0x80]))),
    (rules::STRING_ID, |m, pick| edit(m, |m| m.type_names.push([(pick % 2 * m.strings.len()) as u16, 0]))),
    (rules::REGEX_TABLE, |m, _| in_section(&version_3(m)?, SectionKind::RegexTable, 15, [1])),
    (rules::REGEX_DFA, |m, pick| {
        let mut automaton = Automaton::chain(0).write();
        automaton.truncate(pick % automaton.len());
        edit(version_3(m)?, |m| m.regexes.push((1, automaton)))
    }),
    (rules::REGEX_ID, |m, pick| {
        let id = pick % 2 * (m.regexes.len() + 1);
        predicate(m, pick, [operator::MATCHES, id as u16])
    }),
    (rules::TYPE_KIND, |m, pick| add_type(m, TypeDef::new((pick as u8).max(9), 0, 0))),
    (rules::TYPE_ID, |m, _| edit(m, |m| m.members.push([1, m.type_defs.len() as u16]))),
    (rules::MEMBER_RANGE, |m, _| {
        let past_the_end = TypeDef::new(kind::STRUCT, m.members.len() as u16, 1);
        add_type(m, past_the_end)
    }),
    (rules::ENTRYPOINT_NAME, |m, pick| {
        edit(m, |m| m.entrypoints.push(m.entrypoints[pick % m.entrypoints.len()]))
    }),
    (rules::ENTRYPOINT_TARGET, |m, pick| in_section(&m, SectionKind::Entrypoints, 2, [pick as u8 % 2, 0])),
    (rules::OPCODE, |m, pick| patch_new_instruction(m, Op::Return, 0, [9 + pick as u8 % 7])),
    (rules::INSTRUCTION_OVERRUN, |m, pick| patch_new_instruction(m, Op::Return, 0, [1 + pick as u8 % 5])),
    (rules::SEGMENT, |m, pick| patch_new_instruction(m, Op::Return, 0, [7 | (1 + pick as u8 % 3) << 6])),
    (rules::NODE_KIND, |m, pick| run_first(m, pick, Match { class: 3, ..Match::new(nav::DOWN) })),
    (rules::NAV, |m, pick| run_first(m, pick, Match::new(9 + pick as u8 % 56))),
    (rules::MATCH_COUNTS, |m, _| patch_new_instruction(m, Match::default().then(&[3, 3]), 7, [0xff])),
    (rules::MATCH_SIZE, |m, pick| run_first(m, pick, Match { oversize: 1 + pick % 5, ..Match::default() })),
    (rules::EFFECT_OPCODE, |m, pick| run_first(m, pick, Match::effects(&[(14 + pick as u16 % 50) << 10]))),
    (rules::EFFECT_MEMBER, |m, pick| {
        let set = effect::SET + m.members.len() as u16;
        run_first(m, pick, Match::effects(&[set]))
    }),
    (rules::PREDICATE_OP, |m, pick| predicate(m, pick, [5 + pick as u16 % 251, 1])),
    (rules::JUMP_TARGET, |m, _| patch_new_instruction(m, Match::default().then(&[3]), 6, [1, 0])),
    (rules::PREAMBLE, |m, pick| edit(m, |m| m.program[pick % 3] = Op::Return)),
    (rules::EFFECT_STACK, |m, pick| {
        let unbalanced = [effect::ARR, effect::PUSH, effect::END_OBJ, effect::SUPPRESS_END];
        run_first(m, pick, Match::effects(&[unbalanced[pick % 4]]))
    }),
    (rules::CAPTURE_WITHOUT_NODE, |m, pick| run_first(m, pick, Match::effects(&[effect::NODE]))),
    (rules::STALLED_LOOP, |m, pick| {
        edit(m, |m| m.program.push(Match::new(pick as u8 % 3).then(&[m.program.len()])))
    }),
    (rules::TYPE_CYCLE, |m, _| {
        let of_itself = TypeDef::new(kind::ARRAY, m.type_defs.len() as u16, 0);
        add_type(m, of_itself)
    }),
    (rules::MEMBER_OWNER, |mut m, pick| {
        let set = effect::SET + m.members.len() as u16;
        m.members.push([1, 0]);
        run_first(m, pick, Match::effects(&[set]))
    }),
    (rules::EPSILON_CONSTRAINT, |m, pick| {
        run_first(m, pick, Match { class: class::NAMED, ..Match::default() })
    }),
    (rules::EARLY_ACCEPT, |m, _| {
        edit(m, |m| {
            m.entrypoint(m.program.len());
            m.program.push(Match::new(nav::DOWN).then(&[]));
        })
    }),
    (rules::NAMED_AND_ANONYMOUS, |mut m, _| {
        let node_type = m.node_types.first()?[0];
        let test = |class| Match { class, node_type, ..Match::new(nav::DOWN) }.then(&[3]);
        m.program.extend([class::NAMED, class::ANONYMOUS].map(test));
        Some(m.write().bytes)
    }),
    (rules::RESULT_TYPE, |m, _| {
        edit(m, |m| {
            m.entrypoint_of_type(m.program.len(), m.type_defs.len() as u16);
            m.type_defs.push(TypeDef::new(kind::NODE, 0, 0));
            m.program.push(Op::Return);
        })
    }),
    (rules::SYMBOL_TABLE, |m, _| edit(m, |m| m.node_fields.push([0, 1]))),
    (rules::RESERVED, |m, pick| patch(&m, 62 + pick % 2, [1])),
    (rules::PADDING, |m, pick| patch_new_instruction(m, Match::default().then(&[3, 3]), 12 + pick % 4, [1])),
];

fn version_3(module: Module) -> Option<Module> {
    (module.version == Version::Three).then_some(module)
}

fn edit(mut module: Module, change: impl FnOnce(&mut Module)) -> Option<Vec<u8>> {
    change(&mut module);
    Some(module.write().bytes)
}

fn add_type(module: Module, def: TypeDef) -> Option<Vec<u8>> {
    edit(module, |module| module.type_defs.push(def))
}

/// Makes one of the entrypoints begin with the Match.
fn run_first(module: Module, pick: usize, operands: Match) -> Option<Vec<u8>> {
    edit(module, |module| {
        let chosen = pick % module.entrypoints.len();
        let former = std::mem::replace(&mut module.entrypoints[chosen].target, module.program.len());
        module.program.push(operands.then(&[former]));
    })
}

fn predicate(module: Module, pick: usize, slots: [u16; 2]) -> Option<Vec<u8>> {
    run_first(version_3(module)?, pick, Match { predicate: Some(slots), ..Match::new(nav::STAY) })
}

fn unsealed(module: &Module, change: impl FnOnce(&mut Vec<u8>)) -> Option<Vec<u8>> {
    let mut bytes = module.write().bytes;
    change(&mut bytes);
    Some(bytes)
}

fn patch(module: &Module, offset: usize, bytes: impl AsRef<[u8]>) -> Option<Vec<u8>> {
    Some(module.write().patched(offset, bytes))
}

fn in_section(module: &Module, kind: SectionKind, offset: usize, bytes: impl AsRef<[u8]>) -> Option<Vec<u8>> {
    let image = module.write();
    Some(image.patched(image.section(kind) + offset, bytes))
}

fn patch_new_instruction(
    mut module: Module,
    op: Op,
    offset: usize,
    bytes: impl AsRef<[u8]>,
) -> Option<Vec<u8>> {
    module.program.push(op);
    let image = module.write();
    Some(image.patched(image.instruction(module.program.len() - 1) + offset, bytes))
}
