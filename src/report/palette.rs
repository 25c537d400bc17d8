//! The colours of output for people.

use anstyle::{AnsiColor, Style};

use crate::finding::Verdict;

/// The default has no colour at all.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Palette {
    pub error: Style,
    pub warning: Style,
    pub valid: Style,
    pub gutter: Style,
    pub strong: Style,
}

impl Palette {
    pub(crate) fn new(is_coloured: bool) -> Self {
        let bold = |colour: AnsiColor| colour.on_default().bold();
        let coloured = Self {
            error: bold(AnsiColor::Red),
            warning: bold(AnsiColor::Yellow),
            valid: bold(AnsiColor::Green),
            gutter: bold(AnsiColor::BrightBlue),
            strong: Style::new().bold(),
        };
        if is_coloured { coloured } else { Self::default() }
    }

    pub(crate) fn of(self, verdict: impl Into<Verdict>) -> Style {
        match verdict.into() {
            Verdict::Valid => self.valid,
            Verdict::Warning => self.warning,
            Verdict::Error => self.error,
        }
    }
}
