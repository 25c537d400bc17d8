//! Windows and macOS: no close events, files that their writers do not share, and names in any case.

use std::time::Duration;

use super::scenarios::{DICTIONARY, in_many_orders};
use super::world::World;
use super::{DAMAGED, SOUND};

fn on_other_systems(scenario: impl Fn(&mut World) + Sync + std::panic::RefUnwindSafe) {
    in_many_orders(|world| {
        world.files().hides_writers = true;
        world.files().ignores_case = true;
        world.write("/data/sub/a.tioga", SOUND);
        world.start();
        scenario(world);
    });
}

#[test]
fn a_writer_that_pauses_raises_no_alarm_and_damage_is_reported_without_a_close() {
    on_other_systems(|world| {
        for length in (0..DICTIONARY.len()).step_by(500) {
            world.files().begin_write("/data/b.fsa", &DICTIONARY[..length]).unwrap();
            world.run(Duration::from_millis(1500));
        }
        world.write("/data/b.fsa", DICTIONARY);
        world.expect(&["/data/b.fsa valid"]);
        world.write("/data/c", DAMAGED);
        world.expect(&["/data/c ptkq/truncated"]);
    });
}

#[test]
fn a_sound_file_does_not_wait_as_long_as_a_failing_one() {
    on_other_systems(|world| {
        world.write("/data/b", SOUND);
        world.write("/data/c", DAMAGED);
        world.run(Duration::from_secs(1));
        assert!(world.settings.watch().poll || world.printed.len() == 1);
        assert!(world.printed.iter().all(|announcement| announcement.path.ends_with("b")));
    });
}

#[test]
fn a_file_that_is_not_shared_is_still_being_written() {
    on_other_systems(|world| {
        let inode = world.files().write("/data/b.tioga", SOUND).unwrap();
        world.files().unshared.insert(inode);
        world.expect(&[]);
        // Letting go of it changes none of its times, and raises no event.
        world.files().unshared.clear();
        world.expect(&["/data/b.tioga valid"]);
    });
}

#[test]
fn a_rename_that_changes_only_the_case_leaves_one_name() {
    on_other_systems(|world| {
        let rename = |world: &World, from: &str, to: &str| {
            world.files().rename(from, "/data/between").unwrap();
            world.files().rename("/data/between", to).unwrap();
        };
        rename(world, "/data/sub/a.tioga", "/data/sub/A.tioga");
        world.expect(&["/data/sub/A.tioga valid", "/data/sub/a.tioga removed"]);
        rename(world, "/data/sub", "/data/SUB");
        world.expect(&["/data/SUB/A.tioga valid", "/data/sub/A.tioga removed"]);
    });
}

#[test]
fn ready_waits_for_damage_that_came_just_before_the_start() {
    on_other_systems(|world| {
        world.kill();
        world.write("/data/c", DAMAGED);
        world.restart();
        while !world.daemon.as_ref().unwrap().core.figures().is_ready {
            world.run(Duration::from_millis(50));
        }
        assert!(world.printed.iter().any(|announcement| announcement.path.ends_with("c")));
    });
}
