//! Tells when `git add` did the damage, and how to stop it.

use std::io::{BufReader, Read};
use std::path::Path;

use super::prevention::Prevention;
use crate::catalogue::file::{FILTERED, WRONG_CONTENT};
use crate::check::record::{Cause, Report};
use crate::damage::{Accident, Evidence};
use crate::source::git::{Attributes, GitTree};
use crate::source::{Content, Disk, Tree};

pub(crate) const FILTER_CAUSE: &str = "git-filter";

/// Whether the report shows damage that a conversion could have done.
pub(super) fn is_damaged(report: &Report) -> bool {
    let is_malformed =
        |rule: &str| report.format.is_some_and(|format| rule.split('/').next() == Some(format.name()));
    report.findings.iter().any(|finding| finding.historic || is_malformed(&finding.rule))
        || report.has(WRONG_CONTENT)
        || report.has(FILTERED)
}

/// The cause of a file's damage, if git changed `culprit`, which is `what` to it, when it was staged.
pub(super) fn blame(tree: &GitTree, culprit: &Path, what: &str) -> Option<Cause> {
    let (staged, on_disk) = (tree.open(culprit, false).ok()?, Disk.open(culprit, false).ok()?);
    let (id, change, attributes) = if has_lost_carriage_returns(&on_disk, &staged) {
        (Accident::LineEndings.id(), "converted CRLF to LF".to_owned(), Attributes::default())
    } else {
        let attributes = (!is_same(&on_disk, &staged)).then(|| tree.staged_under(culprit))??;
        let (id, attribute) = match (&attributes.encoding, attributes.other_filter()) {
            (Some(encoding), _) => (Accident::ReEncoded.id(), format!("working-tree-encoding={encoding}")),
            (None, Some(filter)) => (FILTER_CAUSE, format!("filter={filter}")),
            (None, None) => (FILTER_CAUSE, attributes.ident.then(|| "ident".to_owned())?),
        };
        (id, format!("applied the attribute `{attribute}`"), attributes)
    };
    let Prevention { line, advice } = Prevention::of(tree, culprit, &attributes);
    Some(Cause {
        id: id.to_owned(),
        message: format!(
            "git {change} when it staged {what}; the copy in the work tree still has its own bytes"
        ),
        evidence: Evidence::Proof.name().to_owned(),
        remedy: format!("{advice}, then stage {what} again with `git add --renormalize`"),
        gitattributes: Some(line),
    })
}

/// Adds to a cause that was found from the bytes alone how to keep git from doing the same.
pub(super) fn add_prevention(cause: &mut Cause, tree: &GitTree, path: &Path) {
    let attributes = tree.attributes(path);
    let is_encoded = cause.id == Accident::ReEncoded.id() && attributes.encoding.is_some();
    if cause.id == Accident::LineEndings.id() || is_encoded {
        let Prevention { line, advice } = Prevention::of(tree, path, &attributes);
        cause.remedy = format!("{}; {advice} so that git does not convert it", cause.remedy);
        cause.gitattributes = Some(line);
    }
}

pub(super) fn is_same(one: &Content, other: &Content) -> bool {
    const CHUNK: u64 = 64 << 10;
    let agree = |at| matches!((one.part(at, CHUNK), other.part(at, CHUNK)), (Ok(a), Ok(b)) if a == b);
    one.size() == other.size() && (0..one.size()).step_by(CHUNK as usize).all(agree)
}

/// Whether `staged` is `original` with some CR LF pairs turned into LF.
fn has_lost_carriage_returns(original: &Content, staged: &Content) -> bool {
    let mut rest = bytes(original).peekable();
    let converted = std::iter::from_fn(|| {
        let byte = rest.next()?;
        Some(rest.next_if(|&next| [byte, next] == *b"\r\n").unwrap_or(byte))
    });
    staged.size() < original.size() && converted.eq(bytes(staged))
}

/// As many as can be read.
pub(super) fn bytes(content: &Content) -> impl Iterator<Item = u8> {
    BufReader::new(content.reader()).bytes().map_while(Result::ok)
}
