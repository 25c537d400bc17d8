//! Tells the format of a file whose signature an accident destroyed.

use super::encoding;
use crate::Format;
use crate::formats::accidents::Disguise;
use crate::formats::accidents::zeros::is_zero;
use crate::formats::{Probe, Recognition};

/// So many zeros have wiped out any leading signature.
const ZEROED_HEAD: usize = 32;

/// The format of a file that [`Probe::detect`] does not claim, or claims only by its name.
///
/// The claim is [`Recognition::Remains`] if the content shows what a signature turns into, and
/// [`Recognition::Name`] for a zeroed head under a customary name. On other files it reads a few bytes.
pub fn recognise(probe: &Probe<'_>) -> Option<(Format, Recognition)> {
    if let Some(format) =
        encoding::recognise(probe).map(|(format, _)| format).or_else(|| Disguise::SevenBit.worn_by(probe))
    {
        return Some((format, Recognition::Remains));
    }
    probe.head.get(..ZEROED_HEAD).filter(|head| is_zero(head))?;
    let claims = |format: &&Format| {
        format.has_customary_name(probe.name) && format.spec().has_signature(probe, Disguise::ZeroedHead)
    };
    Format::ALL.iter().find(claims).map(|&format| (format, Recognition::Name))
}
