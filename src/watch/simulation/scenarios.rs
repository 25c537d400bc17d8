//! What happens where the daemon is deployed, each in many orders of jobs and events, with events and with polling.

use std::time::Duration;

use super::file_system::Data;
use super::world::World;
use super::{DAMAGED, SOUND, TEXT, for_seeds, settings};
use crate::watch::core::Event;

const MOMENT: Duration = Duration::from_secs(5);
pub(super) const DICTIONARY: &[u8] = include_bytes!("../../../samples/fsa/fruit.fsa");

/// Runs `scenario` on `/data`, which has a directory `sub`.
pub(super) fn in_many_orders(scenario: impl Fn(&mut World) + Sync + std::panic::RefUnwindSafe) {
    for_seeds(10, |seed| {
        let mut world = World::new(seed, settings(&["/data"], |config, _| config.watch.poll = seed % 3 == 2));
        world.files().make_directories("/data/sub");
        scenario(&mut world);
    });
}

impl World {
    pub(super) fn write(&self, path: &str, bytes: &[u8]) {
        self.files().write(path, bytes).unwrap();
    }

    pub(super) fn start(&mut self) {
        self.restart();
        self.run(MOMENT);
        self.printed.clear();
    }

    /// Asserts that just these are announced in a moment, each as its path and its first rule.
    #[track_caller]
    pub(super) fn expect(&mut self, expected: &[&str]) {
        self.run(MOMENT);
        let brief = |announcement: crate::watch::announcement::Announcement| {
            let report = announcement.report.as_ref();
            let result = report
                .map_or("removed", |report| report.findings.first().map_or("valid", |first| &first.rule));
            format!("{} {result}", crate::paths::shown(&announcement.path))
        };
        let mut found: Vec<String> = self.printed.drain(..).map(brief).collect();
        found.sort();
        assert_eq!(found, expected);
    }
}

#[test]
fn a_volume_that_is_away_is_reported_once_and_its_history_waits() {
    in_many_orders(|world| {
        let (point, volume) =
            (world.random.choice(["/data", "/data/sub"]).unwrap(), world.files().add_volume());
        world.start();
        world.files().mount(volume, point);
        world.files().make_directories("/data/sub/deep");
        ["/data/sub/a", "/data/sub/deep/b"].iter().for_each(|path| world.write(path, SOUND));
        world.expect(&["/data/sub/a valid", "/data/sub/deep/b valid"]);
        world.write("/data/sub/a", TEXT);
        world.expect(&["/data/sub/a file/format-lost"]);

        let is_gone = world.random.bool();
        world.files().unmount(volume, is_gone);
        if world.random.bool() {
            world.restart();
        }
        world.expect(&[&format!("{point} file/unmounted")]);
        world.restart();
        world.expect(&[]);
        world.files().mount(volume, point);
        world.expect(&[&format!("{point} removed")]);
        world.write("/data/sub/deep/b", TEXT);
        world.expect(&["/data/sub/deep/b file/format-lost"]);
        assert_eq!(world.status().len(), 2);
    });
}

#[test]
fn a_write_through_one_hard_link_is_reported_under_every_name() {
    in_many_orders(|world| {
        let inode = world.files().write("/data/a", SOUND).unwrap();
        world.start();
        world.files().link(inode, "/data/sub/b".as_ref()).unwrap();
        world.expect(&["/data/sub/b valid"]);
        world.write("/data/sub/b", TEXT);
        world.expect(&["/data/a file/format-lost", "/data/sub/b file/format-lost"]);
        world.write("/data/a", SOUND);
        world.files().remove("/data/a").unwrap();
        world.expect(&["/data/a removed", "/data/sub/b valid"]);
    });
}

#[test]
fn history_follows_a_link_that_is_swapped_even_while_the_daemon_is_stopped() {
    in_many_orders(|world| {
        let swap = |world: &World, version: &str, bytes| {
            world.files().make_directories(format!("/data/{version}"));
            world.write(&format!("/data/{version}/a"), bytes);
            world.files().create("/data/..tmp", Data::Link(version.into())).unwrap();
            world.files().rename("/data/..tmp", "/data/..data").unwrap();
        };
        swap(world, "..v1", SOUND);
        world.files().create("/data/a", Data::Link("..data/a".into())).unwrap();
        world.start();
        swap(world, "..v2", TEXT);
        world.files().remove("/data/..v1").unwrap();
        if world.random.bool() {
            world.restart();
        }
        world.expect(&["/data/..v1/a removed", "/data/..v2/a file/format-lost"]);
    });
}

