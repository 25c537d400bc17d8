//! A list of known findings to pass over, each tied to the exact content that has it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::{self, Write};
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::source::{Source, SourceError};
use crate::paths::JsonPath;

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

/// For each path, relative to the baseline's own directory, the rules that a given content is known to break.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Baseline(pub BTreeMap<PathBuf, BTreeSet<(String, ContentHash)>>);

#[derive(Deserialize)]
struct Header {
    version: u64,
}

#[derive(Deserialize)]
struct Body {
    entries: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(try_from = "Line<'static>")]
struct Entry(PathBuf, String, ContentHash);

#[derive(Serialize, Deserialize)]
struct Line<'a> {
    #[serde(flatten)]
    path: JsonPath<'a>,
    rule: String,
    hash: String,
}

impl TryFrom<Line<'_>> for Entry {
    type Error = &'static str;

    fn try_from(line: Line<'_>) -> Result<Self, Self::Error> {
        let path = line.path.into_path().map_err(|_| "`path_bytes` is not base64")?;
        Ok(Self(path, line.rule, line.hash.parse()?))
    }
}

impl Baseline {
    pub const SIZE_LIMIT: u64 = 256 << 20;

    pub fn parse(source: &Source) -> Result<Self, SourceError> {
        let located = |error: serde_json::Error| {
            let text = error.to_string();
            let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
            // serde_json counts columns in bytes.
            let lines_before = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            source.error(offset, format_args!("not a baseline: {cause}"))
        };
        let Header { version } = serde_json::from_str(&source.text).map_err(located)?;
        if version != VERSION {
            let message =
                format!("the baseline has version {version}, and this fmtlint reads version {VERSION}");
            return Err(source.error(source.text.find("\"version\"").unwrap_or(0), message));
        }
        let mut baseline = Self::default();
        for Entry(path, rule, hash) in serde_json::from_str::<Body>(&source.text).map_err(located)?.entries {
            baseline.insert(path, rule, hash);
        }
        Ok(baseline)
    }

    pub fn insert(&mut self, path: PathBuf, rule: String, hash: ContentHash) {
        self.0.entry(path).or_default().insert((rule, hash));
    }

    /// Writes sorted JSON with an entry to a line, so that a diff shows just what changed.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{{\n  \"version\": {VERSION},\n  \"entries\": [")?;
        let mut separator = "";
        for (path, known) in &self.0 {
            for (rule, hash) in known {
                write!(out, "{separator}\n    ")?;
                let line = Line { path: JsonPath::new(path), rule: rule.clone(), hash: hash.to_string() };
                crate::json::write(&mut *out, &line)?;
                separator = ",";
            }
        }
        writeln!(out, "\n  ]\n}}")
    }
}
