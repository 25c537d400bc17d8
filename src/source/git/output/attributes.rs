//! The attributes under which git changes a file's bytes, as `check-attr` gives them.

use std::io::BufRead;

use crate::text::Escaped;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Attributes {
    pub text: Text,
    /// The line end of a checkout. With none, the user's system and settings decide.
    pub line_end: Option<LineEnd>,
    pub ident: bool,
    /// `working-tree-encoding`, escaped.
    pub encoding: Option<String>,
    /// Escaped.
    pub filter: Option<String>,
}

/// Whether line ends are converted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Text {
    #[default]
    No,
    /// If the content looks like text.
    Auto,
    Always,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineEnd {
    Lf,
    CrLf,
}

impl Attributes {
    /// What to ask for. `crlf` is the old name of `text`.
    pub const NAMES: [&str; 6] = ["text", "crlf", "eol", "ident", "working-tree-encoding", "filter"];

    /// Reads the reply about one path: `path<NUL>name<NUL>value<NUL>` for each of [`Self::NAMES`].
    pub fn read(reply: &mut impl BufRead) -> Option<Self> {
        let mut values = Self::NAMES.map(|_| Vec::new());
        for (name, value) in Self::NAMES.iter().zip(&mut values) {
            reply.skip_until(0).ok()?;
            reply.read_until(0, value).ok()?;
            value.drain(..).eq(name.bytes().chain([0])).then_some(())?;
            reply.read_until(0, value).ok()?;
            value.pop_if(|last| *last == 0)?;
        }
        let [text, crlf, eol, ident, encoding, filter] = values.each_ref().map(Vec::as_slice);
        let mode =
            [text, crlf].into_iter().find(|mode| matches!(*mode, b"set" | b"unset" | b"auto" | b"input"));
        let line_end = match (mode, eol) {
            (Some(b"unset"), _) => None,
            (_, b"crlf") => Some(LineEnd::CrLf),
            (_, b"lf") | (Some(b"input"), _) => Some(LineEnd::Lf),
            _ => None,
        };
        let text = match (mode, line_end) {
            (Some(b"auto"), _) => Text::Auto,
            (Some(b"set"), _) | (_, Some(_)) => Text::Always,
            _ => Text::No,
        };
        let named = |value: &[u8]| {
            (!matches!(value, b"" | b"set" | b"unset" | b"unspecified")).then(|| Escaped(value).to_string())
        };
        let is_utf8 = |name: &str| ["utf-8", "utf8"].iter().any(|utf8| name.eq_ignore_ascii_case(utf8));
        let encoding = named(encoding).filter(|name| !is_utf8(name));
        Some(Self { text, line_end, ident: ident == b"set", encoding, filter: named(filter) })
    }

    /// The filter, unless it is Git LFS, whose pointers we follow ourselves.
    pub fn other_filter(&self) -> Option<&str> {
        self.filter.as_deref().filter(|&name| name != "lfs")
    }
}
