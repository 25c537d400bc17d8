//! `fmtlint dump`

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;
use serde::Serialize;
use serde_json::{Map, Value};

use super::Exit;
use super::one_file::OneFile;
use super::options::Global;
use super::output::{self, Output, TextOutput};
use crate::check::Record;
use crate::formats::{Decoded, DumpOptions, Format, Model, Outline};
use crate::paths::{self, JsonPath};
use crate::policy::facts::Facts;
use crate::report::OutputFormat;

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// Print the fields that your own rules see, as JSON
    #[arg(long)]
    json: bool,
    /// List a dictionary's words with their data
    #[arg(long, conflicts_with = "json")]
    words: bool,
    /// Print the content for `git diff`, with one item on each line and no offsets
    #[arg(long, conflicts_with = "json", conflicts_with_all = Format::companion_kinds().map(|kind| kind.key))]
    textconv: bool,
    /// List at most this many words or pointers [default: 1000]; with --textconv, this many lines
    #[arg(long, value_name = "COUNT")]
    limit: Option<u64>,
    #[command(flatten)]
    file: OneFile,
}

#[derive(Serialize)]
struct JsonDump<'a> {
    #[serde(flatten)]
    path: JsonPath<'a>,
    format: &'static str,
    verdict: &'static str,
    #[serde(flatten)]
    fields: Map<String, Value>,
}

impl Arguments {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        if self.textconv {
            return super::textconv::run(&self.file, self.limit, global);
        }
        let file = self.file.open(global, None)?;
        let record = file.record();
        let printed = file.with_whole(|format, bytes, context| {
            output::print(|out| {
                self.write(out, &record, format, bytes.len() as u64, &format.decode(bytes, context))
            })
        })?;
        let is_dumped = printed.transpose()?.is_some();
        let mut findings = OutputFormat::Concise.reporter(global.palette(&io::stderr()), &file.linter.policy);
        let _unheard = findings.record(&mut io::stderr(), &record);
        Ok(if is_dumped && file.linter.passes(&record) { Exit::Clean } else { Exit::Findings })
    }

    fn write(
        &self,
        out: &mut Output,
        record: &Record,
        format: Format,
        size: u64,
        decoded: &Decoded<Model<'_>>,
    ) -> io::Result<()> {
        let verdict = record.report.verdict().name();
        if self.json {
            let fields =
                Facts::new(format, size, decoded.model.as_ref(), decoded.findings.skipped().is_empty())
                    .to_json();
            let dump = JsonDump { path: JsonPath::new(&record.path), format: format.name(), verdict, fields };
            return crate::json::write(&mut *out, &dump).and_then(|()| writeln!(out));
        }
        writeln!(out, "{}: {format}, {size} bytes, {verdict}", paths::shown(&record.path))?;
        let mut text = TextOutput::new(out);
        let options =
            DumpOptions { words: self.words, limit: self.limit.unwrap_or(DumpOptions::default().limit) };
        let _stopped_early =
            decoded.model.as_ref().map(|model| model.dump(&mut Outline::new(&mut text, options)));
        text.failure
    }
}
