//! Rows of the daemon's state, a value to a line, for `fmtlint::cli::fuzz_state`.

use super::Seeds;

const REPORT: &str = concat!(
    r#"{"format":"fsa","findings":[{"rule":"fsa/checksum","severity":"error","offset":8,"length":4,"#,
    r#""field":"checksum","message":"m","help":null,"excerpt":{"offset":0,"bytes":[1,2,3,4,5,6,7,8,9]},"#,
    r#""historic":true}],"omitted":[["fsa/checksum",2]],"notes":["n"],"#,
    r#""cause":{"id":"cut","message":"m","evidence":"proven","remedy":"r"}}"#
);

/// Sound rows, and the same with each number in turn at a limit of its type.
pub fn state_seeds(_: Seeds) -> Vec<Vec<u8>> {
    let rows = [
        "b/data/d ba.fsa i2300 i7 i1 i1 i1 i0 i0 i1 tfsa terror terror i1 b0123456789abcdef -",
        &format!(r#"t{REPORT} t{{"format":"fsa","marked":true,"fields":{{"words":16}}}}"#),
        &format!(
            r#"i1 toutput b b[{{"path":{{"path":"a"}},"report":{REPORT},"previous":"valid","time":"t"}}]"#
        ),
        "b/data/d bd",
        "b/data/current b/data/d",
        "b/data b/mnt i2",
        "i1 i1 i1 b/data/d/a.fsa",
    ];
    let sound = rows.join(" ").replace(' ', "\n");
    let is_number =
        |&(at, _): &(usize, &str)| sound[..at].ends_with([':', ',']) || sound[..at].ends_with("\ni");
    let at_limit = |(at, _)| {
        let rest = sound[at..].trim_start_matches(|letter: char| letter.is_ascii_digit());
        [u64::MAX, u64::MAX >> 1].map(|limit| format!("{}{limit}{rest}", &sound[..at]))
    };
    let extremes =
        sound.match_indices(|letter: char| letter.is_ascii_digit()).filter(is_number).flat_map(at_limit);
    [sound.clone()].into_iter().chain(extremes).map(String::into_bytes).collect()
}
