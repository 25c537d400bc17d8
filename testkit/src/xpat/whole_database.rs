//! Indexes the text that a fuzzer describes, and then makes one file of the database disagree with the others.

use arbitrary::{Arbitrary, Unstructured};
use fmtlint::catalogue::xpat as rule;
use fmtlint::{Findings, Rule};

use super::{Indexed, check_in_chunks, specimens};
use crate::Specimen;

/// Tags, letters of both cases, blanks, marks that are mapped to blanks, and a byte that is ignored.
const PIECES: [&[u8]; 12] =
    [b"<P>", b"</P>", b"<P N>", b"a", b"A", b"b", b" ", b"\n", b", ", b"\xe9", b"\x01", b"ab ab ab ab ab "];

#[derive(Debug, Arbitrary)]
struct Description {
    fault: Fault,
    place: u16,
    text: Vec<u8>,
}

#[derive(Debug, Clone, Copy, Arbitrary)]
enum Fault {
    Cut,
    CutWithStopWords,
    Repeat,
    Prepended,
    Appended,
    CrLf,
    DictionaryCut,
    BracketLost,
    Dictionary,
}

pub(super) fn run(entropy: &[u8]) -> Option<Findings> {
    let description = Description::arbitrary(&mut Unstructured::new(entropy)).ok()?;
    let pieces = description.text.iter().flat_map(|&piece| PIECES[usize::from(piece) % PIECES.len()]);
    let mut text: Vec<u8> = b"<P>first</P>\n".iter().chain(pieces).copied().collect();
    // The last word is longer than CR LF can move it, so that the last pointers never fit by chance.
    let line_ends = text.iter().filter(|&&byte| byte == b'\n').count();
    text.extend(format!("<P>{}</P>", "z".repeat(line_ends + 1)).bytes());
    let built = Indexed::of(&text);
    for specimen in [built.index_specimen(), built.regions_specimen()] {
        let findings = check(&specimen);
        assert_eq!((findings.kept(), findings.notes()), (&[][..], &[][..]), "{description:?}");
    }
    let (rule, specimen) = plant(built, description.fault, description.place.into());
    let findings = check(&specimen);
    assert!(findings.count(rule) > 0, "{description:?} does not break {}: {findings:#?}", rule.id);
    Some(findings)
}

fn check(specimen: &Specimen) -> Findings {
    specimen.with_context(|context| check_in_chunks(&specimen.bytes, context))
}

fn plant(mut built: Indexed, fault: Fault, place: usize) -> (&'static Rule, Specimen) {
    let (pointer, mut source) = (place % built.index.pointers.len(), built.dictionary.bytes());
    match fault {
        Fault::Cut => {
            built.index.pointers.truncate(pointer);
            (rule::INDEX_INCOMPLETE, built.index_specimen())
        }
        Fault::CutWithStopWords => {
            built.dictionary.mappings = "<StopWords><Ignore>ab</Ignore></StopWords>".into();
            // The cut takes the text's first point, where no stop word begins.
            built
                .index
                .pointers
                .truncate(built.index.pointers.iter().position(|&at| at == 0).expect("a point"));
            (rule::INDEX_GAP, built.index_specimen())
        }
        Fault::Repeat => {
            built.index.pointers.insert(pointer, built.index.pointers[pointer]);
            (rule::INDEX_SURPLUS, built.index_specimen())
        }
        Fault::Prepended => {
            built.text.splice(..0, vec![b'x'; 1 + place % 40]);
            (rule::STALE_REGIONS, built.regions_specimen())
        }
        Fault::Appended => {
            built.text.extend(b"<P>more</P>");
            (rule::REGION_TAGS, built.regions_specimen())
        }
        Fault::CrLf => {
            built.text = built.text.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]);
            let specimen =
                if place.is_multiple_of(2) { built.index_specimen() } else { built.regions_specimen() };
            (rule::TEXT_CONVERTED, specimen)
        }
        Fault::DictionaryCut => {
            source.truncate(place % source.trim_ascii_end().len());
            (rule::DD_UNUSABLE, Specimen { dictionary: Some(source), ..built.index_specimen() })
        }
        Fault::BracketLost => {
            let brackets: Vec<_> = (0..source.len()).filter(|&at| b"<>".contains(&source[at])).collect();
            source.remove(brackets[place % brackets.len()]);
            (rule::DD_SYNTAX, Specimen::new("db.dd", source))
        }
        Fault::Dictionary => {
            let mut damaged = specimens::dictionaries(&built.dictionary);
            damaged.swap_remove(place % damaged.len())
        }
    }
}
