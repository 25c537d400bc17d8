//! Writes the log to standard error. If that blocks, lines wait or are dropped, and the daemon goes on.

use std::io::{self, Write};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crate::sync::lock;

/// Whoever logs waits this long for the line to be written, so that it is not lost in a crash or at the exit.
const WRITE_TIMEOUT: Duration = Duration::from_millis(500);
const MOST_WAITING_BYTES: usize = 1 << 20;

#[derive(Debug, Default)]
pub(crate) struct LogWriter {
    buffer: Mutex<Buffer>,
    changed: Condvar,
}

#[derive(Debug, Default)]
struct Buffer {
    waiting: Vec<u8>,
    is_writing: bool,
    is_blocked: bool,
}

impl LogWriter {
    pub(crate) fn start() -> io::Result<Arc<Self>> {
        let log = Arc::new(Self::default());
        let writer = Arc::clone(&log);
        thread::Builder::new().name("log".to_owned()).spawn(move || writer.run())?;
        Ok(log)
    }

    fn run(&self) {
        loop {
            let filled = self.changed.wait_while(lock(&self.buffer), |buffer| buffer.waiting.is_empty());
            let mut buffer = filled.unwrap_or_else(PoisonError::into_inner);
            let text = std::mem::take(&mut buffer.waiting);
            buffer.is_writing = true;
            drop(buffer);
            let _nobody_can_be_told = io::stderr().write_all(&text);
            let mut buffer = lock(&self.buffer);
            buffer.is_writing = false;
            buffer.is_blocked &= !buffer.waiting.is_empty();
            self.changed.notify_all();
        }
    }
}

impl Write for &LogWriter {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut buffer = lock(&self.buffer);
        if buffer.waiting.len() < MOST_WAITING_BYTES {
            buffer.waiting.extend(line);
            self.changed.notify_all();
        }
        let must_wait =
            |buffer: &mut Buffer| !buffer.is_blocked && (buffer.is_writing || !buffer.waiting.is_empty());
        let waited = self.changed.wait_timeout_while(buffer, WRITE_TIMEOUT, must_wait);
        let (mut buffer, waited) = waited.unwrap_or_else(PoisonError::into_inner);
        buffer.is_blocked |= waited.timed_out();
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
