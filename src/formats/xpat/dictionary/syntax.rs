//! Holds a dictionary to its tags: each is closed, is spelt as XPAT spells it, and has no debris around it.

use std::collections::BTreeSet;
use std::fmt;

use super::markup::{self, Element, Unclosed};
use super::recognise::{UTF8_BOM, wide_encoding};
use super::{DictionaryError, values};
use crate::catalogue::{Rule, xpat as rule};
use crate::finding::{Findings, Span};
use crate::text::Quoted;

/// The most unknown tags that the note names.
const UNKNOWN_SHOWN: usize = 8;

/// An element that holds other elements, and no text.
struct Container {
    tag: &'static str,
    required: &'static [&'static str],
    optional: &'static [&'static str],
}

const fn container(
    tag: &'static str,
    required: &'static [&'static str],
    optional: &'static [&'static str],
) -> Container {
    Container { tag, required, optional }
}

/// Stands for the whole file.
const DOCUMENT: Container = container("", &[], &["DB"]);

/// None can hold itself, so each byte is passed over a bounded number of times.
const CONTAINERS: &[Container] = &[
    container("DB", &["Text", "Indices"], &["Regions"]),
    container("Text", &[], &["Files", "MfsFiles"]),
    container("Files", &["File"], &[]),
    container("File", &["SysName"], &["ModDate", "Offset"]),
    container("Indices", &["Index"], &[]),
    container(
        "Index",
        &["File"],
        &["Name", "FastFind", "InitFile", "IndexPoints", "Mappings", "LongestMatch", "IntegrityCheck"],
    ),
    container("FastFind", &[], &["FastFindCompression", "FastFindIndex", "FastFindWordList"]),
    container("FastFindCompression", &["File"], &[]),
    container("FastFindIndex", &["File"], &[]),
    container("FastFindWordList", &["File"], &[]),
    container("IndexPoints", &[], &["IndexPt"]),
    container("Mappings", &[], &["Map", "StopWords"]),
    container("Map", &["From", "To"], &[]),
    container("StopWords", &[], &["Ignore"]),
    container("LongestMatch", &[], &["Length", "Resolution"]),
    container("Regions", &[], &["Region"]),
    container("Region", &["Name", "File", "Count"], &["Desc", "Type", "FastRegion"]),
    container("FastRegion", &["File"], &["IndexName"]),
];

pub(super) fn check(source: &[u8], findings: &mut Findings) {
    if let Some(name) = wide_encoding(source) {
        let message = format_args!("{}", DictionaryError::Encoding { name });
        return findings.report(rule::DD_ENCODING, Span::new(0, 2), "encoding", message);
    }
    let content = source.strip_prefix(UTF8_BOM).unwrap_or(source);
    if content.len() < source.len() {
        findings.note("it begins with a UTF-8 byte-order mark; it is not known whether XPAT ignores that");
    }
    let mut checker = Checker { source, findings, pending: Vec::new(), unknown: BTreeSet::new() };
    checker.check_document(content);
    while let Some((container, element)) = checker.pending.pop() {
        checker.check_container(container, &element);
    }
    if !checker.unknown.is_empty() {
        let tags: Vec<_> = checker.unknown.iter().map(|tag| Quoted(tag).to_string()).collect();
        findings.note(format!("elements that fmtlint does not know were not checked: {}", tags.join(", ")));
    }
}

pub(super) struct Checker<'a, 'f> {
    source: &'a [u8],
    findings: &'f mut Findings,
    /// The containers that are still to be checked. The next in the file is last.
    pending: Vec<(&'static Container, Element<'a>)>,
    unknown: BTreeSet<&'a [u8]>,
}

