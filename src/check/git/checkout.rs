//! Finds the attributes that will damage a file that is still sound in git.

use std::path::Path;

use super::conversion;
use super::prevention::Prevention;
use crate::catalogue::Rule;
use crate::catalogue::file::{CHECKOUT_CONVERSION, TEXT_ATTRIBUTE};
use crate::check::record::Report;
use crate::paths;
use crate::policy::Scope;
use crate::source::git::{Attributes, GitTree, LineEnd, Text};
use crate::source::{Content, Tree};

pub(super) const RULES: [&Rule; 2] = [CHECKOUT_CONVERSION, TEXT_ATTRIBUTE];

/// What git will do to one file.
#[derive(Clone)]
pub(super) struct Hazard {
    rule: &'static Rule,
    attribute: String,
    effect: &'static str,
    advice: String,
}

/// Whether git may change a binary file that has these attributes.
pub(super) fn may_convert(attributes: &Attributes) -> bool {
    attributes.text == Text::Always || attributes.ident || attributes.encoding.is_some()
}

impl Hazard {
    /// For a file that is checked itself. One that is text, and so may well be converted, has none.
    pub(super) fn of_file(tree: &GitTree, path: &Path, content: &Content) -> Option<Self> {
        let attributes = Some(tree.attributes(path)).filter(may_convert)?;
        let marks = Some(Marks::of(content)).filter(|marks| marks.has_nul)?;
        Self::find(tree, path, attributes, &marks)
    }

    /// For a text whose bytes another file counts. Only what happens to every checkout is told.
    pub(super) fn of_text(tree: &GitTree, path: &Path) -> Option<Self> {
        let path = tree.real_path(path).ok()?;
        let attributes =
            Some(tree.attributes(&path)).filter(|it| it.line_end == Some(LineEnd::CrLf) || it.ident)?;
        let marks = Marks::of(&tree.open(&path, false).ok()?);
        Self::find(tree, &path, attributes, &marks).filter(|hazard| hazard.rule == CHECKOUT_CONVERSION)
    }

    fn find(tree: &GitTree, path: &Path, attributes: Attributes, marks: &Marks) -> Option<Self> {
        let is_text = match attributes.text {
            Text::Always => true,
            Text::Auto => !marks.has_nul && !marks.has_cr,
            Text::No => false,
        };
        let (rule, attribute, effect) = match attributes.line_end {
            Some(LineEnd::CrLf) if is_text && marks.has_lone_lf => {
                (CHECKOUT_CONVERSION, "eol=crlf".to_owned(), "every checkout will turn LF into CRLF")
            }
            _ if attributes.ident && marks.has_keyword => {
                (CHECKOUT_CONVERSION, "ident".to_owned(), "every checkout will expand `$Id$`")
            }
            None if is_text && marks.has_lone_lf => {
                (TEXT_ATTRIBUTE, "text".to_owned(), "a checkout on Windows will turn LF into CRLF")
            }
            _ if is_text && marks.has_crlf => {
                (TEXT_ATTRIBUTE, "text".to_owned(), "the next `git add` will turn CRLF into LF")
            }
            _ => {
                let attribute = format!("working-tree-encoding={}", attributes.encoding.as_ref()?);
                (TEXT_ATTRIBUTE, attribute, "checkouts and `git add` will re-encode the bytes")
            }
        };
        let advice = Prevention::of(tree, path, &Attributes { filter: None, ..attributes }).advice;
        Some(Self { rule, attribute, effect, advice })
    }

    /// `text` is the file at risk, if that is not the one reported on.
    pub(super) fn raise(&self, report: &mut Report, scope: &Scope<'_>, text: Option<&Path>) {
        let Self { rule, attribute, effect, advice } = self;
        let whose = text.map_or("the file".to_owned(), |text| {
            format!("its text {}", paths::shown(&paths::relative(&scope.policy.base, text)))
        });
        let known = report.findings.len();
        report.raise(scope, rule, format!("{whose} has the attribute `{attribute}`, so {effect} in it"));
        if let Some(added) = report.findings.get_mut(known) {
            added.help = Some(format!("To prevent it, {advice}."));
        }
    }
}

/// What git's conversions look for.
#[derive(Default)]
struct Marks {
    has_nul: bool,
    has_cr: bool,
    has_crlf: bool,
    has_lone_lf: bool,
    has_keyword: bool,
}

impl Marks {
    fn of(content: &Content) -> Self {
        let (mut marks, mut last) = (Self::default(), [0; 4]);
        for byte in conversion::bytes(content) {
            last = [last[1], last[2], last[3], byte];
            match &last {
                [.., 0] => marks.has_nul = true,
                [.., b'\r'] => marks.has_cr = true,
                [.., b'\r', b'\n'] => marks.has_crlf = true,
                [.., b'\n'] => marks.has_lone_lf = true,
                b"$Id$" => marks.has_keyword = true,
                _ => {}
            }
        }
        marks
    }
}
