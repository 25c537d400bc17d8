//! The rules, a file per part of the module.

mod automaton;
mod bit_set;
mod code;
mod entrypoints;
mod envelope;
mod flow;
mod grammar;
mod loops;
mod preamble;
mod regexes;
mod results;
mod scopes;
mod sections;
mod shared;
mod steps;
mod strings;
mod symbols;
mod types;

use super::{Contents, Grammar, Module};
use crate::catalogue::{Rule, ptkq as rules};
use crate::finding::Findings;

pub(super) fn file(
    bytes: &[u8],
    module: Option<&Module<'_>>,
    grammar: Option<&Grammar>,
    findings: &mut Findings,
) {
    match envelope::check(bytes, module, findings) {
        Some(contents) => sections(contents, grammar, findings),
        None => findings.skip("the sections"),
    }
}

/// Checks sections that are known to lie where the header puts them.
fn sections(contents: &Contents<'_>, grammar: Option<&Grammar>, findings: &mut Findings) {
    let strings_are_delimited = strings::check(contents, findings);
    regexes::check(contents, findings);
    let symbols = symbols::check(contents, findings);
    let owners = types::check(contents, findings);
    entrypoints::check(contents, strings_are_delimited, findings);

    let errors_before = findings.error_count();
    let steps = steps::Steps::map(contents.code(), findings);
    entrypoints::check_targets(contents, &steps, findings);
    let classes = code::check(contents, &steps, symbols, owners, findings);
    preamble::check(&steps, findings);
    loops::check(&steps, findings);
    // Faults in the tables do not change the paths through the program, but faults in the program do.
    if findings.error_count() == errors_before {
        flow::check(contents, findings);
        check_results(contents, findings);
    } else {
        findings.skip("the flow of effects");
    }
    match grammar {
        Some(_) if breaks_any(&[rules::STRING_TABLE, rules::STRING_UTF8, rules::STRING_ID], findings) => {
            findings.skip("the agreement with the grammar");
        }
        Some(grammar) => grammar::check(contents, &classes, grammar, findings),
        None => {}
    }
}

fn check_results(contents: &Contents<'_>, findings: &mut Findings) {
    use rules::*;
    let causes =
        [STRING_TABLE, STRING_ID, TYPE_KIND, TYPE_ID, MEMBER_RANGE, TYPE_CYCLE, MEMBER_OWNER, EARLY_ACCEPT];
    if breaks_any(&causes, findings) {
        findings.skip("the types of results");
    } else if findings.count(EFFECT_STACK) == 0 {
        results::check(contents, findings);
    }
}

fn breaks_any(rules: &[&Rule], findings: &Findings) -> bool {
    rules.iter().any(|rule| findings.count(rule) > 0)
}
