//! The list of formats, and dispatch to their modules.

use std::fmt;

use super::{Context, Decoded, Field, Outline, Probe, Recognition, flex, fsa, ptkq, tioga, xpat};

macro_rules! registry {
    ($($(#[$doc:meta])* $variant:ident => $module:ident::$model:ident,)*) => {
        /// A file format that fmtlint checks.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
        }

        /// The decoded structure of a file of any format.
        #[derive(Debug, Clone)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant, reason = "one lives on the stack while a file is checked")]
        pub enum Model<'a> {
            $($(#[$doc])* $variant($module::$model<'a>),)*
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used in rule ids, flags and configs.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($module),)* }
            }

            /// How strongly the probe suggests this format.
            pub fn recognise(self, probe: &Probe<'_>) -> Recognition {
                match self { $(Self::$variant => $module::recognise(probe),)* }
            }

            /// Checks `bytes` as a file of this format.
            pub fn decode<'a>(self, bytes: &'a [u8], context: &Context<'_>) -> Decoded<Model<'a>> {
                match self { $(Self::$variant => $module::decode_with(bytes, context).map(Model::$variant),)* }
            }

            /// The fields of this format that users' rules can test, besides `file_size`.
            pub fn fields(self) -> &'static [Field] {
                match self { $(Self::$variant => $module::FIELDS,)* }
            }

            /// The least length that the headers in `bytes` promise, as far as they can be read.
            pub(crate) fn promised_length(self, bytes: &[u8]) -> Option<u64> {
                match self { $(Self::$variant => $module::promised_length(bytes),)* }
            }
        }

        impl Model<'_> {
            /// Writes the structure, for people to read.
            pub fn dump(&self, out: &mut Outline<'_>) -> fmt::Result {
                match self { $(Self::$variant(model) => $module::dump(model, out),)* }
            }
        }
    };
}

registry! {
    /// flex serialized scanner tables.
    Flex => flex::Tables,
    /// A Vespa FSA dictionary.
    Fsa => fsa::Dictionary,
    /// Plotnik query bytecode.
    Ptkq => ptkq::Module,
    /// A Cedar Tioga document.
    Tioga => tioga::Document,
    /// An XPAT export, region file or index.
    Xpat => xpat::Export,
}

impl Format {
    /// The format with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.name() == name)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}
