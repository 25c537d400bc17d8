//! Follows every path from the entrypoints, to see that effects build a well-nested result.
//!
//! A definition is walked once for each kind of scope that it is called in, and within that a step at most
//! twice: with a matched node and without. The program must have passed every other check.

use std::collections::HashSet;
use std::fmt;

use super::scopes::{Scope, Stack, Stacks};
use crate::catalogue::{Rule, ptkq as rules};
use crate::finding::{Findings, Span};
use crate::formats::ptkq::instruction::Code;
use crate::formats::ptkq::{Contents, Effect, EffectKind, Match, Nav, Operation};

pub(super) fn check(contents: &Contents<'_>, findings: &mut Findings) {
    let mut flow = Flow {
        code: contents.code(),
        stacks: Stacks::new(),
        arrivals: Default::default(),
        callees: Vec::new(),
        paths: Vec::new(),
        outer: Scope::Obj,
        is_unbalanced: false,
        reported: HashSet::new(),
        findings,
    };
    for entrypoint in contents.entrypoints() {
        flow.walk(entrypoint.target.value, Scope::Obj);
        while let Some((callee, outer)) = flow.callees.pop() {
            flow.walk(callee, outer);
        }
    }
}

/// What a path brings to a step.
#[derive(Clone, Copy)]
struct State {
    stack: Stack,
    has_node: bool,
}

struct Flow<'a, 'f> {
    code: Code<'a>,
    stacks: Stacks,
    /// For each outer scope (Obj, Arr, Suppress), the worst state that has reached each step.
    arrivals: [Vec<Option<State>>; 3],
    /// Definitions still to walk, with the scope that each is called in.
    callees: Vec<(u16, Scope)>,
    /// Branches of the definition in hand that are still to walk.
    paths: Vec<(u16, State)>,
    /// The scope that the definition in hand is called in.
    outer: Scope,
    /// Whether it has broken `effect-stack`. Its stacks are then in doubt, so no more such faults are reported.
    is_unbalanced: bool,
    /// The faults so far, which a walk in another scope may meet again.
    reported: HashSet<(&'static str, Span)>,
    findings: &'f mut Findings,
}

impl Flow<'_, '_> {
    fn walk(&mut self, start: u16, outer: Scope) {
        (self.outer, self.is_unbalanced) = (outer, false);
        self.go_to(start, State { stack: Stack::EMPTY, has_node: false });
        let mut visits: u64 = 1;
        while let Some((step, state)) = self.paths.pop() {
            visits = visits.saturating_add(1);
            self.run(step, state);
        }
        self.findings.spend(visits);
    }

    /// Queues the step, unless a path has already brought it as much or less.
    #[inline]
    fn go_to(&mut self, step: u16, state: State) {
        let Some(arrivals) = self.arrivals.get_mut(self.outer as usize) else { return };
        if arrivals.is_empty() {
            arrivals.resize(self.code.steps().into(), None);
        }
        let Some(arrival) = arrivals.get_mut(usize::from(step)) else { return };
        match *arrival {
            Some(earlier) if earlier.stack != state.stack => {
                self.report_meeting(step, earlier.stack, state.stack)
            }
            Some(earlier) if state.has_node || !earlier.has_node => {}
            _ => {
                *arrival = Some(state);
                self.paths.push((step, state));
            }
        }
    }

    /// Returns `None` if the path cannot go on.
    fn run(&mut self, step: u16, state: State) -> Option<()> {
        let instruction = self.code.at(step).ok()?;
        match instruction.operation() {
            Operation::Match(operands) => return self.run_match(step, instruction.span(), &operands, state),
            Operation::Call(call) => {
                let top = self.top(state.stack);
                self.callees.push((call.callee.value, if top == Scope::Enum { Scope::Obj } else { top }));
                self.go_to(call.return_step.value, State { has_node: true, ..state });
            }
            Operation::Trampoline(return_step) => self.go_to(return_step.value, state),
            Operation::Return => self.finish(step, instruction.span(), state.stack),
        }
        Some(())
    }

    fn run_match(&mut self, step: u16, span: Span, operands: &Match<'_>, mut state: State) -> Option<()> {
        operands.pre_effects().try_for_each(|effect| self.apply(step, effect, &mut state))?;
        state.has_node |= operands.nav != Some(Nav::Epsilon);
        operands.post_effects().try_for_each(|effect| self.apply(step, effect, &mut state))?;
        if operands.successors.is_empty() {
            let message =
                format_args!("step {step}: a Match with no successor ends the query before its Return");
            self.report(rules::EARLY_ACCEPT, span, "instruction", message);
            self.finish(step, span, state.stack);
        }
        for successor in operands.successors.iter() {
            self.go_to(successor.value, state);
            // The others are reached by backtracking, which forgets the node.
            state.has_node = false;
        }
        Some(())
    }

