//! What a diagnosis says: the accident, the grounds for naming it, and what to do.

use super::Evidence;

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
    /// One bit changed, as in failing memory or on a failing disk.
    BitFlip,
}

impl Accident {
    pub(crate) const ALL: [Self; 7] = [
        Self::LineEndings,
        Self::ReEncoded,
        Self::SevenBit,
        Self::AppendedNewline,
        Self::CutShort,
        Self::ZeroFilled,
        Self::BitFlip,
    ];

    /// The name in reports, such as `line-endings`.
    pub fn id(self) -> &'static str {
        match self {
            Self::LineEndings => "line-endings",
            Self::ReEncoded => "re-encoded",
            Self::SevenBit => "seven-bit",
            Self::AppendedNewline => "appended-newline",
            Self::CutShort => "cut-short",
            Self::ZeroFilled => "zero-filled",
            Self::BitFlip => "bit-flip",
        }
    }

    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::LineEndings => {
                "A program took the file for text, and converted the bytes that look like line ends. FTP in ASCII mode, git and dos2unix do that."
            }
            Self::ReEncoded => {
                "A program read the file as text, and saved it in another encoding. Editors and PowerShell's `>` do that."
            }
            Self::SevenBit => {
                "The file passed through a channel that clears the high bit of each byte, such as old mail."
            }
            Self::AppendedNewline => "An editor or an end-of-file fixer added a line end to the file.",
            Self::CutShort => "The end of the file is missing. A copy was interrupted, or the disk was full.",
            Self::ZeroFilled => {
                "Zeros replace part of the file, or follow it. A crash, an unfinished download or a tape's padding does that."
            }
            Self::BitFlip => "One bit of the file changed. Failing memory or a failing disk does that.",
        }
    }

    /// What to do about a file that cannot be repaired.
    pub(crate) fn remedy(self) -> &'static str {
        match self {
            Self::LineEndings => {
                "copy the file again in binary mode; in git, mark it `-text` in .gitattributes"
            }
            Self::ReEncoded => {
                "copy the file again, and keep it away from editors and whatever reads it as text"
            }
            Self::SevenBit => "copy the file again over a channel that carries all eight bits",
            Self::AppendedNewline => {
                "copy the file again, and exclude it from editors and end-of-file fixers"
            }
            Self::CutShort => "copy or build the file again, and check that the disk has room for it",
            Self::ZeroFilled => "restore the file from a backup, or build it again",
            Self::BitFlip => "copy or build the file again, and test the memory and the disk that held it",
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

impl Cause {
    /// A cause with the remedy for a file that cannot be repaired.
    pub(super) fn new(accident: Accident, evidence: Evidence, message: impl Into<String>) -> Self {
        Self { accident, evidence, message: message.into(), remedy: accident.remedy() }
    }

    pub(super) fn proven(accident: Accident, message: impl Into<String>) -> Self {
        Self::new(accident, Evidence::Proof, message)
    }

    pub(super) fn likely(accident: Accident, message: impl Into<String>) -> Self {
        Self::new(accident, Evidence::Statistics, message)
    }

    /// The same cause, with the remedy for a file that can be repaired.
    pub(super) fn repairable(self) -> Self {
        let remedy = match self.accident {
            Accident::LineEndings => {
                "run `fmtlint repair FILE --output NEW`, or copy the file again in binary mode"
            }
            Accident::AppendedNewline => {
                "run `fmtlint repair FILE --output NEW`, and exclude the file from end-of-file fixers"
            }
            Accident::BitFlip => {
                "run `fmtlint repair FILE --output NEW`, and test the memory and the disk that held the file"
            }
            _ => "run `fmtlint repair FILE --output NEW`, or copy the file again",
        };
        Self { remedy, ..self }
    }
}
