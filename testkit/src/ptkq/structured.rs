//! Builds any valid module from entropy, and then breaks it.

use arbitrary::{Arbitrary, Result, Unstructured};
use fmtlint::catalogue::ptkq::RESULT_TYPE;
use fmtlint::{Context, Finding, Findings, Format, Verdict};

use super::automaton::Automaton;
use super::program::{Match, Op, effect, nav, operator};
use super::writer::{Module, TypeDef, Version, kind};
use super::{assert_agreement, faults, read_back};
use crate::properties;

/// The first two members belong to these, so that any program has something to set and to tag.
const BASE_TYPES: [TypeDef; 2] = [TypeDef::new(kind::STRUCT, 0, 1), TypeDef::new(kind::ENUM, 1, 1)];

pub(super) fn run(entropy: &[u8]) -> Option<Findings> {
    let source = &mut Unstructured::new(entropy);
    let (&(rule, plant), pick) = (source.choose(faults::ALL).ok()?, source.arbitrary::<u16>().ok()?);
    let module = module(source).ok()?;

    let bytes = module.write().bytes;
    // The effects are drawn with no regard to the types.
    let is_untyped = |finding: &Finding| finding.rule == RESULT_TYPE.id;
    let findings = properties::check(Format::Ptkq, &bytes, &Context::default());
    assert!(findings.kept().iter().all(is_untyped), "{findings:#?} {module:?}");
    assert_agreement(&bytes);
    let mut decoded = read_back(&bytes);
    for ((_, padded), (_, automaton)) in decoded.regexes.iter_mut().zip(&module.regexes) {
        padded.truncate(automaton.len());
    }
    assert_eq!(decoded, module);

    let findings = properties::check(Format::Ptkq, &plant(module, pick.into())?, &Context::default());
    assert!(findings.count(rule) > 0, "{} is not reported: {findings:#?}", rule.id);
    assert!(
        findings.kept().iter().all(|finding| finding.rule == rule.id || is_untyped(finding)),
        "more than {}: {findings:#?}",
        rule.id
    );
    assert_eq!(findings.verdict(), Verdict::from(rule.severity));
    Some(findings)
}

/// The valid module that `entropy` describes.
pub fn from_entropy(entropy: &[u8]) -> Option<Module> {
    module(&mut Unstructured::new(entropy)).ok()
}

fn module(source: &mut Unstructured<'_>) -> Result<Module> {
    let version = source.arbitrary()?;
    let mut builder = Builder { source, module: Module::new(), open: Vec::new() };
    builder.tables()?;
    builder.types()?;
    builder.definitions()?;
    Ok(match version {
        Version::Three => builder.module,
        Version::One { linked } => builder.module.into_version_1(linked),
    })
}

/// One instruction of a definition. Each goes on to the next.
#[derive(Arbitrary)]
enum Piece {
    Open(Scope),
    Close,
    /// Moves, tests the node and captures it, and may repeat.
    Capture {
        repeats: bool,
    },
    Branch,
    Call,
    /// A jump over a step of filler.
    Gap,
}

#[derive(Arbitrary, Clone, Copy)]
enum Scope {
    Arr,
    Obj,
    Enum,
    Suppress,
}

impl Scope {
    /// The effects that open it, store a value in it and close it.
    fn effects(self) -> [u16; 3] {
        match self {
            Self::Arr => [effect::ARR, effect::PUSH, effect::END_ARR],
            Self::Obj => [effect::OBJ, effect::SET, effect::END_OBJ],
            Self::Enum => [effect::ENUM + 1, effect::SET, effect::END_ENUM],
            Self::Suppress => [effect::SUPPRESS_BEGIN, effect::PUSH, effect::SUPPRESS_END],
        }
    }
}

struct Builder<'s, 'e> {
    source: &'s mut Unstructured<'e>,
    module: Module,
    open: Vec<Scope>,
}

impl Builder<'_, '_> {
    fn tables(&mut self) -> Result<()> {
        self.module.strings.push(b"name".to_vec());
        for _ in 0..self.up_to(3)? {
            let text: [char; 2] = self.source.arbitrary()?;
            let length = self.up_to(2)?;
            self.module.string(String::from_iter(&text[..length]));
        }
        for _ in 0..self.up_to(2)? {
            let mut automaton = Automaton::chain(self.up_to(3)?);
            automaton.start_patterns = self.up_to(2)?.checked_sub(1).map(|patterns| patterns as u32);
            let regex = (self.string()?, automaton.write());
            self.module.regexes.push(regex);
        }
        self.module.node_types = self.symbols()?;
        self.module.node_fields = self.symbols()?;
        self.module.trivia = self.source.arbitrary::<Option<u16>>()?.into_iter().collect();
        Ok(())
    }

