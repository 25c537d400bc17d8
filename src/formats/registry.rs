//! The list of formats, and dispatch to their modules.

use std::fmt;

use super::{Context, Decoded, Field, Outline, Probe, Recognition, flex, fsa, ptkq, tioga, xpat};

macro_rules! registry {
    ($($(#[$doc:meta])* $variant:ident => $module:ident::$model:ident $suffixes:tt,)*) => {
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

            /// The endings that names of this format customarily have.
            pub(crate) fn suffixes(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &$suffixes,)* }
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
    Flex => flex::Tables [".tables"],
    /// A Vespa FSA dictionary.
    Fsa => fsa::Dictionary [".fsa"],
    /// Plotnik query bytecode.
    Ptkq => ptkq::Module [".ptkq", ".ptk.bin"],
    /// A Cedar Tioga document.
    Tioga => tioga::Document [".tioga", ".mesa"],
    /// An XPAT export, region file or index.
    Xpat => xpat::Export [".exp", ".rgn", ".idx"],
}

impl Format {
    /// The format with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.name() == name)
    }

    /// Whether a file of this name is customarily of this format. Unrelated formats share some endings.
    pub(crate) fn has_customary_name(self, name: &[u8]) -> bool {
        let probe = Probe::whole(name, &[]);
        self.suffixes().iter().any(|suffix| probe.name_ends_with(suffix))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}
