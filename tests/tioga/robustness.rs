//! Every truncation and every changed byte, worst-case shapes, and the samples.

use fmtlint::formats::tioga;
use fmtlint::{Verdict, catalogue};
use fmtlint_testkit::properties::peak_memory;
use fmtlint_testkit::tioga::{KIT, Stream, len, memo, styled, write};

use crate::{check, report, rules};

#[test]
fn a_cut_after_the_data_text_is_never_valid() {
    for bytes in [write(&memo()), write(&styled())] {
        let text_size = bytes.iter().position(|&byte| byte == 0).unwrap();
        for size in 0..bytes.len() {
            assert_eq!(
                (KIT.raw)(&bytes[..size]).verdict() == Verdict::Valid,
                (1..=text_size).contains(&size),
                "{size}"
            );
        }
    }
}

#[test]
fn no_changed_byte_breaks_a_property() {
    let bytes = write(&styled());
    for at in 0..bytes.len() {
        for value in [0, 0xff, 0x97, bytes[at] ^ 1, bytes[at] ^ 0x10, bytes[at] ^ 0x80] {
            let mut changed = bytes.clone();
            changed[at] = value;
            (KIT.raw)(&changed);
        }
    }
}

#[test]
fn resealing_mends_the_lengths_and_nothing_else() {
    for specimen in (KIT.valid)() {
        let mut bytes = specimen.bytes.clone();
        (KIT.reseal)(&mut bytes);
        assert_eq!(bytes, specimen.bytes, "{}", specimen.name);
    }
    let mut longer = [&b"ab"[..], &write(&memo())].concat();
    (KIT.reseal)(&mut longer);
    assert_eq!(rules(report(&longer)), ["node-terminator", "skipped"]);
}

#[test]
fn a_tree_a_million_deep_takes_no_memory_per_level() {
    let mut stream =
        Stream { data: vec![b'\r'; 999_999], ops: [2, 152, 0].repeat(999_999), ..Stream::default() };
    let bytes = stream.leaf(0).text(b"").raw(&vec![151; 999_999]).end_of_file().bytes();
    let (decoded, memory) = peak_memory(|| tioga::decode(&bytes));
    assert_eq!(decoded.findings.kept(), []);
    assert_eq!(decoded.findings.work(), stream.ops.len() as u64 - 1);
    assert!(memory < 4096, "{memory}");
    let document = decoded.model.unwrap();
    assert_eq!(document.counts().unwrap().depth, 1_000_000);
    assert_eq!(peak_memory(|| document.nodes().last().unwrap().depth), (1_000_000, 0));
}

#[test]
fn claims_of_gigabytes_cost_nothing() {
    let most = len((1 << 28) - 1);
    let claims =
        [&[154][..], &[152], &[150, 1]].map(|op| Stream::default().leaf(0).raw(op).raw(&most).bytes());
    let pairs = Stream::default().leaf(0).prop(b"CharProps", b"\x01\x87\xff\xff\xff\x7f").bytes();
    let header = b"a\r\0\0\0\x06\0\0\x9d\xca\xff\xff\xff\xff".to_vec();
    for bytes in claims.into_iter().chain([pairs, header]) {
        let (findings, memory) = peak_memory(|| tioga::decode(&bytes).findings);
        assert_eq!(findings.verdict(), Verdict::Error);
        assert!(memory < 4096 && findings.work() < 64, "{memory} {findings:?}");
    }
}

#[test]
fn every_fault_is_counted_and_ten_are_kept() {
    let mut stream = Stream::default();
    (0..500).fold(stream.start(0).text(b""), |it, _| it.leaf(0).runs(1).run(0, 2).text(b"x"));
    let findings = check(&stream.end_node().end_of_file().bytes());
    assert_eq!((findings.kept().len(), findings.count(catalogue::tioga::RUN_LENGTH)), (10, 500));
}

#[test]
fn the_samples_are_the_memo_and_two_accidents() {
    let sample =
        |name| std::fs::read(format!("{}/samples/tioga/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    assert_eq!(sample("memo.tioga"), write(&memo()));
    assert_eq!(rules(report(&sample("damaged-line-endings.tioga"))), ["file-length", "skipped"]);
    assert_eq!(rules(report(&sample("damaged-edited-text.tioga"))), ["node-terminator", "skipped"]);
}
