//! After any run of changes and faults, once things are quiet, the state equals a fresh `check` and each change has
//! been announced.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::file_system::{Data, FileSystem, Inode};
use super::world::{Faults, World};
use super::{DAMAGED, SOUND, TEXT, for_seeds, settings};
use crate::check::walk::WalkOptions;
use crate::check::{CachedTree, CheckResult, Report, Run};
use crate::finding::Verdict;
use crate::sync::lock;
use crate::watch::core::Event;
use crate::watch::state::SavedState;

const ROOTS: [&str; 2] = ["/data", "/current"];
const MOUNT_POINT: &str = "/data/volume";
/// Rounds are many and short, since a restart late in a round would mend what went wrong before it.
const ROUNDS: usize = 12;
const MOST_MOVES: usize = 40;
const RECONCILE: Duration = Duration::from_secs(100);
const DICTIONARY: &[u8] =
    b"<DB><Text><Files><File><SysName>db.txt</SysName></File></Files></Text><Indices></Indices>\
    <Regions><Region><Name>LOG</Name><File><SysName>db.rgn</SysName><Offset>0</Offset></File>\
    <Count>2</Count><Type>pairs</Type></Region></Regions></DB>";
/// A dictionary, its text, and a file that depends on both.
const DATABASE: [(&str, &[u8]); 3] = [
    ("db.dd", DICTIONARY),
    ("db.txt", include_bytes!("../../../samples/xpat/db.txt")),
    ("db.rgn", include_bytes!("../../../samples/xpat/db.rgn")),
];

/// What a schedule may do besides writing, renaming and removing.
#[derive(Clone, Copy)]
struct Variety {
    volume: Inode,
    has_hard_links: bool,
    has_databases: bool,
}

#[test]
fn the_state_comes_to_equal_a_fresh_check_and_each_change_is_announced() {
    for_seeds(1, |seed| {
        let (polls, has_hard_links) = (seed % 8 == 0, seed % 4 == 1);
        let settings = settings(&ROOTS, |config, flags| {
            flags.ignore = vec!["file/format-lost".into()];
            (config.watch.poll, config.watch.poll_interval) = (polls, Duration::from_secs(20));
            // A write through a hard link that is not watched raises no event.
            config.watch.reconcile = has_hard_links.then_some(RECONCILE);
        });
        let mut world = World::new(seed, settings);
        world.files().hides_writers = seed % 5 == 4;
        [MOUNT_POINT, "/one", "/two", "/outside"]
            .iter()
            .for_each(|path| world.files().make_directories(path));
        world.files().create("/current", Data::Link("one".into())).unwrap();
        let variety =
            Variety { volume: world.files().add_volume(), has_hard_links, has_databases: seed % 3 == 0 };
        world.restart();
        // What is printed while saves fail is forgotten in a crash, so the next run cannot correct it.
        let mut is_stream_whole = true;
        for _ in 0..ROUNDS {
            (0..world.random.usize(..=MOST_MOVES))
                .for_each(|_| make_move(&mut world, variety, &mut is_stream_whole));
            calm(&mut world, variety.volume);
            assert_settled(&mut world, is_stream_whole);
            assert!(polls || has_hard_links || world.deadline().is_none(), "it would wake while idle");
        }
    });
}

fn make_move(world: &mut World, variety: Variety, is_stream_whole: &mut bool) {
    let (mut random, coin) = (world.random.fork(), world.random.u8(..3) == 0);
    let is_failing = world.daemon.as_ref().is_some_and(|daemon| daemon.core.figures().is_state_failing);
    match random.u8(..100) {
        0..30 => disturb(&mut world.files(), &mut random, variety),
        30..38 => {
            let calls = random.u32(..8);
            *lock(&world.machine.race) =
                Some((calls, Box::new(move |files| disturb(files, &mut random, variety))));
        }
        38..78 => (0..random.u8(1..8)).for_each(|_| _ = world.step()),
        78..88 => world.sleep(Duration::from_millis(random.choice([1, 30, 300, 3000, 70_000]).unwrap())),
        88..91 => world.run(Duration::from_millis(300)),
        91 => {
            (0..3).for_each(|_| disturb(&mut world.files(), &mut random, variety));
            let kept = random.usize(..=world.files().events.len());
            world.files().events.truncate(kept);
            world.files().events.push_back(Event::Overflow);
        }
        92 | 93 => {
            *is_stream_whole &= !is_failing;
            if coin { world.kill() } else { world.restart() }
        }
        94 if coin => {
            *is_stream_whole &= !is_failing && !world.faults.do_saves_fail;
            world.send([Event::Stop]);
            world.run(Duration::from_secs(3));
            assert!(world.daemon.is_none(), "it does not stop");
            world.restart();
        }
        94 => world.send([Event::Reload(world.settings.clone())]),
        95 => world.faults.do_saves_fail = coin,
        96 => world.faults.is_output_blocked = coin,
        97 => (world.faults.do_commands_hang, world.faults.do_commands_fail) = (coin, random.bool()),
        98 => world.faults.hung = coin.then(|| MOUNT_POINT.into()),
        _ => world.send([Event::Wake]),
    }
}

