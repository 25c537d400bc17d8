//! Works out the digests of a file, from the same reading that decodes it.

use sha2::Digest as _;

use super::Listing;
use crate::formats::parallel;
use crate::policy::manifest::{Algorithm, Digest};

pub(in crate::check) struct Hashers(Vec<(Algorithm, Box<dyn Hasher>)>);

/// The crate's own trait for this needs more of its features.
trait Hasher: Send {
    fn feed(&mut self, bytes: &[u8]);
    fn finish(self: Box<Self>) -> Box<[u8]>;
}

impl<D: sha2::Digest + Send> Hasher for D {
    fn feed(&mut self, bytes: &[u8]) {
        self.update(bytes);
    }

    fn finish(self: Box<Self>) -> Box<[u8]> {
        self.finalize().as_slice().into()
    }
}

impl Hashers {
    /// One for each algorithm that the listing needs.
    pub(in crate::check) fn new(listing: Option<&Listing>) -> Self {
        Self(algorithms(listing).into_iter().map(|algorithm| (algorithm, hasher(algorithm))).collect())
    }

    pub(in crate::check) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(in crate::check) fn feed(&mut self, bytes: &[u8]) {
        self.0.iter_mut().for_each(|(_, hasher)| hasher.feed(bytes));
    }

    pub(in crate::check) fn finish(self) -> Vec<Digest> {
        self.0.into_iter().map(|(algorithm, hasher)| Digest { algorithm, bytes: hasher.finish() }).collect()
    }

    /// Does `job`, and hashes `bytes` meanwhile.
    pub(in crate::check) fn beside<T>(
        listing: Option<&Listing>,
        bytes: &[u8],
        job: impl FnOnce() -> T,
    ) -> (T, Vec<Digest>) {
        let algorithms = algorithms(listing);
        let hash = || algorithms.iter().map(|&algorithm| digest(algorithm, bytes)).collect();
        parallel::join(bytes.len() * algorithms.len(), job, hash)
    }
}

pub(super) fn digest(algorithm: Algorithm, bytes: &[u8]) -> Digest {
    let mut hasher = hasher(algorithm);
    hasher.feed(bytes);
    Digest { algorithm, bytes: hasher.finish() }
}

fn algorithms(listing: Option<&Listing>) -> Vec<Algorithm> {
    let Some(listing) = listing else { return Vec::new() };
    let listed = listing.checksums.iter().map(|checksum| checksum.digest.algorithm);
    let mut algorithms: Vec<Algorithm> =
        listed.chain(listing.is_recorded.then_some(Algorithm::Sha256)).collect();
    algorithms.sort();
    algorithms.dedup();
    algorithms
}

fn hasher(algorithm: Algorithm) -> Box<dyn Hasher> {
    match algorithm {
        Algorithm::Md5 => Box::new(md5::Md5::new()),
        Algorithm::Sha1 => Box::new(sha1::Sha1::new()),
        Algorithm::Sha224 => Box::new(sha2::Sha224::new()),
        Algorithm::Sha256 => Box::new(sha2::Sha256::new()),
        Algorithm::Sha384 => Box::new(sha2::Sha384::new()),
        Algorithm::Sha512 => Box::new(sha2::Sha512::new()),
    }
}
