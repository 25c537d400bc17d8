//! The parsers of git's output. Each gets every input.

use std::path::{Component, Path};

use fmtlint::git_output::{self, Attributes, DiffRecord, Header, Mode, ObjectId, TreeEntry};

use super::{Target, without_findings};
use crate::properties::within_memory_limit;

pub static GIT: Target = Target {
    run: |bytes| without_findings(|bytes| within_memory_limit(|| run(bytes)), bytes),
    seeds: |_| ["ab".repeat(20), "cd".repeat(32)].iter().flat_map(|id| seeds(id)).collect(),
};

fn seeds(id: &str) -> Vec<Vec<u8>> {
    let (null, raw) = ("0".repeat(id.len()), &id[..id.len() / 2]);
    let attributes = Attributes::NAMES.iter().zip(["auto", "unspecified", "crlf", "set", "UTF-16", "lfs"]);
    let seeds = [
        format!(":000000 100644 {null} {id} A\0a/b\0:100755 120000 {id} {id} R090\0c\0d e\0"),
        format!("100644 a\0{raw}40000 b\0{raw}160000 c\0{raw}"),
        format!("{id} blob 12\n"),
        format!("{id} missing\n"),
        format!("{id}\n-{id}\n"),
        format!("{null} {id} refs/heads/main\n"),
        format!("HEAD@{{1 day ago}} {id} refs/heads/main {null}\n"),
        attributes.map(|(name, value)| format!("a\0{name}\0{value}\0")).collect(),
        "warning: a\nerror: b\nfatal: c\n".to_owned(),
    ];
    seeds.map(String::into_bytes).into()
}

fn run(input: &[u8]) {
    if let Some(records) = git_output::diff(input) {
        records.iter().flat_map(|record| [record.old_path, record.new_path]).for_each(assert_stays_inside);
        let written: Vec<u8> = records.iter().flat_map(write_record).collect();
        assert_eq!(git_output::diff(&written).as_ref(), Some(&records));
    }
    git_output::paths(input).into_iter().flatten().for_each(assert_stays_inside);
    for id_size in [20, 32] {
        let Some(entries) = git_output::tree(input, id_size) else { continue };
        entries.iter().for_each(|(name, _)| assert_stays_inside(name));
        let write = |&(name, entry): &(&[u8], TreeEntry)| {
            [octal(Some(entry)).as_bytes(), b" ", name, b"\0", entry.id.as_bytes()].concat()
        };
        let written: Vec<u8> = entries.iter().flat_map(write).collect();
        assert_eq!(git_output::tree(&written, id_size), Some(entries));
    }

    let mut ids = Vec::new();
    if let Some(Header::Found { id, .. }) = git_output::header(input) {
        ids.push(id);
    }
    ids.extend(git_output::commits(input).into_iter().flat_map(|(new, known)| [new, known].concat()));
    for update in
        [git_output::pre_push(input), git_output::pre_receive(input)].into_iter().flatten().flatten()
    {
        assert!(!update.name.contains(&b'\n'));
        ids.extend(update.old.into_iter().chain(update.new).inspect(|id| assert!(!id.is_null())));
    }
    for id in ids {
        assert_eq!(ObjectId::from_hex(id.to_string().as_bytes()), Some(id));
    }

    if let Some(Attributes { encoding, filter, .. }) = Attributes::read(&mut &*input) {
        assert!(!encoding.iter().chain(&filter).any(|value| value.contains(char::is_control)));
    }
    assert!(git_output::complaint(input).iter().all(|line| !line.contains(&b'\n')));
}

fn assert_stays_inside(path: &[u8]) {
    let path = String::from_utf8_lossy(path);
    assert!(Path::new(&*path).components().all(|part| matches!(part, Component::Normal(_))), "{path:?}");
}

fn write_record(&DiffRecord { old_path, new_path, old, new, is_unmerged }: &DiffRecord<'_>) -> Vec<u8> {
    let id = |entry: Option<TreeEntry>| entry.map_or("0".repeat(40), |entry| entry.id.to_string());
    let (status, paths) = match is_unmerged {
        true => ("U", new_path.to_vec()),
        false => ("R", [old_path, new_path].join(&0)),
    };
    let details = format!(":{} {} {} {} {status}\0", octal(old), octal(new), id(old), id(new));
    [details.as_bytes(), &paths, b"\0"].concat()
}

fn octal(entry: Option<TreeEntry>) -> &'static str {
    match entry.map(|entry| entry.mode) {
        None => "000000",
        Some(Mode::File) => "100644",
        Some(Mode::Directory) => "40000",
        Some(Mode::Link) => "120000",
        Some(Mode::Submodule) => "160000",
    }
}
