//! What a web server sends in place of a file.

use super::text::Text;
use super::{DOWNLOAD_AGAIN, RESTORE, WrongContent};
use crate::formats::file_format::Promise;
use crate::text::Quoted;

/// How servers word a refusal, in small letters and without blanks.
const REFUSALS: [&str; 24] = [
    "accessdenied",
    "authenticationrequired",
    "badcredentials",
    "badgateway",
    "badrequest",
    "blobnotfound",
    "entrynotfound",
    "expiredtoken",
    "forbidden",
    "gatewaytimeout",
    "internalservererror",
    "invalidusernameorpassword",
    "methodnotallowed",
    "nohealthyupstream",
    "nosuchbucket",
    "nosuchkey",
    "notfound",
    "ratelimit",
    "requesttimeout",
    "serviceunavailable",
    "temporarilyunavailable",
    "toomanyrequests",
    "unauthorized",
    "upstreamconnecterror",
];
/// A refusal in plain text is one short line.
const LONGEST_REFUSAL: usize = 200;

pub(super) fn response(text: &Text) -> Option<WrongContent> {
    let start = text.text.trim_start();
    match start.bytes().next()? {
        b'<' => markup(start),
        b'{' | b'[' => json(text, start),
        _ => refusal(text.whole()?),
    }
}

fn markup(start: &str) -> Option<WrongContent> {
    let lower = start.to_ascii_lowercase();
    let mut root = lower.as_str();
    // A declaration and comments can come before the first element.
    while let Some(end) =
        [("<?", "?>"), ("<!--", "-->")].iter().find(|(open, _)| root.starts_with(open)).map(|it| it.1)
    {
        root = root.split_once(end).map_or("", |(_, rest)| rest.trim_start());
    }
    let is = |tags: &[&str]| {
        let after = tags.iter().find_map(|tag| root.strip_prefix('<')?.strip_prefix(tag));
        after.is_some_and(|rest| rest.starts_with(|next: char| next == '>' || next.is_whitespace()))
    };
    let page = || {
        WrongContent::new(format!("an HTML page{}", title(start, &lower).unwrap_or_default()), DOWNLOAD_AGAIN)
    };
    if is(&["!doctype html", "html", "head", "body"]) {
        Some(page())
    } else if is(&["title", "h1", "h2", "script", "meta", "center", "a", "pre"]) {
        Some(page().needing(strength(&lower)))
    } else if is(&["error", "errors", "errorresponse", "d:error"]) {
        Some(WrongContent::new("a server's error message in XML", DOWNLOAD_AGAIN).needing(strength(&lower)))
    } else {
        lower
            .starts_with("<?xml")
            .then(|| WrongContent::new("an XML document", RESTORE).needing(Promise::Certain))
    }
}

/// `lower` is the page in small letters, with every byte in its place.
fn title(page: &str, lower: &str) -> Option<String> {
    let start = lower.find("<title>")? + "<title>".len();
    let title = page[start..].split('<').next()?.trim();
    (!title.is_empty()).then(|| format!(" with the title {}", Quoted(title.as_bytes())))
}

fn json(text: &Text, start: &str) -> Option<WrongContent> {
    let lower = start.to_ascii_lowercase();
    let has_key =
        |key: &&str| lower.contains(&format!("\"{key}\":")) || lower.contains(&format!("\"{key}\" :"));
    let is_valid = || serde_json::from_str::<serde::de::IgnoredAny>(start).is_ok();
    let is_object = || start.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    if !(if text.is_whole { is_valid() } else { is_object() }) {
        return None;
    }
    Some(
        if ["download_url", "git_url", "blob_id"].iter().any(has_key)
            || ["sha", "content"].iter().all(has_key)
        {
            WrongContent::new(
                "a JSON description of the file, from a hosting site's API",
                "Download the raw file, not its description.",
            )
        } else if ["doc_id", "resource_id"].iter().any(has_key) {
            WrongContent::new("a Google Drive placeholder", "Download the file from Google Drive.")
                .needing(Promise::Likely)
        } else if text.is_whole && ["error", "errors", "message", "detail", "statuscode"].iter().any(has_key)
        {
            let what = format!("a server's error message in JSON: {}", Quoted(start.trim_end().as_bytes()));
            WrongContent::new(what, DOWNLOAD_AGAIN).needing(strength(&lower))
        } else {
            WrongContent::new("a JSON document", RESTORE).needing(Promise::Certain)
        },
    )
}

/// Such as `404: Not Found`. A sentence that merely holds those words is not one.
fn refusal(whole: &str) -> Option<WrongContent> {
    let lower = Some(whole)
        .filter(|whole| whole.len() <= LONGEST_REFUSAL && !whole.contains('\n'))?
        .to_ascii_lowercase();
    let has_status = lower
        .split(|it: char| !it.is_ascii_alphanumeric())
        .take(3)
        .any(|word| matches!(word.parse(), Ok(400..=599_u16)));
    let letters = letters(&lower);
    let fillers = ["http", "error", "page", "file", "repository", "project"];
    let words =
        fillers.iter().fold(letters.as_str(), |rest, filler| rest.strip_prefix(filler).unwrap_or(rest));
    let needs = match REFUSALS.iter().find(|refusal| words.starts_with(*refusal)) {
        Some(_) if has_status => Promise::Weak,
        Some(&refusal)
            if words == refusal
                || words == "ratelimitexceeded"
                || words.contains("tryagain")
                || refusal == "upstreamconnecterror" =>
        {
            Promise::Likely
        }
        None if lower.strip_prefix("error code: ").is_some_and(|code| code.parse::<u16>().is_ok()) => {
            Promise::Likely
        }
        _ => return None,
    };
    let what = format!("a server's error message: {}", Quoted(whole.as_bytes()));
    Some(WrongContent::new(what, DOWNLOAD_AGAIN).needing(needs))
}

/// The expected output of a test can be any error message, but seldom a server's.
fn strength(lower: &str) -> Promise {
    let letters = letters(lower);
    if REFUSALS.iter().any(|refusal| letters.contains(refusal)) { Promise::Weak } else { Promise::Likely }
}

fn letters(text: &str) -> String {
    text.chars().filter(char::is_ascii_alphabetic).collect()
}
