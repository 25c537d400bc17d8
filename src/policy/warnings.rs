//! Finds what the user wrote that is legal, but has no effect or not the one that was meant.

use std::time::Duration;

use super::Policy;
use super::config::Override;
use crate::catalogue::file;
use crate::finding::Severity;
use crate::paths;

/// Each glob costs a few system calls, and a longer list was written by a program.
const MOST_GLOBS_LOOKED_UP: usize = 1000;
const MONTH: Duration = Duration::from_hours(30 * 24);

impl Policy {
    /// One line for each.
    pub fn warnings(&self) -> Vec<String> {
        let config = &self.config;
        let overridden = config
            .overrides
            .iter()
            .flat_map(|entry| &entry.paths)
            .chain(&config.exclude)
            .map(|glob| (0, glob));
        let of_rules = config.rules.iter().flat_map(|rule| rule.paths.iter().map(|glob| (rule.source, glob)));
        let globs = overridden.chain(of_rules).take(MOST_GLOBS_LOOKED_UP);
        let doubts = globs.filter_map(|(source, glob)| Some((source, glob.doubt(&config.root)?)));
        let others =
            config.overrides.iter().filter_map(idle_override).chain(self.demotion()).chain(self.months());

        let located = |(source, warning): (usize, String)| {
            format!("{}: {warning}", paths::shown(&self.typed(&config.sources[source].path)))
        };
        let of_flags = self.excluded_by_flags.iter().filter_map(|glob| glob.doubt(&self.base));
        let of_flags =
            of_flags.map(|doubt| format!("--exclude: {}", doubt.replace("beside the config", "here")));
        doubts.chain(others.map(|warning| (0, warning))).map(located).chain(of_flags).collect()
    }

    fn demotion(&self) -> Option<String> {
        let mut tables =
            self.config.overrides.iter().map(|entry| &entry.severity).chain([&self.config.severity]);
        let id = file::UNCHECKED.id;
        let is_demoted = tables.any(|levels| levels.get(id) == Some(Some(Severity::Warning)));
        is_demoted.then(|| format!("{id} is made a warning, but it stays an error: a file that was only partly checked never passes"))
    }

    fn months(&self) -> impl Iterator<Item = String> {
        let watch = &self.config.watch;
        let times = [
            ("settle", watch.settle),
            ("settle_limit", watch.settle_limit),
            ("poll_interval", watch.poll_interval),
            ("reconcile", watch.reconcile.unwrap_or_default()),
            ("on_change_timeout", watch.on_change_timeout),
        ];
        let long = times.into_iter().filter(|&(_, time)| time > MONTH);
        long.map(|(key, time)| {
            format!("`{key}` is {} days; M means months, and m minutes", time.as_secs() / 86_400)
        })
    }
}

fn idle_override(entry: &Override) -> Option<String> {
    let Override { paths, format, companions, single_set, severity } = entry;
    let place = format!("the override for {:?}", paths.first()?.text);
    if format.is_none() && companions.is_empty() && single_set.is_none() && severity.0.is_empty() {
        return Some(format!("{place} sets nothing"));
    }
    let format = (*format)?;
    let unused =
        companions.keys().find(|key| format.spec().companion_kinds().iter().all(|kind| kind.key != *key))?;
    Some(format!("{place} names a {unused}, which {format} files do not use"))
}