/// Names are few, so that files and directories keep taking each other's places. Many attempts fail.
fn disturb(files: &mut FileSystem, random: &mut Rng, variety: Variety) {
    let mut directory = || {
        let top =
            random.choice(["/data", "/data", "/data", MOUNT_POINT, "/one", "/two", "/outside"]).unwrap();
        (0..random.usize(..3) / 2 + random.usize(..2))
            .fold(PathBuf::from(top), |path, _| path.join(random.char('a'..='b').to_string()))
    };
    let (mut here, mut there) = (directory(), directory());
    // Databases are few, so that they are often changed.
    let is_database = variety.has_databases && random.bool();
    if is_database {
        [here, there] = [(); 2].map(|()| random.choice(["/data", "/data", "/one"]).unwrap().into());
    }
    let (name, bytes) = match is_database {
        true => random.choice(DATABASE).unwrap(),
        false => {
            (random.choice(["a", "b", "c", "c.part"]).unwrap(), random.choice([SOUND, DAMAGED]).unwrap())
        }
    };
    let bytes = random.choice([bytes, bytes, bytes, TEXT, b""]).unwrap();
    let (path, other) = (here.join(name), there.join(random.choice([name, "a", "b"]).unwrap()));
    files.make_directories(&here);
    let _often_fails = match random.u8(..40) {
        0..6 if is_database => {
            DATABASE.iter().try_for_each(|(name, bytes)| files.write(here.join(name), bytes).map(drop))
        }
        0..17 => files.write(path, bytes).map(drop),
        17..19 => files.begin_write(path, bytes).map(drop),
        19 => files
            .open
            .first()
            .copied()
            .map(|inode| files.close(inode))
            .ok_or(std::io::Error::other("none is open")),
        20..28 => files.rename(other, path),
        28..32 => files.remove(other),
        32..34 if variety.has_hard_links => match files.find(&other, false) {
            Ok(inode) if files.entries(inode).is_err() => files.link(inode, &path),
            found => found.map(drop),
        },
        32..35 => files.create(path, Data::Link(other)).map(drop),
        35..37 => {
            let target = random.choice(["one", "two"]).unwrap();
            files.create("/next", Data::Link(target.into())).and_then(|_| files.rename("/next", "/current"))
        }
        37 => return files.unmount(variety.volume, random.bool()),
        _ => return files.mount(variety.volume, MOUNT_POINT),
    };
}

/// Ends every fault, and waits for longer than any timer.
fn calm(world: &mut World, volume: Inode) {
    world.faults = Faults::default();
    *lock(&world.machine.race) = None;
    world.files().mount(volume, MOUNT_POINT);
    let open = world.files().open.clone();
    open.into_iter().for_each(|inode| world.files().close(inode));
    if world.daemon.is_none() {
        world.restart();
    }
    world.run(RECONCILE * 2);
    let is_periodic = world.settings.watch().poll || world.settings.watch().reconcile.is_some();
    for _ in 0..20 {
        if world.database.last_outbox_id().unwrap() != 0 || !is_periodic && world.deadline().is_some() {
            world.run(RECONCILE * 2);
        }
    }
}

fn assert_settled(world: &mut World, is_stream_whole: bool) {
    let (roots, tree) = (ROOTS.map(PathBuf::from), CachedTree::new(Arc::clone(&world.machine) as _));
    let mut expected = BTreeMap::new();
    Run::walk(&world.settings.linter.policy, tree, &roots, WalkOptions::default()).for_each(|result| {
        if let CheckResult::Checked { record, .. } = result {
            expected.insert(record.path, record.report);
        }
        ControlFlow::Continue(())
    });
    assert_same("the state", &world.status(), &expected);
    assert_eq!(world.database.last_outbox_id().unwrap(), 0, "the outbox is not empty");
    assert!(world.daemon.as_ref().unwrap().core.figures().is_ready);
    if !is_stream_whole {
        return;
    }
    let last: BTreeMap<_, _> = world.printed.iter().map(|it| (it.path.clone(), it.report.clone())).collect();
    assert_same(
        "the output",
        &last.into_iter().filter_map(|(path, report)| Some((path, report?))).collect(),
        &expected,
    );

    let verdict = |body| {
        serde_json::from_slice::<serde_json::Value>(body).unwrap()["verdict"].as_str().map(str::to_owned)
    };
    let mut alerted: BTreeMap<_, _> =
        world.alerts.iter().map(|alert| (&alert.path, verdict(&alert.body))).collect();
    alerted.retain(|_, verdict| verdict.as_ref().is_some_and(|verdict| verdict != "valid"));
    let failing = expected.iter().filter(|(_, report)| report.verdict() != Verdict::Valid);
    assert_eq!(
        alerted,
        failing.map(|(path, report)| (path, Some(report.verdict().name().to_owned()))).collect()
    );
}

fn assert_same(what: &str, found: &BTreeMap<PathBuf, Report>, expected: &BTreeMap<PathBuf, Report>) {
    for path in found.keys().chain(expected.keys()) {
        assert_eq!(found.get(path), expected.get(path), "{what} differs from a fresh check at {path:?}");
    }
}
