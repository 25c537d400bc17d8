//! Lists a module's sections and their records, and disassembles its program.

use std::collections::HashMap;
use std::fmt::{self, Display, Formatter};

use super::instruction::{Instruction, Match, Operation};
use super::layout::SectionKind;
use super::operand::{Effect, EffectKind, NodeClass, Predicate};
use super::records::{TypeDef, TypedName};
use super::{Contents, Module};
use crate::formats::Outline;
use crate::formats::textconv::quoted;
use crate::text::Quoted;

pub(super) fn dump(module: &Module<'_>, out: &mut Outline<'_>) -> fmt::Result {
    let header = module.header;
    let [version, checksum, size] =
        [header.version, header.checksum, header.total_size].map(|field| field.value);
    out.line(0, 0, format_args!("header: version {version}, checksum {checksum:#010x}, total_size {size}"))?;
    let Some(contents) = &module.contents else {
        return out.line(0, None, format_args!("the sections of version {version} are not known"));
    };
    if let Some(flags) = contents.flags {
        let state = if contents.is_linked() { "linked" } else { "unlinked" };
        out.line(1, flags.offset, format_args!("flags {:#06x}: {state}", flags.value))?;
    }
    let listing = Listing::new(contents);
    for section in contents.sections() {
        let (kind, span) = (section.kind, section.span);
        out.line(0, span.offset, format_args!("{kind}: {} bytes", span.length))?;
        listing.records(kind, out)?;
        let held = contents.region(kind).len();
        if held < span.length {
            out.line(1, None, format_args!("the file holds only {held} of them"))?;
        }
    }
    Ok(())
}

/// A module's contents, with what it takes to name the ids in them.
pub(super) struct Listing<'c, 'a> {
    contents: &'c Contents<'a>,
    node_types: HashMap<u16, u16>,
    node_fields: HashMap<u16, u16>,
    members: Vec<u16>,
    patterns: Vec<u16>,
    /// Strings are whole, and the grammar's ids stand beside their names, since no table lists either.
    is_for_diff: bool,
}

impl<'c, 'a> Listing<'c, 'a> {
    fn new(contents: &'c Contents<'a>) -> Self {
        let names =
            |kind| contents.symbols(kind).map(|symbol| (symbol.id.value, symbol.name.value)).collect();
        Self {
            contents,
            node_types: names(SectionKind::NodeTypes),
            node_fields: names(SectionKind::NodeFields),
            members: contents.type_members().map(|member| member.name.value).collect(),
            patterns: contents.regexes().map(|regex| regex.pattern.value).collect(),
            is_for_diff: false,
        }
    }

    pub(super) fn for_diff(contents: &'c Contents<'a>) -> Self {
        Self { is_for_diff: true, ..Self::new(contents) }
    }

    fn records(&self, kind: SectionKind, out: &mut Outline<'_>) -> fmt::Result {
        let contents = self.contents;
        match kind {
            SectionKind::StringBlob | SectionKind::RegexBlob | SectionKind::TypeMeta => Ok(()),
            SectionKind::StringTable => {
                let entries = contents.region(kind).records::<4>().take(contents.count(kind) as usize);
                (0..=u16::MAX).zip(entries).try_for_each(|(id, entry)| {
                    out.line(1, entry.offset, format_args!("string {id}: {}", self.string(id)))
                })
            }
            SectionKind::RegexTable => contents.regexes().enumerate().skip(1).try_for_each(|(id, regex)| {
                let pattern = self.string(regex.pattern.value);
                let automaton = fmt::from_fn(|f| match regex.automaton {
                    Some(automaton) => write!(f, "{} bytes at {:#x}", automaton.len(), automaton.offset),
                    None => f.write_str("offsets damaged"),
                });
                out.line(1, regex.pattern.offset, format_args!("regex {id}: {pattern}, {automaton}"))
            }),
            SectionKind::NodeTypes | SectionKind::NodeFields => {
                contents.symbols(kind).try_for_each(|symbol| {
                    let name = self.string(symbol.name.value);
                    out.line(1, symbol.id.offset, format_args!("id {}: {name}", symbol.id.value))
                })
            }
            SectionKind::Trivia => {
                contents.trivia().try_for_each(|id| out.line(1, id.offset, format_args!("id {}", id.value)))
            }
            SectionKind::TypeDefs => contents.type_defs().enumerate().try_for_each(|(id, def)| {
                out.line(1, def.data.offset, format_args!("type {id}: {}", type_def(def)))
            }),
            SectionKind::TypeMembers => self.typed_names("member", contents.type_members(), out),
            SectionKind::TypeNames => self.typed_names("name", contents.type_names(), out),
            SectionKind::Entrypoints => contents.entrypoints().try_for_each(|entry| {
                let (name, step, result) = (self.string(entry.name.value), entry.target, entry.result_type);
                let text = format_args!("{name}: step {}, result type {}", step.value, result.value);
                out.line(1, entry.name.offset, text)
            }),
            SectionKind::Transitions => self.program(out),
        }
    }

    fn typed_names(
        &self,
        noun: &str,
        records: impl Iterator<Item = TypedName>,
        out: &mut Outline<'_>,
    ) -> fmt::Result {
        records.enumerate().try_for_each(|(index, TypedName { name, type_id })| {
            let text = self.string(name.value);
            out.line(1, name.offset, format_args!("{noun} {index}: {text}, type {}", type_id.value))
        })
    }

