//! Reads no more of a file than its check needs, in as few system calls and page faults as it can.

use std::io;

use bytesize::ByteSize;
use memmap2::MmapMut;

use super::budget::{BUDGET, Reservation};
use super::read_ahead;
use super::scratch::ThreadScratch;
use crate::formats::{Probe, parallel};
use crate::platform;
use crate::source::Content;
use crate::sync::lock;

/// One read of this much costs less than a read of each end.
const READ_AT_ONCE: u64 = 16 << 10;
/// A chunk of this size stays in the processor's cache while it is checked.
pub(super) const CHUNK: usize = 256 << 10;
/// Files up to this size go into the thread's reused buffer.
const LARGEST_IN_SCRATCH: u64 = 1 << 20;
/// A shorter file has been streamed before a second thread would have got going.
const SMALLEST_READ_AHEAD: u64 = 8 << 20;
const HUGE_PAGE: usize = 2 << 20;

/// A large file in memory. The pages are anonymous: a mapped file would raise SIGBUS if it were cut meanwhile.
#[derive(Debug)]
pub(super) struct Pages {
    map: MmapMut,
    length: usize,
}

impl Pages {
    pub(super) fn read(content: &Content) -> io::Result<Self> {
        let refused = || refused(content.size());
        let length = usize::try_from(content.size()).map_err(|_| refused())?;
        // Whole huge pages make the kernel align the mapping.
        let rounded =
            if length < HUGE_PAGE { Some(length) } else { length.checked_next_multiple_of(HUGE_PAGE) };
        let mut map = rounded.and_then(|rounded| MmapMut::map_anon(rounded).ok()).ok_or_else(refused)?;
        platform::file::prefer_huge_pages(&map);

        let middle = if length < 2 * HUGE_PAGE { length } else { (length / 2).next_multiple_of(HUGE_PAGE) };
        let (front, back) = map[..length].split_at_mut(middle);
        let back_length = back.len();
        let back = std::sync::Mutex::new(back);
        let read_back = || content.fill(middle as u64, &mut lock(&back));
        let (front, back) = parallel::join(back_length, || content.fill(0, front), read_back);
        front.and(back)?;
        Ok(Self { map, length })
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.map[..self.length]
    }
}

fn refused(bytes: u64) -> io::Error {
    let message = format!("the system refused the {} of memory that it needs", ByteSize(bytes));
    io::Error::new(io::ErrorKind::FileTooLarge, message)
}

/// A file being checked, of which the ends or the whole are in memory.
#[derive(Debug)]
pub(super) struct Input<'a> {
    pub content: &'a Content,
    pub size: u64,
    pub limit: u64,
    scratch: ThreadScratch,
    held: Held,
    reservation: Option<Reservation<'static>>,
}

#[derive(Debug)]
enum Held {
    Ends,
    InScratch,
    InPages(Pages),
}

impl<'a> Input<'a> {
    pub(super) fn new(content: &'a Content, limit: u64) -> io::Result<Self> {
        let (mut size, mut scratch) = (content.size(), ThreadScratch::borrow());
        let held = if size <= READ_AT_ONCE {
            // Files in /sys claim more bytes than they have.
            size = content.read_up_to(0, scratch.take(size as usize))? as u64;
            Held::InScratch
        } else {
            let (head, tail) = scratch.take(2 * Probe::WINDOW).split_at_mut(Probe::WINDOW);
            content.fill(0, head)?;
            content.fill(size - Probe::WINDOW as u64, tail)?;
            Held::Ends
        };
        Ok(Self { content, size, limit, scratch, held, reservation: None })
    }

    pub(super) fn probe<'p>(&'p self, name: &'p [u8]) -> Probe<'p> {
        match self.bytes() {
            Some(bytes) => Probe::whole(name, bytes),
            None => {
                let (head, tail) = self.scratch.bytes()[..2 * Probe::WINDOW].split_at(Probe::WINDOW);
                Probe::ends(name, self.size, head, tail)
            }
        }
    }

    /// The start of the file: a [`Probe::WINDOW`] or more.
    pub(super) fn head(&self) -> &[u8] {
        self.probe(b"").head
    }

    /// The whole file, if it is in memory.
    pub(super) fn bytes(&self) -> Option<&[u8]> {
        match &self.held {
            Held::Ends => None,
            Held::InScratch => Some(&self.scratch.bytes()[..self.size as usize]),
            Held::InPages(pages) => Some(pages.bytes()),
        }
    }

    /// Claims the memory that the check will hold, or fails with `FileTooLarge`.
    pub(super) fn reserve(&mut self, bytes: u64) -> io::Result<()> {
        if bytes > self.limit {
            let limit = crate::policy::units::exact_size(self.limit);
            let message = format!("checking it needs {bytes} bytes of memory, but max_file_size is {limit}");
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        if self.reservation.is_none() {
            self.reservation = BUDGET.reserve(bytes);
        }
        Ok(())
    }

    /// Brings the whole file into memory.
    pub(super) fn load(&mut self) -> io::Result<()> {
        self.reserve(self.size)?;
        if let Held::Ends = self.held {
            self.held = if self.size <= LARGEST_IN_SCRATCH {
                self.content.fill(0, self.scratch.take(self.size as usize))?;
                Held::InScratch
            } else {
                Held::InPages(Pages::read(self.content)?)
            };
        }
        Ok(())
    }

    /// Passes the file to `take` in order, holding only a few chunks at a time.
    pub(super) fn stream(&mut self, mut take: impl FnMut(&[u8]) + Send) -> io::Result<()> {
        if let Some(bytes) = self.bytes() {
            take(bytes);
            return Ok(());
        }
        if self.size >= SMALLEST_READ_AHEAD {
            return read_ahead::pass(
                self.size,
                CHUNK,
                |offset, chunk| self.content.fill(offset, chunk),
                take,
            );
        }
        // The ends stay where they are, at the front of the buffer.
        let buffer = &mut self.scratch.take(2 * Probe::WINDOW + CHUNK)[2 * Probe::WINDOW..];
        for offset in (0..self.size).step_by(CHUNK) {
            let chunk = &mut buffer[..(self.size - offset).min(CHUNK as u64) as usize];
            self.content.fill(offset, chunk)?;
            take(chunk);
        }
        Ok(())
    }

    /// Up to `length` bytes at `offset`.
    pub(super) fn part(&self, offset: u64, length: u64) -> io::Result<Vec<u8>> {
        match self.bytes() {
            Some(bytes) => Ok(bytes.iter().skip(offset as usize).take(length as usize).copied().collect()),
            None => self.content.part(offset, length),
        }
    }
}
