//! Reads any number of objects through one `git cat-file --batch`, asking ahead for those that will be needed.

use std::collections::{HashMap, HashSet, VecDeque};
use std::io::{self, BufRead, Read};

use super::command::{Git, Process};
use super::large_blob::LargeBlob;
use super::output::{self, Header, ObjectId, ObjectKind};
use crate::source::Content;

/// So many requests fit in the smallest pipe, so writing them never waits for git, which may be waiting for us.
const MOST_IN_FLIGHT: usize = 48;
/// A larger blob is not read until a check asks for its bytes.
const LARGEST_BLOB: u64 = 4 << 20;
const LARGEST_OTHER_OBJECT: u64 = 256 << 20;
/// Replies are kept until they add up to this, since threads ask for them out of order.
const MOST_KEPT: u64 = 16 << 20;
/// What a reply costs besides its bytes.
const OVERHEAD: u64 = 256;

#[derive(Debug, Clone)]
pub(super) struct Object {
    pub id: ObjectId,
    pub kind: ObjectKind,
    pub content: Content,
}

pub(super) struct Batch {
    git: Git,
    /// Ended to get past a large blob or a failure, and started again when needed.
    process: Option<Process>,
    /// The objects to ask for ahead of need, in order. One that has left `unasked` is passed over.
    expected: VecDeque<ObjectId>,
    unasked: HashSet<ObjectId>,
    in_flight: VecDeque<ObjectId>,
    kept: HashMap<ObjectId, Object>,
    /// Oldest first, with what each costs.
    kept_order: VecDeque<(ObjectId, u64)>,
    kept_bytes: u64,
}

impl Batch {
    pub(super) fn start(git: Git) -> io::Result<Self> {
        let (process, expected, unasked, in_flight, kept, kept_order, kept_bytes) = Default::default();
        let mut batch = Self { git, process, expected, unasked, in_flight, kept, kept_order, kept_bytes };
        batch.send("")?;
        Ok(batch)
    }

    /// Says which objects will be read next, in about this order.
    pub(super) fn expect(&mut self, ids: impl Iterator<Item = ObjectId>) {
        self.expected.extend(ids.filter(|&id| self.unasked.insert(id)));
        let _reported_when_read = self.ask_ahead();
    }

    /// `None` if the repository lacks it.
    pub(super) fn read(&mut self, id: ObjectId) -> io::Result<Option<Object>> {
        if let Some(object) = self.kept.get(&id) {
            return Ok(Some(object.clone()));
        }
        let is_expected = self.unasked.contains(&id) || self.in_flight.contains(&id);
        loop {
            if !self.in_flight.contains(&id) {
                self.send(&format!("{id}\n"))?;
                self.in_flight.push_back(id);
                self.unasked.remove(&id);
            }
            // Other reads must not drive it so far ahead that its replies are dropped unused.
            if is_expected {
                self.ask_ahead()?;
            }
            let (asked, reply) = (self.in_flight.pop_front(), self.receive());
            if asked == Some(id) {
                return reply;
            }
        }
    }

    /// The object that a revision such as `HEAD^{tree}` names, if any.
    pub(super) fn resolve(&mut self, revision: &str) -> io::Result<Option<Object>> {
        if revision.contains(['\n', '\r', '\0']) {
            return Ok(None);
        }
        while self.in_flight.pop_front().is_some() {
            let _reported_when_read = self.receive();
        }
        self.send(&format!("{revision}\n"))?;
        self.receive()
    }

    fn ask_ahead(&mut self) -> io::Result<()> {
        if self.in_flight.len() > MOST_IN_FLIGHT / 2 {
            return Ok(());
        }
        let mut requests = String::new();
        while self.in_flight.len() < MOST_IN_FLIGHT
            && let Some(id) = self.expected.pop_front()
        {
            if self.unasked.remove(&id) && !self.kept.contains_key(&id) {
                requests += &format!("{id}\n");
                self.in_flight.push_back(id);
            }
        }
        if requests.is_empty() { Ok(()) } else { self.send(&requests) }
    }

    fn send(&mut self, requests: &str) -> io::Result<()> {
        let start = || Process::start(&mut self.git.without_index(["cat-file", "--batch"]));
        let process = self.process.take().map_or_else(start, Ok).inspect_err(|_| self.in_flight.clear())?;
        self.process.insert(process).send(requests.as_bytes());
        Ok(())
    }

    fn receive(&mut self) -> io::Result<Option<Object>> {
        let reply = self.read_reply();
        if self.process.is_none() {
            for id in self.in_flight.drain(..).rev() {
                self.expected.push_front(id);
                self.unasked.insert(id);
            }
        }
        if let Ok(Some(object)) = &reply {
            self.keep(object.clone());
        }
        reply
    }

    /// Leaves the process running only if the next reply is what it will print next.
    fn read_reply(&mut self) -> io::Result<Option<Object>> {
        let mut process = self.process.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let mut bytes = Vec::new();
        process.replies.read_until(b'\n', &mut bytes)?;
        let (id, kind, size) = match output::header(&bytes) {
            Some(Header::Found { id, kind, size }) => (id, kind, size),
            Some(Header::Missing) => {
                self.process = Some(process);
                return Ok(None);
            }
            None => return Err(process.failure()),
        };
        let is_large = kind == ObjectKind::Blob && size > LARGEST_BLOB;
        if !is_large && size > LARGEST_OTHER_OBJECT {
            let limit = LARGEST_OTHER_OBJECT >> 20;
            return Err(io::Error::other(format!("the object {id} is larger than the limit of {limit} MiB")));
        }
        // A line end follows the content.
        let wanted = if is_large { LargeBlob::HEAD } else { size + 1 };
        let mut bytes = Vec::with_capacity(wanted as usize);
        if process.replies.by_ref().take(wanted).read_to_end(&mut bytes)? as u64 != wanted {
            return Err(process.failure());
        }
        let content = if is_large {
            LargeBlob::content(self.git.clone(), id, size, bytes)
        } else {
            self.process = Some(process);
            bytes.pop();
            Content::of_bytes(bytes)
        };
        Ok(Some(Object { id, kind, content }))
    }

    fn keep(&mut self, object: Object) {
        // A large blob counts as much as the largest that is in memory, since it may come to hold a temporary file.
        let cost = object.content.size().min(LARGEST_BLOB) + OVERHEAD;
        self.kept_order.push_back((object.id, cost));
        self.kept.insert(object.id, object);
        self.kept_bytes += cost;
        while self.kept_bytes > MOST_KEPT
            && let Some((id, cost)) = self.kept_order.pop_front()
        {
            self.kept.remove(&id);
            self.kept_bytes -= cost;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_objects_that_are_kept_stay_within_their_limit() {
        let (git, process, expected, unasked, in_flight, kept, kept_order, kept_bytes) = Default::default();
        let mut batch = Batch { git, process, expected, unasked, in_flight, kept, kept_order, kept_bytes };
        let content = Content::of_bytes(vec![0; (MOST_KEPT / 8 - OVERHEAD) as usize]);
        for number in 1..30 {
            let header = output::header(format!("{number:040x} blob 1\n").as_bytes());
            let Some(Header::Found { id, kind, .. }) = header else { panic!("not a header") };
            batch.keep(Object { id, kind, content: content.clone() });
            assert_eq!(batch.kept.len(), number.min(8));
        }
    }
}
