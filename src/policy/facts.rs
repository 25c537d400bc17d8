//! The field values of one file, and the copy of them that is kept of an accepted version.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::formats::{Datum, Format, Kind, Model, Value};

/// A field that rules can test: one of a format's own, or `file_size`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FieldRef {
    pub name: &'static str,
    pub kind: Kind,
    pub doc: &'static str,
    /// 0 for `file_size`, then the format's fields in order.
    slot: usize,
}

impl FieldRef {
    pub const FILE_SIZE: Self =
        Self { name: "file_size", kind: Kind::Integer, doc: "The length of the file in bytes.", slot: 0 };

    pub fn all(format: Format) -> impl Iterator<Item = Self> {
        let own = format.fields().iter().zip(1..);
        let own = own.map(|(field, slot)| Self { name: field.name, kind: field.kind, doc: field.doc, slot });
        [Self::FILE_SIZE].into_iter().chain(own)
    }

    pub fn is_list(self) -> bool {
        self.name.contains("[]")
    }
}

/// Reads each field of a file at most once, however many rules ask.
#[derive(Debug)]
pub struct Facts<'a> {
    pub format: Format,
    size: u64,
    model: Option<&'a Model<'a>>,
    /// Whether the whole file was decoded. If not, lists and counts may be partial.
    pub complete: bool,
    values: OnceCell<Vec<OnceCell<Vec<Datum<'a>>>>>,
}

impl<'a> Facts<'a> {
    pub fn new(format: Format, size: u64, model: Option<&'a Model<'a>>, complete: bool) -> Self {
        Self { format, size, model, complete: complete && model.is_some(), values: OnceCell::new() }
    }

    pub fn get(&self, field: FieldRef) -> &[Datum<'a>] {
        let fields = self.format.fields();
        let slots = self.values.get_or_init(|| vec![OnceCell::new(); fields.len() + 1]);
        slots[field.slot].get_or_init(|| {
            let mut data = Vec::new();
            match (field.slot.checked_sub(1), self.model) {
                (None, _) => data.push(Datum::derived(self.size)),
                (Some(index), Some(model)) => fields[index].read(model, &mut data),
                (Some(_), None) => data.extend((!field.is_list()).then(|| Datum::derived(Value::Unknown))),
            }
            data
        })
    }

    /// Every field, nested so that its name is its path in `jq`: `sets[].name` is the `name` of each of `sets`.
    pub fn to_json(&self) -> serde_json::Map<String, serde_json::Value> {
        let mut object = serde_json::Map::new();
        for field in FieldRef::all(self.format) {
            let mut values = self.get(field).iter().map(|datum| to_json(&datum.value));
            match field.name.split_once("[]").map(|(list, member)| (list, member.strip_prefix('.'))) {
                None => drop(object.insert(field.name.to_owned(), values.next().into())),
                Some((list, None)) => drop(object.insert(list.to_owned(), values.collect())),
                Some((list, Some(member))) => {
                    let elements = object
                        .entry(list)
                        .or_insert_with(|| vec![serde_json::Value::Null; values.len()].into());
                    let elements = elements.as_array_mut().into_iter().flatten();
                    elements.zip(values).for_each(|(element, value)| element[member] = value);
                }
            }
        }
        object
    }

    /// Whether the value can be believed: in a file that decodes only in part, only a stored one can.
    pub fn trusts(&self, field: FieldRef, datum: &Datum<'_>) -> bool {
        self.complete || field == FieldRef::FILE_SIZE || datum.span.is_some()
    }
}

fn to_json(value: &Value<'_>) -> serde_json::Value {
    match value {
        Value::Unknown => serde_json::Value::Null,
        Value::Integer(number) => (*number).into(),
        Value::Boolean(flag) => (*flag).into(),
        Value::Text(text) => text.as_ref().into(),
    }
}

fn from_json(value: &serde_json::Value) -> Value<'_> {
    let text = || value.as_str().map(Value::from);
    value.as_i64().map(Value::Integer).or(value.as_bool().map(Value::Boolean)).or_else(text).into()
}

/// What is remembered of a version of a file, for later versions to be compared with. The daemon stores it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    #[serde(with = "super::by_name")]
    pub format: Format,
    /// Whether the content showed the format, and not just the name.
    pub marked: bool,
    pub fields: BTreeMap<Cow<'static, str>, serde_json::Value>,
    /// For an archive, those of its members. The other fields then say nothing.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub members: BTreeMap<String, Self>,
}

impl Snapshot {
    /// Keeps every plain field that is cheap to read, and the others for which `keep` holds.
    pub fn take(facts: &Facts<'_>, marked: bool, keep: impl Fn(FieldRef) -> bool) -> Self {
        let mut fields = BTreeMap::new();
        let is_costly = |field: FieldRef| field.slot > 0 && facts.format.fields()[field.slot - 1].is_costly();
        for field in FieldRef::all(facts.format).filter(|&field| !is_costly(field) || keep(field)) {
            if field.is_list() && facts.complete && keep(field) {
                let values = facts.get(field).iter().map(|datum| to_json(&datum.value));
                fields.insert(field.name.into(), values.collect());
            } else if !field.is_list() {
                let trusted = facts.get(field).first().filter(|datum| facts.trusts(field, datum));
                fields.extend(trusted.map(|datum| (field.name.into(), to_json(&datum.value))));
            }
        }
        Self { format: facts.format, marked, fields, members: BTreeMap::new() }
    }

    pub fn get(&self, field: FieldRef) -> Option<Vec<Value<'_>>> {
        Some(match self.fields.get(field.name)? {
            serde_json::Value::Array(values) => values.iter().map(from_json).collect(),
            value => vec![from_json(value)],
        })
    }
}
