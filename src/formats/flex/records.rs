//! Where the parts of the fast layout's records are among the values of `yy_transition`.

use super::array::Array;

/// The state that `state` leads to on `class`.
pub(super) fn target(records: &Array<'_>, state: i64, class: i64) -> Option<i64> {
    let record = state.saturating_add(class);
    (records.at(verify_of(record)) == class).then(|| state.saturating_add(records.at(offset_of(record))))
}

pub(super) fn verify_of(record: i64) -> i64 {
    record.saturating_mul(2)
}

pub(super) fn offset_of(record: i64) -> i64 {
    verify_of(record).saturating_add(1)
}

pub(super) fn rule_of(state: i64) -> i64 {
    offset_of(state.saturating_sub(1))
}
