//! The body of the fuzz target for stored rows, which needs more of the daemon than is public.

use std::io;
use std::path::Path;
use std::time::Instant;

use clap::ValueEnum;
use rusqlite::params_from_iter;
use rusqlite::types::ValueRef;

use super::announcement::Announcement;
use super::core::{Action, Core, Event, Now, Printable};
use super::roots::Roots;
use super::settings::Settings;
use super::state::{Changes, SavedState, State};
use super::store::{Database, OpenError, is_damage};
use crate::check::{Record, Report};
use crate::finding::Findings;
use crate::policy::Policy;
use crate::report::{OutputFormat, Palette};

/// Each table, with its number of columns.
const TABLES: [(&str, usize); 6] =
    [("files", 18), ("outbox", 4), ("roots", 2), ("links", 2), ("mounts", 3), ("progress", 4)];

/// Stores a row in each table, and panics unless it is either read and printed, or refused as damage. Each line of
/// the input is one value: `i` and an integer, `t` and text, `b` and bytes, or else null. It has no findings to return.
pub fn fuzz_state(input: &[u8]) -> Option<Findings> {
    let database = Database::create(Path::new(":memory:")).expect("a state in memory");
    let mut values = input.split(|&byte| byte == b'\n').map(|line| match line {
        [b'i', digits @ ..] => {
            String::from_utf8_lossy(digits).parse().map_or(ValueRef::Real(0.5), ValueRef::Integer)
        }
        [b't', text @ ..] => ValueRef::Text(text),
        [b'b', bytes @ ..] => ValueRef::Blob(bytes),
        _ => ValueRef::Null,
    });
    for (table, columns) in TABLES {
        let statement = format!("REPLACE INTO {table} VALUES ({})", vec!["?"; columns].join(", "));
        let _may_break_a_constraint =
            database.run(&statement, params_from_iter(values.by_ref().take(columns)));
    }
    match database.verify() {
        Ok(()) => read(&database)
            .unwrap_or_else(|error| assert!(error.downcast_ref().is_some_and(is_damage), "{error}")),
        Err(error) => assert!(matches!(error, OpenError::Unreadable(_)), "{error}"),
    }
    None
}

fn read(database: &Database) -> anyhow::Result<()> {
    let policy =
        Policy::new(Default::default(), Default::default(), "/".into()).map_err(anyhow::Error::msg)?;
    let settings = Settings::new(policy, Roots::new(Path::new("/"), ["/data".into()]));
    let print = |path: &Path, report: Report| {
        let record = Record::new(path.to_owned(), report);
        OutputFormat::value_variants().iter().try_for_each(|format| {
            format.reporter(Palette::default(), &settings.linter.policy).record(&mut io::sink(), &record)
        })
    };
    let mut paths = Vec::new();
    database.each_verdict(&mut |path, _, _| paths.push(path))?;
    database.violations()?.into_iter().try_for_each(|(path, report)| print(&path, report))?;
    for path in paths {
        let (Some(row), mut changes) = (database.row(&path)?, Changes::default()) else { continue };
        State::new(None, &mut changes).put(&path, Some(row.clone()));
        database.save(&changes)?;
        assert_eq!(database.row(&path)?.map(|again| again.digest()), Some(row.digest()));
    }

    let (now, mut changes) = (Now { instant: Instant::now(), unix: 1 << 60 }, Changes::default());
    let state = &mut State::new(Some(database), &mut changes);
    let mut core = Core::new(settings.clone(), state, now);
    for event in
        [Event::Mounts(Vec::new()), Event::Tick, Event::Wake, Event::Saved { is_saved: true }, Event::Tick]
    {
        for action in core.step(state, event, now) {
            let Action::Print(Printable::Batch(batch)) = action else { continue };
            for announcement in Announcement::decode(&batch)? {
                announcement.to_json();
                print(&announcement.path, announcement.report.unwrap_or_default())?;
            }
        }
    }
    state.files_under(Path::new("/"));
    state.error.take().map_or(Ok(()), Err)
}
