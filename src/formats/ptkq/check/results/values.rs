//! Builds the shape of a result from effects, by the rules of the VM.

use std::iter;

use crate::formats::ptkq::{Contents, Effect, EffectKind, TypeKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Null,
    Node,
    Text,
    Array,
    Object,
    /// The variant with this member. It holds its payload, unless that member's type is Void.
    Variant(u16),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Value {
    pub kind: Kind,
    /// The step that made it, or 0 for one that the VM supplies at the end.
    pub step: u16,
    /// The last of the values that it holds.
    last: Option<u32>,
}

/// A value in an array, an object or a variant.
#[derive(Debug, Clone, Copy)]
pub(super) struct Part {
    pub value: Value,
    /// In an object, the member that names it.
    pub member: u16,
    previous: Option<u32>,
}

pub(super) struct Builder<'c, 'a> {
    contents: &'c Contents<'a>,
    parts: Vec<Part>,
    open: Vec<Value>,
    pending: Option<Value>,
    suppressions: u32,
}

impl Value {
    fn new(kind: Kind, step: u16) -> Self {
        Self { kind, step, last: None }
    }
}

impl<'c, 'a> Builder<'c, 'a> {
    pub fn new(contents: &'c Contents<'a>) -> Self {
        Self { contents, parts: Vec::new(), open: Vec::new(), pending: None, suppressions: 0 }
    }

    /// Opens the preamble's object.
    pub fn begin(&mut self) {
        self.parts.clear();
        self.open.clear();
        self.open.push(Value::new(Kind::Object, 0));
        self.pending = None;
    }

    /// Closes the preamble's object, and gives the result.
    pub fn finish(&mut self, result_type: u16) -> Value {
        let object = self.open.pop().filter(|object| object.last.is_some());
        let if_empty = match self.kind_of(result_type) {
            Some(TypeKind::Struct) => Kind::Object,
            Some(TypeKind::Array | TypeKind::NonEmptyArray) => Kind::Array,
            _ => Kind::Null,
        };
        object.or(self.pending).unwrap_or(Value::new(if_empty, 0))
    }

    pub fn apply(&mut self, step: u16, effect: Effect) {
        use EffectKind::*;
        let Some(kind) = effect.kind() else { return };
        let new = |kind| Value::new(kind, step);
        match kind {
            SuppressBegin => self.suppressions = self.suppressions.saturating_add(1),
            SuppressEnd => self.suppressions = self.suppressions.saturating_sub(1),
            _ if self.suppressions > 0 => {}
            Node => self.pending = Some(new(Kind::Node)),
            Text => self.pending = Some(new(Kind::Text)),
            Null => self.pending = Some(new(Kind::Null)),
            Clear => self.pending = None,
            Arr => self.open.push(new(Kind::Array)),
            Obj => self.open.push(new(Kind::Object)),
            Enum => self.open.push(new(Kind::Variant(effect.argument()))),
            Push | Set => {
                let value = self.pending.take().unwrap_or(new(Kind::Null));
                if let Some(holder) = self.open.last_mut() {
                    add(&mut self.parts, holder, value, effect.argument());
                }
            }
            EndArr => self.pending = self.open.pop(),
            EndObj => {
                // An object without fields lets a pending value through.
                let object = self.open.pop();
                self.pending = object.filter(|object| object.last.is_some()).or(self.pending).or(object);
            }
            EndEnum => self.pending = self.close_variant(),
        }
    }

    /// What `holder` holds, from the last to the first.
    pub fn parts(&self, holder: Value) -> impl Iterator<Item = Part> {
        let part = |index: Option<u32>| self.parts.get(index? as usize).copied();
        iter::successors(part(holder.last), move |later| part(later.previous))
    }

    /// Its payload is the pending value, or else an object of the fields that were set in it.
    fn close_variant(&mut self) -> Option<Value> {
        let fields = self.open.pop()?;
        let Kind::Variant(member) = fields.kind else { return None };
        let mut variant = Value::new(fields.kind, fields.step);
        if self.kind_of(self.contents.type_member(member.into())?.type_id.value) != Some(TypeKind::Void) {
            let payload = self.pending.unwrap_or(Value { kind: Kind::Object, ..fields });
            add(&mut self.parts, &mut variant, payload, member);
        }
        Some(variant)
    }

    fn kind_of(&self, type_id: u16) -> Option<TypeKind> {
        self.contents.type_def(type_id)?.kind()
    }
}

fn add(parts: &mut Vec<Part>, holder: &mut Value, value: Value, member: u16) {
    let previous = holder.last.replace(parts.len() as u32);
    parts.push(Part { value, member, previous });
}