    fn symbols(&mut self) -> Result<Vec<[u16; 2]>> {
        let mut symbols: Vec<[u16; 2]> = Vec::new();
        for _ in 0..=self.up_to(3)? {
            let id = self.source.int_in_range(1..=u16::MAX)?;
            if symbols.iter().all(|symbol| symbol[0] != id) {
                symbols.push([id, self.string()?]);
            }
        }
        Ok(symbols)
    }

    fn types(&mut self) -> Result<()> {
        let (types, members) = (BASE_TYPES.len() + self.up_to(5)?, 2 + self.up_to(3)?);
        self.module.type_defs = BASE_TYPES.into();
        for id in BASE_TYPES.len()..types {
            let def = match self.source.int_in_range(kind::VOID..=kind::ALIAS)? {
                kind @ kind::VOID..=kind::STRING => TypeDef::new(kind, 0, 0),
                kind @ (kind::STRUCT | kind::ENUM) => {
                    let first = self.up_to(members)?;
                    TypeDef::new(kind, first as u16, self.up_to(members - first)? as u8)
                }
                wrapper => TypeDef::new(wrapper, self.up_to(id - 1)? as u16, 0),
            };
            self.module.type_defs.push(def);
        }
        let names = self.up_to(2)?;
        let mut typed_name = |_| Ok([self.string()?, self.up_to(types - 1)? as u16]);
        let members = (0..members).map(&mut typed_name).collect::<Result<_>>()?;
        self.module.type_names = (0..names).map(typed_name).collect::<Result<_>>()?;
        self.module.members = members;
        Ok(())
    }

    fn definitions(&mut self) -> Result<()> {
        for _ in 0..=self.up_to(3)? {
            self.module.entrypoint(self.module.program.len());
            for _ in 0..self.up_to(12)? {
                let piece = self.source.arbitrary()?;
                self.piece(piece)?;
            }
            while !self.open.is_empty() {
                self.piece(Piece::Close)?;
            }
            self.module.program.push(Op::Return);
        }
        Ok(())
    }

    fn piece(&mut self, piece: Piece) -> Result<()> {
        let here = self.module.program.len();
        let next = here + 1;
        let op = match piece {
            Piece::Open(scope) => {
                self.open.push(scope);
                Match::effects(&[scope.effects()[0]]).then(&[next])
            }
            Piece::Close => {
                let post = self.open.pop().map(|scope| scope.effects()[2]).into_iter().collect();
                Match { post, ..Match::default() }.then(&[next])
            }
            Piece::Capture { repeats } => self.capture()?.then(&[next, here][..1 + usize::from(repeats)]),
            Piece::Branch => Match::default().then(&vec![next; 1 + self.up_to(27)?]),
            Piece::Call => {
                let callee = self.source.choose(&self.module.entrypoints)?.target;
                Op::Call { nav: self.moving_nav()?, field: self.field()?, return_to: next, callee }
            }
            Piece::Gap => {
                self.module.program.push(Match::new(nav::STAY).then(&[next + 1]));
                Op::Filler
            }
        };
        self.module.program.push(op);
        Ok(())
    }

    fn capture(&mut self) -> Result<Match> {
        let mut operands = Match::new(self.moving_nav()?);
        if self.up_to(2)? != 0 {
            operands.node_type = self.source.choose(&self.module.node_types)?[0];
            operands.class = 1 + operands.node_type as u8 % 2;
        }
        operands.field = self.field()?;
        operands.pre = vec![effect::CLEAR; self.up_to(7)?];
        operands.negated = (0..self.up_to(7)?).map(|_| self.field()).collect::<Result<_>>()?;
        operands.post = vec![effect::NULL; self.up_to(5)?];
        operands.post.push(*self.source.choose(&[effect::NODE, effect::TEXT])?);
        // The caller's scope may be of any kind, so only a scope opened here takes the value.
        operands.post.extend(self.open.last().map(|scope| scope.effects()[1]));
        operands.predicate = match (self.up_to(9)? as u16, self.module.regexes.len()) {
            (code @ 0..=4, _) => Some([code, self.string()?]),
            (code @ 5..=6, regexes @ 1..) => {
                Some([code | operator::REGEX_FLAG, 1 + self.up_to(regexes - 1)? as u16])
            }
            _ => None,
        };
        Ok(operands)
    }

    fn moving_nav(&mut self) -> Result<u8> {
        Ok(match self.up_to(3)? as u8 {
            0 => nav::NEXT + self.up_to(5)? as u8,
            way_up => way_up << 6 | (1 + self.up_to(62)? as u8),
        })
    }

    fn field(&mut self) -> Result<u16> {
        Ok(self.source.choose(&self.module.node_fields)?[0])
    }

    fn string(&mut self) -> Result<u16> {
        Ok(1 + self.up_to(self.module.strings.len() - 2)? as u16)
    }

    fn up_to(&mut self, most: usize) -> Result<usize> {
        self.source.int_in_range(0..=most)
    }
}
