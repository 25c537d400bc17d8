//! Repeats runs and sums them up.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::launcher::{Job, Run};

const FEWEST_ROUNDS: usize = 7;
const MOST_ROUNDS: usize = 101;
/// Quick jobs are noisy, so they get more rounds, until this time is spent.
const TIME_FOR_ROUNDS: Duration = Duration::from_secs(1);

/// A job's median time and highest peak.
#[derive(Debug, Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_bytes: u64,
}

#[derive(Debug, Clone, Copy)]
pub struct Comparison {
    pub subject: Cost,
    pub baseline: Cost,
    /// The median of the pairs' ratios of time, which a slow drift of the machine does not move.
    pub ratio: f64,
}

pub fn alone(job: &Job) -> Result<Cost> {
    Ok(Cost::of(&rounds(FEWEST_ROUNDS, |_| job.run())?))
}

/// Runs the two in pairs, each going first in turn.
pub fn compare(subject: &Job, baseline: &Job) -> Result<Comparison> {
    compare_in(FEWEST_ROUNDS, subject, baseline)
}

/// Like [`compare`], for a difference of a few per cent, which noise would hide in a few pairs.
pub fn compare_closely(subject: &Job, baseline: &Job) -> Result<Comparison> {
    compare_in(MOST_ROUNDS, subject, baseline)
}

fn compare_in(fewest: usize, subject: &Job, baseline: &Job) -> Result<Comparison> {
    let pairs = rounds(fewest, |round| {
        if round.is_multiple_of(2) {
            Ok((subject.run()?, baseline.run()?))
        } else {
            let first = baseline.run()?;
            Ok((subject.run()?, first))
        }
    })?;
    let ratio = median(pairs.iter().map(|(subject, baseline)| subject.seconds / baseline.seconds));
    let (subject, baseline): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    Ok(Comparison { subject: Cost::of(&subject), baseline: Cost::of(&baseline), ratio })
}

/// The first round warms the caches, and is not counted.
fn rounds<T>(fewest: usize, round: impl Fn(usize) -> Result<T>) -> Result<Vec<T>> {
    round(0)?;
    let started = Instant::now();
    let is_wanted = |&done: &usize| done < fewest || started.elapsed() < TIME_FOR_ROUNDS;
    (0..MOST_ROUNDS).take_while(is_wanted).map(round).collect()
}

impl Cost {
    fn of(runs: &[Run]) -> Self {
        let peak_bytes = runs.iter().map(|run| run.peak_bytes).max().unwrap_or(0);
        Self { seconds: median(runs.iter().map(|run| run.seconds)), peak_bytes }
    }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    percentile(values, 50)
}

/// The least value that `percent` of the values do not exceed.
pub fn percentile(values: impl IntoIterator<Item = f64>, percent: usize) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() * percent).div_ceil(100) - 1]
}
