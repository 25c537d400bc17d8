//! The reader and the writer of manifests.

use fmtlint::policy::manifest::Algorithm;
use fmtlint::policy::manifest::syntax::{self, Syntax};

use super::config::encodings;
use super::{Target, without_findings};
use crate::properties::within_memory_limit;

/// A mistake is on a line of the input. What parses can be written, and then parses to the same.
pub static MANIFEST: Target =
    Target { run: |bytes| without_findings(run, bytes), seeds: |_| encodings(SEED) };

const SEED: &str = "# A comment\nd41d8cd98f00b204e9800998ecf8427e  data/a b\n\
                    \\D41D8CD98F00B204E9800998ECF8427E *data/c\\\\d\\n\n\
                    SHA1 (e) = da39a3ee5e6b4b0d3255bfef95601890afd80709\n";

fn run(bytes: &[u8]) {
    for syntax in [Syntax::Sums, Syntax::Bag(Algorithm::Md5)] {
        match within_memory_limit(|| syntax::parse(bytes, syntax)) {
            Ok(lines) => {
                let mut written = Vec::new();
                for line in &lines {
                    syntax::write(&mut written, &line.digest, &line.name)
                        .expect("writing to memory cannot fail");
                }
                let again = syntax::parse(&written, Syntax::Sums).expect("what was written must parse");
                assert!(
                    lines
                        .iter()
                        .map(|it| (&it.digest, &it.name))
                        .eq(again.iter().map(|it| (&it.digest, &it.name)))
                );
            }
            Err((line, message)) => {
                let ends = bytes.iter().filter(|byte| b"\n\r\0".contains(byte)).count();
                assert!(
                    (1..=ends + 1).contains(&line) && !message.contains(char::is_control),
                    "{line}: {message}"
                );
            }
        }
    }
}
