//! The files that the tests put through accidents, and the real tools that cause some of those.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use fmtlint::Format;
use fmtlint::damage::{Cause, Refusal, Repair};
use fmtlint_testkit::accidents::examine;
use fmtlint_testkit::{KITS, Specimen};

/// A row of the corpus's manifests.
pub struct Entry {
    pub format: Format,
    pub specimen: Specimen,
    pub is_valid: bool,
}

pub fn kit_files() -> Vec<(Format, Specimen)> {
    KITS.iter().flat_map(|kit| (kit.valid)().into_iter().map(|file| (kit.format, file))).collect()
}

/// The valid file of this name in the kit of `format`.
pub fn kit_file(format: Format, name: &str) -> Specimen {
    let kit = KITS.iter().find(|kit| kit.format == format).unwrap();
    (kit.valid)().into_iter().find(|file| file.name == name).expect("the kit has the file")
}

/// The cause, and the outcome of repair, for `file` with other bytes.
pub fn examined(format: Format, file: &Specimen, bytes: &[u8]) -> (Option<Cause>, Result<Repair, Refusal>) {
    file.with_context(|context| examine(format, bytes, context))
}

/// The corpus in the directory that `FMTLINT_CORPUS` names: a folder for each format, with a `manifest.tsv`.
pub fn corpus() -> Option<Vec<Entry>> {
    let Some(root) = env::var_os("FMTLINT_CORPUS").map(PathBuf::from) else {
        eprintln!("skipped: FMTLINT_CORPUS is not set");
        return None;
    };
    let mut entries = Vec::new();
    for &format in Format::ALL {
        let folder = root.join(format.name());
        let manifest = fs::read_to_string(folder.join("manifest.tsv")).expect("the corpus has a manifest");
        for row in manifest.lines().skip(1) {
            let columns: Vec<_> = row.split('\t').collect();
            let name = columns[0].rsplit('/').next().unwrap();
            let specimen = Specimen::new(name, fs::read(folder.join(columns[0])).unwrap());
            entries.push(Entry { format, specimen, is_valid: columns[1] == "valid" });
        }
    }
    Some(entries)
}

/// Whether `program` can be run. In CI it must.
pub fn is_installed(program: &str) -> bool {
    match Command::new(program).arg("--version").output() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            assert!(env::var_os("CI").is_none(), "{program} must be installed in CI");
            eprintln!("skipped: {program} is not installed");
            false
        }
        result => result.map(|_| true).unwrap(),
    }
}

/// What `command` writes for `input`, whether or not it then reports success.
pub fn filter(command: &[&str], input: &[u8]) -> Vec<u8> {
    let mut child = Command::new(command[0])
        .args(&command[1..])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input).unwrap());
        child.wait_with_output().unwrap().stdout
    })
}
