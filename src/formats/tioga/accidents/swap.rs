//! Finds a swap of CR and LF in a Tioga document, where it turns lengths and ops of 10 into 13 or the reverse.
//!
//! A sound document can lack either byte, so their absence shows nothing. Instead they are converted back one
//! by one, and a change is kept if the decoder then gets further.

use memchr::memmem;

use crate::catalogue::tioga as rules;
use crate::formats::accidents::line_ends::{Swap, has_neighbours, lone, set};
use crate::formats::accidents::{Case, Evidence, contains};
use crate::formats::tioga::{self, frame::CONTROL_ID};

/// One changed field can be put right by chance, but not this many in a row.
const CONVINCING_STEPS: usize = 3;
/// How many of the following bytes may be changed along with one, since a node's runs and size must agree.
const COMPANIONS: usize = 4;
/// The most bytes of the four recorded lengths that are tried in every combination.
const MOST_IN_FRAME: usize = 5;

/// How often the values around 10 and 13 must occur among the ops for the lack of one to be convincing.
const CONVINCING_NEIGHBOURS: usize = 8;

/// The progress of a decoder that finds no fault.
const ALL_NODES: usize = usize::MAX;

pub(super) fn convert_back(case: &Case<'_>, swap: Swap) -> Option<Evidence> {
    if case.findings.error_count() == 0 {
        return has_lost_default_delimiter(case).then_some(Evidence::Statistics);
    }
    if case.has(rules::TRUNCATED) || case.has(rules::TRAILING_DATA) {
        return None;
    }
    let mut bytes = case.bytes.to_vec();
    let ops_at = mend_frame(&mut bytes, swap)?;
    let (reached, steps) = mend_ops(&mut bytes, ops_at, swap, case.trial_limit());
    if reached == ALL_NODES {
        return Some(Evidence::Proof);
    }
    let is_likely =
        steps >= CONVINCING_STEPS || has_neighbours(case.bytes.get(ops_at..)?, CONVINCING_NEIGHBOURS);
    is_likely.then_some(Evidence::Statistics)
}

/// A document that declares no delimiter ends its nodes in CR. This one has none left.
fn has_lost_default_delimiter(case: &Case<'_>) -> bool {
    // Either half is enough to show a declaration, even a damaged one.
    let is_declared = contains(case.bytes, b"NewlineD") || contains(case.bytes, b"elimiter");
    case.has(rules::NEWLINE_MISMATCH) && !is_declared
}

/// Converts bytes of the recorded lengths back until they add up, and returns where the ops start.
fn mend_frame(bytes: &mut [u8], swap: Swap) -> Option<usize> {
    let comment_at = memmem::find(bytes, &[0, 0])?;
    let control_at = memmem::find(bytes.get(comment_at..)?, &CONTROL_ID)?.checked_add(comment_at)?;
    let lengths_at = bytes.len().saturating_sub(8);
    let in_frame = |at: &usize| {
        *at >= lengths_at || [comment_at, control_at].iter().any(|&header| at.wrapping_sub(header) < 6)
    };
    let sites: Vec<_> = lone(swap.to, bytes).filter(in_frame).take(MOST_IN_FRAME).collect();
    (0..1_usize << sites.len()).find_map(|choice| {
        for (bit, site) in sites.chunks(1).enumerate() {
            set(bytes, site, if choice >> bit & 1 == 1 { swap.from } else { swap.to });
        }
        let decoded = tioga::decode(bytes);
        let framing = [rules::MAGIC, rules::FILE_LENGTH, rules::PART_LENGTH];
        let control = decoded.model?.lengths.control?;
        let adds_up = framing.iter().all(|rule| decoded.findings.count(rule) == 0);
        usize::try_from(control.span.end()).ok().filter(|_| adds_up)
    })
}

/// Converts bytes of the ops back, and returns how many nodes are then sound and how many changes helped.
fn mend_ops(bytes: &mut [u8], ops_at: usize, swap: Swap, mut trials_left: usize) -> (usize, usize) {
    let sites: Vec<_> = lone(swap.to, bytes).filter(|&at| at >= ops_at).take(trials_left).collect();
    let (mut best, mut steps, mut mended_to) = (sound_nodes(bytes, ops_at), 0_usize, 0);
    for (index, &first) in sites.iter().enumerate() {
        if best == ALL_NODES || steps >= 2 * CONVINCING_STEPS {
            break;
        }
        let later = || sites.iter().skip(index).skip(1).take(COMPANIONS);
        for choice in (0..1_usize << later().count()).take(if first > mended_to { trials_left } else { 0 }) {
            trials_left = trials_left.saturating_sub(1);
            let companions = later().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1);
            let step: Vec<_> = [first].into_iter().chain(companions.map(|(_, &at)| at)).collect();
            set(bytes, &step, swap.from);
            let reached = sound_nodes(bytes, ops_at);
            if reached > best {
                (best, steps, mended_to) = (reached, steps.saturating_add(1), *step.last().unwrap_or(&first));
                break;
            }
            set(bytes, &step, swap.to);
            // Stopping sooner shows that the first byte was right, and lies before the fault.
            if choice == 0 && reached < best {
                break;
            }
        }
    }
    (best, steps)
}

/// How many nodes come before the first fault. Terminators are left as they are, and so do not count.
fn sound_nodes(bytes: &[u8], ops_at: usize) -> usize {
    let decoded = tioga::decode(bytes);
    let faults = decoded.findings.kept().iter().filter(|finding| finding.rule != rules::NEWLINE_MISMATCH.id);
    // A fault in the text ends the reading, so every node that can be read precedes it.
    let place = |offset| if offset < ops_at as u64 { u64::MAX } else { offset };
    match faults.filter_map(|finding| finding.span).map(|span| place(span.offset)).min().zip(decoded.model) {
        None => ALL_NODES,
        Some((u64::MAX, document)) => document.nodes().count(),
        Some((first, document)) => document.nodes().skip(1).take_while(|node| node.offset <= first).count(),
    }
}
