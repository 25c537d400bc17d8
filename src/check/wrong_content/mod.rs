//! Says what a file holds in place of the format that was promised, from its ends alone.
//!
//! Other tools use our endings too, so each kind of content needs a promise of some strength to count.

mod binary;
mod encoded;
mod text;
mod web;

pub(super) use binary::{is_apple_double, is_archive};

use crate::formats::file_format::Promise;
use crate::formats::{Format, Probe};

/// What a file plainly is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct WrongContent {
    /// Completes "the file is ...".
    pub what: String,
    pub remedy: &'static str,
    /// The weakest promise under which no honest file holds this.
    pub needs: Promise,
}

const DOWNLOAD_AGAIN: &str =
    "Download the file again. Check the address and the login, and use `curl --fail --location`.";
const RESTORE: &str = "Restore the file, or give this one a name that fits it.";

impl WrongContent {
    fn new(what: impl Into<String>, remedy: &'static str) -> Self {
        Self { what: what.into(), remedy, needs: Promise::Weak }
    }

    fn needing(self, needs: Promise) -> Self {
        Self { needs, ..self }
    }
}

/// One of our formats in the place of another.
pub(super) fn another_format(format: Format) -> WrongContent {
    WrongContent::new(format.name(), RESTORE).needing(Promise::Likely)
}

/// What the file is, if that is plain. It must not show one of our formats.
pub(super) fn identify(probe: &Probe<'_>) -> Option<WrongContent> {
    let head = &probe.head[..probe.head.len().min(Probe::WINDOW)];
    let ends = Probe::ends(
        probe.name,
        probe.size,
        head,
        &probe.tail[probe.tail.len().saturating_sub(Probe::WINDOW)..],
    );
    let as_text = || {
        let text = text::Text::of(&ends)?;
        let found = text::conflict(&text, &ends).or_else(|| text::stand_in(&text, probe.name));
        found.or_else(|| web::response(&text)).or_else(|| encoded::bytes_as_text(&text))
    };
    binary::wrapper(&ends)
        .or_else(|| binary::after_text(&ends))
        .or_else(as_text)
        .or_else(|| binary::other(&ends))
}
