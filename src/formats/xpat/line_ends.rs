//! Names the conversion of line ends that a header went through.

use std::ops::Range;

use crate::finding::Span;

/// Where `download_check` can end up, since a line end in an earlier field moves it.
const NEIGHBOURHOOD: Range<usize> = 26..40;

/// What the LF CR LF of `download_check` turns into. Zeros surround it in either byte order.
const CONVERSIONS: [(&[u8], &str); 8] = [
    (b"\r\n\r\r\n", "every LF was converted to CR LF, as by an FTP transfer in ASCII mode"),
    (b"\r\r\n\r\r\r\n", "every LF was converted to CR LF, twice"),
    (b"\r\n\r\n", "each lone LF was converted to CR LF, as by unix2dos or git's eol=crlf"),
    (b"\n\n", "CR LF was converted to LF, as by dos2unix or git's text attribute"),
    (b"\r\r\r", "every LF was converted to CR"),
    (b"\r\r\n", "each lone LF was converted to CR, as by unix2mac"),
    (b"\n\n\n", "every CR was converted to LF"),
    (b"\r", "every LF was removed"),
];

/// The conversion that explains a wrong `download_check`, if one does.
pub(super) fn conversion(head: &[u8]) -> Option<&'static str> {
    let nearby = head.get(NEIGHBOURHOOD.start..NEIGHBOURHOOD.end.min(head.len()))?;
    let mut runs = nearby.split(|&byte| byte == 0);
    runs.find_map(|run| CONVERSIONS.iter().find(|&&(bytes, _)| bytes == run)).map(|&(_, name)| name)
}

/// Type 10 is an LF. If it was widened to CR LF, which moves the mark, this is where the two bytes lie.
pub(super) fn widened_type(head: &[u8]) -> Option<Span> {
    match head {
        [b'\r', b'\n', 0, 0, 0, 4, 3, 2, 1, ..] => Some(Span::new(0, 2)),
        [0, 0, 0, b'\r', b'\n', 1, 2, 3, 4, ..] => Some(Span::new(3, 2)),
        _ => None,
    }
}