    #[inline(always)]
    fn apply(&mut self, step: u16, effect: Effect, state: &mut State) -> Option<()> {
        use EffectKind::*;
        let (kind, top) = (effect.kind()?, self.top(state.stack));
        if top == Scope::Suppress && !matches!(kind, SuppressBegin | SuppressEnd) {
            return Some(());
        }
        match kind {
            Arr => state.stack = self.stacks.push(state.stack, Scope::Arr),
            Obj => state.stack = self.stacks.push(state.stack, Scope::Obj),
            Enum => state.stack = self.stacks.push(state.stack, Scope::Enum),
            SuppressBegin => state.stack = self.stacks.push(state.stack, Scope::Suppress),
            EndArr => state.stack = self.close(step, effect, state.stack, Scope::Arr)?,
            EndObj => state.stack = self.close(step, effect, state.stack, Scope::Obj)?,
            EndEnum => state.stack = self.close(step, effect, state.stack, Scope::Enum)?,
            SuppressEnd => state.stack = self.close(step, effect, state.stack, Scope::Suppress)?,
            Push if top != Scope::Arr => return self.report_scope(step, effect, "Arr", Some(top)),
            Set if top == Scope::Arr => return self.report_scope(step, effect, "Obj or Enum", Some(top)),
            Node | Text if !state.has_node => {
                let message =
                    format_args!("step {step}: {kind:?} runs on a path that has not matched a node");
                self.report(rules::CAPTURE_WITHOUT_NODE, effect.0.span(), "effect", message);
                // Later captures on this path would only repeat the fault.
                state.has_node = true;
            }
            Push | Set | Node | Text | Clear | Null => {}
        }
        Some(())
    }

    fn top(&self, stack: Stack) -> Scope {
        self.stacks.pop(stack).map_or(self.outer, |(top, _)| top)
    }

    fn close(&mut self, step: u16, effect: Effect, stack: Stack, scope: Scope) -> Option<Stack> {
        match self.stacks.pop(stack) {
            Some((top, rest)) if top == scope => Some(rest),
            other => self.report_scope(step, effect, format_args!("{scope:?}"), other.map(|(top, _)| top)),
        }
    }

    fn finish(&mut self, step: u16, span: Span, stack: Stack) {
        if stack != Stack::EMPTY && self.is_first_imbalance(span) {
            let open = self.stacks.describe(stack);
            let message =
                format_args!("step {step}: the path ends with {open} open; every scope must be closed");
            self.findings.report(rules::EFFECT_STACK, span, "instruction", message);
        }
    }

    #[cold]
    fn report_meeting(&mut self, step: u16, one: Stack, other: Stack) {
        let Ok(span) = self.code.at(step).map(|instruction| instruction.span()) else { return };
        if self.is_first_imbalance(span) {
            let (one, other) = (self.stacks.describe(one), self.stacks.describe(other));
            let message = format_args!(
                "step {step}: one path arrives with {one} open and another with {other}; they must agree"
            );
            self.findings.report(rules::EFFECT_STACK, span, "instruction", message);
        }
    }

    #[cold]
    fn report_scope<T>(
        &mut self,
        step: u16,
        effect: Effect,
        needed: impl fmt::Display,
        top: Option<Scope>,
    ) -> Option<T> {
        let (kind, span) = (effect.kind()?, effect.0.span());
        if self.is_first_imbalance(span) {
            let found = fmt::from_fn(|f| match top {
                Some(top) => write!(f, "it is {top:?}"),
                None => f.write_str("this definition has none open"),
            });
            let message =
                format_args!("step {step}: {kind:?} needs the innermost scope to be {needed}, but {found}");
            self.findings.report(rules::EFFECT_STACK, span, "effect", message);
        }
        None
    }

    fn is_first_imbalance(&mut self, span: Span) -> bool {
        self.findings.skip("the flow of effects after an unbalanced one");
        !std::mem::replace(&mut self.is_unbalanced, true)
            && self.reported.insert((rules::EFFECT_STACK.id, span))
    }

    #[cold]
    fn report(&mut self, rule: &'static Rule, span: Span, field: &'static str, message: fmt::Arguments<'_>) {
        if self.reported.insert((rule.id, span)) {
            self.findings.report(rule, span, field, message);
        }
    }
}
