//! Reads a baseline, also one that was edited by hand.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::{Baseline, Entry, VERSION};
use crate::paths;
use crate::policy::source::{Source, SourceError};
use crate::policy::typing;

/// No path is this long, and an error would quote all of it.
const LONGEST_STRING: usize = 256 << 10;
const MOST_RULES: usize = 100_000;
/// An entry has at least this much text besides its path.
const SHORTEST_ENTRY: usize = r#"{"path":"","rule":"","hash":"xxh128:"}"#.len() + 32;

#[derive(Deserialize)]
#[serde(expecting = "an entry with a path, a rule and a hash")]
struct Line<'a> {
    #[serde(borrow)]
    path: Cow<'a, str>,
    path_bytes: Option<String>,
    #[serde(borrow)]
    rule: Cow<'a, str>,
    #[serde(borrow)]
    hash: Cow<'a, str>,
}

impl Baseline {
    pub fn load(path: &Path) -> Result<Self, SourceError> {
        let mut source = Source::read(path, Self::SIZE_LIMIT)?;
        // Deleting the last entry leaves a comma after the one before.
        let before_end = |text: &'_ str, end: char| text.trim_end().strip_suffix(end).map(str::len);
        let comma = ['}', ']', ',']
            .into_iter()
            .try_fold(source.text.len(), |at, end| before_end(&source.text[..at], end));
        comma.inspect(|&at| source.text.replace_range(at..=at, " "));
        Self::parse(&source)
    }

    pub fn parse(source: &Source) -> Result<Self, SourceError> {
        let text = source.text.as_bytes();
        let quotes = || memchr::memchr_iter(b'"', text);
        if let Some((start, _)) =
            quotes().zip(quotes().skip(1)).find(|(start, end)| end - start > LONGEST_STRING)
        {
            return Err(source.error(start, "not a baseline: it holds text that is too long to be a path"));
        }
        let (mut baseline, mut version) = (Self::new(&source.path), None);
        // Growing by halves would need twice the memory.
        let count = memchr::memmem::find_iter(text, b"\"xxh128:").count().min(text.len() / SHORTEST_ENTRY);
        let room = baseline
            .slots
            .try_reserve_exact(count)
            .and(baseline.names.try_reserve_exact(text.len() - count * SHORTEST_ENTRY));
        room.map_err(|_| source.error(0, "there is not enough memory to read the baseline"))?;

        let mut json = serde_json::Deserializer::from_str(&source.text);
        let document = Document { baseline: &mut baseline, version: &mut version };
        let result = de::Deserializer::deserialize_map(&mut json, document).and_then(|()| json.end());
        if let Some(version) = version.filter(|&version| version != VERSION) {
            let message =
                format!("the baseline has version {version}, and this fmtlint reads version {VERSION}");
            return Err(source.error(source.text.find("\"version\"").unwrap_or(0), message));
        }
        result.map_err(|error| locate(source, &error))?;
        baseline.names.shrink_to_fit();
        baseline.sort();
        Ok(baseline)
    }

    fn push_line(&mut self, line: &Line<'_>) -> Result<(), &'static str> {
        let exact = line.path_bytes.as_ref().map(|encoded| STANDARD.decode(encoded)).transpose();
        let exact = exact.map_err(|_| "`path_bytes` is not base64")?;
        let is_as_written = |path: &str| {
            !path.contains('\\')
                && !path.starts_with('~')
                && path.split('/').all(|name| !matches!(name, "" | "."))
        };
        let path = match &exact {
            Some(bytes) => paths::from_bytes(bytes),
            None if is_as_written(&line.path) => Cow::Borrowed(Path::new(&*line.path)),
            None => Cow::Owned(self.key(&self.root, &typing::path(&self.root, &line.path))),
        };
        self.push(Entry { path, rule: &line.rule, hash: line.hash.parse()? });
        if self.rules.len() > MOST_RULES { Err("it names more rules than a config can have") } else { Ok(()) }
    }
}

fn locate(source: &Source, error: &serde_json::Error) -> SourceError {
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
    // serde_json counts columns in bytes.
    let lines_before = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let cause = match (cause, source.text.as_bytes().get(offset)) {
        _ if source.text.trim().is_empty() => "the file is empty",
        (_, Some(b'/' | b'#')) if cause != "invalid escape" => "JSON has no comments",
        ("expected `,` or `]`", _) => "a comma is missing between two entries",
        ("invalid escape", _) => "a backslash starts an escape; separate names with /",
        _ if cause.ends_with("expected u64") => "the version must be a whole number, without quotes",
        _ => cause,
    };
    source.syntax_error(offset, format_args!("not a baseline: {cause}"))
}

struct Document<'a> {
    baseline: &'a mut Baseline,
    version: &'a mut Option<u64>,
}

impl<'de> Visitor<'de> for Document<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object with a version and entries")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut has_entries = false;
        while let Some(key) = map.next_key::<String>()? {
            match &*key {
                "version" => *self.version = Some(map.next_value()?),
                "entries" => has_entries = map.next_value_seed(Entries(self.baseline)).map(|()| true)?,
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        self.version.ok_or(de::Error::missing_field("version"))?;
        if has_entries { Ok(()) } else { Err(de::Error::missing_field("entries")) }
    }
}

/// Adds each entry as it is read.
struct Entries<'a>(&'a mut Baseline);

impl<'de> DeserializeSeed<'de> for Entries<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        input.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Entries<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an array of entries")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut lines: A) -> Result<(), A::Error> {
        while let Some(line) = lines.next_element::<Line<'_>>()? {
            self.0.push_line(&line).map_err(de::Error::custom)?;
        }
        Ok(())
    }
}
