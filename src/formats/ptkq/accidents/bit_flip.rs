//! Finds a flipped bit: by the CRC after the header, and by the layout within it.

use crate::formats::accidents::Case;
use crate::formats::accidents::bits::{Change, Suspects};
use crate::formats::ptkq::layout::aligned;
use crate::formats::ptkq::{HEADER_SIZE, Header, MAGIC, Module};

const POLYNOMIAL: u32 = 0xedb8_8320;
/// The CRC's period in bits. In a longer file two flips change it in the same way.
const PERIOD: u64 = u32::MAX as u64;

pub(super) fn suspects(case: &Case<'_>) -> Option<Suspects> {
    let body = case.ends.bytes()?.get(HEADER_SIZE as usize..)?;
    let header = Header::read(case.bytes);
    let syndrome = crc32fast::hash(body) ^ header.checksum.value;
    if syndrome == 0 {
        return Some(Suspects::Among(in_header(case.bytes)));
    }
    is_consistent_in_size(&header, case.bytes).then_some(())?;
    Some(Suspects::Located(if syndrome.is_power_of_two() {
        Change::flip(header.checksum.offset, syndrome.trailing_zeros().into())
    } else {
        Change::flip(HEADER_SIZE, locate(syndrome, (body.len() as u64).saturating_mul(8))?)
    }))
}

/// Which of `bits` bits changes the CRC by `syndrome`. A CRC is linear, so the change is a 1 that went through
/// the register once for each bit from the flipped one to the end.
fn locate(syndrome: u32, bits: u64) -> Option<u64> {
    let mut register = 1_u32;
    (0..bits).rev().take_while(|_| bits < PERIOD - 32).find(|_| {
        register = (register >> 1) ^ (POLYNOMIAL & (register & 1).wrapping_neg());
        register == syndrome
    })
}

/// The flips after which the header fits the file, with the other values that the same bytes could have. Padding
/// leaves a count some freedom.
fn in_header(bytes: &[u8]) -> Vec<Change> {
    let checksum = Header::read(bytes).checksum.span();
    let is_covered = |flip: &Change| (checksum.offset..checksum.end()).contains(&(flip.offset as u64));
    let mut copy = bytes.to_vec();
    let mut fits = |change: &Change| change.satisfies(&mut copy, has_fitting_header);
    let flips = Change::flips(0, HEADER_SIZE).filter(|flip| !is_covered(flip)).filter(&mut fits);
    let mut offsets: Vec<_> = flips.map(|flip| flip.offset).collect();
    offsets.dedup();
    offsets
        .into_iter()
        .flat_map(|offset| (1..=u8::MAX).map(move |mask| Change { offset, mask }))
        .filter(fits)
        .collect()
}

fn has_fitting_header(bytes: &[u8]) -> bool {
    let Some(Module { header, contents: Some(contents) }) = Module::read(bytes) else { return false };
    let reserved = if contents.flags.is_some() { 62 } else { 44 };
    let mut end = HEADER_SIZE;
    bytes.starts_with(MAGIC)
        && is_consistent_in_size(&header, bytes)
        && bytes.iter().take(HEADER_SIZE as usize).skip(reserved).all(|&byte| byte == 0)
        && contents
            .sections()
            .iter()
            .all(|it| aligned(std::mem::replace(&mut end, it.span.end())) == it.span.offset)
        && aligned(end) == bytes.len() as u64
}

fn is_consistent_in_size(header: &Header, bytes: &[u8]) -> bool {
    u64::from(header.total_size.value) == bytes.len() as u64
}
