//! Runs the core and the jobs on a file system in memory, with a simulated clock. A seed decides the order in which
//! jobs end and events arrive, and what goes wrong. `FMTLINT_SCHEDULES=N` runs N schedules of the storm, and a
//! tenth as many of each scenario; `FMTLINT_SEED=N` runs that one alone.

mod file_system;
mod machine;
mod other_systems;
mod scenarios;
mod storm;
mod world;

use std::panic::{RefUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::{env, thread};

use super::roots::Roots;
use super::settings::Settings;
use crate::policy::config::Config;
use crate::policy::{Flags, Policy};

const SOUND: &[u8] = include_bytes!("../../../samples/tioga/memo.tioga");
const DAMAGED: &[u8] = b"PTKQ";
const TEXT: &[u8] = b"plain text";

/// Runs `schedule` with many seeds, `share` times fewer than the storm's, and names the first that fails.
fn for_seeds(share: u64, schedule: impl Fn(u64) + Sync + RefUnwindSafe) {
    let number = |name| env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let seeds = number("FMTLINT_SEED")
        .map_or(0..number("FMTLINT_SCHEDULES").unwrap_or(40) / share, |seed| seed..seed + 1);
    let (threads, schedule) = (crate::check::pool::threads(), &schedule);
    thread::scope(|scope| {
        for first in 0..threads {
            let mut own = seeds.clone().skip(first).step_by(threads);
            scope.spawn(move || {
                if let Some(seed) = own.find(|&seed| catch_unwind(|| schedule(seed)).is_err()) {
                    panic!("it fails with FMTLINT_SEED={seed}");
                }
            });
        }
    });
}

/// Settings without reconciling, which would hide what events miss.
fn settings(roots: &[&str], adjust: impl FnOnce(&mut Config, &mut Flags)) -> Settings {
    let (mut config, mut flags) = (Config::default(), Flags::default());
    (config.watch.reconcile, config.watch.scrub, config.watch.on_change) = (None, None, vec!["alert".into()]);
    adjust(&mut config, &mut flags);
    let roots = Roots::new("/".as_ref(), roots.iter().map(PathBuf::from));
    Settings::new(Policy::new(config, flags, "/".into()).unwrap(), roots)
}
