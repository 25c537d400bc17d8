//! What the elements of a dictionary that hold text may hold.

use super::index_points::is_half_pair;
use super::mappings::character;
use super::markup::Element;
use super::syntax::Checker;
use crate::catalogue::xpat as rule;
use crate::text::Quoted;

pub(super) fn check(tag: &'static str, element: &Element<'_>, checker: &mut Checker<'_, '_>) {
    let (content, trimmed) = (element.content, element.trimmed());
    let allowed = match tag {
        "SysName" if trimmed.is_empty() || trimmed.iter().any(u8::is_ascii_control) => "a file's path",
        "Offset" | "Count" if !is_unsigned(trimmed) => "an unsigned decimal number",
        // A dictionary that has not been built yet may leave these empty.
        "ModDate" | "IntegrityCheck" | "Length" | "Resolution"
            if !trimmed.is_empty() && !is_unsigned(trimmed.strip_prefix(b"-").unwrap_or(trimmed)) =>
        {
            "a decimal number"
        }
        "From" | "To" if !may_be_character(element) => r"one character, such as a, \300 or &lt.",
        "IndexPt" if is_half_pair(content) => "a pair of characters or classes, in which a blank counts",
        "IndexPt" if content.ends_with(b"t;") || content.starts_with(b"&gt;") => "written with &lt. and &gt.",
        _ => return,
    };
    let part = if content.is_empty() { element.tag } else { content };
    checker.report(
        rule::DD_VALUE,
        part,
        tag,
        format_args!("<{tag}> is {}, but must be {allowed}", Quoted(content)),
    );
}

fn is_unsigned(digits: &[u8]) -> bool {
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

/// The forms that the Unicode engine may take get the benefit of the doubt.
fn may_be_character(element: &Element<'_>) -> bool {
    let written = element.content;
    character(written).is_some()
        || matches!(written, [b'&', .., b'.'] | [b'U', b'+', ..])
        || str::from_utf8(written).is_ok_and(|text| text.chars().count() == 1 && text != "\u{fffd}")
        || element.contains("<CharRange>")
}
