//! Cuts, changed bytes and memory.

use fmtlint::formats::xpat::{self, Stream};
use fmtlint::{Context, Format, Verdict};
use fmtlint_testkit::properties::peak_memory;
use fmtlint_testkit::xpat::{Dictionary, File, KIT, TEXT};

#[test]
fn a_cut_passes_only_between_items_and_without_a_dictionary() {
    let pairs = [[0, 4], [6, 9], [12, 20]];
    for (specimen, undetectable) in [
        (File::regions(&pairs).named("a.exp"), &[520, 528][..]),
        (File::regions(&pairs).named("a.rgn"), &[512, 520, 528]),
        (File::new(4, &[1, 2, 3]).big_endian().named("a.exp"), &[516, 520]),
        (Dictionary::of(&[pairs]).specimen("db.rgn", &File::regions(&pairs), TEXT), &[]),
    ] {
        specimen.with_context(|context| {
            let passes = |&length: &usize| {
                xpat::decode(&specimen.bytes[..length], context).findings.verdict() == Verdict::Valid
            };
            assert_eq!((0..specimen.bytes.len()).filter(passes).collect::<Vec<_>>(), undetectable);
        });
    }
}

#[test]
fn a_change_of_any_byte_keeps_the_properties() {
    for specimen in (KIT.valid)() {
        assert_eq!((KIT.raw)(&specimen.bytes).kept(), [], "{}", specimen.name);
        for at in 0..specimen.bytes.len() {
            let is_padding = (34..510).contains(&at);
            for mask in [0x01, 0x06, 0x80] {
                let mut changed = specimen.bytes.clone();
                changed[at] ^= mask;
                if !is_padding {
                    (KIT.raw)(&changed);
                } else if mask == 1 {
                    assert_eq!(
                        Format::Xpat.decode(&changed, &Context::default()).findings.verdict(),
                        Verdict::Warning
                    );
                }
            }
        }
    }
}

#[test]
fn every_small_chunk_size_gives_the_same_findings() {
    for (_, specimen) in (KIT.damaged)() {
        specimen.with_context(|context| {
            let whole = xpat::decode(&specimen.bytes, context).findings;
            for size in (1..10).chain(511..522) {
                let mut stream = Stream::new(context);
                specimen.bytes.chunks(size).for_each(|chunk| stream.feed(chunk));
                assert_eq!(stream.finish().findings, whole, "{} in chunks of {size}", specimen.name);
            }
        });
    }
}

#[test]
fn resealing_repairs_the_frame_and_leaves_a_sound_file_alone() {
    for specimen in (KIT.valid)() {
        let mut bytes = specimen.bytes.clone();
        bytes[6] ^= 0xff;
        (KIT.reseal)(&mut bytes);
        assert_eq!(bytes, specimen.bytes);
    }
}

#[test]
fn a_stream_holds_no_more_than_it_announces() {
    const SIZE: u64 = 1 << 20;
    for workload in KIT.workloads {
        let bytes = workload.specimen(SIZE).bytes;
        let (_, peak) = peak_memory(|| {
            let mut stream = Stream::new(&Context::named(b"a.exp"));
            bytes.chunks(256 << 10).for_each(|chunk| stream.feed(chunk));
            stream.finish()
        });
        assert!(peak <= xpat::memory_needed(&bytes, SIZE) + 8192, "{}: {peak}", workload.name);
    }
}

#[test]
fn only_type_3_needs_memory_and_little_more_than_its_size() {
    let needed = |file_type| xpat::memory_needed(&File::new(file_type, &[]).bytes(), 512 + (256 << 20));
    assert_eq!([0, 1, 3, 4, 7].map(needed), [0, 0, 268 << 20, 0, 0]);
}

#[test]
fn described_databases_are_sound_and_show_every_planted_fault() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut broken = std::collections::BTreeSet::new();
    for _ in 0..250 {
        // An odd byte makes a list go on, and the last selects a whole database.
        let length = random.usize(..200);
        let entropy: Vec<u8> =
            (0..length).map(|at| random.u8(..) | u8::from(at % 2 == 0)).chain([0xff]).collect();
        broken.extend((KIT.structured)(&entropy).unwrap().kept().iter().map(|finding| finding.rule.clone()));
    }
    assert!(broken.len() >= 12, "{broken:?}");
}
