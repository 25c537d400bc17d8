//! Stores the library's enums under their stable names, for `#[serde(with = ...)]`.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serializer};

use crate::finding::{Severity, Verdict};
use crate::formats::Format;

pub trait Named: Copy + 'static {
    const ALL: &'static [Self];

    fn name(self) -> &'static str;

    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|value| value.name() == name)
    }
}

macro_rules! named {
    ($($type:ty => $all:expr;)*) => {$(
        impl Named for $type {
            const ALL: &'static [Self] = $all;

            fn name(self) -> &'static str {
                <$type>::name(self)
            }
        }
    )*};
}
named! {
    Format => Format::ALL;
    Severity => &[Severity::Warning, Severity::Error];
    Verdict => &[Verdict::Valid, Verdict::Warning, Verdict::Error];
}

pub fn serialize<T: Named, S: Serializer>(value: &T, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(value.name())
}

pub fn deserialize<'de, T: Named, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    parse(&String::deserialize(input)?)
}

fn parse<T: Named, E: Error>(name: &str) -> Result<T, E> {
    T::named(name).ok_or_else(|| E::custom(format_args!("unknown name {name:?}")))
}

/// The same for a value that may be null.
pub mod optional {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::Named;

    pub fn serialize<T: Named, S: Serializer>(value: &Option<T>, out: S) -> Result<S::Ok, S::Error> {
        value.map(T::name).serialize(out)
    }

    pub fn deserialize<'de, T: Named, D: Deserializer<'de>>(input: D) -> Result<Option<T>, D::Error> {
        Option::<String>::deserialize(input)?.as_deref().map(super::parse).transpose()
    }
}