#[test]
fn history_follows_a_file_that_is_changed_and_renamed_at_once() {
    in_many_orders(|world| {
        world.settings = settings(&["/data"], |_, _| {});
        ["/data/a", "/data/sub/b"].iter().for_each(|path| world.write(path, SOUND));
        world.start();
        ["/data/a", "/data/sub/b"].iter().for_each(|path| world.write(path, TEXT));
        world.files().rename("/data/a", "/data/c").unwrap();
        world.files().rename("/data/sub", "/data/top").unwrap();
        world.expect(&[
            "/data/a removed",
            "/data/c file/format-lost",
            "/data/sub/b removed",
            "/data/top/b file/format-lost",
        ]);
    });
}

#[test]
fn a_transfer_raises_no_alarm_while_it_works_and_gets_a_verdict_when_it_ends() {
    in_many_orders(|world| {
        let temporary = world
            .random
            .choice(["/data/a.fsa.part", "/data/a.x81Kq_0b.fsa.part", "/data/.a.fsa.Qw12Er"])
            .unwrap();
        world.start();
        world.write("/data/a.fsa", b"");
        // It takes longer than `settle_limit`, and the file is closed in between.
        for length in (100..2000).step_by(100) {
            world.write(temporary, &DICTIONARY[..length]);
            let mut preallocated = DICTIONARY[..length].to_vec();
            preallocated.resize(DICTIONARY.len(), 0);
            let inode = world.files().write("/data/b.fsa", &preallocated).unwrap();
            world.files().nodes[inode].has_holes = length < 1000;
            world.run(Duration::from_secs(4));
        }
        world.write(temporary, DICTIONARY);
        world.files().rename(temporary, "/data/a.fsa").unwrap();
        world.write("/data/b.fsa", DICTIONARY);
        world.expect(&["/data/a.fsa valid", "/data/b.fsa valid"]);

        world.write("/data/c.fsa", b"");
        world.write("/data/c.fsa.part", DAMAGED);
        world.expect(&[]);
        world.run(Duration::from_secs(60));
        assert!(
            ["/data/c.fsa", "/data/c.fsa.part"]
                .iter()
                .all(|path| !world.status()[std::path::Path::new(path)].findings.is_empty())
        );
    });
}

#[test]
fn a_volume_that_hangs_stops_no_other_and_shows_in_the_figures() {
    in_many_orders(|world| {
        let volume = world.files().add_volume();
        world.files().mount(volume, "/data/sub");
        world.start();
        world.faults.hung = Some("/data/sub".into());
        (0..300).for_each(|index| world.write(&format!("/data/sub/{index}"), TEXT));
        world.write("/data/sub/a", DAMAGED);
        for (bytes, event) in [(SOUND, "/data/a valid"), (TEXT, "/data/a file/format-lost")] {
            world.run(MOMENT * 3);
            world.write("/data/a", bytes);
            world.expect(&[event]);
        }
        assert_eq!(world.daemon.as_ref().unwrap().core.figures().stalled_volumes, 1);
        world.faults.hung = None;
        world.expect(&["/data/sub/a ptkq/truncated"]);
        assert_eq!(world.daemon.as_ref().unwrap().core.figures().stalled_volumes, 0);
    });
}

#[test]
fn slow_consumers_stop_neither_checks_nor_a_stop_and_lose_nothing() {
    in_many_orders(|world| {
        world.start();
        (world.faults.is_output_blocked, world.faults.do_commands_hang) = (true, true);
        (0..300).for_each(|index| world.write(&format!("/data/{index}"), DAMAGED));
        world.run(MOMENT);
        assert_eq!(world.status().len(), 300);
        assert!(world.daemon.as_ref().unwrap().changes.outbox.is_empty());
        world.send([Event::Stop]);
        world.run(MOMENT);
        assert!(world.daemon.is_none());

        world.faults = super::world::Faults { do_commands_fail: true, ..Default::default() };
        world.restart();
        world.run(MOMENT);
        assert_eq!((world.printed.len(), world.alerts.len()), (300, 0));
        world.faults.do_commands_fail = false;
        world.run(Duration::from_secs(60));
        assert_eq!(world.alerts.len(), 300);
    });
}

#[test]
fn a_file_of_another_format_under_a_name_that_a_dictionary_has_looked_for_comes_to_rest() {
    in_many_orders(|world| {
        world.write("/data/db.rgn", SOUND);
        world.write("/data/db.dd", TEXT);
        world.start();
        world.write("/data/db.dd", b"other text");
        world.run(MOMENT);
        let checks = world.daemon.as_ref().unwrap().core.figures().checks;
        world.expect(&[]);
        assert_eq!(world.daemon.as_ref().unwrap().core.figures().checks, checks);
    });
}
