//! Tells the format of a file whose signature an accident destroyed.

use super::landmarks::is_zero;
use super::{encoding, seven_bit};
use crate::Format;
use crate::formats::{Probe, Recognition};

/// No other file of these names is known to start with this many zeros.
const ZEROED_HEAD: usize = 32;
/// XPAT's extensions are too widely used to go by, and the other two formats claim their names themselves.
const NAMES: [(&str, Format); 2] = [(".fsa", Format::Fsa), (".tables", Format::Flex)];

/// The format of a file that [`Probe::detect`] does not claim, or claims only by its name.
///
/// The claim is [`Recognition::Remains`] if the content shows what a signature turns into, and
/// [`Recognition::Name`] for a zeroed head under a customary name. On other files it reads a few bytes.
pub fn recognise(probe: &Probe<'_>) -> Option<(Format, Recognition)> {
    if let Some(format) = encoding::recognise(probe).or_else(|| seven_bit::recognise(probe)) {
        return Some((format, Recognition::Remains));
    }
    probe.head.get(..ZEROED_HEAD).filter(|head| is_zero(head))?;
    let &(_, format) = NAMES.iter().find(|(suffix, _)| probe.name_ends_with(suffix))?;
    Some((format, Recognition::Name))
}
