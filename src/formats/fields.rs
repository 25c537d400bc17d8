//! Named, typed values of a decoded file. One list per format feeds users' rules, `dump --json` and the
//! reference.

use std::borrow::Cow;

use super::Model;
use crate::finding::Span;

/// A value that can be read from a model.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Field {
    /// A plain name, `list[]`, or `list[].member`. The members of one list have one value per element each.
    pub name: &'static str,
    /// The type of its values.
    pub kind: Kind,
    /// What it means, in a sentence.
    pub doc: &'static str,
    pub(crate) is_costly: bool,
    pub(crate) read: for<'a> fn(&'a Model<'a>, &mut Vec<Datum<'a>>),
}

impl Field {
    /// Whether the field has a value per element of a list.
    pub fn is_list(&self) -> bool {
        self.name.contains("[]")
    }

    /// Whether reading the field takes a pass over the file, so that it should be read only if it is needed.
    pub fn is_costly(&self) -> bool {
        self.is_costly
    }

    /// Appends the field's values: one for a plain field, and none for a model of another format.
    pub fn read<'a>(&self, model: &'a Model<'a>, values: &mut Vec<Datum<'a>>) {
        (self.read)(model, values);
    }
}

/// The type of a field.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A whole number.
    Integer,
    /// True or false.
    Boolean,
    /// Any text.
    Text,
    /// One of these words.
    Choice(&'static [&'static str]),
}

/// A field's value.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Value<'a> {
    /// The file has no such value, or is too damaged to tell.
    Unknown,
    /// A whole number. Counts saturate at the largest.
    Integer(i64),
    /// True or false.
    Boolean(bool),
    /// Text, with invalid UTF-8 replaced.
    Text(Cow<'a, str>),
}

impl Value<'_> {
    /// The same value, no longer borrowing from the file.
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Self::Unknown => Value::Unknown,
            Self::Integer(number) => Value::Integer(number),
            Self::Boolean(flag) => Value::Boolean(flag),
            Self::Text(text) => Value::Text(Cow::Owned(text.into_owned())),
        }
    }
}

macro_rules! integer_values {
    ($($type:ty),*) => {$(
        impl From<$type> for Value<'_> {
            fn from(number: $type) -> Self {
                Self::Integer(i64::try_from(number).unwrap_or(i64::MAX))
            }
        }
    )*};
}
integer_values!(u8, u16, u32, u64, usize, i32, i64);

impl From<bool> for Value<'_> {
    fn from(flag: bool) -> Self {
        Self::Boolean(flag)
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(Cow::Borrowed(text))
    }
}

impl From<String> for Value<'_> {
    fn from(text: String) -> Self {
        Self::Text(Cow::Owned(text))
    }
}

impl<'a> From<&'a [u8]> for Value<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self::Text(String::from_utf8_lossy(bytes))
    }
}

impl<T: Into<Self>> From<Option<T>> for Value<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unknown, Into::into)
    }
}

/// A value and the bytes that hold it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Datum<'a> {
    /// The value.
    pub value: Value<'a>,
    /// Where it is stored; `None` for a derived value.
    pub span: Option<Span>,
}

impl<'a> Datum<'a> {
    pub(crate) fn stored(value: impl Into<Value<'a>>, span: impl Into<Option<Span>>) -> Self {
        Self { value: value.into(), span: span.into() }
    }

    pub(crate) fn derived(value: impl Into<Value<'a>>) -> Self {
        Self::stored(value, None)
    }
}

/// Builds a format's `FIELDS`. Each entry gives a name, a kind, a sentence, and an expression over the model
/// that iterates over its [`Datum`]s: `"serial", Kind::Integer, "Set by the user." => [Datum::derived(m.serial)];`
/// `@costly` before an entry sets [`Field::is_costly`].
macro_rules! fields {
    (@is) => { false };
    (@is costly) => { true };
    ($variant:ident($model:ident); $($(@$mark:ident)? $name:literal, $kind:expr, $doc:literal => $values:expr;)*) => {
        &[$($crate::formats::Field {
            name: $name,
            kind: $kind,
            doc: $doc,
            is_costly: $crate::formats::fields::fields!(@is $($mark)?),
            read: |model, values| {
                if let $crate::formats::Model::$variant($model) = model {
                    values.extend($values);
                }
            },
        }),*]
    };
}
pub(crate) use fields;
