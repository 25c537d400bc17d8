//! The readers of archives, and the checks of their members.

use std::path::PathBuf;
use std::sync::LazyLock;

use fmtlint::{Linter, Record};

use super::{Seeds, Target, without_findings};
use crate::archive::{Member, each_kind, gzip};

/// The input is an archive. It is then also split into members, which must fare in each kind of archive as they do
/// outside one.
pub static ARCHIVE: Target = Target { run: |input| without_findings(run, input), seeds };

const SEPARATOR: &[u8] = b"\n--\n";
const NAMES: [&str; 5] = ["db.rgn", "db.txt", "a.fsa", "a", "db.dd"];

static LINTER: LazyLock<Linter> =
    LazyLock::new(|| Linter::builder().no_config().archives().max_file_size(8 << 20).build().unwrap());

fn run(input: &[u8]) {
    for record in check([("a", input)]) {
        let path = record.path.to_string_lossy();
        assert!(path == "/nonexistent/a" || path.starts_with("/nonexistent/a!/"), "{path} left the archive");
        for finding in &record.report.findings {
            assert!(
                finding.rule != "file/internal-error" && !finding.message.contains(char::is_control),
                "{finding:?}"
            );
        }
    }

    let ends = memchr::memmem::find_iter(input, SEPARATOR);
    let parts = ends.scan(0, |start, end| Some(&input[std::mem::replace(start, end + SEPARATOR.len())..end]));
    let files: Vec<(&str, &[u8])> = NAMES.into_iter().zip(parts).collect();
    if files.is_empty() {
        return;
    }
    let findings = |records: Vec<Record>| -> Vec<_> {
        let broken =
            |record: &Record| record.report.findings.iter().map(|it| (it.rule.clone(), it.span())).collect();
        records
            .iter()
            .map(|record| (record.path.file_name().map(PathBuf::from), broken(record)))
            .collect::<Vec<(_, Vec<_>)>>()
    };
    let outside = findings(check(files.iter().copied()));
    let members: Vec<Member<'_>> = files.iter().map(|&(name, bytes)| (name.as_bytes(), bytes)).collect();
    // An archive among them would be one level deeper, and could pass a limit.
    if outside.iter().all(|(name, _)| NAMES.iter().any(|known| name.as_deref() == Some(known.as_ref()))) {
        for (name, archive) in each_kind(&members) {
            assert_eq!(findings(check([(name, &archive[..])])), outside, "in {name}");
        }
    }
}

fn check<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<Record> {
    LINTER.check_memory(
        files.into_iter().map(|(name, bytes)| (format!("/nonexistent/{name}").into(), bytes.to_vec())),
    )
}

fn seeds(_: Seeds) -> Vec<Vec<u8>> {
    let fsa = include_bytes!("../../../samples/fsa/fruit.fsa");
    let files: [&[u8]; 5] = [
        include_bytes!("../../../samples/xpat/db.rgn"),
        include_bytes!("../../../samples/xpat/db.txt"),
        fsa,
        include_bytes!("../../../samples/tioga/memo.tioga"),
        include_bytes!("../../../samples/xpat/db.dd"),
    ];
    let members: Vec<Member<'_>> = NAMES.iter().map(|name| name.as_bytes()).zip(files).collect();
    let inner = each_kind(&members[2..4]);
    let nested: Vec<Member<'_>> = inner.iter().map(|(name, bytes)| (name.as_bytes(), &bytes[..])).collect();
    let archives = each_kind(&members).into_iter().chain(each_kind(&nested)).map(|(_, bytes)| bytes);
    archives.chain([gzip(fsa), files.map(|file| [file, SEPARATOR].concat()).concat()]).collect()
}
