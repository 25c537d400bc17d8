//! The maps from bytes to classes and from classes to template columns.

use super::TableId;
use super::array::Array;
use super::directory::Directory;
use crate::catalogue::Rule;
use crate::catalogue::flex::{EC_RANGE, META_RANGE, NONCANONICAL};
use crate::finding::Findings;

pub(super) const MOST_CLASSES: i64 = 256;
pub(super) const ALPHABET_SIZES: [i64; 2] = [128, 256];

/// Checks how bytes fall into `classes` classes. Returns the size of the alphabet, unless the two disagree.
pub(super) fn check_alphabet(
    directory: &Directory<'_>,
    classes: i64,
    findings: &mut Findings,
) -> Option<i64> {
    let Some(ec) = directory.get(TableId::Ec) else {
        if ALPHABET_SIZES.contains(&classes) {
            return Some(classes);
        }
        let message = format_args!("the set has {classes} classes, but without yy_ec must have 128 or 256");
        directory.report_lack(message, findings);
        return None;
    };
    if !ALPHABET_SIZES.contains(&ec.len()) || ec.len() < classes {
        ec.report_length(
            format_args!("must have 128 or 256, and no fewer than the {classes} classes"),
            findings,
        );
        return None;
    }
    // NUL alone can be in class 256, and it has the last class to itself when it has a table of its own.
    let is_last_for_nul = classes == MOST_CLASSES || directory.get(TableId::NulTrans).is_some();
    let last = classes.saturating_sub(is_last_for_nul.into());
    if let Some(largest) = check_map(&ec, last, EC_RANGE, findings)
        && largest < classes.saturating_sub(1)
    {
        let message = format_args!(
            "the largest class in yy_ec is {largest}, but of the {classes} classes only the last can lack a byte"
        );
        findings.report(NONCANONICAL, ec.header.id_span(), "yy_ec", message);
    }
    Some(ec.len())
}

pub(super) fn check_meta(meta: &Array<'_>, classes: i64, findings: &mut Findings) {
    check_map(meta, classes, META_RANGE, findings);
}

/// Checks a map onto `1..=last`. Returns its largest value if all are in range and first appear in order.
fn check_map(map: &Array<'_>, last: i64, rule: &'static Rule, findings: &mut Findings) -> Option<i64> {
    map.require_value(0, 0, rule, findings);
    let allowed = format_args!("must be in 1..{last}");
    if !map.require((1, map.len()), |value| (1..=last).contains(&value), rule, allowed, findings) {
        return None;
    }
    let (mut largest, mut leap) = (0, None);
    map.scan(1, map.len(), |index, value| {
        if value > largest {
            let next = largest.saturating_add(1);
            leap = leap.or((value > next).then_some((index, next)));
            largest = value;
        }
    });
    let Some((index, next)) = leap else { return Some(largest) };
    map.report(index, NONCANONICAL, format_args!("flex numbers in order, and {next} is next"), findings);
    None
}
