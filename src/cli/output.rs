//! Standard output that outlives its reader.

use std::fmt;
use std::io::{self, BufWriter, Stdout, Write};

use anyhow::{Context, Result};

use super::Exit;

/// Once the pipe is closed it discards what it is given, so that a run can still end with its true status.
#[derive(Debug)]
pub(super) struct Output {
    out: BufWriter<Stdout>,
    pub is_closed: bool,
}

impl Output {
    pub(super) fn new() -> Self {
        Self { out: BufWriter::with_capacity(64 << 10, io::stdout()), is_closed: false }
    }

    fn attempt(&mut self, job: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) -> io::Result<()> {
        if self.is_closed {
            return Ok(());
        }
        job(&mut self.out).or_else(|error| {
            self.is_closed = error.kind() == io::ErrorKind::BrokenPipe;
            if self.is_closed { Ok(()) } else { Err(error) }
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|out| out.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Write::flush)
    }
}

/// Runs a command whose whole job is to print.
pub(super) fn print(write: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<Exit> {
    let mut out = Output::new();
    write(&mut out).and_then(|()| out.flush()).context("cannot write to standard output")?;
    Ok(Exit::Clean)
}

/// Stops a dump once nobody reads it, since a list of words can be endless.
pub(super) struct TextOutput<'a> {
    out: &'a mut Output,
    pub failure: io::Result<()>,
}

impl<'a> TextOutput<'a> {
    pub(super) fn new(out: &'a mut Output) -> Self {
        Self { out, failure: Ok(()) }
    }
}

impl fmt::Write for TextOutput<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.failure.is_ok() {
            self.failure = self.out.write_all(text.as_bytes());
        }
        if self.failure.is_err() || self.out.is_closed { Err(fmt::Error) } else { Ok(()) }
    }
}
