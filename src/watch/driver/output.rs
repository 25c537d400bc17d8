//! Prints announcements, on a thread of its own, since standard output can block.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result};
use serde_json::json;

use super::health::Health;
use super::inbox::Inbox;
use crate::check::Record;
use crate::finding::Verdict;
use crate::paths;
use crate::policy::Policy;
use crate::report::{OutputFormat, Palette, counted};
use crate::watch::announcement::{self, Announcement};
use crate::watch::core::{Event, Printable};
use crate::watch::state::Counts;

pub(super) type PrintQueue = Sender<(Printable, Arc<Policy>)>;

#[derive(Debug, Clone, Copy)]
pub(super) struct Printer {
    pub format: OutputFormat,
    pub palette: Palette,
    pub listen: Option<SocketAddr>,
    pub is_ready: bool,
}

impl Printer {
    pub(super) fn start(mut self, inbox: Arc<Inbox>, health: Arc<Health>) -> io::Result<PrintQueue> {
        let (queue, received): (PrintQueue, _) = mpsc::channel();
        thread::Builder::new().name("output".to_owned()).spawn(move || {
            for (printable, policy) in received {
                health.update(|health| health.printing_since = Some(Instant::now()));
                let printed = self.print(printable, &policy);
                health.update(|health| health.printing_since = None);
                match printed {
                    Ok(()) => inbox.post(Event::Printed),
                    Err(error) => inbox.update(|batch| batch.failure = Some(error)),
                }
            }
        })?;
        Ok(queue)
    }

    fn print(&mut self, printable: Printable, policy: &Policy) -> Result<()> {
        let mut text = Vec::new();
        self.write(&mut text, printable, policy)?;
        let mut out = io::stdout().lock();
        out.write_all(&text).and_then(|()| out.flush()).context("cannot write to standard output")
    }

    pub(super) fn write(
        &mut self,
        out: &mut dyn Write,
        printable: Printable,
        policy: &Policy,
    ) -> io::Result<()> {
        match printable {
            Printable::Batch(stored) => {
                Announcement::decode(&stored)?.into_iter().try_for_each(|it| self.announce(out, it, policy))
            }
            Printable::Ready { counts, read, time } => {
                self.is_ready = true;
                self.ready(out, counts, read, time)
            }
        }
    }

    /// People are spared the sound files of the first scan, which `ready` counts.
    fn announce(&self, out: &mut dyn Write, announcement: Announcement, policy: &Policy) -> io::Result<()> {
        if self.format == OutputFormat::Jsonl {
            return out.write_all(&announcement.to_json());
        }
        let Announcement { path, report, previous, .. } = announcement;
        let was = previous
            .filter(|&verdict| verdict != Verdict::Valid)
            .map(|verdict| format!(" (was {})", verdict.name()));
        let (style, was) = (self.palette.valid, was.unwrap_or_default());
        match report {
            None => writeln!(out, "{}: removed{was}", paths::shown(&path)),
            Some(report) if report.findings.is_empty() => match self.is_ready || previous.is_some() {
                true => writeln!(out, "{}: {style}valid{style:#}{was}", paths::shown(&path)),
                false => Ok(()),
            },
            Some(report) => {
                self.format.reporter(self.palette, policy).record(out, &Record::new(path, report))
            }
        }
    }

    fn ready(&self, out: &mut dyn Write, counts: Counts, read: u64, time: i64) -> io::Result<()> {
        let Counts { valid, warning, error, skipped } = counts;
        let files = valid + warning + error;
        if self.format != OutputFormat::Jsonl {
            let files = counted(files, "file");
            return writeln!(
                out,
                "Ready: watching {files} ({valid} valid, {warning} with warnings, {error} with errors), skipped {skipped}"
            );
        }
        let mut event = json!({
            "event": "ready",
            "files": files,
            "valid": valid,
            "warnings": warning,
            "errors": error,
            "skipped": skipped,
            "read": read,
            "time": announcement::time(time),
        });
        if let Some(address) = self.listen {
            event["listen"] = address.to_string().into();
        }
        writeln!(out, "{event}")
    }
}
