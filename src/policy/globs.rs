//! Matches paths against many globs at once. Outside their root, only those at any depth and the absolute ones
//! can match.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use globset::{Candidate, Glob, GlobSet, GlobSetBuilder};

use super::pattern::Pattern;
use crate::paths;

/// Numbered groups of globs.
#[derive(Debug, Clone, Default)]
pub struct Globs {
    root: PathBuf,
    rooted: Compiled,
    at_any_depth: Compiled,
    absolute: Compiled,
}

#[derive(Debug, Clone, Default)]
struct Compiled {
    set: GlobSet,
    /// For each glob of the set, the groups that hold it.
    groups: Vec<Vec<usize>>,
}

impl Globs {
    pub fn new<'a>(root: &Path, groups: impl IntoIterator<Item = &'a [Pattern]>) -> Result<Self, String> {
        let mut distinct: [BTreeMap<&str, (&Glob, Vec<usize>)>; 3] = Default::default();
        for (group, patterns) in groups.into_iter().enumerate() {
            for pattern in patterns {
                for (anchor, form) in &pattern.forms {
                    let known = distinct[*anchor as usize].entry(form.glob());
                    known.or_insert((form, Vec::new())).1.push(group);
                }
            }
        }
        let [rooted, at_any_depth, absolute] = distinct.map(|globs| {
            let mut builder = GlobSetBuilder::new();
            let mut groups = Vec::new();
            for (glob, holders) in globs.into_values() {
                builder.add(glob.clone());
                groups.push(holders);
            }
            let set = builder.build().map_err(|_| "the globs are too many or too complex to compile");
            set.map(|set| Compiled { set, groups })
        });
        Ok(Self { root: root.to_owned(), rooted: rooted?, at_any_depth: at_any_depth?, absolute: absolute? })
    }

    /// The groups that match `path`, a file as seen from the directory `base`, in ascending order.
    pub fn matches(&self, base: &Path, path: &Path) -> Vec<usize> {
        self.search(base, path, b"")
    }

    /// Whether some glob covers everything in this directory.
    pub fn covers(&self, base: &Path, directory: &Path) -> bool {
        !self.search(base, directory, b"/").is_empty()
    }

    fn search(&self, base: &Path, path: &Path, suffix: &[u8]) -> Vec<usize> {
        let mut groups = Vec::new();
        if [&self.rooted, &self.at_any_depth, &self.absolute].iter().all(|compiled| compiled.set.is_empty()) {
            return groups;
        }
        let absolute = paths::locate(base, path, &self.root);
        let relative = paths::relative(&self.root, &absolute);
        // No wildcard may stand for the `..` that leads out of the root.
        let mut below = &*relative;
        while let Ok(rest) = below.strip_prefix("..") {
            below = rest;
        }
        let inside =
            Some(&*relative).filter(|&relative| !relative.has_root() && relative.as_os_str() == below);
        let tried =
            [(&self.rooted, inside), (&self.at_any_depth, Some(below)), (&self.absolute, Some(&*absolute))];
        for (compiled, path) in tried {
            if let Some(path) = path.filter(|_| !compiled.set.is_empty()) {
                let text = [&paths::bytes(&paths::composed(path)), suffix].concat();
                let matched = compiled.set.matches_candidate(&Candidate::from_bytes(&text));
                groups.extend(matched.into_iter().flat_map(|glob| &compiled.groups[glob]));
            }
        }
        groups.sort_unstable();
        groups.dedup();
        groups
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn globs(pattern: &str) -> Globs {
        let root = Path::new("/srv/[site]");
        Globs::new(root, [&[Pattern::new(pattern, root).unwrap()][..]]).unwrap()
    }

    #[test]
    fn globs_are_relative_to_their_root() {
        for (pattern, path, expected) in [
            ("*.bin", "a/b/c.bin", true),
            ("a/*.bin", "a/b/c.bin", false),
            ("./a/**", "a/b/c.bin", true),
            ("a/**", "x/a/c.bin", false),
            ("b/", "a/b/c.bin", true),
            ("srv", "a.bin", false),
            (".", "a.bin", true),
            ("**/*.bin", "/mnt/a.bin", true),
            (".*", "/mnt/a.bin", false),
            (".*", "../.hidden/a.bin", true),
            ("*/*.bin", "../a.bin", false),
            (".", "../a.bin", false),
            ("../data/*", "/srv/data/a.bin", true),
            ("/mnt", "/mnt/a.bin", true),
            ("a\\b\\*.bin", "a/b/c.bin", true),
            (".\\a\\", "a/b/c.bin", true),
            ("c\\.bin", "c.bin", true),
            ("a//b/./*", "a/b/c.bin", true),
            ("x/../a", "a/c.bin", true),
            (" 'a/b' ", "a/b/c.bin", true),
            ("*.txt, *.bin", "c.bin", true),
            ("{a,b}.bin", "a", false),
            ("\\[a\\]", "[a]", true),
        ] {
            let matched = globs(pattern).matches(Path::new("/srv/[site]"), Path::new(path));
            assert_eq!(matched == [0], expected, "{pattern} on {path}");
        }
    }

    #[test]
    fn a_directory_is_covered_only_if_all_in_it_would_match() {
        for (pattern, expected) in [("a/**", true), ("a", true), ("a/*.bin", false), ("a/b", false)] {
            assert_eq!(
                globs(pattern).covers(Path::new("/srv/[site]"), Path::new("a")),
                expected,
                "{pattern}"
            );
        }
    }
}
