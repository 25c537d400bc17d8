//! Diagnosis is safe on any bytes, and frugal on large ones.

use fmtlint::{Context, damage};
use fmtlint_testkit::KITS;
use fmtlint_testkit::accidents::{self, MISHAPS};
use fmtlint_testkit::properties::peak_memory;

#[test]
fn the_fuzz_target_holds_on_random_input() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let length = random.usize(..12);
        accidents::fuzz(&(0..length).map(|_| random.u8(..)).collect::<Vec<_>>());
        accidents::fuzz(&[0xff, random.u8(..), random.u8(..), random.u8(..)]);
    }
}

#[test]
fn diagnosis_holds_about_one_copy_of_the_file_besides_what_decoding_takes() {
    let searches = ["lone LF to CR LF", "every CR to LF", "Latin-1 to UTF-8", "last byte cut"];
    for kit in KITS {
        let file = kit.workloads[0].specimen(100_000);
        let context = Context::named(file.name.as_bytes());
        let (_, to_decode) = peak_memory(|| kit.format.decode(&file.bytes, &context).findings);
        for mishap in MISHAPS.iter().filter(|mishap| searches.contains(&mishap.name)) {
            let bytes = (mishap.apply)(&file.bytes);
            let findings = kit.format.decode(&bytes, &context).findings;
            let (_, peak) = peak_memory(|| damage::diagnose(kit.format, &bytes, &context, &findings));
            let allowed = to_decode + bytes.len() as u64 + 50_000;
            assert!(peak <= allowed, "{} after {}: {peak} bytes, not {allowed}", file.name, mishap.name);
        }
    }
}
