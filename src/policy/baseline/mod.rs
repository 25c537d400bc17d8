//! A list of known findings to pass over, each tied to the exact content that has it.

mod reader;

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::Serialize;

use crate::paths::{self, JsonPath};

const VERSION: u64 = 1;

/// The XXH3-128 of a file's bytes. It guards against accidents, not forgery.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ContentHash(pub u128);

impl ContentHash {
    pub fn of(bytes: &[u8]) -> Self {
        Self(xxhash_rust::xxh3::xxh3_128(bytes))
    }
}

impl fmt::Display for ContentHash {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "xxh128:{:032x}", self.0)
    }
}

impl FromStr for ContentHash {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digits = text.strip_prefix("xxh128:").filter(|digits| digits.len() == 32);
        let value = digits.and_then(|digits| u128::from_str_radix(digits, 16).ok());
        value.map(Self).ok_or("a hash is \"xxh128:\" and 32 hexadecimal digits")
    }
}

/// The rules that given contents are known to break. Millions of entries take less memory than their text.
#[derive(Debug, Clone, Default)]
pub struct Baseline {
    /// The real directory that the paths are relative to.
    pub root: PathBuf,
    /// All the paths, end to end.
    names: Vec<u8>,
    rules: Vec<String>,
    rule_numbers: HashMap<String, u32>,
    slots: Vec<Slot>,
}

#[derive(Debug, Clone)]
struct Slot {
    name: Range<u32>,
    rule: u32,
    hash: [u8; 16],
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry<'a> {
    pub path: Cow<'a, Path>,
    pub rule: &'a str,
    pub hash: ContentHash,
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    path: JsonPath<'a>,
    rule: &'a str,
    hash: String,
}

impl Baseline {
    pub const SIZE_LIMIT: u64 = 256 << 20;

    /// An empty one, for the file at `path`.
    pub fn new(path: &Path) -> Self {
        let directory = paths::directory_of(path);
        let root = paths::real(directory).or_else(|_| std::path::absolute(directory));
        Self { root: root.unwrap_or_default(), ..Self::default() }
    }

    /// Call [`sort`](Self::sort) after the last.
    pub fn push(&mut self, Entry { path, rule, hash }: Entry<'_>) {
        let start = self.names.len() as u32;
        self.names.extend_from_slice(&paths::bytes(&paths::composed(&path)));
        let rule = self.rule_numbers.get(rule).copied().unwrap_or_else(|| {
            self.rule_numbers.insert(rule.to_owned(), self.rules.len() as u32);
            self.rules.push(rule.to_owned());
            self.rules.len() as u32 - 1
        });
        self.slots.push(Slot { name: start..self.names.len() as u32, rule, hash: hash.0.to_be_bytes() });
    }

    pub fn sort(&mut self) {
        let mut slots = std::mem::take(&mut self.slots);
        slots.sort_unstable_by(|a, b| self.entry(a).cmp(&self.entry(b)));
        slots.dedup_by(|a, b| self.entry(a) == self.entry(b));
        self.slots = slots;
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.slots.iter().map(|slot| self.entry(slot))
    }

    /// The entries from the first at or after `path`, each with its position among all.
    pub fn entries_from(&self, path: &Path) -> impl Iterator<Item = (usize, Entry<'_>)> + use<'_> {
        let first = self.slots.partition_point(|slot| *self.entry(slot).path < *path);
        (first..self.slots.len()).map(|index| (index, self.entry(&self.slots[index])))
    }

    /// The path under which it lists the file that `path` leads to from the directory `base`.
    pub fn key(&self, base: &Path, path: &Path) -> PathBuf {
        paths::composed(&paths::relative(&self.root, &paths::locate(base, path, &self.root))).into_owned()
    }

    /// Writes JSON with an entry to a line, so that a diff shows just what changed.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{{\n  \"version\": {VERSION},\n  \"entries\": [")?;
        for (index, Entry { path, rule, hash }) in self.entries().enumerate() {
            write!(out, "{}\n    ", if index == 0 { "" } else { "," })?;
            crate::json::write(
                &mut *out,
                &Line { path: JsonPath::new(&path), rule, hash: hash.to_string() },
            )?;
        }
        writeln!(out, "\n  ]\n}}")
    }

    fn entry(&self, slot: &Slot) -> Entry<'_> {
        let path = paths::from_bytes(&self.names[slot.name.start as usize..slot.name.end as usize]);
        Entry {
            path,
            rule: &self.rules[slot.rule as usize],
            hash: ContentHash(u128::from_be_bytes(slot.hash)),
        }
    }
}

impl PartialEq for Baseline {
    fn eq(&self, other: &Self) -> bool {
        self.entries().eq(other.entries())
    }
}
