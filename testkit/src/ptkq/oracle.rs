//! Holds the check of regex automata to agreement with `regex-automata`, which Plotnik runs them with.

use fmtlint::catalogue::ptkq as rules;
use fmtlint::formats::ptkq;
use regex_automata::Input;
use regex_automata::dfa::Automaton;
use regex_automata::dfa::sparse::DFA;

/// Asserts that the automata that pass can be loaded and searched with, and that any other is either refused
/// by the crate or at fault in one of the two ways that the crate overlooks.
pub fn assert_agreement(module: &[u8]) {
    let decoded = ptkq::decode(module);
    let findings = &decoded.findings;
    let unchecked =
        findings.skipped().iter().any(|&part| part == "the sections" || part == "the regex automata");
    // The crate reads only the host's byte order.
    if unchecked
        || findings.omitted().any(|(rule, _)| rule == rules::REGEX_DFA)
        || cfg!(target_endian = "big")
    {
        return;
    }
    let contents = decoded.model.and_then(|model| model.contents).expect("checked sections are in the model");
    for (id, regex) in contents.regexes().enumerate().skip(1) {
        let is_about_it = |finding: &&fmtlint::Finding| {
            finding.rule == rules::REGEX_DFA.id && finding.message.starts_with(&format!("regex {id}:"))
        };
        let loaded = DFA::from_bytes(regex.automaton().expect("the table is sound"));
        match (findings.kept().iter().find(is_about_it), loaded) {
            (None, Ok((dfa, _))) => {
                for text in ["", "a", "aaab", "\0\u{1}\u{2}\u{3} main\n", "café"] {
                    dfa.try_search_fwd(&Input::new(text)).expect("a search with a valid automaton ends");
                }
            }
            (None, Err(error)) => panic!("regex {id} passes, but cannot be loaded: {error}"),
            (Some(finding), Ok(_)) => assert!(
                finding.message.contains("start kind is 2") || finding.message.contains("the quit state"),
                "the automaton can be loaded: {finding:?}"
            ),
            (Some(_), Err(_)) => {}
        }
    }
}