    fn program(&self, out: &mut Outline<'_>) -> fmt::Result {
        self.contents.code().sweep().try_for_each(|item| match item {
            Ok(instruction) => {
                let text = fmt::from_fn(|f| self.instruction(&instruction, f));
                out.line(1, instruction.span().offset, format_args!("step {}: {text}", instruction.step()))
            }
            Err(obstacle) => {
                let text =
                    format_args!("step {}: opcode {} cannot be decoded", obstacle.step, obstacle.opcode);
                out.line(1, obstacle.span.offset, text)
            }
        })
    }

    fn instruction(&self, instruction: &Instruction<'_>, f: &mut Formatter<'_>) -> fmt::Result {
        match instruction.operation() {
            Operation::Match(operands) => {
                write!(f, "Match{} {}", instruction.span().length, defined(operands.nav))?;
                self.match_operands(&operands, f)?;
                if operands.unused.is_some() {
                    f.write_str(if operands.successors.is_empty() { " -> accept" } else { " ->" })?;
                }
                operands.successors.iter().try_for_each(|step| write!(f, " {}", step.value))
            }
            Operation::Call(call) => {
                write!(f, "Call {}", defined(call.nav))?;
                self.field(call.field.value, f)?;
                write!(f, " callee {} -> {}", call.callee.value, call.return_step.value)
            }
            Operation::Return => f.write_str("Return"),
            Operation::Trampoline(return_step) => write!(f, "Trampoline -> {}", return_step.value),
        }
    }

    /// All but the move and the successors.
    pub(super) fn match_operands(&self, operands: &Match<'_>, f: &mut Formatter<'_>) -> fmt::Result {
        if operands.class != Some(NodeClass::Any) {
            write!(f, " {}", defined(operands.class))?;
        }
        self.symbol("type", &self.node_types, operands.node_type.value, f)?;
        self.field(operands.field.value, f)?;
        if operands.unused.is_none() {
            return f.write_str(" (operands do not fit)");
        }
        for field in operands.negated_fields.iter() {
            self.symbol("without", &self.node_fields, field.value, f)?;
        }
        if let Some(predicate) = operands.predicate {
            self.predicate(predicate, f)?;
        }
        self.effects("pre", operands.pre_effects(), f)?;
        self.effects("post", operands.post_effects(), f)
    }

    pub(super) fn field(&self, id: u16, f: &mut Formatter<'_>) -> fmt::Result {
        self.symbol("field", &self.node_fields, id, f)
    }

    fn predicate(&self, predicate: Predicate, f: &mut Formatter<'_>) -> fmt::Result {
        let id = predicate.operand.value;
        let string =
            if predicate.is_regex() { self.patterns.get(usize::from(id)).copied() } else { Some(id) };
        write!(f, " text {} {}", defined(predicate.operator()), self.name(string, id))
    }

    fn effects(
        &self,
        label: &str,
        effects: impl ExactSizeIterator<Item = Effect>,
        f: &mut Formatter<'_>,
    ) -> fmt::Result {
        if effects.len() == 0 {
            return Ok(());
        }
        write!(f, " {label} [")?;
        for (index, effect) in effects.enumerate() {
            write!(f, "{}{}", if index == 0 { "" } else { ", " }, defined(effect.kind()))?;
            if matches!(effect.kind(), Some(EffectKind::Set | EffectKind::Enum)) {
                let member = effect.argument();
                write!(f, " {}", self.name(self.members.get(usize::from(member)).copied(), member))?;
            }
        }
        f.write_str("]")
    }

    fn symbol(&self, label: &str, names: &HashMap<u16, u16>, id: u16, f: &mut Formatter<'_>) -> fmt::Result {
        if id == 0 {
            return Ok(());
        }
        let string = if self.contents.is_linked() { names.get(&id).copied() } else { Some(id) };
        write!(f, " {label} {}", self.name(string, id))?;
        if self.is_for_diff && self.contents.is_linked() && string.is_some() {
            write!(f, "#{id}")
        } else {
            Ok(())
        }
    }

    pub(super) fn string(&self, id: u16) -> impl Display {
        self.name(Some(id), id)
    }

    /// The string that names the thing with this `id`, or the id itself if there is none.
    fn name(&self, string: Option<u16>, id: u16) -> impl Display {
        let text = string.and_then(|string| self.contents.string(string));
        fmt::from_fn(move |f| match text {
            Some(text) if self.is_for_diff => quoted(text).fmt(f),
            Some(text) => Quoted(text).fmt(f),
            None => write!(f, "#{id}"),
        })
    }
}

fn type_def(def: TypeDef) -> impl Display {
    fmt::from_fn(move |f| {
        write!(f, "{}", defined(def.kind()))?;
        match (def.inner(), def.members()) {
            (Some(inner), _) => write!(f, " of type {inner}"),
            (_, Some(members)) => write!(f, " of members {members:?}"),
            _ => Ok(()),
        }
    })
}

/// The name of a code, or `?` for one that the format does not define.
pub(super) fn defined(value: Option<impl fmt::Debug>) -> impl Display {
    fmt::from_fn(move |f| match &value {
        Some(value) => write!(f, "{value:?}"),
        None => f.write_str("?"),
    })
}
