//! Finds a flipped bit. The sum tells which bit of a word it is, but only the structure can tell which word.

use crate::catalogue::fsa as rules;
use crate::formats::accidents::bits::{Change, Suspects};
use crate::formats::accidents::{Case, places, zeros};
use crate::formats::fsa::layout::{Layout, Section};
use crate::formats::fsa::tables::{EMPTY, Tables};
use crate::formats::fsa::{Header, checksum, header, signature};
use crate::{Findings, Rule};

/// In a file that was sound, these point at the very cell that changed.
const ABOUT_NEXT: &[&Rule] = &[rules::EMPTY_CELL, rules::TARGET_RANGE, rules::DATA_OFFSET];
const ABOUT_HASH: &[&Rule] = &[rules::HASH_UNUSED];

pub(super) fn suspects(case: &Case<'_>) -> Option<Suspects> {
    let header = Header::read(case.ends.bytes()?)?;
    let is_in_body = case.has(rules::CHECKSUM) && !case.has(rules::TRAILING_DATA);
    if is_in_body { in_body(case, header) } else { in_header(case, &header) }.map(Suspects::Among)
}

/// The flips in the fields that can have only one value. The version and the kind of items can have several, and a
/// file without its hash table may as well have been cut.
fn in_header(case: &Case<'_>, found: &Header) -> Option<Vec<Change>> {
    let mut head = case.bytes.get(..header::LENGTH as usize)?.to_vec();
    let fits = |head: &[u8]| {
        Header::read(head).is_some_and(|header| {
            header.magic == signature::MAGIC
                && Layout::of(&header).end() == case.size()
                && header.has_perfect_hash <= 1
                && header.is_legal_state(header.start)
                && header::reserved(head).is_some_and(zeros::is_zero)
        })
    };
    let is_start_wrong = case.has(rules::START_RANGE) || case.has(rules::START_ROOT);
    let start = Change::flips(header::START.offset, if is_start_wrong { 4 } else { 0 });
    if fits(&head) {
        return Some(start.filter(|flip| flip.satisfies(&mut head, fits)).collect());
    }
    let keeps_hash_table = |head: &[u8]| {
        Header::read(head).is_some_and(|it| (it.has_perfect_hash ^ found.has_perfect_hash) != 1)
    };
    let flips = Change::flips(0, header::LENGTH);
    Some(
        flips.filter(|flip| flip.satisfies(&mut head, |head| fits(head) && keeps_hash_table(head))).collect(),
    )
}

fn in_body(case: &Case<'_>, header: Header) -> Option<Vec<Change>> {
    // Where only the sum is wrong, a bit of any item or of the sum itself would do.
    case.findings.kept().iter().find(|found| found.rule != rules::CHECKSUM.id)?;
    let tables = Tables::locate(header, case.bytes, &mut Findings::default())?;
    let excess = checksum::compute(&tables).wrapping_sub(header.checksum);
    let weight = [excess, excess.wrapping_neg()].into_iter().find(|weight| weight.is_power_of_two())?;
    let bit = u64::from(weight.trailing_zeros());

    let layout = tables.layout;
    let cell_of = |section: Section, rules| {
        places(case.findings, rules)
            .next()
            .map(|entry| (entry.offset.saturating_sub(section.span.offset) / 4) as u32)
    };
    let culprit = cell_of(layout.next, ABOUT_NEXT).or_else(|| cell_of(layout.hash?, ABOUT_HASH));
    let cells = culprit.map_or(0..header.size, |cell| cell..cell.saturating_add(1));
    let cells = cells.filter(|&cell| culprit.is_some() || tables.symbol(cell) != EMPTY);
    let in_cells = cells.flat_map(|cell| {
        let symbol = (u64::from(cell % 4) == bit / 8).then(|| layout.symbols.entry(cell / 4));
        [symbol, Some(layout.next.entry(cell)), layout.hash.map(|hash| hash.entry(cell))]
            .into_iter()
            .flatten()
    });
    let in_items = (0..header.data_size.div_ceil(4))
        .take_while(|_| culprit.is_none())
        .map(|word| layout.data.entry(word));
    let mends_sum = |flip: &Change| {
        let is_set = case.bytes.get(flip.offset).is_some_and(|byte| byte & flip.mask != 0);
        excess == if is_set { weight } else { weight.wrapping_neg() }
    };
    let flips = in_cells.chain(in_items).map(|word| Change::flip(word.offset, bit)).filter(mends_sum);
    // One more than can be tried shows that they are too many.
    Some(flips.take(case.trial_limit().saturating_add(1)).collect())
}
