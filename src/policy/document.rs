//! Typed access to parsed TOML. Every value knows its place, so every mistake has a line and a column.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::source::{Source, SourceError};
use super::{spelling, typing, units};
use crate::formats::Format;
use crate::paths;

pub(super) type Result<T> = std::result::Result<T, SourceError>;

/// A parsed file.
pub(super) struct Document<'a> {
    source: &'a Source,
    root: Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    pub(super) fn parse(source: &'a Source) -> Result<Self> {
        let table = DeTable::parse(&source.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            // A no-break space or a curly quote looks like the character that it is not.
            let line =
                source.text[..source.text.floor_char_boundary(offset)].rfind('\n').map_or(0, |end| end + 1);
            let foreign = source.text[line..].chars().take_while(|&c| c != '\n').find(|c| !c.is_ascii());
            let hint = foreign.map_or(String::new(), |c| format!(" (the line holds U+{:04X})", u32::from(c)));
            let has_backslash = source.text[line..]
                .lines()
                .next()
                .is_some_and(|line| line.contains('\\') && line.contains('"'));
            let hint = if has_backslash {
                " (in double quotes a backslash starts an escape; use single quotes)"
            } else {
                &hint
            };
            source.syntax_error(offset, format_args!("{}{hint}", error.message()))
        })?;
        Ok(Self { source, root: Spanned::new(0..0, DeValue::Table(table.into_inner())) })
    }

    pub(super) fn root(&self) -> Node<'_> {
        Node { source: self.source, key: "the file", key_offset: 0, value: &self.root }
    }
}

/// A value with the key that it stands under.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    source: &'a Source,
    pub(super) key: &'a str,
    key_offset: usize,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Node<'a> {
    pub(super) fn error(self, message: impl fmt::Display) -> SourceError {
        self.source.error(self.value.span().start, message)
    }

    pub(super) fn key_error(self, message: impl fmt::Display) -> SourceError {
        self.source.error(self.key_offset, message)
    }

    fn mismatch(self, expected: &str) -> SourceError {
        let found = self.value.get_ref().type_str();
        let article = if found.starts_with(['a', 'i']) { "an" } else { "a" };
        self.error(format_args!("`{}` takes {expected}, not {article} {found}", self.key))
    }

    pub(super) fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub(super) fn is_text(self) -> bool {
        self.value.get_ref().is_str()
    }

    /// The members of a table, in the order written.
    pub(super) fn members(self) -> Result<Vec<Self>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.mismatch("a table"))?;
        let mut members = Vec::new();
        for (key, value) in table {
            members.push(Self { key: key.get_ref(), key_offset: key.span().start, value, ..self });
        }
        members.sort_by_key(|member| member.key_offset);
        Ok(members)
    }

    /// A table that may hold only these keys.
    pub(super) fn table(self, keys: &[&str]) -> Result<Table<'a>> {
        let members = self.members()?;
        match members.iter().find(|member| !keys.contains(&member.key)) {
            Some(stray) => Err(stray.key_error(spelling::unknown("key", stray.key, keys.iter().copied()))),
            None => Ok(Table { node: self, members }),
        }
    }

    pub(super) fn list<T>(self, mut read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        let expected = if self.is_table() { "an array of tables, each under [[...]]" } else { "an array" };
        let array = self.value.get_ref().as_array().ok_or_else(|| self.mismatch(expected))?;
        array.iter().map(|value| read(Self { value, ..self })).collect()
    }

    /// Like [`list`](Self::list), where an empty one could only be a mistake.
    pub(super) fn filled_list<T>(self, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        let items = self.list(read)?;
        if items.is_empty() { Err(self.error(format_args!("`{}` is empty", self.key))) } else { Ok(items) }
    }

    pub(super) fn text(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.mismatch("a string"))
    }

    pub(super) fn boolean(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.mismatch("true or false"))
    }

    pub(super) fn integer(self) -> Result<i64> {
        let integer = self.value.get_ref().as_integer().ok_or_else(|| self.mismatch("an integer"))?;
        i64::from_str_radix(integer.as_str(), integer.radix()).map_err(|error| self.error(error))
    }

    pub(super) fn number(self) -> Result<f64> {
        match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().parse().map_err(|error| self.error(error)),
            DeValue::Integer(_) => Ok(self.integer()? as f64),
            _ => Err(self.mismatch("a number")),
        }
    }

    /// A string, read by a function that words its own refusal.
    pub(super) fn parsed<T>(self, parse: impl FnOnce(&str) -> std::result::Result<T, String>) -> Result<T> {
        parse(self.text()?).map_err(|message| self.error(message))
    }

    /// A number of bytes, or a string such as `"4 GiB"`.
    pub(super) fn size(self) -> Result<u64> {
        if self.value.get_ref().is_integer() {
            return u64::try_from(self.integer()?).map_err(|_| self.error("a size cannot be negative"));
        }
        self.parsed(units::size)
    }

    pub(super) fn duration(self) -> Result<Duration> {
        if self.is_text() {
            self.parsed(units::duration)
        } else {
            Err(self.mismatch("a time such as \"250ms\""))
        }
    }

    pub(super) fn format(self) -> Result<Format> {
        self.parsed(units::format)
    }

    /// A path, which is relative to the file that it is written in.
    pub(super) fn path(self) -> Result<PathBuf> {
        let path = self.text()?;
        if path.is_empty() {
            return Err(self.error(format_args!("`{}` holds an empty path", self.key)));
        }
        let directory = paths::directory_of(&self.source.path);
        let meant = typing::path(directory, path);
        let is_absent = || !directory.join(&meant).exists();
        if path.contains(char::is_control) && is_absent() {
            return Err(self.error(format_args!(
                "`{}` holds a control character: {}",
                self.key,
                typing::ESCAPE_HINT
            )));
        }
        if ["$HOME", "${", "%"].iter().any(|start| path.starts_with(start)) && is_absent() {
            return Err(self.error("variables are not expanded; write the path itself, or start it with ~/"));
        }
        Ok(paths::resolve(directory, &meant))
    }
}

/// A table whose keys are all known.
pub(super) struct Table<'a> {
    node: Node<'a>,
    members: Vec<Node<'a>>,
}

impl<'a> Table<'a> {
    pub(super) fn get(&self, key: &str) -> Option<Node<'a>> {
        self.members.iter().copied().find(|member| member.key == key)
    }

    pub(super) fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Node<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub(super) fn required(&self, key: &str) -> Result<Node<'a>> {
        self.get(key).ok_or_else(|| self.node.error(format_args!("this `{}` lacks `{key}`", self.node.key)))
    }

    /// The items of an array, or none if the key is absent.
    pub(super) fn list<T>(&self, key: &str, read: impl FnMut(Node<'a>) -> Result<T>) -> Result<Vec<T>> {
        self.get(key).map_or(Ok(Vec::new()), |node| node.list(read))
    }
}
