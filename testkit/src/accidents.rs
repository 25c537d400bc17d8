//! The accidents that befall binary files, as functions, and what must hold of their diagnosis and repair.

use fmtlint::damage::{self, Accident, Cause, Refusal, Repair};
use fmtlint::formats::{Probe, Recognition};
use fmtlint::{Context, Format, Verdict};
use std::sync::LazyLock;

use crate::properties::{MEMORY_LIMIT, peak_memory};
use crate::{KITS, Kit, Specimen};

/// One way for an accident to happen.
#[derive(Debug)]
pub struct Mishap {
    pub name: &'static str,
    pub accident: Accident,
    /// Whether it keeps all the information in this file, so that knowing the mishap is enough to undo it.
    pub is_reversible: fn(&[u8]) -> bool,
    pub apply: fn(&[u8]) -> Vec<u8>,
}

const fn reversible(name: &'static str, accident: Accident, apply: fn(&[u8]) -> Vec<u8>) -> Mishap {
    Mishap { name, accident, is_reversible: |_| true, apply }
}

const fn lossy(name: &'static str, accident: Accident, apply: fn(&[u8]) -> Vec<u8>) -> Mishap {
    Mishap { name, accident, is_reversible: |_| false, apply }
}

pub static MISHAPS: &[Mishap] = {
    use Accident::{AppendedNewline, CutShort, LineEndings, ReEncoded, SevenBit, ZeroFilled};
    &[
        reversible("every LF to CR LF", LineEndings, lf_to_crlf),
        reversible("every LF to CR LF, twice", LineEndings, |file| lf_to_crlf(&lf_to_crlf(file))),
        reversible("every CR to CR LF", LineEndings, |file| replace(file, b"\r", b"\r\n")),
        Mishap { is_reversible: has_no_crlf, ..lossy("lone LF to CR LF", LineEndings, lone_lf_to_crlf) },
        lossy("any line end to CR LF", LineEndings, any_to_crlf),
        lossy("CR LF to LF", LineEndings, crlf_to_lf),
        lossy("every LF to CR", LineEndings, |file| replace(file, b"\n", b"\r")),
        lossy("every CR to LF", LineEndings, |file| replace(file, b"\r", b"\n")),
        reversible("Latin-1 to UTF-8", ReEncoded, latin1_to_utf8),
        reversible("Latin-1 to UTF-8, twice", ReEncoded, |file| latin1_to_utf8(&latin1_to_utf8(file))),
        reversible("Windows-1252 to UTF-8", ReEncoded, windows_1252_to_utf8),
        reversible("UTF-8 with a BOM", ReEncoded, |file| with_bom(&latin1_to_utf8(file))),
        reversible("a BOM alone", ReEncoded, with_bom),
        reversible("UTF-16LE with a BOM", ReEncoded, latin1_to_utf16),
        reversible("UTF-16BE", ReEncoded, |file| file.iter().flat_map(|&byte| [0, byte]).collect()),
        reversible("UTF-32LE with a BOM", ReEncoded, |file| {
            [0xfeff]
                .into_iter()
                .chain(file.iter().map(|&byte| byte.into()))
                .flat_map(u32::to_le_bytes)
                .collect()
        }),
        reversible("code page 437 to UTF-8", ReEncoded, |file| from_437(file).into()),
        lossy("PowerShell's `>`", ReEncoded, powershell_redirect),
        lossy("`?` for high bytes", ReEncoded, |file| {
            file.iter().map(|&byte| if byte.is_ascii() { byte } else { b'?' }).collect()
        }),
        lossy("U+FFFD replacements", ReEncoded, |file| String::from_utf8_lossy(file).into_owned().into()),
        lossy("U+FFFD in UTF-16", ReEncoded, |file| utf16(String::from_utf8_lossy(file).encode_utf16())),
        lossy("high bits cleared", SevenBit, |file| file.iter().map(|byte| byte & 0x7f).collect()),
        reversible("LF appended", AppendedNewline, |file| [file, b"\n"].concat()),
        reversible("CR LF appended", AppendedNewline, |file| [file, b"\r\n"].concat()),
        lossy("last byte cut", CutShort, |file| file[..file.len().saturating_sub(1)].to_vec()),
        lossy("last tenth cut", CutShort, |file| file[..file.len() * 9 / 10].to_vec()),
        lossy("cut to a third", CutShort, |file| file[..file.len() / 3].to_vec()),
        reversible("padded to 512 bytes", ZeroFilled, |file| padded(file, file.len().next_multiple_of(512))),
        lossy("last quarter zeroed", ZeroFilled, |file| zeroed(file, file.len() * 3 / 4, file.len())),
        lossy("middle block zeroed", ZeroFilled, |file| zeroed(file, file.len().div_ceil(1024) * 512, 512)),
        lossy("first block zeroed", ZeroFilled, |file| zeroed(file, 0, 512)),
    ]
};

