//! Modules written by the published compilers, from queries of our own.

use std::path::Path;

use fmtlint_testkit::ptkq::{KIT, read_back};

use crate::{assert_rules, assert_valid};

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("testkit/fixtures/ptkq/{name}.ptkq")))
        .unwrap()
}

#[test]
fn sound_modules_are_valid_and_our_writer_reproduces_them() {
    let version_3 = ["regex-many", "recursion", "match64", "error-node"];
    for name in
        version_3.into_iter().chain(["v1-negated-fields", "v1-unlinked-tagged", "v1-r020-quantifiers"])
    {
        let bytes = fixture(name);
        assert_valid(&bytes);
        let findings = (KIT.raw)(&bytes);
        assert_eq!((findings.kept(), findings.notes()), (&[][..], &[][..]), "{name}");
        assert!(read_back(&bytes).write().bytes == bytes, "{name} is written differently");
    }
}

#[test]
fn defects_of_the_compiler_are_found() {
    assert_rules(&fixture("capture-after-backtrack"), &["capture-without-node"]);
    assert_rules(&fixture("array-of-itself"), &["type-cycle"]);
    assert_rules(&fixture("negated-fields-on-epsilon"), &["epsilon-constraint"]);
}
