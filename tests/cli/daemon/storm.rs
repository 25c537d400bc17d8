//! After any run of writes, renames, deletions and kills, `status` comes to equal a fresh `check`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::time::Instant;

use super::*;

const HISTORY_ASIDE: &str = "--ignore file/format-lost";

#[test]
fn status_equals_a_fresh_check_and_no_violation_goes_unannounced() {
    let seeds = std::env::var("FMTLINT_STORMS").map_or(3, |count| count.parse().unwrap());
    (0..seeds).for_each(storm);
}

fn storm(seed: u64) {
    let scratch = Scratch::new();
    let mut random = fastrand::Rng::with_seed(seed);
    let start = || Daemon::spawn(&scratch, &mut scratch.fmtlint(&format!("{WATCH} {HISTORY_ASIDE}")));
    let mut daemon = start().until_ready();
    let mut announced = BTreeMap::new();
    let mut note = |line: String| {
        // A kill can cut the last line short.
        let event: Value = serde_json::from_str(&line).unwrap_or_default();
        event["path"].as_str().map(|path| announced.insert(path.to_owned(), brief(&event)));
    };
    for _ in 0..1500 {
        disturb(&scratch, &mut random);
        match random.u32(..300) {
            0 => {
                daemon.signal(Signal::KILL);
                daemon.child.wait().unwrap();
                daemon.events.iter().for_each(&mut note);
                daemon = start();
            }
            1..30 => daemon.events.recv_timeout(Duration::from_millis(10)).into_iter().for_each(&mut note),
            _ => {}
        }
    }

    let expected = scratch.check("data").records();
    assert!(!expected.is_empty());
    let began = Instant::now();
    loop {
        let found = scratch.run("status --all --output-format jsonl").records();
        if found == expected {
            break;
        }
        let [found, expected] =
            [&found, &expected].map(|records| records.iter().map(brief).collect::<Vec<_>>());
        assert!(began.elapsed() < TIMEOUT, "seed {seed}: status has {found:#?}, but check has {expected:#?}");
        daemon.events.recv_timeout(Duration::from_millis(200)).into_iter().for_each(&mut note);
    }
    scratch.write("data/last", damaged());
    daemon.events.iter().take_while(|line| !line.contains("data/last")).for_each(&mut note);
    announced.retain(|_, event| !event.ends_with(" removed"));
    let expected: BTreeMap<_, _> =
        expected.iter().map(|record| (record["path"].as_str().unwrap().to_owned(), brief(record))).collect();
    assert_eq!(announced, expected, "seed {seed}");
}

/// Names are few, so that files and directories keep taking each other's places. Many attempts fail.
fn disturb(scratch: &Scratch, random: &mut fastrand::Rng) {
    let mut place = || {
        let top = if random.u8(..10) == 0 { "outside" } else { "data" };
        (0..random.usize(1..=3))
            .fold(scratch.path(top), |path, _| path.join(random.char('a'..='e').to_string()))
    };
    let (path, other) = (place(), place());
    let memo = sample("tioga/memo.tioga");
    let contents = [
        sound(),
        damaged(),
        suspect(),
        memo[..200].to_vec(),
        memo,
        sample("xpat/paragraphs.exp"),
        b"text".to_vec(),
    ];
    let bytes = &contents[random.usize(..contents.len())];
    let _ = fs::create_dir_all(path.parent().unwrap());
    let _ = match random.u8(..20) {
        0..9 => fs::write(path, bytes),
        9..11 => File::options().append(true).open(path).and_then(|mut file| file.write_all(b"more")),
        11 => File::options().write(true).open(path).and_then(|file| file.set_len(100)),
        12..17 => fs::rename(other, path),
        17..19 => fs::remove_file(path),
        _ => fs::remove_dir_all(path),
    };
}
