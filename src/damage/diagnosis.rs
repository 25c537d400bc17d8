//! A cause, and what is known of the file before it.

use std::borrow::Cow;

use super::{Cause, Confirmation};
use crate::formats::accidents::Pass;

pub(super) struct Diagnosis<'a> {
    pub cause: Cause,
    pub original: Original<'a>,
}

#[derive(PartialEq)]
pub(super) enum Original<'a> {
    Known(Cow<'a, [u8]>, Confirmation),
    Lost,
    Ambiguous,
    Unconfirmed,
}

impl<'a> Diagnosis<'a> {
    /// The accident is proven, and `bytes` are the only original that it could have started from.
    pub fn restored(cause: Cause, bytes: impl Into<Cow<'a, [u8]>>, pass: Pass) -> Self {
        if !pass.is_convincing() {
            return Self { cause, original: Original::Unconfirmed };
        }
        Self { cause: cause.repairable(), original: Original::Known(bytes.into(), pass.confirmation) }
    }

    pub fn ambiguous(cause: Cause) -> Self {
        Self { cause, original: Original::Ambiguous }
    }

    /// Joins two explanations of one file. If they lead to different originals, neither is known to be right.
    pub fn either(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        match (first, second) {
            (Some(first), Some(second)) if first.original != second.original => {
                Some(Self::ambiguous(Cause::likely(first.cause.accident, first.cause.message)))
            }
            (first, second) => first.or(second),
        }
    }

    /// The same original under a `cause` that includes this one. It stays known if it `is_certain` still.
    pub fn blaming<'b>(
        self,
        cause: Cause,
        is_certain: impl Fn(&[u8], Confirmation) -> bool,
    ) -> Diagnosis<'b> {
        match self.original {
            Original::Known(bytes, confirmation) if is_certain(&bytes, confirmation) => Diagnosis {
                cause: cause.repairable(),
                original: Original::Known(bytes.into_owned().into(), confirmation),
            },
            Original::Unconfirmed => Diagnosis { cause, original: Original::Unconfirmed },
            _ => Diagnosis::ambiguous(cause),
        }
    }

    pub fn lost(cause: Cause) -> Self {
        Self { cause, original: Original::Lost }
    }
}
