//! Why an archive or a member could not be read.

use std::{fmt, io};

use crate::catalogue::{Rule, file};
use crate::text::Escaped;

/// The message is safe to print.
#[derive(Debug, Clone)]
pub(crate) struct Fault {
    pub rule: &'static Rule,
    pub message: String,
}

impl Fault {
    pub(crate) fn new(rule: &'static Rule, message: impl fmt::Display) -> Self {
        Self { rule, message: message.to_string() }
    }

    pub(super) fn damaged(message: impl fmt::Display) -> Self {
        Self::new(file::ARCHIVE_DAMAGED, message)
    }

    pub(super) fn cut() -> Self {
        Self::damaged("the archive is cut short")
    }

    /// Says where in the archive it is.
    pub(super) fn at(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{}, {place}", self.message), ..self }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        let error = match error.downcast::<Self>() {
            Ok(fault) => return fault,
            Err(error) => error,
        };
        let text = error.to_string();
        let why = Escaped(text.as_bytes());
        match error.kind() {
            _ if error.raw_os_error().is_some() => {
                Self::new(file::UNREADABLE, format!("cannot read it: {why}"))
            }
            io::ErrorKind::UnexpectedEof => Self::cut(),
            // The zstd crate gives its errors only as text.
            kind if kind == io::ErrorKind::OutOfMemory || text.contains("memory") => {
                Self::new(file::ARCHIVE_LIMIT, format!("unpacking it needs too much memory: {why}"))
            }
            _ => Self::damaged(format_args!("the archive is damaged: {why}")),
        }
    }
}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        let is_too_large = fault.rule == file::TOO_LARGE;
        Self::new(if is_too_large { io::ErrorKind::FileTooLarge } else { io::ErrorKind::Other }, fault)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}
