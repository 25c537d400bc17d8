//! Detection, from a whole file and from its ends alone.

use fmtlint::formats::{Probe, Recognition};
use fmtlint::{Format, damage};

use super::{Seeds, Target, without_findings};
use crate::accidents::MISHAPS;
use crate::{KITS, Shape};

/// The first byte chooses the file's name, and the rest is its content.
pub static DETECT: Target = Target { run: |input| without_findings(run, input), seeds };

/// The first five are in the order of [`KITS`].
const NAMES: [&[u8]; 8] =
    [b"a.tables", b"a.fsa", b"a.ptkq", b"a.tioga", b"a.exp", b"A.PTK.BIN", b"\xff", b""];

fn run(input: &[u8]) {
    let [name, ref bytes @ ..] = *input else { return };
    let name = NAMES[usize::from(name) % NAMES.len()];
    let window = bytes.len().min(Probe::WINDOW);
    let whole = Probe::whole(name, bytes);
    let ends = Probe::ends(name, bytes.len() as u64, &bytes[..window], &bytes[bytes.len() - window..]);

    for &format in Format::ALL {
        let (by_whole, by_ends) = (format.recognise(&whole), format.recognise(&ends));
        assert_ne!(by_whole, Recognition::NeedsWholeFile, "{format} asks for more than the whole file");
        assert_eq!(by_ends == Recognition::Signature, by_whole == Recognition::Signature, "{format}");
        let nameless = format.recognise(&Probe::whole(b"", bytes));
        assert!(
            nameless <= by_whole && nameless != Recognition::Name,
            "{format}: {nameless:?} without a name"
        );
    }
    for probe in [&whole, &ends] {
        let strongest = Format::ALL.iter().map(|format| format.recognise(probe)).max();
        let detected = probe.detect();
        assert_eq!(detected.map(|(_, claim)| claim), strongest.filter(|&claim| claim != Recognition::No));
        assert!(detected.is_none_or(|(format, claim)| format.recognise(probe) == claim));
    }
    let mangled = damage::recognise(&whole);
    assert!(matches!(mangled, None | Some((_, Recognition::Name | Recognition::Remains))), "{mangled:?}");
    assert_eq!(damage::recognise(&ends), mangled, "an accident shows at the ends, or not at all");
}

fn seeds(seeds: Seeds) -> Vec<Vec<u8>> {
    let mut inputs = Seeds::Valid.tagged();
    for (tag, kit) in (0..).zip(KITS) {
        // Only a file longer than its two ends has a middle that they do not show.
        let typical = kit.workloads.iter().find(|workload| workload.shape == Shape::Typical);
        let large = typical.expect("each kit has a typical workload").specimen(5 * Probe::WINDOW as u64 / 2);
        let mishaps = MISHAPS.iter().filter(|_| seeds == Seeds::All);
        let files = mishaps.map(|mishap| (mishap.apply)(&large.bytes)).chain([large.bytes.clone()]);
        inputs.extend(files.map(|file| [&[tag], &file[..]].concat()));
    }
    inputs
}
