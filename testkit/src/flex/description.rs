//! The structured fuzz target: scanners drawn from entropy.

use std::rc::Rc;

use arbitrary::{Arbitrary, Result, Unstructured};
use fmtlint::catalogue::flex::{TRAILING_CONTEXT, UNREACHABLE_STATE};
use fmtlint::formats::flex::{self, Layout};
use fmtlint::{Context, Findings, Format};

use super::{Fallback, HEAD, RawSet, Scanner, TAIL, faults};
use crate::properties;

/// Transitions are drawn for this many classes; the others repeat them.
const DRAWN_CLASSES: i32 = 6;

pub(super) fn build_and_break(entropy: &[u8]) -> Option<Findings> {
    let mut entropy = Unstructured::new(entropy);
    let (&(rule, plant), pick) = (entropy.choose(faults::ALL).ok()?, u16::arbitrary(&mut entropy).ok()?);
    let name = format!("{}tables", "y".repeat(entropy.int_in_range(0..=9).ok()?));
    let drawn = draw_scanner(&mut entropy).ok()?;
    assert_walks_agree_with_plain_search(&drawn);

    let scanner = without_unguarded_tails(without_unreachable_states(drawn));
    let mut set = RawSet { name: name.into(), ..scanner.set() };
    assert_decodes_back(&set, &scanner);
    plant(&mut set, &scanner, pick.into())?;
    let findings = check(&set);
    assert!(findings.count(rule) > 0, "{} is not reported in a {scanner:?}: {findings:#?}", rule.id);
    Some(findings)
}

fn check(set: &RawSet) -> Findings {
    properties::check(Format::Flex, &set.bytes(), &Context::default())
}

/// A scanner that is sound, but for states that no input leads to and tails that lack a head.
fn draw_scanner(entropy: &mut Unstructured<'_>) -> Result<Scanner> {
    let mut scanner = draw_options(entropy)?;
    let (eob, states, rules) = (scanner.eob(), scanner.states, scanner.rules);
    let mut targets = vec![[0; DRAWN_CLASSES as usize]; states as usize + 1];
    let mut accepts = vec![Vec::new(); states as usize + 1];
    let mut fallbacks = vec![Fallback::Jam; states as usize + 1];
    // All links point the same way, which rules out a cycle.
    let links_point_up: bool = entropy.arbitrary()?;
    for state in (1..=states).filter(|&state| state != eob) {
        for target in &mut targets[state as usize] {
            if state < eob || entropy.ratio(1, 3)? {
                *target = entropy.int_in_range(eob + 1..=states)?;
            }
        }
        for _ in 0..entropy.int_in_range(0..=3)? {
            let mark = if scanner.has_lists { *entropy.choose(&[0, HEAD, HEAD, TAIL])? } else { 0 };
            accepts[state as usize].push(entropy.int_in_range(1..=rules)? | mark);
        }
        fallbacks[state as usize] = match entropy.int_in_range(0..=states)? {
            0 => Fallback::Template,
            other if other != eob && other != state && (other > state) == links_point_up => {
                Fallback::State(other)
            }
            other if other == state => Fallback::Template,
            _ => Fallback::Jam,
        };
    }
    for &target in targets[1..eob as usize].as_flattened() {
        if !accepts[target as usize].contains(&rules) {
            accepts[target as usize].push(rules);
        }
    }
    // The last class is drawn apart from the others, since it may have a table of its own.
    let classes = scanner.classes;
    let column = move |class| if class == classes { 0 } else { 1 + class % (DRAWN_CLASSES - 1) } as usize;
    scanner.next =
        Rc::new(move |state, class| targets.get(state as usize).map_or(0, |row| row[column(class)]));
    scanner.accepts = Rc::new(move |state| accepts.get(state as usize).cloned().unwrap_or_default());
    scanner.fallback = Rc::new(move |state| fallbacks.get(state as usize).copied().unwrap_or(Fallback::Jam));
    Ok(scanner)
}

