//! Stacks of open scopes, shared so that each is one number and equal stacks are equal numbers.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Obj,
    Arr,
    Suppress,
    Enum,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Stack(u32);

impl Stack {
    pub const EMPTY: Self = Self(0);
}

/// Every stack that has been made, as a tree whose root is the empty one.
pub(super) struct Stacks(Vec<Node>);

struct Node {
    /// The innermost scope, and the stack without it.
    top: Option<(Scope, Stack)>,
    /// The stack that pushing each scope gives, or the empty one if that has not been made yet.
    pushed: [Stack; 4],
}

impl Stacks {
    pub fn new() -> Self {
        Self(vec![Node { top: None, pushed: [Stack::EMPTY; 4] }])
    }

    pub fn push(&mut self, stack: Stack, scope: Scope) -> Stack {
        let new = Stack(self.0.len() as u32);
        let node = self.0.get_mut(stack.0 as usize);
        match node.and_then(|node| node.pushed.get_mut(scope as usize)) {
            Some(known) if *known != Stack::EMPTY => return *known,
            Some(vacant) => *vacant = new,
            None => {}
        }
        self.0.push(Node { top: Some((scope, stack)), pushed: [Stack::EMPTY; 4] });
        new
    }

    /// The innermost scope, and the stack without it.
    pub fn pop(&self, stack: Stack) -> Option<(Scope, Stack)> {
        self.0.get(stack.0 as usize)?.top
    }

    /// The innermost scopes, from the inside out: `[Arr in Obj]`.
    pub fn describe(&self, stack: Stack) -> impl fmt::Display {
        const SHOWN: usize = 6;
        fmt::from_fn(move |f| {
            f.write_str("[")?;
            let scopes = std::iter::successors(self.pop(stack), |&(_, rest)| self.pop(rest));
            for (depth, (scope, _)) in scopes.enumerate() {
                if depth == SHOWN {
                    return f.write_str(" in ...]");
                }
                write!(f, "{}{scope:?}", if depth == 0 { "" } else { " in " })?;
            }
            f.write_str("]")
        })
    }
}
