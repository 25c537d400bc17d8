//! The whole way from bytes to a record, with the recognisers of wrong content.

use std::sync::LazyLock;

use fmtlint::{Format, Linter, Verdict};

use super::{Seeds, Target, without_findings};
use crate::wrong_content::{HONEST, wrong};

/// The first byte chooses the file's name, and the rest is its content.
pub static LINTER: Target = Target { run: |input| without_findings(run, input), seeds };

/// The first five are in the order of [`KITS`](crate::KITS).
const NAMES: [&str; 7] = ["a.tables", "a.fsa", "a.ptkq", "a.tioga", "a.exp", "._a.fsa", "a"];

static DEFAULTS: LazyLock<Linter> = LazyLock::new(|| Linter::builder().no_config().build().unwrap());

fn run(input: &[u8]) {
    let [name, ref bytes @ ..] = *input else { return };
    let name = NAMES[usize::from(name) % NAMES.len()];
    let report = DEFAULTS.check_bytes(format!("/nonexistent/{name}"), bytes).report;
    assert!(report.format.is_some() || report.verdict() == Verdict::Error, "it passed unchecked");
    for finding in &report.findings {
        assert!(
            finding.rule != "file/internal-error" && !finding.message.contains(char::is_control),
            "{finding:?}"
        );
        if finding.rule == "file/wrong-content" {
            // Only a document can be any text.
            for format in Format::ALL.iter().filter(|&&format| format != Format::Tioga) {
                let verdict = format.decode(bytes, &Default::default()).findings.verdict();
                assert_eq!(verdict, Verdict::Error, "a usable {format} file is called {finding:?}");
            }
        }
    }
}

fn seeds(seeds: Seeds) -> Vec<Vec<u8>> {
    let mut inputs = Seeds::Valid.tagged();
    if seeds == Seeds::All {
        let file = inputs[0][1..].to_vec();
        let others = wrong(&file, "tables").into_iter().map(|(_, bytes)| bytes);
        let others = others.chain(HONEST.iter().map(|(_, bytes)| bytes.to_vec()));
        inputs.extend(others.map(|bytes| [&[0], &bytes[..]].concat()));
    }
    inputs
}