fn draw_options(entropy: &mut Unstructured<'_>) -> Result<Scanner> {
    let layout = *entropy.choose(&[Layout::Compressed, Layout::Compressed, Layout::Full, Layout::Fast])?;
    let classes: i32 = *entropy.choose(&[1, 2, 3, 4, 5, 8, 17, 40, 128, 256])?;
    let [wants_nul_table, wants_ec, has_meta, wants_lists, has_line_numbers, is_8_bit] =
        entropy.arbitrary()?;
    let has_ec = wants_ec || classes < 128;
    let has_nul_table = match layout {
        Layout::Compressed => wants_nul_table && classes >= 128,
        Layout::Full => {
            !has_ec || classes == 256 || (wants_nul_table && classes > 1 && classes.count_ones() == 1)
        }
        _ => false,
    };
    let alphabet_size = if has_nul_table || !is_8_bit { classes.max(128) } else { 256 };
    let start_conditions = entropy.int_in_range(1..=2)?;
    Ok(Scanner {
        start_conditions,
        states: 2 * start_conditions + 1 + entropy.int_in_range(1..=14)?,
        classes,
        rules: *entropy.choose(&[1, 2, 3, 200])?,
        ec_length: has_ec.then_some(alphabet_size),
        has_meta,
        has_lists: wants_lists && layout == Layout::Compressed,
        has_nul_table,
        has_line_numbers,
        ..Scanner::small(layout)
    })
}

fn assert_walks_agree_with_plain_search(scanner: &Scanner) {
    let findings = check(&scanner.set());
    let has_unreachable = scanner.reachable(|_| false).len() as i32 + 1 < scanner.states;
    assert_eq!(findings.count(UNREACHABLE_STATE), u64::from(has_unreachable), "{scanner:?}: {findings:#?}");
    assert_eq!(findings.count(TRAILING_CONTEXT), unguarded_rules(scanner).len() as u64, "{findings:#?}");
}

fn unguarded_rules(scanner: &Scanner) -> Vec<i32> {
    let entries = (1..=scanner.states).flat_map(|state| (scanner.accepts)(state));
    let mut rules: Vec<i32> = entries.filter(|entry| entry & TAIL != 0).map(|entry| entry ^ TAIL).collect();
    rules.sort_unstable();
    rules.dedup();
    rules.retain(|&rule| scanner.can_miss_head(rule));
    rules
}

fn without_unguarded_tails(scanner: Scanner) -> Scanner {
    let (rules, accepts) = (unguarded_rules(&scanner), Rc::clone(&scanner.accepts));
    let kept =
        move |state| accepts(state).into_iter().filter(|entry| !rules.contains(&(entry ^ TAIL))).collect();
    Scanner { accepts: Rc::new(kept), ..scanner }
}

fn without_unreachable_states(scanner: Scanner) -> Scanner {
    let mut kept = scanner.reachable(|_| false);
    kept.extend([0, scanner.eob()]);
    let kept: Rc<[i32]> = kept.into_iter().collect();
    let states = kept.len() as i32 - 1;
    let (olds, news) = (Rc::clone(&kept), kept);
    let old = move |state: i32| olds.get(state as usize).copied().unwrap_or(0);
    let new = move |state: i32| news.binary_search(&state).ok().map(|state| state as i32);
    let Scanner { next, accepts, fallback, .. } = scanner.clone();
    let (old_row, old_list, new_target) = (old.clone(), old.clone(), new.clone());
    Scanner {
        states,
        next: Rc::new(move |state, class| new_target(next(old_row(state), class)).unwrap_or(0)),
        accepts: Rc::new(move |state| accepts(old_list(state))),
        fallback: Rc::new(move |state| match fallback(old(state)) {
            Fallback::State(other) => new(other).map_or(Fallback::Jam, Fallback::State),
            other => other,
        }),
        ..scanner
    }
}

fn assert_decodes_back(set: &RawSet, scanner: &Scanner) {
    let bytes = set.bytes();
    let decoded = flex::decode(&bytes);
    assert_eq!(decoded.findings.kept(), [], "{scanner:?}");
    let model = decoded.model.expect("a valid file has a model");
    let [found] = &model.sets[..] else { panic!("{} sets", model.sets.len()) };
    assert_eq!((found.name(), found.layout()), (Some(&set.name[..]), Some(scanner.layout)));
    let automaton = found.automaton().expect("a valid set has an automaton");
    assert_eq!(
        [automaton.states, automaton.start_conditions],
        [scanner.states, scanner.start_conditions].map(|n| n as u32)
    );
    let sizes = [scanner.classes, scanner.rules, scanner.ec_length.unwrap_or(scanner.classes)];
    assert_eq!([automaton.classes, automaton.rules, automaton.alphabet_size].map(i32::from), sizes);
    let tables =
        found.tables().map(|table| (table.id().map(|id| id as u16), table.values().collect::<Vec<_>>()));
    assert!(tables.eq(set.tables.iter().map(|table| (Some(table.id), table.values.clone()))));
}
