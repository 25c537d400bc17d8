//! Files whose high bits were cleared. Nothing brings those back, so there are only statistics.

use super::{Accident, Cause};
use crate::formats::accidents::{Case, Disguise};

pub(super) fn marks(case: &Case<'_>) -> Option<Cause> {
    let lost_a_bit = case.format.spec().has_marks(case, Disguise::SevenBit);
    let message = "no byte is above 127: the high bit of each was cleared";
    (lost_a_bit && case.all(<[u8]>::is_ascii)).then(|| Cause::likely(Accident::SevenBit, message))
}
