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

    pub fn lost(cause: Cause) -> Self {
        Self { cause, original: Original::Lost }
    }
}