pub fn lf_to_crlf(file: &[u8]) -> Vec<u8> {
    replace(file, b"\n", b"\r\n")
}

pub fn lone_lf_to_crlf(file: &[u8]) -> Vec<u8> {
    lf_to_crlf(&crlf_to_lf(file))
}

pub fn any_to_crlf(file: &[u8]) -> Vec<u8> {
    lf_to_crlf(&replace(&crlf_to_lf(file), b"\r", b"\n"))
}

pub fn crlf_to_lf(file: &[u8]) -> Vec<u8> {
    replace(file, b"\r\n", b"\n")
}

pub fn has_no_crlf(file: &[u8]) -> bool {
    memchr::memmem::find(file, b"\r\n").is_none()
}

pub fn latin1_to_utf8(file: &[u8]) -> Vec<u8> {
    file.iter().map(|&byte| char::from(byte)).collect::<String>().into()
}

/// As browsers and .NET read it: the five undefined bytes become the control characters of the same number.
pub fn windows_1252_to_utf8(file: &[u8]) -> Vec<u8> {
    let upper: Vec<char> = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ".chars().collect();
    let read = |&byte: &u8| upper.get(usize::from(byte.wrapping_sub(0x80))).copied().unwrap_or(byte.into());
    file.iter().map(read).collect::<String>().into()
}

pub fn from_437(file: &[u8]) -> String {
    let upper = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                 └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
    let upper: Vec<char> = upper.chars().collect();
    file.iter().map(|&byte| byte.checked_sub(0x80).map_or(byte.into(), |at| upper[usize::from(at)])).collect()
}

/// Windows PowerShell reads a program's output as lines in the console's code page, and writes each with CR LF.
pub fn powershell_redirect(file: &[u8]) -> Vec<u8> {
    let text = from_437(&any_to_crlf(file));
    let last_line_end = if text.ends_with('\n') { "" } else { "\r\n" };
    utf16(text.encode_utf16().chain(last_line_end.encode_utf16()))
}

pub fn latin1_to_utf16(file: &[u8]) -> Vec<u8> {
    utf16(file.iter().map(|&byte| byte.into()))
}

pub fn with_bom(file: &[u8]) -> Vec<u8> {
    [b"\xef\xbb\xbf", file].concat()
}

pub fn padded(file: &[u8], size: usize) -> Vec<u8> {
    [file, &vec![0; size - file.len()]].concat()
}

/// The file with zeros in as much of the `length` bytes at `offset` as it has.
pub fn zeroed(file: &[u8], offset: usize, length: usize) -> Vec<u8> {
    let mut file = file.to_vec();
    let end = (offset + length).min(file.len());
    file[offset.min(end)..end].fill(0);
    file
}

fn utf16(units: impl Iterator<Item = u16>) -> Vec<u8> {
    let mut text = vec![0xff, 0xfe];
    units.for_each(|unit| text.extend_from_slice(&unit.to_le_bytes()));
    text
}

fn replace(file: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let (mut out, mut copied) = (Vec::new(), 0);
    for at in memchr::memmem::find_iter(file, old) {
        out.extend_from_slice(&file[copied..at]);
        out.extend_from_slice(new);
        copied = at + old.len();
    }
    out.extend_from_slice(&file[copied..]);
    out
}

/// The format that a walk takes a file for: from its ends, and from all of it only if they ask for that.
pub fn detect(name: &str, bytes: &[u8]) -> Option<Format> {
    let window = bytes.len().min(Probe::WINDOW);
    let ends =
        Probe::ends(name.as_bytes(), bytes.len() as u64, &bytes[..window], &bytes[bytes.len() - window..]);
    let claim = match ends.detect() {
        Some((_, Recognition::NeedsWholeFile)) => Probe::whole(name.as_bytes(), bytes).detect(),
        claim => claim,
    };
    match claim {
        None | Some((_, Recognition::Name)) => damage::recognise(&ends).or(claim),
        _ => claim,
    }
    .map(|(format, _)| format)
}

