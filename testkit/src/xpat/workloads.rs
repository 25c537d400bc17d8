//! Large files, written in constant memory.

use std::io::{self, Write};

use super::File;
use super::writer::{HEADER_SIZE, stored};
use crate::{Shape, Workload};

pub(super) const ALL: &[Workload] = &[
    typical("regions-le.exp", |size, out| ascending(File::new(1, &[]), size, out)),
    typical("regions-be.exp", |size, out| ascending(File::new(1, &[]).big_endian(), size, out)),
    typical("positions-le.exp", |size, out| ascending(File::new(4, &[]), size, out)),
    typical("positions-be.exp", |size, out| ascending(File::new(4, &[]).big_endian(), size, out)),
    // About one byte of the text in eight is pointed at.
    typical("shuffled.exp", |size, out| shuffled(size * 2, size, out)),
    Workload {
        name: "scattered.exp",
        shape: Shape::WorstCase,
        write: |size, out| shuffled(u64::MAX, size, out),
    },
    all_faults("inverted.exp", |size, out| write(File::new(1, &[]), size, out, |index| 9 - index % 2 * 5)),
    all_faults("stalled.exp", |size, out| write(File::new(4, &[]), size, out, |_| 7)),
    all_faults("repeated.exp", |size, out| write(File::new(3, &[]), size, out, |_| 7)),
];

/// The number of pointers that are not negative.
const POINTERS: u64 = 1 << 31;

type Writer = fn(u64, &mut dyn Write) -> io::Result<()>;

const fn typical(name: &'static str, write: Writer) -> Workload {
    Workload { name, shape: Shape::Typical, write }
}

const fn all_faults(name: &'static str, write: Writer) -> Workload {
    Workload { name, shape: Shape::AllFaults, write }
}

/// Each pointer lies somewhere in a stretch of its own.
fn ascending(header: File, size: u64, out: &mut dyn Write) -> io::Result<()> {
    let stretch = 1 << (POINTERS / u64::from(count(size))).min(64).ilog2();
    write(header, size, out, |index| {
        index * stretch + (index.wrapping_mul(0x9E37_79B1) >> 26 & (stretch - 1))
    })
}

/// Every step permutes the numbers below a power of two, so no pointer is repeated.
fn shuffled(text_size: u64, size: u64, out: &mut dyn Write) -> io::Result<()> {
    let mask = (text_size.clamp(2, POINTERS).next_power_of_two() - 1) as u32;
    write(File::new(3, &[]), size, out, |index| {
        let mixed = index.wrapping_mul(0x9E37_79B1) & mask;
        (mixed ^ (mixed >> 11)).wrapping_mul(0x85EB_CA6B) & mask
    })
}

fn write(header: File, size: u64, out: &mut dyn Write, pointer: impl Fn(u32) -> u32) -> io::Result<()> {
    const BATCH: u32 = 1 << 16;
    out.write_all(&header.bytes())?;
    let count = count(size);
    let mut batch = Vec::new();
    for first in (0..count).step_by(BATCH as usize) {
        batch.clear();
        let indices = first..count.min(first + BATCH);
        batch.extend(indices.map(|index| stored(pointer(index).cast_signed(), header.big_endian)));
        out.write_all(batch.as_flattened())?;
    }
    Ok(())
}

/// The number of pointers in a file of about this size: even, and at least two.
fn count(size: u64) -> u32 {
    (size.saturating_sub(HEADER_SIZE as u64) / 8 * 2).clamp(2, POINTERS) as u32
}
