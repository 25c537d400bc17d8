//! The rules, a file per part of the module.

mod automaton;
mod bit_set;
mod code;
mod entrypoints;
mod envelope;
mod flow;
mod loops;
mod preamble;
mod regexes;
mod scopes;
mod sections;
mod shared;
mod steps;
mod strings;
mod symbols;
mod types;

use super::{Contents, Module};
use crate::finding::Findings;

pub(super) fn file(bytes: &[u8], module: Option<&Module<'_>>, findings: &mut Findings) {
    match envelope::check(bytes, module, findings) {
        Some(contents) => sections(contents, findings),
        None => findings.skip("the sections"),
    }
}

/// Checks sections that are known to lie where the header puts them.
fn sections(contents: &Contents<'_>, findings: &mut Findings) {
    let strings_are_delimited = strings::check(contents, findings);
    regexes::check(contents, findings);
    let symbols = symbols::check(contents, findings);
    let owners = types::check(contents, findings);
    entrypoints::check(contents, strings_are_delimited, findings);

    let errors_before = findings.error_count();
    let steps = steps::Steps::map(contents.code(), findings);
    entrypoints::check_targets(contents, &steps, findings);
    code::check(contents, &steps, symbols, owners, findings);
    preamble::check(&steps, findings);
    loops::check(&steps, findings);
    // Faults in the tables do not change the paths through the program, but faults in the program do.
    if findings.error_count() == errors_before {
        flow::check(contents, findings);
    } else {
        findings.skip("the flow of effects");
    }
}
