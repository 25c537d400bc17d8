//! Undoes an accident when the original can be recognised, as by its digest. That needs no format.

use memchr::memmem;

use super::encoding::{self, AFTER_UTF8, AS_LINES, Encoding, FINAL_LINE_ENDS, MARK_ADDED, Text};
use super::line_ends::{CR_TO_CRLF, CR_TO_LF, CRLF_TO_LF, LF_TO_CR, LF_TO_CRLF, LF_TO_CRLF_TWICE};
use super::search::{Search, rewrite};
use super::{Accident, Cause, suffix};
use crate::formats::accidents::trial_limit;

type Predicate<'p> = &'p mut dyn FnMut(&[u8]) -> bool;

/// What each conversion leaves, what stood there before, and its message.
const CONVERSIONS: [(&[u8], &[u8], &str); 6] = [
    (b"\r\n", b"\n", LF_TO_CRLF),
    (b"\n", b"\r\n", CRLF_TO_LF),
    (b"\r\r\n", b"\n", LF_TO_CRLF_TWICE),
    (b"\r\n", b"\r", CR_TO_CRLF),
    (b"\r", b"\n", LF_TO_CR),
    (b"\n", b"\r", CR_TO_LF),
];

/// The accident that made `bytes` of a file for which `is_original` holds, and that file.
///
/// Each of a fixed number of searches tries as many candidates as one in [`diagnose`](super::diagnose) does, so the
/// time is linear. The remedy does not mention `fmtlint repair`, which has no such test of the original.
pub(crate) fn undo_matching(
    bytes: &[u8],
    mut is_original: impl FnMut(&[u8]) -> bool,
) -> Option<(Cause, Vec<u8>)> {
    let is_original: Predicate<'_> = &mut is_original;
    undo_suffix(bytes, is_original)
        .or_else(|| undo_line_ends(bytes, &CONVERSIONS, is_original))
        .or_else(|| Text::candidates(bytes).find_map(|text| undo_encoding(text, is_original)))
}

fn undo_suffix(bytes: &[u8], is_original: Predicate<'_>) -> Option<(Cause, Vec<u8>)> {
    let split = |added: usize| bytes.split_at_checked(bytes.len().checked_sub(added)?);
    let line_ends = (1..).map_while(split).take_while(|(_, added)| suffix::is_line_end(added));
    // The original keeps a few of the zeros more often than many.
    let zeros = bytes.iter().rev().take_while(|&&byte| byte == 0).count();
    let paddings = (1..=zeros).rev().take(trial_limit(bytes.len())).filter_map(split);
    let (kept, added) = line_ends.chain(paddings).find(|(kept, _)| is_original(kept))?;
    let cause = if suffix::is_line_end(added) {
        Cause::proven(Accident::AppendedNewline, suffix::appended(added))
    } else {
        suffix::padded(added)
    };
    Some((cause, kept.to_vec()))
}

/// Converts back every line end, then all but one or only one, and so on while the trials last.
fn undo_line_ends(
    bytes: &[u8],
    conversions: &[(&'static [u8], &'static [u8], &str)],
    is_original: Predicate<'_>,
) -> Option<(Cause, Vec<u8>)> {
    conversions.iter().find_map(|&(found, before, message)| {
        let sites = memmem::find_iter(bytes, found).count();
        let mut search = Search::new(trial_limit(bytes.len()));
        let orders =
            (0..).flat_map(|count: usize| [(count, found, before), (count.saturating_add(1), before, found)]);
        for (count, chosen, others) in orders.take(sites) {
            for choice in search.choices(sites, count)? {
                let edit = |site| if choice.contains(&site) { chosen } else { others };
                if is_original(
                    search.candidate(|out| {
                        rewrite(bytes, memmem::find_iter(bytes, found), found.len(), edit, out)
                    }),
                ) {
                    return Some((Cause::proven(Accident::LineEndings, message), search.into_candidate()));
                }
            }
        }
        None
    })
}

fn undo_encoding(text: Text<'_>, is_original: Predicate<'_>) -> Option<(Cause, Vec<u8>)> {
    if text.is_marked && text.encoding == Encoding::Utf8 && is_original(text.bytes) {
        return Some((Cause::proven(Accident::ReEncoded, MARK_ADDED), text.bytes.to_vec()));
    }
    text.readings().find_map(|reading| {
        let cause = |more| encoding::proven(reading.code_page, text, more);
        if is_original(&reading.bytes) {
            return Some((cause(""), reading.bytes));
        }
        if let Some(earlier) = Text::before_utf8(&reading.bytes).filter(|earlier| is_original(&earlier.bytes))
        {
            return Some((encoding::proven(earlier.code_page, text, AFTER_UTF8), earlier.bytes));
        }
        let mut shortened = FINAL_LINE_ENDS.into_iter().filter_map(|end| reading.bytes.strip_suffix(end));
        let original = shortened.find_map(|bytes| match is_original(bytes) {
            true => Some(bytes.to_vec()),
            false => undo_line_ends(bytes, &[CONVERSIONS[0]], is_original).map(|(_, original)| original),
        })?;
        Some((cause(AS_LINES), original))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const ORIGINAL: &[u8] = b"any\nbytes\r\nat \xe9\x83 all\r\0\0";

    #[track_caller]
    fn message(bytes: &[u8]) -> String {
        let (cause, original) = undo_matching(bytes, |candidate| candidate == ORIGINAL).unwrap();
        assert_eq!(original, ORIGINAL);
        assert!(!cause.remedy.contains("fmtlint repair"));
        format!("{}: {}", cause.accident.id(), cause.message)
    }

    #[test]
    fn each_accident_is_undone_without_a_format() {
        let powershell = "\u{feff}any\r\nbytes\r\nat Θâ all\r\0\0\r\n".encode_utf16();
        for (bytes, start) in [
            ([ORIGINAL, b"\r\n"].concat(), "appended-newline: a line end (CR LF)"),
            ([ORIGINAL, &[0; 5]].concat(), "zero-filled: the file was padded with 5 bytes"),
            (b"any\r\nbytes\r\r\nat \xe9\x83 all\r\0\0".into(), "line-endings: LF was converted to CR LF,"),
            (b"any\r\nbytes\r\nat \xe9\x83 all\r\0\0".into(), "line-endings: LF was converted to CR LF,"),
            (b"any\nbytes\nat \xe9\x83 all\r\0\0".into(), "line-endings: CR LF was converted to LF"),
            (b"any\nbytes\n\nat \xe9\x83 all\n\0\0".into(), "line-endings: CR was converted to LF"),
            ([b"\xef\xbb\xbf", ORIGINAL].concat(), "re-encoded: a UTF-8 byte-order mark"),
            ("any\nbytes\r\nat éƒ all\r\0\0".into(), "re-encoded: the file was read as Windows-1252 text"),
            (
                powershell.flat_map(u16::to_le_bytes).collect(),
                "re-encoded: the file was read as code page 437",
            ),
        ] {
            assert!(message(&bytes).starts_with(start), "{}", message(&bytes));
        }
    }

    #[test]
    fn the_trials_are_bounded_and_find_nothing_that_is_not_there() {
        let (bytes, mut trials) = ([b"a\r\n".repeat(300), vec![0; 2000]].concat(), 0_usize);
        let found = undo_matching(&bytes, |_| {
            trials = trials.saturating_add(1);
            false
        });
        assert!(found.is_none() && trials < 8 * 1024, "{trials}");
    }
}
