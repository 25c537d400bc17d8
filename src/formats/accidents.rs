//! What accidents do to a format. The algorithms in `damage` ask these questions, and know no format.
//!
//! Every answer has a default. With those alone, an accident is proven if undoing it yields a file that passes,
//! and a file is cut if it is shorter than it promises.

pub(crate) mod bits;
mod case;
pub(crate) mod line_ends;
pub(crate) mod zeros;

pub(crate) use case::{Bytes, Case, Pass, contains, places, trial_limit};
pub use case::{Confirmation, Evidence};

use self::bits::Suspects;
use self::line_ends::{Conversion, Swap};
use super::{Model, Probe};
use crate::{Findings, Format, Rule, Span};

/// How one format shows each accident.
pub(crate) trait Accidents {
    /// The facts that need no code.
    fn profile(&self) -> Profile {
        Profile::DEFAULT
    }

    /// What vouches for a candidate original that has no error. `None` if passing means nothing.
    fn confirmation(&self, _model: &Model<'_>, _findings: &Findings) -> Option<Confirmation> {
        Some(Confirmation::Structure)
    }

    /// Whether a file that its structure alone confirms would fail if it lost a byte.
    fn shows_lost_bytes(&self, _bytes: &[u8]) -> bool {
        false
    }

    /// Whether an original that passes shows that it was read back in the right code page. A signature with bytes
    /// above 127 does that, and so does a checksum.
    fn shows_code_page(&self, _bytes: &[u8]) -> bool {
        true
    }

    /// The length that the file records of itself, even if it is no longer that long.
    fn recorded_length(&self, case: &Case<'_>) -> Option<u64> {
        case.promised_length()
    }

    /// Whether the ends of a file show what `disguise` makes of the signature. This runs on every file of a walk.
    fn has_signature(&self, _probe: &Probe<'_>, _disguise: Disguise) -> bool {
        false
    }

    /// Whether a file that is known to be of this format bears the marks of `disguise`.
    fn has_marks(&self, case: &Case<'_>, disguise: Disguise) -> bool {
        self.has_signature(&case.ends, disguise)
    }

    /// The conversion of line ends that a field made for the purpose records.
    fn recorded_conversion(&self, _case: &Case<'_>) -> Option<Conversion> {
        None
    }

    /// The grounds for `swap` in a format that [is text](Profile::is_text), where counting bytes shows nothing.
    fn find_swap(&self, _case: &Case<'_>, _swap: Swap) -> Option<Evidence> {
        None
    }

    /// Where the file's own bytes end, if line ends or zeros were appended.
    fn end(&self, case: &Case<'_>) -> Option<End> {
        case.promised_length().map(End::At)
    }

    /// The bytes after the last whole item, in a format that records no length.
    fn partial_item<'a>(&self, _case: &Case<'a>) -> Option<PartialItem<'a>> {
        None
    }

    /// What is missing from the end of the file. `None` if nothing is, or if a length field is wrong instead.
    fn cut(&self, case: &Case<'_>) -> Option<Cut> {
        case.promised_length().map(Cut::AtLeast)
    }

    /// A run of zeros after the signature that stands in place of data.
    fn zeroed_run(&self, _case: &Case<'_>) -> Option<Span> {
        None
    }

    /// The bits whose flip would account for the checksum, in a format that has one.
    fn suspect_bits(&self, _case: &Case<'_>) -> Option<Suspects> {
        None
    }
}

/// Facts about a format.
#[derive(Clone, Copy)]
pub(crate) struct Profile {
    /// Warnings about the length. They are the work of accidents, so no original is taken to have had one.
    pub length_warnings: &'static [&'static Rule],
    /// Rules that zeros after a cut can break only at or after the cut.
    pub local_rules: &'static [&'static Rule],
    /// Whether a file starts with any text and mostly consists of it, so that people edit it as text.
    pub is_text: bool,
}

impl Profile {
    pub const DEFAULT: Self = Self { length_warnings: &[], local_rules: &[], is_text: false };
}

/// An accident that changes or moves a signature.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Disguise {
    /// A byte-order mark was put in front. The probe starts after it.
    ByteOrderMark,
    /// The file was read as text and saved again. ASCII is as it was, a byte for a character, though line ends may
    /// have changed. Each other byte gave way to a few that [`is_replacement`] accepts, or to none.
    Text,
    /// The high bits were cleared.
    SevenBit,
    /// Zeros stand in place of the start. This is only asked of a file that has a customary name.
    ZeroedHead,
}

impl Disguise {
    /// The format whose signature the file has in this disguise.
    pub fn worn_by(self, probe: &Probe<'_>) -> Option<Format> {
        Format::ALL.iter().copied().find(|format| format.spec().has_signature(probe, self))
    }
}

/// The offset at which a file's own bytes end.
#[derive(Clone, Copy)]
pub(crate) enum End {
    At(u64),
    /// A companion records the offset, which confirms a repair.
    Listed(u64),
    /// Zeros after the offset may instead stand in place of the part that is named.
    UnlessZeroed(u64, &'static str),
}

/// Bytes that make no whole item.
#[derive(Clone, Copy)]
pub(crate) struct PartialItem<'a> {
    pub span: Span,
    pub bytes: &'a [u8],
    /// Whether they could be the start of a sound item.
    pub could_be_cut: bool,
}

/// What is known of a file before it was cut.
pub(crate) enum Cut {
    /// Its length.
    Exactly(u64),
    /// A lower bound of its length.
    AtLeast(u64),
    /// No length, but a message on what is missing.
    Described(String),
}

/// Whether `recorded` is what remains of the file's size without its high bits.
pub(crate) fn is_seven_bit_size(recorded: u32, probe: &Probe<'_>) -> bool {
    u32::try_from(probe.size).is_ok_and(|size| size & 0x7f7f_7f7f == recorded)
}

/// Whether `byte` can be part of what a conversion of text made of a byte above 127.
pub(crate) fn is_replacement(byte: u8) -> bool {
    !byte.is_ascii() || byte == b'?'
}

/// The first bytes after what `disguise` makes of `signature`, if the file starts with that.
pub(crate) fn after_signature<'a>(
    probe: &Probe<'a>,
    signature: &[u8],
    disguise: Disguise,
) -> Option<&'a [u8]> {
    /// Two conversions to UTF-8 make this many bytes of one at most.
    const LONGEST_REPLACEMENT: usize = 8;
    let rest = signature.iter().try_fold(probe.head, |rest, &byte| match disguise {
        Disguise::Text if !byte.is_ascii() => rest
            .get(rest.iter().take(LONGEST_REPLACEMENT).take_while(|&&byte| is_replacement(byte)).count()..),
        Disguise::Text | Disguise::SevenBit => rest.strip_prefix(&[byte & 0x7f]),
        Disguise::ByteOrderMark | Disguise::ZeroedHead => None,
    })?;
    Some(rest.get(..2048).unwrap_or(rest))
}

/// Whether `window` is UTF-8, apart from a character cut at either end.
pub(crate) fn is_utf8(window: &[u8]) -> bool {
    let cut = window.iter().take(3).take_while(|&&byte| matches!(byte, 0x80..0xc0)).count();
    str::from_utf8(window.get(cut..).unwrap_or_default())
        .err()
        .is_none_or(|error| error.error_len().is_none())
}
