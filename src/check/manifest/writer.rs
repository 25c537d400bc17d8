//! Gathers the SHA-256 of every file of a run, and writes them as a manifest.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::check::error::Error;
use crate::policy::Policy;
use crate::policy::manifest::{Algorithm, Digest, Manifest, syntax};
use crate::sync::lock;
use crate::{atomic, paths, platform};

pub(crate) struct ManifestWriter<'a> {
    policy: &'a Policy,
    path: &'a Path,
    root: PathBuf,
    /// Each file's name and digest, or why the manifest would be incomplete.
    lines: Mutex<Result<Vec<(PathBuf, Digest)>, String>>,
}

impl<'a> ManifestWriter<'a> {
    /// What is at `path` must be an old manifest, so that a slip overwrites nothing else.
    pub(crate) fn new(policy: &'a Policy, path: &'a Path) -> Result<Self, Error> {
        let refuse = |why: &str| Error(format!("cannot write the manifest {}: {why}", paths::shown(path)));
        if path.as_os_str() == "-" || platform::path::is_special(path) && !path.is_file() && !path.is_dir() {
            return Err(refuse("a manifest is a file, since its paths are relative to it"));
        } else if !paths::directory_of(path).is_dir() {
            return Err(refuse("its directory does not exist"));
        } else if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(refuse("it is not a regular file"));
        } else if path.metadata().is_ok_and(|metadata| metadata.len() > 0) {
            Manifest::load(path, &policy.base)
                .map_err(|why| Error(format!("{why}; remove the file if it is to be overwritten")))?;
        }
        Ok(Self {
            policy,
            path,
            root: Manifest::root_of(path, &policy.base),
            lines: Mutex::new(Ok(Vec::new())),
        })
    }

    /// Takes the digests of a file. It has none if it could not be read.
    pub(in crate::check) fn take(&self, path: &Path, digests: &[Digest]) {
        let absolute = paths::locate(&self.policy.base, path, &self.root);
        let name = paths::relative(&self.root, &absolute).into_owned();
        if Some(name.as_os_str()) == self.path.file_name() {
            return;
        }
        let digest = digests.iter().find(|digest| digest.algorithm == Algorithm::Sha256);
        let is_file = !platform::is_nameless(path) && absolute.is_file();
        let lines = &mut *lock(&self.lines);
        match (&mut *lines, digest) {
            (Ok(lines), Some(digest)) if is_file => lines.push((name, digest.clone())),
            (Ok(_), Some(_)) => *lines = Err(format!("{} is not a file on the disk", paths::shown(path))),
            (Ok(_), None) => *lines = Err(format!("{} could not be read", paths::shown(path))),
            (Err(_), _) => {}
        }
    }

    pub(crate) fn finish(self) -> Result<(), Error> {
        let refuse = |why: String| Error(format!("{} was not written, since {why}", paths::shown(self.path)));
        let mut lines = self.lines.into_inner().unwrap_or_else(PoisonError::into_inner).map_err(refuse)?;
        if lines.is_empty() {
            return Err(refuse("there is no file to list".to_owned()));
        }
        lines.sort_by(|(left, _), (right, _)| left.cmp(right));
        lines.dedup();
        let written = atomic::replace(self.path, |out| {
            lines.iter().try_for_each(|(name, digest)| match &*paths::bytes(name) {
                // That would be standard input.
                b"-" => syntax::write(out, digest, b"./-"),
                name => syntax::write(out, digest, name),
            })
        });
        written
            .map_err(|error| Error(format!("cannot write the manifest {}: {error}", paths::shown(self.path))))
    }
}
