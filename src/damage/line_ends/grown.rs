//! Conversions to CR LF.
//!
//! A transfer converts every LF, which is exactly reversible. `unix2dos` and git leave an existing CR LF
//! alone, and editors convert a lone CR too: after those, a pair may stand for LF, for CR or for itself.

use super::{CR_TO_CRLF, Census, LF_TO_CRLF, LF_TO_CRLF_TWICE, pairs};
use crate::damage::diagnosis::Diagnosis;
use crate::damage::search::{Search, rewrite};
use crate::damage::{Accident, Cause, Confirmation};
use crate::formats::accidents::line_ends::{CR, Conversion, LF, set};
use crate::formats::accidents::{Case, Pass};

/// So many LFs, each after a CR, do not come about by chance.
const CONVINCING_PAIRS: usize = 3;

/// Takes the added bytes out, and proves the accident if the file then passes.
pub(in crate::damage) fn undo<'a>(case: &Case<'a>) -> Option<Diagnosis<'a>> {
    let census = Census::of(case.bytes);
    if census.pairs == 0 {
        return None;
    }
    let from_cr = || (census.lone_cr == 0).then(|| undo_cr(case, census)).flatten();
    if census.lone_lf > 0 {
        return from_cr();
    }
    undo_lf(case, census).or_else(from_cr).or_else(|| undo_lf_twice(case))
}

pub(super) fn marks(case: &Case<'_>, census: Census) -> Option<Cause> {
    let recorded = case.recorded_length();
    let excess = recorded.and_then(|recorded| case.size().checked_sub(recorded));
    let explains_size = excess.is_some_and(|excess| (1..=census.pairs as u64).contains(&excess));
    if excess == Some(0) || census.pairs < if explains_size { 1 } else { CONVINCING_PAIRS } {
        return None;
    }
    let message = match census {
        Census { lone_lf: 0, lone_cr: 0, .. } => {
            "every line end was converted to CR LF, as by an editor on Windows"
        }
        Census { lone_lf: 0, .. } => LF_TO_CRLF,
        Census { lone_cr: 0, .. } if explains_size => CR_TO_CRLF,
        _ => return None,
    };
    Some(Cause::likely(Accident::LineEndings, message))
}

/// Tries the originals in which no pair, then one, then more were there before.
fn undo_lf<'a>(case: &Case<'a>, census: Census) -> Option<Diagnosis<'a>> {
    let write = |kept: &[usize], out: &mut Vec<u8>| {
        rewrite(
            case.bytes,
            pairs(case.bytes),
            2,
            |pair| if kept.contains(&pair) { b"\r\n" } else { b"\n" },
            out,
        );
    };
    let is_exact = case.format.spec().recorded_conversion(case) == Some(Conversion::EveryLfToCrLf);
    let cause = || Cause::proven(Accident::LineEndings, LF_TO_CRLF);
    let mut search = Search::new(case.trial_limit());
    let mut found: Option<(Vec<usize>, Pass)> = None;
    for count in 0..=if is_exact { 0 } else { census.pairs } {
        let Some(choices) = search.choices(census.pairs, count) else {
            return found.map(|_| Diagnosis::ambiguous(cause()));
        };
        for kept in choices {
            if let Some(pass) = search.trial(case, |out| write(&kept, out))
                && found.replace((kept, pass)).is_some()
            {
                return Some(Diagnosis::ambiguous(cause()));
            }
        }
        // A recorded length rules out every other count.
        if found.as_ref().is_some_and(|(_, pass)| pass.confirmation != Confirmation::Structure) {
            break;
        }
    }
    let (kept, pass) = found?;
    let mut bytes = search.into_candidate();
    bytes.clear();
    write(&kept, &mut bytes);
    let has_rival = census.lone_cr == 0 && could_have_held_other(case, &mut bytes, pass, LF, CR);
    Some(if has_rival { Diagnosis::ambiguous(cause()) } else { Diagnosis::restored(cause(), bytes, pass) })
}

fn undo_lf_twice<'a>(case: &Case<'a>) -> Option<Diagnosis<'a>> {
    let triples = || memchr::memmem::find_iter(case.bytes, b"\r\r\n");
    if triples().count() != pairs(case.bytes).count() {
        return None;
    }
    let mut search = Search::new(case.trial_limit());
    let pass = search.trial(case, |out| rewrite(case.bytes, triples(), 3, |_| b"\n", out))?;
    let cause = Cause::proven(Accident::LineEndings, LF_TO_CRLF_TWICE);
    Some(Diagnosis::restored(cause, search.into_candidate(), pass))
}

fn undo_cr<'a>(case: &Case<'a>, census: Census) -> Option<Diagnosis<'a>> {
    let mut search = Search::new(case.trial_limit());
    let pass = search.trial(case, |out| rewrite(case.bytes, pairs(case.bytes), 2, |_| b"\r", out))?;
    let cause = Cause::proven(Accident::LineEndings, CR_TO_CRLF);
    let mut bytes = search.into_candidate();
    let has_rival = census.lone_lf == 0 && could_have_held_other(case, &mut bytes, pass, CR, LF);
    Some(if has_rival { Diagnosis::ambiguous(cause) } else { Diagnosis::restored(cause, bytes, pass) })
}

/// Whether the `candidate` is as good with `other` in place of one `line_end`, or of all. When no line end
/// is left alone, both kinds may have been converted.
fn could_have_held_other(case: &Case<'_>, candidate: &mut [u8], pass: Pass, line_end: u8, other: u8) -> bool {
    // In text all line ends can change together, with any declaration of them, and leave the lengths as they are.
    if case.is_text() {
        return true;
    }
    let limit = case.trial_limit();
    let sites: Vec<_> = memchr::memchr_iter(line_end, candidate).take(limit).collect();
    let mut is_as_good = |changed: &[usize]| {
        set(candidate, changed, other);
        let rival = case.judge(candidate);
        set(candidate, changed, line_end);
        rival.is_some_and(|rival| pass.has_warnings || !rival.has_warnings)
    };
    let untried = sites.len() == limit && pass.confirmation != Confirmation::Checksum;
    // The first may lie in a sum, which then changes along with any other.
    let mut with_first =
        sites.first().into_iter().flat_map(|&first| sites.iter().skip(1).map(move |&at| [first, at]));
    untried
        || is_as_good(&sites)
        || sites.chunks(1).any(&mut is_as_good)
        || with_first.any(|pair| is_as_good(&pair))
}
