//! The list of formats, and dispatch to their modules.

use std::fmt;

use super::companions::CompanionKind;
use super::file_format::FileFormat;
use super::{Context, Decoded, Field, Outline, Probe, Recognition};

macro_rules! registry {
    ($(#[doc = $doc:literal] $variant:ident => $module:ident::$model:ident,)*) => {
        /// A file format that fmtlint checks.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $(#[doc = $doc] $variant,)*
        }

        /// The decoded structure of a file of any format.
        #[derive(Debug, Clone)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant, reason = "one lives on the stack while a file is checked")]
        pub enum Model<'a> {
            $(#[doc = $doc] $variant(super::$module::$model<'a>),)*
            /// The data dictionary of an XPAT database. It has none of the format's fields.
            XpatDictionary(super::xpat::DataDictionary),
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used in rule ids, flags and configs.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($module),)* }
            }

            pub(crate) fn description(self) -> &'static str {
                match self { $(Self::$variant => $doc.trim_start(),)* }
            }

            pub(crate) fn spec(self) -> &'static dyn FileFormat {
                match self { $(Self::$variant => &super::$module::Spec,)* }
            }
        }

        impl Model<'_> {
            /// The format that it is a model of.
            pub fn format(&self) -> Format {
                match self {
                    $(Self::$variant(_) => Format::$variant,)*
                    Self::XpatDictionary(_) => Format::Xpat,
                }
            }
        }
    };
}

registry! {
    /// The tables of a scanner, as flex writes them with `--tables-file`.
    Flex => flex::Tables,
    /// A dictionary of Vespa, the search engine, as `makefsa` writes it.
    Fsa => fsa::Dictionary,
    /// The bytecode of a Plotnik query over tree-sitter syntax trees.
    Ptkq => ptkq::Module,
    /// A document of Tioga, the editor of Xerox's Cedar system.
    Tioga => tioga::Document,
    /// An export, region file, index or data dictionary of XPAT, the search engine.
    Xpat => xpat::Export,
}

impl Format {
    /// The format with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.name() == name)
    }

    /// How strongly the probe suggests this format.
    pub fn recognise(self, probe: &Probe<'_>) -> Recognition {
        self.spec().recognise(probe)
    }

    /// Checks `bytes` as a file of this format.
    pub fn decode<'a>(self, bytes: &'a [u8], context: &Context<'_>) -> Decoded<Model<'a>> {
        self.spec().decode(bytes, context)
    }

    /// The fields of this format that users' rules can test, besides `file_size`.
    pub fn fields(self) -> &'static [Field] {
        self.spec().fields()
    }

    pub(crate) fn promised_length(self, bytes: &[u8]) -> Option<u64> {
        self.spec().promised_length(bytes)
    }

    pub(crate) fn suffixes(self) -> &'static [&'static str] {
        self.spec().suffixes()
    }

    /// The kinds of companion of all formats.
    pub(crate) fn companion_kinds() -> impl Iterator<Item = &'static CompanionKind> {
        Self::ALL.iter().flat_map(|format| format.spec().companion_kinds()).copied()
    }

    /// Whether a file of this name is customarily of this format. Unrelated formats share some endings.
    pub(crate) fn has_customary_name(self, name: &[u8]) -> bool {
        let probe = Probe::whole(name, &[]);
        self.suffixes().iter().any(|suffix| probe.name_ends_with(suffix))
    }
}

impl Model<'_> {
    /// Writes the structure, for people to read.
    pub fn dump(&self, out: &mut Outline<'_>) -> fmt::Result {
        self.format().spec().dump(self, out)
    }

    /// Writes the content for `git diff`, an item to a line. `bytes` is the file that was decoded.
    ///
    /// A few kilobytes can hold 2^90 words, so `out` should fail once it has had enough.
    pub fn textconv(&self, bytes: &[u8], out: &mut dyn fmt::Write) -> fmt::Result {
        self.format().spec().textconv(self, bytes, out)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}
