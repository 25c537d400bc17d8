//! Files whose high bits were cleared. Nothing brings those back, so there are only statistics.

use super::case::Sample;
use super::landmarks::{
    Disguise, LOW_BITS, PTKQ_ALIGNMENT, le_u32, tioga_file_length, trailing_zeros, xpat_header,
};
use super::{Accident, Cause};
use crate::Format;
use crate::catalogue::ptkq;
use crate::formats::Probe;

const STRIPPED: Disguise =
    Disguise { flex: b"\x71\x3c\x57\x31", fsa: b"\x69\x24\x03\x79", tioga: b"\0\x05\x17" };
/// XPAT 4 and 5, whose version numbers all have bit 15 set, without that bit.
const STRIPPED_VERSIONS: std::ops::Range<i32> = 40_000 - 0x8000..60_000 - 0x8000;
const PTKQ_TOTAL_SIZE_AT: u64 = 12;

/// The format whose signature the file has without its high bits. The other two lose nothing of theirs.
pub(super) fn recognise(probe: &Probe<'_>) -> Option<Format> {
    let format = STRIPPED.worn_by(probe)?;
    let has_its_size = || tioga_file_length(probe, [0x05, 0x17]).is_some_and(|length| is_size(length, probe));
    (format != Format::Tioga || has_its_size()).then_some(format)
}

pub(super) fn marks(sample: &Sample<'_>) -> Option<Cause> {
    let ends = &sample.ends;
    let lost_a_bit = match sample.format {
        Format::Flex | Format::Fsa | Format::Tioga => recognise(ends) == Some(sample.format),
        Format::Ptkq => {
            let total_size = le_u32(ends.head, PTKQ_TOTAL_SIZE_AT)?;
            // Zeros take a small module's few high bits too.
            let is_altered = sample.has(ptkq::CHECKSUM) && trailing_zeros(ends.tail) < PTKQ_ALIGNMENT;
            is_size(total_size, ends) && (is_altered || u64::from(total_size) != ends.size)
        }
        Format::Xpat => {
            let version = xpat_header(ends.head)?.version_number;
            STRIPPED_VERSIONS.contains(&version)
        }
    };
    let message = "no byte is above 127: the high bit of each was cleared";
    (lost_a_bit && sample.all(<[u8]>::is_ascii)).then(|| Cause::likely(Accident::SevenBit, message))
}

/// Whether `recorded` is what would remain of the file's size.
fn is_size(recorded: u32, probe: &Probe<'_>) -> bool {
    u32::try_from(probe.size).is_ok_and(|size| size & LOW_BITS == recorded)
}
