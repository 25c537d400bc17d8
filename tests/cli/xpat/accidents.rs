//! Everyday accidents to databases that XPAT's own builders wrote. Each gets a finding, or is known not to.

use std::collections::BTreeSet;
use std::fs;

use crate::support::*;

/// The files of a database, which all have the stem `m`.
#[derive(Clone, PartialEq)]
struct Files {
    dd: Vec<u8>,
    txt: Vec<u8>,
    idx: Vec<u8>,
    rgn: Vec<u8>,
}

type Accident = (&'static str, fn(&mut Files));

/// Stands for a file that is deleted.
const GONE: &[u8] = b"gone";

const ACCIDENTS: &[Accident] = &[
    ("dd-emptied", |db| db.dd.clear()),
    ("dd-zeroed", |db| db.dd.fill(0)),
    ("dd-halved", |db| halve(&mut db.dd)),
    ("dd-block-zeroed", |db| db.dd[1024..1536].fill(0)),
    ("dd-twice", |db| db.dd = db.dd.repeat(2)),
    ("dd-utf16", |db| db.dd = utf16(&db.dd)),
    ("dd-lower-case", |db| db.dd.make_ascii_lowercase()),
    ("dd-merge-conflict", |db| replace(&mut db.dd, "  <Regions>", "<<<<<<< HEAD\n  <Regions>")),
    ("dd-bracket-lost", |db| replace(&mut db.dd, "<Count>", "Count>")),
    ("dd-line-lost", |db| replace(&mut db.dd, "<SysName>m.rgn</SysName>", "")),
    ("dd-trimmed-as-xml", |db| replace(&mut db.dd, "<IndexPt> ", "<IndexPt>")),
    ("dd-escaped-as-xml", |db| replace(&mut db.dd, "&lt.", "&lt;")),
    ("dd-backslashes", |db| replace(&mut db.dd, ">m.", r">.\m.")),
    ("dd-upper-case-names", |db| replace(&mut db.dd, ">m.idx", ">M.IDX")),
    ("dd-old-home", |db| replace(&mut db.dd, ">m.", ">/old/home/m.")),
    ("dd-name-mistyped", |db| replace(&mut db.dd, ">m.txt", ">m.tx")),
    ("dd-count-raised", |db| replace(&mut db.dd, "<Count>", "<Count>1")),
    ("dd-mapping-added", |db| {
        replace(&mut db.dd, "<StopWords>", "<Map><From>b</From><To> </To></Map><StopWords>")
    }),
    ("dd-rare-mapping-added", |db| {
        replace(&mut db.dd, "<StopWords>", r"<Map><From>\376</From><To>t</To></Map><StopWords>")
    }),
    ("dd-index-point-added", |db| {
        replace(&mut db.dd, "</IndexPoints>", "<IndexPt>e&printable.</IndexPt></IndexPoints>")
    }),
    ("dd-integrity-check-changed", |db| replace(&mut db.dd, "</IntegrityCheck>", "0</IntegrityCheck>")),
    ("idx-deleted", |db| db.idx = GONE.into()),
    ("idx-emptied", |db| db.idx.clear()),
    ("idx-header-only", |db| db.idx.truncate(512)),
    ("idx-last-lost", |db| db.idx.truncate(db.idx.len() - 4)),
    ("idx-padded", |db| db.idx.resize(4096, 0)),
    ("idx-tail-zeroed", |db| db.idx.iter_mut().rev().take(8).for_each(|byte| *byte = 0)),
    ("idx-resumed-too-early", |db| db.idx.extend_from_within(db.idx.len() - 8..)),
    ("idx-bit-flipped", |db| db.idx[521] ^= 4),
    ("idx-halves-exchanged", |db| db.idx[512..].rotate_left(16)),
    ("idx-is-the-regions", |db| db.idx = db.rgn.clone()),
    ("idx-of-another-database", |db| db.idx = sample("xpat/db.idx")),
    ("rgn-deleted", |db| db.rgn = GONE.into()),
    ("rgn-header-only", |db| db.rgn.truncate(512)),
    ("rgn-last-lost", |db| db.rgn.truncate(db.rgn.len() - 8)),
    ("rgn-padded", |db| db.rgn.resize(4096, 0)),
    ("rgn-start-bit-flipped", |db| db.rgn[520] ^= 1),
    ("rgn-end-bit-flipped", |db| db.rgn[516] ^= 1),
    ("rgn-of-another-database", |db| db.rgn = sample("xpat/db.rgn")),
    ("txt-deleted", |db| db.txt = GONE.into()),
    ("txt-emptied", |db| db.txt.clear()),
    ("txt-halved", |db| halve(&mut db.txt)),
    ("txt-zeroed", |db| db.txt.fill(0)),
    ("txt-appended", |db| db.txt.extend(b"<P>zoo</P>\n")),
    ("txt-declaration-added", |db| db.txt = [b"<?xml version='1.0'?>\n", &db.txt[..]].concat()),
    ("txt-word-inserted", |db| replace(&mut db.txt, "<P>", "<P>new ")),
    ("txt-indented", |db| replace(&mut db.txt, "\n<P>", "\n  <P>")),
    ("txt-lines-joined", |db| replace(&mut db.txt, "\n", "")),
    ("txt-first-letters-changed", |db| replace(&mut db.txt, " b", " z")),
    ("txt-last-letter-changed", |db| {
        let tag = db.txt.windows(4).rposition(|tag| tag == b"</P>").unwrap();
        let letter = db.txt[..tag].iter().rposition(u8::is_ascii_lowercase).unwrap();
        db.txt[letter] = b'q';
    }),
    ("txt-tag-renamed", |db| replace(&mut db.txt, "P>", "Q>")),
    ("txt-crlf", |db| db.txt = to_crlf(&db.txt)),
    ("txt-bom", |db| db.txt = [b"\xef\xbb\xbf", &db.txt[..]].concat()),
    ("txt-utf8", |db| db.txt = db.txt.iter().map(|&byte| char::from(byte)).collect::<String>().into()),
    ("txt-utf16", |db| db.txt = utf16(&db.txt)),
    ("txt-of-another-database", |db| db.txt = sample("xpat/db.txt")),
];

/// XPAT's `IntegrityCheck` is of unknown make, and an edit that moves no word may leave the order as it was.
const UNSEEN: [&str; 3] = ["dd-rare-mapping-added", "dd-integrity-check-changed", "txt-last-letter-changed"];
/// Order is not checked in an index that has stop words.
const UNSEEN_WITH_STOP_WORDS: [&str; 2] = ["idx-halves-exchanged", "txt-first-letters-changed"];

#[test]
fn nearly_every_accident_is_reported_and_no_sound_database() {
    let scratch = Scratch::new();
    let mut damaged = BTreeSet::new();
    for entry in fs::read_dir(project().join("testkit/fixtures/xpat/databases")).unwrap() {
        let directory = entry.unwrap().path();
        let name = directory.file_name().unwrap().to_str().unwrap();
        let [dd, txt, idx, rgn] =
            ["m.dd", "m.txt", "m.idx", "m.rgn"].map(|file| fs::read(directory.join(file)).unwrap());
        let sound = Files { dd, txt, idx, rgn };
        write(&scratch, &format!("{name}/sound"), &sound);
        for (accident, apply) in ACCIDENTS {
            let mut files = sound.clone();
            apply(&mut files);
            if files != sound {
                write(&scratch, &format!("{name}/{accident}"), &files);
                damaged.insert(format!("{name}/{accident}"));
            }
        }
    }
    let records = scratch.check("").records();
    let directory =
        |record: &serde_json::Value| record["path"].as_str().unwrap().rsplit_once('/').unwrap().0.to_owned();
    let reported: BTreeSet<_> =
        records.iter().filter(|record| record["verdict"] != "valid").map(directory).collect();
    println!("{} of {} accidents are reported", reported.len(), damaged.len());
    assert_eq!(reported.difference(&damaged).next(), None);

    let is_conversion = |place: &&String| {
        ["txt-crlf", "txt-bom", "txt-utf8", "txt-utf16"].iter().any(|name| place.ends_with(name))
    };
    let blames_text = |record: &&serde_json::Value| brief(record).ends_with(".idx error xpat/text-converted");
    let blamed: BTreeSet<_> = records.iter().filter(blames_text).map(directory).collect();
    assert_eq!(blamed, damaged.iter().filter(is_conversion).cloned().collect());

    let is_known = |place: &&String| {
        let (database, accident) = place.split_once('/').unwrap();
        UNSEEN.contains(&accident)
            || accident == "dd-upper-case-names" && scratch.path(format!("{place}/").to_uppercase()).exists()
            || database.ends_with("stop-words") && UNSEEN_WITH_STOP_WORDS.contains(&accident)
    };
    let missed: Vec<_> = damaged.difference(&reported).filter(|place| !is_known(place)).collect();
    assert!(missed.is_empty() && reported.len() > 200, "{missed:?}");
}

fn write(scratch: &Scratch, directory: &str, Files { dd, txt, idx, rgn }: &Files) {
    for (extension, bytes) in [("dd", dd), ("txt", txt), ("idx", idx), ("rgn", rgn)] {
        if bytes != GONE {
            scratch.write(format!("{directory}/m.{extension}"), bytes);
        }
    }
}

fn halve(bytes: &mut Vec<u8>) {
    bytes.truncate(bytes.len() / 2);
}

fn replace(bytes: &mut Vec<u8>, from: &str, to: &str) {
    let latin1: String = bytes.iter().map(|&byte| char::from(byte)).collect();
    *bytes = latin1.replace(from, to).chars().map(|character| character as u8).collect();
}

fn utf16(bytes: &[u8]) -> Vec<u8> {
    [0xff, 0xfe].into_iter().chain(bytes.iter().flat_map(|&byte| [byte, 0])).collect()
}
