//! Words the refusal of a name that is not known.

use crate::text::Quoted;

/// Longer names are not compared, since that takes quadratic time.
const LONGEST_COMPARED: usize = 100;
/// Up to this many valid names are listed in full.
const MOST_LISTED: usize = 12;

/// `unknown key "exlude"; did you mean "exclude"?`, or the valid names if none is near.
pub fn unknown<'a>(what: &str, name: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<&str> = valid.into_iter().collect();
    let refusal = format!("unknown {what} {}", Quoted(name.as_bytes()));
    match nearest(name, &valid) {
        Some((near, true)) => format!("{refusal}; did you mean \"{near}\"?"),
        _ if valid.len() <= MOST_LISTED => format!("{refusal}; expected one of: {}", valid.join(", ")),
        Some((near, false)) => format!("{refusal}; the nearest is \"{near}\""),
        None => refusal,
    }
}

/// The nearest valid name, and whether it is near enough to be what was meant.
fn nearest<'a>(name: &str, valid: &[&'a str]) -> Option<(&'a str, bool)> {
    if name.len() > LONGEST_COMPARED {
        return None;
    }
    let name = name.to_lowercase();
    let likeness = |candidate: &str| {
        let whole = strsim::normalized_damerau_levenshtein(&name, candidate);
        if name.len() > 2 && candidate.contains(&name) { 0.6 + whole * 0.4 } else { whole }
    };
    let scored = valid.iter().rev().map(|&candidate| (candidate, likeness(candidate)));
    scored.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(candidate, likeness)| (candidate, likeness >= 0.5))
}

#[cfg(test)]
mod tests {
    use super::unknown;

    #[test]
    fn suggests_a_near_name_and_otherwise_lists_them() {
        let valid = ["exclude", "max_file_size"];
        assert_eq!(unknown("key", "Exlcude", valid), r#"unknown key "Exlcude"; did you mean "exclude"?"#);
        assert_eq!(unknown("key", "size", valid), r#"unknown key "size"; did you mean "max_file_size"?"#);
        assert_eq!(
            unknown("key", "zzz", valid),
            r#"unknown key "zzz"; expected one of: exclude, max_file_size"#
        );
    }
}