impl<'a> Checker<'a, '_> {
    /// Reports `part`, a slice of the source. Its line is only counted if the finding is kept.
    pub fn report(
        &mut self,
        rule: &'static Rule,
        part: &[u8],
        field: &'static str,
        fault: fmt::Arguments<'_>,
    ) {
        let source = self.source;
        let message = fmt::from_fn(|out| write!(out, "line {}: {fault}", markup::line(part, source)));
        self.findings.report(rule, markup::span(part, source), field, format_args!("{message}"));
    }

    fn check_document(&mut self, content: &'a [u8]) {
        if content.windows(4).any(|tag| tag.eq_ignore_ascii_case(b"<DB>")) {
            self.check_children(&DOCUMENT, content);
            if let [.., (_, second), _] = *self.pending.as_slice() {
                self.report(rule::DD_SYNTAX, second.tag, "tag", format_args!("there must be only one <DB>"));
            }
            return;
        }
        let state = match content {
            [] => "the file is empty",
            _ if content.iter().all(|&byte| byte == 0) => "the file holds only zeros",
            _ => "there is no <DB> tag",
        };
        let message = format_args!("{state}, but a data dictionary must begin with <DB>");
        self.findings.report(rule::DD_SYNTAX, Span::new(0, 0), "tag", message);
    }

    fn check_container(&mut self, container: &'static Container, element: &Element<'a>) {
        let Some(present) = self.check_children(container, element.content) else { return };
        let absent = container.required.iter().find(|&tag| !present.contains(tag));
        let absent = absent.or((container.tag == "Text" && present.is_empty()).then_some(&"Files"));
        if let Some(absent) = absent {
            let fault = format_args!("<{}> must hold a <{absent}>", container.tag);
            self.report(rule::DD_VALUE, element.tag, container.tag, fault);
        }
    }

    /// Returns the known tags that are present, unless a fault may have hidden some.
    fn check_children(&mut self, container: &Container, mut rest: &'a [u8]) -> Option<Vec<&'static str>> {
        self.findings.spend(rest.len() as u64);
        let (faults, queued) = (self.findings.count(rule::DD_SYNTAX), self.pending.len());
        let mut present = Vec::new();
        loop {
            match Element::take(&mut rest, self.source) {
                Ok(Some((before, child))) => {
                    self.check_gap(before);
                    present.extend(self.check_child(container, child).filter(|tag| !present.contains(tag)));
                }
                Ok(None) => break self.check_gap(rest),
                Err(Unclosed { tag, .. }) => {
                    let name = String::from_utf8_lossy(tag);
                    let hint = if container.tag.is_empty() { ": the file may be cut" } else { "" };
                    break self.report(
                        rule::DD_SYNTAX,
                        tag,
                        "tag",
                        format_args!("<{name:.64}> is never closed{hint}"),
                    );
                }
            }
        }
        self.pending.get_mut(queued..).unwrap_or_default().reverse();
        (self.findings.count(rule::DD_SYNTAX) == faults).then_some(present)
    }

    fn check_child(&mut self, parent: &Container, child: Element<'a>) -> Option<&'static str> {
        let mut known = parent.required.iter().chain(parent.optional).copied();
        let Some(tag) = known.find(|tag| tag.as_bytes().eq_ignore_ascii_case(child.tag)) else {
            if parent.tag.is_empty() {
                self.report(
                    rule::DD_SYNTAX,
                    child.tag,
                    "tag",
                    format_args!("{} is outside <DB>", Quoted(child.tag)),
                );
            } else if self.unknown.len() < UNKNOWN_SHOWN {
                self.unknown.insert(child.tag);
            }
            return None;
        };
        if tag.as_bytes() != child.tag {
            let written = String::from_utf8_lossy(child.tag);
            let fault =
                format_args!("<{written}> must be written <{tag}>, since the letter case of tags counts");
            self.report(rule::DD_SYNTAX, child.tag, "tag", fault);
        } else if let Some(container) = CONTAINERS.iter().find(|container| container.tag == tag) {
            self.pending.push((container, child));
        } else if child.contains(&format!("<{tag}>")) {
            // It ran on to the end tag of the next of its kind.
            self.report(rule::DD_SYNTAX, child.tag, "tag", format_args!("<{tag}> is never closed"));
        } else {
            values::check(tag, &child, self);
        }
        Some(tag)
    }

    /// Between elements there are only blanks and comments.
    fn check_gap(&mut self, gap: &[u8]) {
        let mut stray = gap.trim_ascii();
        while let Some(rest) = markup::after_comment(stray) {
            stray = rest.trim_ascii();
        }
        let is_declaration = stray.starts_with(b"<?") && stray.ends_with(b"?>");
        if stray.iter().any(|byte| b"<>\0".contains(byte)) && !is_declaration {
            self.report(
                rule::DD_SYNTAX,
                stray,
                "tag",
                format_args!("{:.32} is not a whole element", Quoted(stray)),
            );
        } else if !stray.is_empty() {
            let fault = format_args!("{:.32} should not stand between elements", Quoted(stray));
            self.report(rule::DD_STRAY_TEXT, stray, "text", fault);
        }
    }
}
