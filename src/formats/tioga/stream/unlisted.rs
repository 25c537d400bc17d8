//! Finds the repeats among a node's property names that are in no table.
//!
//! A node may have millions, and a hash set of them would take several times the file's size. So a name is
//! remembered in about a byte, a bitmap clears most names of suspicion, and only the rest are sorted.

use std::iter;

use super::faults::{Fault, Reporter, Step};
use crate::finding::Span;
use crate::formats::tioga::ops::read_text;
use crate::formats::tioga::tables::Digest;
use crate::reader::Reader;

const BATCH: usize = 256;

/// A name's offset is that of its `Len` in the op stream, whose size has 32 bits.
#[derive(Default)]
pub(super) struct UnlistedNames {
    count: u32,
    first: u32,
    last: u32,
    /// The distance to each further name: the sum of any bytes of 255 and of the lower one that follows them.
    gaps: Vec<u8>,
}

impl UnlistedNames {
    pub(super) fn push(&mut self, offset: u32) {
        if self.count == 0 {
            self.first = offset;
        } else {
            let gap = offset.wrapping_sub(self.last);
            self.gaps.extend(iter::repeat_n(u8::MAX, (gap / 255) as usize));
            self.gaps.push((gap % 255) as u8);
        }
        (self.count, self.last) = (self.count.saturating_add(1), offset);
    }

    #[inline]
    pub(super) fn has_several(&self) -> bool {
        self.count > 1
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.count = 0;
        self.gaps.clear();
    }

    #[cold]
    pub(super) fn report_repeats(&self, stream: Reader<'_>, reporter: &mut Reporter<'_>) -> Step {
        let read = |offset: u32| {
            let mut ops = stream.clone();
            let name = ops.take(offset.into()).and_then(|_| read_text(&mut ops)).unwrap_or_default();
            (name, ops.position())
        };
        let mut suspects = self.suspects(|offset| read(offset).0.digest());
        suspects.sort_unstable();
        for alike in suspects.chunk_by_mut(|(one, _), (other, _)| one == other) {
            alike.sort_unstable_by_key(|&(_, offset)| read(offset));
            for &[(_, earlier), (_, later)] in alike.array_windows() {
                let (name, end) = read(later);
                if name == read(earlier).0 {
                    let length = name.len() as u64;
                    reporter.report(
                        Span::new(end.saturating_sub(length), length),
                        Fault::RepeatedProperty { name },
                    )?;
                }
            }
        }
        Ok(())
    }

    /// The digest and offset of each name that shares its bit, in a bitmap with eight for every name.
    fn suspects(&self, digest_at: impl Fn(u32) -> u32) -> Vec<(u32, u32)> {
        let place = |digest: u32| {
            let scaled = u64::from(digest.wrapping_mul(0x9e37_79b1)).wrapping_mul(self.count.into());
            ((scaled >> 32) as usize, 1_u8 << (scaled >> 29 & 7))
        };
        let mut bitmaps = vec![[0_u8; 2]; self.count as usize];
        self.for_each(&digest_at, |digest, _| {
            let (index, bit) = place(digest);
            if let Some([seen, shared]) = bitmaps.get_mut(index) {
                *shared |= *seen & bit;
                *seen |= bit;
            }
        });
        let mut suspects = Vec::new();
        self.for_each(&digest_at, |digest, offset| {
            let (index, bit) = place(digest);
            if bitmaps.get(index).is_some_and(|[_, shared]| shared & bit != 0) {
                suspects.push((digest, offset));
            }
        });
        suspects
    }

    /// Gives each name's digest and offset. Digests are made a batch ahead, so that cache misses in `take` overlap.
    fn for_each(&self, digest_at: impl Fn(u32) -> u32, mut take: impl FnMut(u32, u32)) {
        let mut names = self.offsets().map(|offset| (digest_at(offset), offset)).peekable();
        let mut batch = Vec::new();
        while names.peek().is_some() {
            batch.extend(names.by_ref().take(BATCH));
            batch.drain(..).for_each(|(digest, offset)| take(digest, offset));
        }
    }

    fn offsets(&self) -> impl Iterator<Item = u32> {
        let mut offset = self.first;
        let further = self.gaps.iter().filter_map(move |&part| {
            offset = offset.wrapping_add(part.into());
            (part != u8::MAX).then_some(offset)
        });
        iter::once(self.first).chain(further)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_come_back_whatever_their_distance() {
        let offsets = [70_000, 70_254, 70_509, 70_765, 71_275, 171_275];
        let mut names = UnlistedNames::default();
        names.push(9);
        names.clear();
        offsets.into_iter().for_each(|offset| names.push(offset));
        assert!(names.offsets().eq(offsets));
    }
}
