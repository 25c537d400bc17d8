//! What a diagnosis says: the accident, the grounds for naming it, and what to do.

/// Something that happens to a binary file on its way from writer to reader.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Accident {
    /// A text-mode transfer or git converted its line ends.
    LineEndings,
    /// It was read as text and saved in another encoding.
    ReEncoded,
    /// The high bit of every byte was cleared.
    SevenBit,
    /// An editor or an end-of-file fixer added a line end.
    AppendedNewline,
    /// Its end is missing.
    CutShort,
    /// Zeros stand in place of some of it, or pad it.
    ZeroFilled,
}

impl Accident {
    /// The name in reports, such as `line-endings`.
    pub fn id(self) -> &'static str {
        match self {
            Self::LineEndings => "line-endings",
            Self::ReEncoded => "re-encoded",
            Self::SevenBit => "seven-bit",
            Self::AppendedNewline => "appended-newline",
            Self::CutShort => "cut-short",
            Self::ZeroFilled => "zero-filled",
        }
    }
}

/// The grounds for naming an accident.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Evidence {
    /// Undoing the accident yields a file that passes.
    Proof,
    /// The file bears the accident's marks, which a sound file is most unlikely to.
    Statistics,
}

impl Evidence {
    /// `proof` or `statistics`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proof => "proof",
            Self::Statistics => "statistics",
        }
    }
}

/// The accident behind a file's findings.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// Which accident.
    pub accident: Accident,
    /// The grounds for naming it.
    pub evidence: Evidence,
    /// One line on what happened: in which direction, or how much is missing.
    pub message: String,
    /// One line on what to do. It mentions `fmtlint repair` only if that will work.
    pub remedy: &'static str,
}
