//! Compares what the automaton matches with what the scanner's actions take for granted.

use std::ops::Range;

use super::Pair;
use super::source::TrailingContext;
use crate::catalogue::flex::SCANNER_ACTION;
use crate::finding::Findings;
use crate::formats::flex::actions::{HEAD, RULE_BITS};
use crate::formats::flex::array::Array;
use crate::formats::flex::bits::Bits;
use crate::formats::flex::{Layout, TableId, compressed, full, records};

/// Gives the target of a state on a class. It may answer `None` for a target that it has already given.
type Transitions<'a> = Box<dyn FnMut(i64, i64) -> Option<i64> + 'a>;

/// Walks breadth first, so that each state is met at the length of the shortest input that leads to it.
pub(super) fn check(pair: &Pair<'_>, findings: &mut Findings) -> Option<()> {
    let scanner = pair.scanner;
    let longest_cut = scanner.trailing_contexts.iter().map(|context| context.length).max();
    let Some(depth) = (if scanner.backs_up { longest_cut } else { Some(i64::MAX) }) else { return Some(()) };
    let mut rules = Rules::new(pair)?;
    let (mut level, mut step) = starts_and_transitions(pair)?;
    let (classes, nul_trans) = (i64::from(pair.automaton.classes), pair.directory.get(TableId::NulTrans));
    let mut reached = Bits::up_to(rules.accept.len());
    for length in 1..=depth {
        findings.spend((level.len() as u64).saturating_mul(classes as u64));
        for state in std::mem::take(&mut level).into_iter().map(i64::from) {
            for class in 1..=classes {
                let target = match &nul_trans {
                    Some(nul) if class == classes => Some(nul.at(state)).filter(|&target| target != 0),
                    _ => step(state, class),
                };
                if let Some(target) = target.filter(|&target| reached.insert(target)) {
                    rules.check(target, length, findings);
                    level.push(target as u32);
                }
            }
        }
        if level.is_empty() {
            break;
        }
    }
    Some(())
}

fn starts_and_transitions<'a>(pair: &Pair<'a>) -> Option<(Vec<u32>, Transitions<'a>)> {
    let (directory, starts) = (&pair.directory, 1..=pair.automaton.start_conditions.saturating_mul(2));
    Some(match pair.layout {
        Layout::Compressed => (starts.collect(), Box::new(compressed::transitions(directory)?)),
        Layout::Full => (starts.collect(), Box::new(full::transitions(directory)?)),
        Layout::Fast => {
            let (list, array) =
                (directory.get(TableId::StartStateList)?, directory.get(TableId::Transition)?);
            let starts = starts.map(|entry| list.at(entry.into()) as u32).collect();
            (starts, Box::new(move |state, class| records::target(&array, state, class)))
        }
    })
}

/// The rules that states accept, and what the scanner needs of each. A fault is reported once.
struct Rules<'a> {
    layout: Layout,
    /// `yy_accept`, or `yy_transition` in the fast layout.
    accept: Array<'a>,
    acclist: Option<Array<'a>>,
    /// By rule.
    contexts: Vec<Option<TrailingContext>>,
    must_accept: bool,
}

impl<'a> Rules<'a> {
    fn new(pair: &Pair<'a>) -> Option<Self> {
        let mut contexts = vec![None; usize::from(pair.automaton.rules).saturating_add(1)];
        for context in &pair.scanner.trailing_contexts {
            if let Some(place) = contexts.get_mut(context.rule as usize) {
                *place = Some(*context);
            }
        }
        Some(Self {
            layout: pair.layout,
            accept: pair.directory.get(TableId::Accept).or(pair.directory.get(TableId::Transition))?,
            acclist: pair.directory.get(TableId::Acclist),
            contexts,
            must_accept: !pair.scanner.backs_up,
        })
    }

    /// Checks a state that `length` bytes lead to.
    fn check(&mut self, state: i64, length: i64, findings: &mut Findings) {
        let (array, entries) = self.entries(state);
        // The later rules of a list run only after a `REJECT`, so an empty token of theirs may never be taken.
        let mut is_first = true;
        for index in entries.filter(|&index| array.at(index) & HEAD == 0) {
            let rule = array.at(index) & RULE_BITS;
            if rule == 0 && std::mem::take(&mut self.must_accept) {
                let allowed = format_args!("the scanner cannot back up, so state {state} must accept a rule");
                array.report(index, SCANNER_ACTION, allowed, findings);
            }
            let is_broken = |context: &mut TrailingContext| {
                length < context.length || (length == context.length && context.may_loop && is_first)
            };
            if let Some(context) = self.contexts.get_mut(rule as usize).and_then(|it| it.take_if(is_broken)) {
                let outcome =
                    if length < context.length { "leaves the match" } else { "leaves an empty token" };
                let allowed = format_args!(
                    "rule {rule} then has a match of length {length}, and the scanner's cut of {} for trailing \
                     context {outcome}",
                    context.length
                );
                array.report(index, SCANNER_ACTION, allowed, findings);
            }
            is_first = false;
        }
    }

    /// Where the state's rules are stored.
    fn entries(&self, state: i64) -> (Array<'a>, Range<i64>) {
        let index = if self.layout == Layout::Fast { records::rule_of(state) } else { state };
        let next = index.saturating_add(1);
        match self.acclist {
            Some(acclist) => (acclist, self.accept.at(index)..self.accept.at(next)),
            None => (self.accept, index..next),
        }
    }
}
