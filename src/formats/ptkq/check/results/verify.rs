//! Compares a value with a type, as a debug build of the VM does.

use std::collections::HashMap;
use std::fmt;

use super::Budget;
use super::values::{Builder, Kind, Value};
use crate::formats::ptkq::{Contents, TypeDef, TypeKind};
use crate::text::Quoted;

pub(super) struct Verifier<'c, 'a> {
    contents: &'c Contents<'a>,
    /// By member: the first member with the same name, since the VM goes by the text.
    names: Vec<u16>,
    /// By such a first member: the field of the object in hand.
    fields: Vec<Option<Value>>,
    pending: Vec<(Value, u16, Place)>,
}

/// Where in the result a value is.
#[derive(Clone, Copy)]
struct Place {
    /// The innermost field or variant.
    member: Option<u32>,
    is_element: bool,
}

impl Place {
    fn of(member: u32) -> Self {
        Self { member: Some(member), is_element: false }
    }
}

enum Fault {
    Kind,
    Empty,
    /// The struct has this member, which is not optional.
    Lacks(u32),
    Payload,
}

impl<'c, 'a> Verifier<'c, 'a> {
    pub fn new(contents: &'c Contents<'a>) -> Self {
        let (mut by_id, mut by_text) = (HashMap::new(), HashMap::new());
        let first_named = |(member, name): (u16, u16)| {
            *by_id.entry(name).or_insert_with(|| *by_text.entry(contents.string(name)).or_insert(member))
        };
        let names = (0..=u16::MAX).zip(contents.type_members().map(|member| member.name.value));
        let names: Vec<_> = names.map(first_named).collect();
        Self { contents, fields: vec![None; names.len()], names, pending: Vec::new() }
    }

    /// Words the first fault, if there is one. `None` if the budget runs out.
    pub fn verify(
        &mut self,
        builder: &Builder<'_, '_>,
        result: Value,
        result_type: u16,
        budget: &mut Budget,
    ) -> Option<Option<String>> {
        self.pending.clear();
        self.pending.push((result, result_type, Place { member: None, is_element: false }));
        while let Some((value, type_id, place)) = self.pending.pop() {
            budget.spend()?;
            let def = self.contents.type_def(type_id)?;
            if let Err(fault) = self.compare(builder, value, def, place, budget)? {
                return Some(Some(self.describe(fault, value, (type_id, def.kind()?), place)));
            }
        }
        Some(None)
    }

    /// Compares the outermost part, and queues what it holds.
    fn compare(
        &mut self,
        builder: &Builder<'_, '_>,
        value: Value,
        def: TypeDef,
        place: Place,
        budget: &mut Budget,
    ) -> Option<Result<(), Fault>> {
        use TypeKind::*;
        let inner = def.data.value;
        match (def.kind()?, value.kind) {
            // The VM takes every alias for a name of Node.
            (Void | Optional, Kind::Null) | (Node | Alias, Kind::Node) | (String, Kind::Text) => {}
            (Optional, _) => self.pending.push((value, inner, place)),
            (NonEmptyArray, Kind::Array) if builder.parts(value).next().is_none() => {
                return Some(Err(Fault::Empty));
            }
            (Array | NonEmptyArray, Kind::Array) => {
                let place = Place { is_element: true, ..place };
                self.pending.extend(builder.parts(value).map(|part| (part.value, inner, place)));
            }
            (Struct, Kind::Object) => {
                // Of two fields with one name, the first counts, and it comes last here.
                builder.parts(value).try_for_each(|part| self.set_field(part.member, Some(part.value)))?;
                let outcome = self.compare_fields(def, budget);
                builder.parts(value).try_for_each(|part| self.set_field(part.member, None))?;
                return outcome;
            }
            (Enum, Kind::Variant(tag)) => {
                let mut members = def.members()?;
                let Some(member) = members.find(|&member| self.name(member) == self.name(tag.into())) else {
                    return Some(Err(Fault::Kind));
                };
                let type_id = self.contents.type_member(member)?.type_id.value;
                match (builder.parts(value).next(), self.contents.type_def(type_id)?.kind()? == Void) {
                    (Some(payload), false) => self.pending.push((payload.value, type_id, Place::of(member))),
                    (None, true) => {}
                    _ => return Some(Err(Fault::Payload)),
                }
            }
            _ => return Some(Err(Fault::Kind)),
        }
        Some(Ok(()))
    }

    fn compare_fields(&mut self, def: TypeDef, budget: &mut Budget) -> Option<Result<(), Fault>> {
        for member in def.members()? {
            budget.spend()?;
            let type_id = self.contents.type_member(member)?.type_id.value;
            match *self.fields.get(usize::from(self.name(member)?))? {
                Some(field) => self.pending.push((field, type_id, Place::of(member))),
                None if self.contents.type_def(type_id)?.kind()? == TypeKind::Optional => {}
                None => return Some(Err(Fault::Lacks(member))),
            }
        }
        Some(Ok(()))
    }

    fn set_field(&mut self, member: u16, value: Option<Value>) -> Option<()> {
        let name = self.name(member.into())?;
        *self.fields.get_mut(usize::from(name))? = value;
        Some(())
    }

    fn name(&self, member: u32) -> Option<u16> {
        self.names.get(member as usize).copied()
    }

    fn describe(&self, fault: Fault, value: Value, (id, kind): (u16, TypeKind), place: Place) -> String {
        let name = |member| self.contents.string(self.contents.type_member(member)?.name.value);
        let quoted = |member| Quoted(name(member).unwrap_or_default());
        let subject = fmt::from_fn(|f| {
            f.write_str(if place.is_element { "an element of " } else { "" })?;
            match place.member {
                Some(member) => write!(f, "{}", quoted(member)),
                None => f.write_str("the result"),
            }
        });
        let found = fmt::from_fn(|f| {
            match (&fault, value.kind) {
                (Fault::Empty, _) => f.write_str("an empty array"),
                (Fault::Lacks(member), _) => write!(f, "an object without {}", quoted(*member)),
                (_, Kind::Null) => f.write_str("null"),
                (_, Kind::Node) => f.write_str("a node"),
                (_, Kind::Text) => f.write_str("a string"),
                (_, Kind::Array) => f.write_str("an array"),
                (_, Kind::Object) => f.write_str("an object"),
                (_, Kind::Variant(tag)) => write!(f, "the variant {}", quoted(tag.into())),
            }?;
            if value.step == 0 { Ok(()) } else { write!(f, " from step {}", value.step) }
        });
        let detail = match (&fault, value.kind, kind) {
            (Fault::Lacks(_), ..) => ", which requires that field",
            (Fault::Payload, ..) => ", which differs on whether that variant has a payload",
            (_, Kind::Variant(_), TypeKind::Enum) => ", which has no such variant",
            _ => "",
        };
        format!("{subject} is {found}, but must have type {id}, {kind:?}{detail}")
    }
}
