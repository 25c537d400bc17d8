//! Files written by XPAT Lite 5.3.0 and its builders.

use std::fs;
use std::path::Path;

use fmtlint_testkit::Specimen;

use crate::{NONE, UNKNOWN_TAGS, check, lines, places};

fn read(path: impl AsRef<Path>) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn alone(path: &str) -> Specimen {
    Specimen::new(path.rsplit('/').next().unwrap(), read(path))
}

#[test]
fn real_databases_pass_every_rule() {
    for (path, database) in [
        ("samples/xpat/db.rgn", "samples/xpat"),
        ("samples/xpat/db.idx", "samples/xpat"),
        ("samples/xpat/paragraphs.exp", "samples/xpat"),
        ("testkit/fixtures/xpat/matches-on-blanks.exp", "samples/xpat"),
        ("testkit/fixtures/xpat/sgmlrgn/db0.rgn", "testkit/fixtures/xpat/sgmlrgn"),
    ] {
        let [dictionary, text] = ["db.dd", "db.txt"].map(|name| Some(read(Path::new(database).join(name))));
        let findings = check(&Specimen { dictionary, text, ..alone(path) });
        assert_eq!(lines(&findings), NONE, "{path}");
        let notes = if path.contains("sgmlrgn") { &[UNKNOWN_TAGS][..] } else { &[] };
        assert_eq!(findings.notes(), notes, "{path}");
    }
}

#[test]
fn damaged_files_have_one_finding_each() {
    for (path, rule) in [
        ("samples/xpat/damaged-ftp-ascii.exp", "download-check "),
        ("samples/xpat/damaged-region-order.exp", "region-order "),
        // multirgn writes this, and exits 0, for an element nested three deep and followed by a sibling.
        ("testkit/fixtures/xpat/multirgn-lost-end.rgn", "negative-pointer "),
    ] {
        let found = places(&alone(path));
        assert!(matches!(&found[..], [place] if place.starts_with(rule)), "{path}: {found:?}");
    }
}
