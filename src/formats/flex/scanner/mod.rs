//! Compares a set with the scanner that loads it, which has the set's dimensions compiled in.

mod paths;
mod source;

pub use source::{ScannerError, ScannerSource};

use super::actions::{HEAD, RULE_BITS, TAIL};
use super::directory::Directory;
use super::{Automaton, Layout, Set, TableId};
use crate::catalogue::flex::{SCANNER_ACTION, SCANNER_CONSTANT, SCANNER_NAME, SCANNER_TABLES, SCANNER_WIDTH};
use crate::finding::{Findings, Span};
use crate::formats::Context;
use crate::text::Quoted;

const THE_SCANNER: &str = "the agreement with the scanner";

pub(super) fn check(sets: &[Set<'_>], context: &Context<'_>, findings: &mut Findings) {
    let beside = if context.scanner.is_none() { context.scanners_beside } else { &[] };
    let scanners = || context.scanner.into_iter().chain(beside.iter().map(|scanner| &**scanner));
    let Some(first) = scanners().next() else { return };
    let loaded_by = |scanner: &ScannerSource| sets.iter().find(|set| set.name() == Some(scanner.set_name()));
    match scanners().find_map(|scanner| Some((scanner, loaded_by(scanner)?))) {
        Some((_, set)) if !set.is_sound => findings.skip(THE_SCANNER),
        Some((scanner, set)) => {
            if compare(set, scanner, findings).is_none() {
                findings.skip("the rest of the comparison with the scanner");
            }
        }
        // The damage may be what hides the set.
        None if findings.error_count() > 0 => findings.skip(THE_SCANNER),
        None if context.scanner.is_some() => report_name(sets, first, findings),
        None => findings.note(format!(
            "the scanner beside the file was not compared with it: it loads the set {}, which is not here",
            Quoted(first.set_name())
        )),
    }
}

fn report_name(sets: &[Set<'_>], scanner: &ScannerSource, findings: &mut Findings) {
    let Some((name, span)) = sets.first().and_then(|set| set.name().zip(set.header.name_span())) else {
        return;
    };
    let others = if sets.len() > 1 { ", and no later set has that name" } else { "" };
    let (name, wanted) = (Quoted(name), Quoted(scanner.set_name()));
    let message = format_args!("th_name is {name}, but the scanner loads {wanted}{others}");
    findings.report(SCANNER_NAME, span, "th_name", message);
    findings.skip(THE_SCANNER);
}

/// `None` if a fault ended the comparison early.
fn compare(set: &Set<'_>, scanner: &ScannerSource, findings: &mut Findings) -> Option<()> {
    let pair = Pair {
        scanner,
        directory: Directory::read(set, &mut Findings::default())?,
        layout: set.layout?,
        automaton: set.automaton?,
        header: Span::new(set.offset(), set.header_size().into()),
    };
    let errors = findings.error_count();
    pair.check_ids(findings);
    (findings.error_count() == errors).then_some(())?;
    pair.check_constants(findings)?;
    let are_rules_the_same = findings.error_count() == errors;
    pair.check_widths(findings);
    are_rules_the_same.then_some(())?;
    pair.check_marks(findings);
    paths::check(&pair, findings)
}

/// A scanner, and the set that it loads, which has no error of its own.
struct Pair<'a> {
    scanner: &'a ScannerSource,
    directory: Directory<'a>,
    layout: Layout,
    automaton: Automaton,
    header: Span,
}

impl Pair<'_> {
    /// Makes one finding, since one flag of flex can change most of the tables.
    fn check_ids(&self, findings: &mut Findings) {
        let is_loaded = |id| self.scanner.tables.iter().any(|&(loaded, _)| loaded == id);
        let list = |in_set: bool| {
            let differs =
                |&id: &TableId| self.directory.get(id).is_some() == in_set && is_loaded(id) != in_set;
            TableId::ALL.into_iter().filter(differs).map(TableId::name).collect::<Vec<_>>().join(", ")
        };
        let faults = [(list(false), "lacks", "needs"), (list(true), "has", "does not know")];
        let faults: Vec<_> = faults
            .iter()
            .filter(|(names, ..)| !names.is_empty())
            .map(|(names, set_verb, verb)| format!("{set_verb} {names}, which the scanner {verb}"))
            .collect();
        if !faults.is_empty() {
            let message = format_args!("the set {}", faults.join(", and "));
            findings.report(SCANNER_TABLES, self.header, "header", message);
        }
    }

    fn check_constants(&self, findings: &mut Findings) -> Option<()> {
        let Self { scanner, automaton, header, .. } = *self;
        let mut require = |what: &str, found: i64, expected: Option<i64>, span, field| {
            let differing = expected.filter(|&expected| expected != found);
            if let Some(expected) = differing {
                let message = format_args!("{what} is {found}, but the scanner was generated for {expected}");
                findings.report(SCANNER_CONSTANT, span, field, message);
            }
        };
        let action = i64::from(automaton.rules).saturating_add(1);
        require("the end-of-buffer action", action, Some(scanner.end_of_buffer), header, "header");
        let (found, expected) = (automaton.start_conditions.into(), Some(scanner.start_conditions));
        require("the number of start conditions", found, expected, header, "header");
        let size = match self.layout {
            Layout::Compressed => {
                let (jam, base) = (self.jam_state(), self.directory.get(TableId::Base)?);
                let before_templates = scanner.first_template.map(|first| first.saturating_sub(1));
                let mut stated = [scanner.jam_state, before_templates].into_iter().flatten();
                let expected = stated.find(|&state| state != jam);
                let accept = self.directory.get(TableId::Accept)?.header;
                require("the jam state", jam, expected, accept.columns_span(), "td_lolen");
                let what = "the first slot of the jam row";
                require(what, base.at(jam), scanner.jam_base, base.span(jam), "yy_base");
                scanner.jam_state.or(scanner.jam_base)
            }
            Layout::Full => {
                let nxt = self.directory.get(TableId::Nxt)?.header;
                let what = "the number of columns of yy_nxt";
                require(what, nxt.columns.into(), scanner.columns, nxt.columns_span(), "td_lolen");
                scanner.columns
            }
            Layout::Fast => scanner.nul_class,
        };
        if size.is_none() {
            findings.note(
                "the automaton's size was not compared with the scanner, whose source does not state it",
            );
        }
        let classes = automaton.classes;
        if let Some(class) = scanner.nul_class.filter(|&class| class > classes.into()) {
            let message =
                format_args!("the set has {classes} classes, but the scanner puts NUL in class {class}");
            findings.report(SCANNER_CONSTANT, header, "header", message);
        }
        Some(())
    }

    /// The loader narrows each value to the scanner's type without a word. One finding per table is enough.
    fn check_widths(&self, findings: &mut Findings) {
        for (id, cell_type) in &self.scanner.tables {
            let Some((array, cell_type)) = self.directory.get(*id).zip(cell_type.as_ref()) else { continue };
            // Any other value there is in a slot that flex leaves uninitialised, and that is never read.
            let may_hold_garbage = self.layout == Layout::Compressed && *id == TableId::Nxt;
            let in_use = if may_hold_garbage { 0..=self.jam_state() } else { i64::MIN..=i64::MAX };
            let mut first = None;
            array.scan(0, array.len(), |index, value| {
                if !cell_type.range.contains(&value) && in_use.contains(&value) {
                    first.get_or_insert(index);
                }
            });
            findings.spend(array.len() as u64);
            if let Some(index) = first {
                let (name, least, most) = (cell_type.name, cell_type.range.start(), cell_type.range.end());
                let allowed = format_args!("the scanner keeps it in a {name}, which holds {least}..{most}");
                array.report(index, SCANNER_WIDTH, allowed, findings);
            }
        }
    }

    /// A scanner with `REJECT` alone takes a marked entry for the number of an action.
    fn check_marks(&self, findings: &mut Findings) {
        let Some(acclist) = self.directory.get(TableId::Acclist) else { return };
        let is_marked = |entry: i64| entry & (HEAD | TAIL) != 0 && entry & RULE_BITS != 0;
        if !self.scanner.has_variable_trailing_context
            && let Some(index) = (1..acclist.len()).find(|&index| is_marked(acclist.at(index)))
        {
            let allowed = format_args!("that marks variable trailing context, of which the scanner has none");
            acclist.report(index, SCANNER_ACTION, allowed, findings);
        }
    }

    fn jam_state(&self) -> i64 {
        i64::from(self.automaton.states).saturating_add(1)
    }
}
