//! Bounds the time and memory that one archive takes, with all those inside it.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::fault::Fault;
use crate::catalogue::file;
use crate::policy::units::exact_size;

const MOST_MEMBERS: u64 = 2_000_000;
const MOST_NAME_BYTES: u64 = 256 << 20;
const LEAST_UNPACKED: u64 = 8 << 30;
/// Deflate cannot pass 1,032, so no plain zip or gzip file reaches this.
const MOST_RATIO: u64 = 1100;

#[derive(Debug)]
pub(crate) struct Limits {
    pub(super) max_file_size: u64,
    most_unpacked: u64,
    unpacked: AtomicU64,
    members: AtomicU64,
    name_bytes: AtomicU64,
    passed: OnceLock<Fault>,
}

impl Limits {
    /// The limits of an archive of `size` bytes.
    pub(crate) fn new(size: u64, max_file_size: u64) -> Arc<Self> {
        let most_unpacked =
            LEAST_UNPACKED.max(size.saturating_mul(MOST_RATIO)).max(max_file_size.saturating_mul(2));
        let (unpacked, members, name_bytes, passed) = Default::default();
        Arc::new(Self { max_file_size, most_unpacked, unpacked, members, name_bytes, passed })
    }

    /// The limit that was passed, after which nothing more is unpacked.
    pub(crate) fn passed(&self) -> Option<&Fault> {
        self.passed.get()
    }

    pub(super) fn count_member(&self, path_length: usize) -> Result<(), Fault> {
        let refuse =
            |what| Err(Fault::new(file::ARCHIVE_LIMIT, format!("{what}; the rest were not checked")));
        if self.members.fetch_add(1, Relaxed) >= MOST_MEMBERS {
            return refuse(format!("it has more than {MOST_MEMBERS} members"));
        }
        if self.name_bytes.fetch_add(path_length as u64, Relaxed) > MOST_NAME_BYTES {
            return refuse(format!("its members' paths take more than {}", exact_size(MOST_NAME_BYTES)));
        }
        Ok(())
    }

    pub(super) fn count_bytes(&self, count: u64) -> Result<(), Fault> {
        if self.unpacked.fetch_add(count, Relaxed).saturating_add(count) <= self.most_unpacked {
            return Ok(());
        }
        let message =
            format!("it unpacks to more than {}; the rest was not checked", exact_size(self.most_unpacked));
        Err(self.passed.get_or_init(|| Fault::new(file::ARCHIVE_LIMIT, message)).clone())
    }

    pub(super) fn too_large(&self) -> Fault {
        let limit = exact_size(self.max_file_size);
        Fault::new(file::TOO_LARGE, format!("it unpacks to more than max_file_size, which is {limit}"))
    }
}

/// Counts what is read as unpacked.
pub(super) struct Metered<R>(pub R, pub Arc<Limits>);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.count_bytes(count as u64)?;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unpacking_stops_at_the_largest_of_the_three_bounds() {
        for (size, max_file_size, most) in
            [(1, 1, 8 << 30), (1 << 30, 1, 1100 << 30), (1, 100 << 30, 200 << 30)]
        {
            let limits = Limits::new(size, max_file_size);
            assert!(limits.count_bytes(most).is_ok() && limits.passed().is_none());
            let error = Metered(&b"x"[..], Arc::clone(&limits)).read(&mut [0]).unwrap_err();
            assert_eq!(Fault::from(error).rule, file::ARCHIVE_LIMIT);
            assert!(limits.passed().is_some());
        }
    }

    #[test]
    fn members_and_their_paths_are_counted() {
        let fitting = |length| {
            let limits = Limits::new(0, 0);
            std::iter::repeat_with(|| limits.count_member(length)).take_while(Result::is_ok).count()
        };
        assert_eq!((fitting(10), fitting(1 << 20)), (2_000_000, 257));
    }
}