/// Diagnoses and repairs `bytes`, asserting what must hold whatever they are.
pub fn examine(
    format: Format,
    bytes: &[u8],
    context: &Context<'_>,
) -> (Option<Cause>, Result<Repair, Refusal>) {
    let findings = format.decode(bytes, context).findings;
    let (cause, peak) = peak_memory(|| damage::diagnose(format, bytes, context, &findings));
    assert!(peak < MEMORY_LIMIT, "diagnosing {} bytes took {peak} bytes of memory", bytes.len());
    let outcome = damage::repair(format, bytes, context);
    assert_eq!(findings.verdict() == Verdict::Valid, outcome == Err(Refusal::AlreadyValid));
    assert_eq!(cause.as_ref(), cause_in(&outcome), "diagnosis and repair disagree");
    if let Some(cause) = &cause {
        assert!(!cause.message.is_empty() && !cause.message.contains(char::is_control), "{cause:?}");
        assert_eq!(cause.remedy.contains("fmtlint repair"), outcome.is_ok(), "{cause:?}");
    }
    if let Ok(repair) = &outcome {
        if repair.cause.accident == Accident::BitFlip {
            let flipped: u32 = repair.bytes.iter().zip(bytes).map(|(a, b)| (a ^ b).count_ones()).sum();
            assert_eq!((repair.bytes.len(), flipped), (bytes.len(), 1));
        } else {
            assert!(repair.bytes.len() < bytes.len(), "any other repair only takes bytes away");
        }
        assert_ne!(format.decode(&repair.bytes, context).findings.verdict(), Verdict::Error);
    }
    (cause, outcome)
}

/// The cause that a repair undid, or gave for refusing.
pub fn cause_in(outcome: &Result<Repair, Refusal>) -> Option<&Cause> {
    match outcome {
        Ok(Repair { cause, .. })
        | Err(Refusal::Irreversible(cause) | Refusal::Ambiguous(cause) | Refusal::Unconfirmed(cause)) => {
            Some(cause)
        }
        Err(_) => None,
    }
}

/// The fuzz target. The first byte chooses between arbitrary bytes, and a kit's file with a flipped bit or after a
/// mishap.
pub fn fuzz(input: &[u8]) {
    match *input {
        [mode @ 0..0x80, ref bytes @ ..] => {
            fuzz_bytes(Format::ALL[usize::from(mode) % Format::ALL.len()], bytes)
        }
        [0xff, file, low, high] => fuzz_flip(file.into(), u16::from_le_bytes([low, high]).into()),
        [_, file, mishap, ref edits @ ..] => fuzz_mishap(file.into(), mishap.into(), edits),
        _ => {}
    }
}

fn fuzz_bytes(format: Format, bytes: &[u8]) {
    let context = Context::default();
    detect("a.fsa", bytes);
    detect("a.exp", bytes);
    drop(examine(format, bytes, &context));
    let (head, tail) = (&bytes[..bytes.len() * 2 / 3], &bytes[bytes.len() / 3..]);
    let findings = format.decode(bytes, &context).findings;
    damage::diagnose_sample(format, &Probe::ends(b"", bytes.len() as u64, head, tail), tail, &findings);
}

/// A small valid file of one of the kits.
fn kit_file(number: usize) -> &'static (&'static Kit, Specimen) {
    static FILES: LazyLock<Vec<(&Kit, Specimen)>> = LazyLock::new(|| {
        let files = KITS.into_iter().flat_map(|kit| (kit.valid)().into_iter().map(move |file| (kit, file)));
        files.filter(|(_, file)| (1..8192).contains(&file.bytes.len())).collect()
    });
    &FILES[number % FILES.len()]
}

/// Asserts that repair after a flipped bit gives the file back or refuses.
fn fuzz_flip(file: usize, bit: usize) {
    let (kit, specimen) = kit_file(file);
    let mut bytes = specimen.bytes.clone();
    bytes[bit / 8 % specimen.bytes.len()] ^= 1 << (bit % 8);
    if let (_, Ok(repair)) = specimen.with_context(|context| examine(kit.format, &bytes, context)) {
        assert!(
            repair.bytes == specimen.bytes,
            "{} after a flip of bit {bit}: a wrong repair",
            specimen.name
        );
    }
}

/// Edits a valid file, and if it stays valid, asserts that repair after a mishap gives it back or refuses.
fn fuzz_mishap(file: usize, mishap: usize, edits: &[u8]) {
    let ((kit, specimen), mishap) = (kit_file(file), &MISHAPS[mishap % MISHAPS.len()]);
    let mut original = specimen.bytes.clone();
    for &[low, high, value] in edits.as_chunks().0 {
        let at = usize::from(u16::from_le_bytes([low, high])) % original.len();
        original[at] = value;
    }
    (kit.reseal)(&mut original);
    // Only the version of an XPAT file tells the code page, and an edited one can spell another in Latin-1.
    let is_of_code_page = mishap.name.contains("437") || mishap.name.contains("PowerShell");
    if kit.format == Format::Xpat && is_of_code_page && original.get(20..24) != specimen.bytes.get(20..24) {
        return;
    }
    specimen.with_context(|context| {
        let (_, outcome) = examine(kit.format, &(mishap.apply)(&original), context);
        if let Ok(repair) = outcome
            && kit.format.decode(&original, context).findings.verdict() == Verdict::Valid
        {
            assert!(repair.bytes == original, "{} after {}: a wrong repair", specimen.name, mishap.name);
        }
    });
}
