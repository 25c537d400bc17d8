//! The failure of a whole job, as opposed to a finding about a file.

use std::fmt;

/// Why a job could not be done. It displays as one line, with the place of a mistake in a config.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(pub(super) String);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
