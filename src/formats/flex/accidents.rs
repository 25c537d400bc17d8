//! What accidents do to scanner tables.

use super::header::MAGIC;
use super::spec::Spec;
use super::{Set, decode};
use crate::catalogue::flex as rules;
use crate::formats::accidents::{
    Accidents, Case, Confirmation, Cut, Disguise, End, Profile, after_signature, contains, zeros,
};
use crate::formats::{Model, Probe};
use crate::{Findings, Rule, Span};

const LOCAL_RULES: &[&Rule] = &[rules::TABLE_ID, rules::TABLE_FLAGS, rules::PADDING];
const NEXT_SET: &[u8] = b"\xf1\x3c\x57\xb1\0\0";
const SET_SIZE_AT: u64 = 8;
const ALIGNMENT: u64 = 8;
/// The least that a set takes: a header, `yy_accept`, `yy_nxt` and one more table.
const SMALLEST_SET: u64 = 200;
const DISK_BLOCK: u64 = 512;
/// Enough zeros for a single finding, though many tables have free slots.
const LONG_RUN: u64 = 32;

impl Accidents for Spec {
    fn profile(&self) -> Profile {
        Profile { local_rules: LOCAL_RULES, ..Profile::DEFAULT }
    }

    fn confirmation(&self, _: &Model<'_>, _: &Findings) -> Option<Confirmation> {
        Some(Confirmation::RecordedLengths)
    }

    fn has_signature(&self, probe: &Probe<'_>, disguise: Disguise) -> bool {
        // The version and a name that ends in `tables` follow the two sizes.
        let is_header = |rest: &[u8]| rest.starts_with(&[0, 0]) && contains(rest, b"tables\0");
        disguise == Disguise::ZeroedHead || after_signature(probe, &MAGIC, disguise).is_some_and(is_header)
    }

    /// Nothing counts the sets, so only the round sizes of padding tell it from a zeroed last set.
    fn end(&self, case: &Case<'_>) -> Option<End> {
        let end = case.promised_length()?;
        let added = case.size().checked_sub(end)?;
        // A byte inserted into the last table can leave it sound, and push out one of the file's own zeros.
        if added == 1 && case.bytes.ends_with(&[0]) {
            return None;
        }
        let fills_a_block = case.size().is_multiple_of(DISK_BLOCK) || added.is_multiple_of(DISK_BLOCK);
        let could_be_a_set = added >= SMALLEST_SET && added.is_multiple_of(ALIGNMENT) && !fills_a_block;
        Some(if could_be_a_set { End::UnlessZeroed(end, "a set") } else { End::At(end) })
    }

    fn cut(&self, case: &Case<'_>) -> Option<Cut> {
        let promised = case.has(rules::TRUNCATED).then(|| case.promised_length())??;
        if has_wrong_size(case).unwrap_or(false) {
            return None;
        }
        Some(if decode(case.bytes).model.is_some() { Cut::Exactly(promised) } else { Cut::AtLeast(promised) })
    }

    fn zeroed_run(&self, case: &Case<'_>) -> Option<Span> {
        // Zeros change no size. After bytes were added or lost, faults fall in a file's own runs.
        case.size().is_multiple_of(ALIGNMENT).then_some(())?;
        let runs = zeros::holding(case, zeros::faults(case, &[rules::TRUNCATED]));
        let shortest = |faults| if faults >= 2 { zeros::LONGER_THAN_A_FIELD } else { LONG_RUN };
        runs.into_iter().find(|run| run.span.length >= shortest(run.faults)).map(|run| run.span)
    }
}

/// Whether the file is whole after all, and one field overstates its length.
fn has_wrong_size(case: &Case<'_>) -> Option<bool> {
    let tables = decode(case.bytes).model?;
    let set = tables.sets.last()?;
    let rest = case.bytes.get(usize::try_from(set.offset()).ok()?..)?;
    let held = u32::try_from(rest.len()).ok()?;
    if set.set_size() <= held {
        return Some(set.header_size() > held);
    }
    if contains(rest.get(1..)?, NEXT_SET) {
        return Some(true);
    }
    let fixed = case.patched(set.offset().checked_add(SET_SIZE_AT)?, held.to_be_bytes())?;
    case.judge(&fixed)?;
    let whole = decode(&fixed).model?;
    Some(!is_size_of_optional_tables(whole.sets.last()?, set.set_size().checked_sub(held)?))
}

/// Whether `missing` is the size of tables that a set of this automaton can end with, and can do without.
fn is_size_of_optional_tables(set: &Set<'_>, missing: u32) -> bool {
    let Some(automaton) = set.automaton() else { return false };
    let sizes = |entries: u32, widths: [u64; 3]| {
        let table =
            move |width| u64::from(entries).saturating_mul(width).saturating_add(12).next_multiple_of(8);
        widths.into_iter().map(table).chain([0])
    };
    let classes = || sizes(128, [1, 2, 4]);
    let end_of_line = || sizes(u32::from(automaton.rules).saturating_add(1), [1; 3]);
    let on_nul = || sizes(automaton.states.saturating_add(1), [1, 2, 4]);
    classes().any(|a| {
        end_of_line().any(|b| on_nul().any(|c| a.saturating_add(b).saturating_add(c) == u64::from(missing)))
    })
}
