//! Sound files drawn from a seed, so that the figures can come from files that nothing was tuned on.

use std::{env, fs, iter, process};

use fastrand::Rng;
use fmtlint::{Format, Verdict};
use fmtlint_testkit::{Specimen, fsa, ptkq, tioga, xpat};

use crate::files::{filter, is_installed};

/// Look at single files of this seed only. The figures of any other are then those of unseen files.
const TUNING_SEED: u64 = 1;

/// Files of each format: a few of the tuning seed, or 100 of the seed in `FMTLINT_DAMAGE_SEED`.
pub fn generated() -> Vec<(Format, Specimen)> {
    let seed = seed();
    let (mut random, has_flex) = (Rng::with_seed(seed.unwrap_or(TUNING_SEED)), is_installed("flex"));
    let mut files = Vec::new();
    for number in 0..if seed.is_some() { 100 } else { 6 } {
        let random = &mut random;
        let mut drawn = vec![
            (Format::Fsa, ("fsa", dictionary(random))),
            (Format::Ptkq, ("ptkq", module(random))),
            (Format::Tioga, ("tioga", document(random))),
            (Format::Xpat, export(random)),
        ];
        if has_flex {
            drawn.push((Format::Flex, ("tables", scanner(random))));
        }
        for (format, (extension, bytes)) in drawn {
            let file = Specimen::new(format!("{number}.{extension}"), bytes);
            assert_eq!(file.check(format).verdict(), Verdict::Valid, "{}", file.name);
            files.push((format, file));
        }
    }
    files
}

pub fn seed() -> Option<u64> {
    env::var("FMTLINT_DAMAGE_SEED").ok().map(|seed| seed.parse().expect("the seed is a number"))
}

/// From 1 to 2^`bits`, with each order of magnitude as likely as the next.
fn count(random: &mut Rng, bits: u32) -> usize {
    (random.f64() * f64::from(bits)).exp2() as usize
}

fn word(random: &mut Rng) -> String {
    (0..random.u8(2..10)).map(|_| random.lowercase()).collect()
}

fn scanner(random: &mut Rng) -> Vec<u8> {
    const PATTERNS: [&str; 6] = ["[a-z_]+", "[0-9]+", "[ \\t\\n]+", "\\\"[^\\\"]*\\\"", "#.*", "[-+*/=]"];
    let mode = random.choice(["-Cem", "-Cem", "-Cem", "-C", "-Ce", "-Cm", "-Cfe", "-CFe"]).unwrap();
    let mut rules: Vec<_> = (0..count(random, 5)).map(|_| word(random)).collect();
    rules.extend(PATTERNS.into_iter().filter(|_| random.bool()).map(String::from));
    let source = format!("%%\n{} return 1;\n", rules.join(" return 1;\n"));
    let path =
        env::temp_dir().join(format!("fmtlint-{}-{:?}.tables", process::id(), std::thread::current().id()));
    filter(&["flex", "-t", mode, &format!("--tables-file={}", path.display())], source.as_bytes());
    let tables = fs::read(&path).unwrap();
    fs::remove_file(path).unwrap();
    tables
}

fn dictionary(random: &mut Rng) -> Vec<u8> {
    let kind = random.u8(..3);
    let entry = |random: &mut Rng| {
        let item = match kind {
            0 => vec![0],
            1 => random.u32(..100_000).to_le_bytes().into(),
            _ => (word(random) + "\0").into(),
        };
        (word(random).into_bytes(), item)
    };
    let entries = (0..count(random, 8)).map(|_| entry(random)).collect();
    fsa::build(&entries, fsa::Options { hash: random.bool(), ..fsa::Options::default() }).to_bytes()
}

/// The effects are drawn with no regard to the types, so it can take several draws to get no warning.
fn module(random: &mut Rng) -> Vec<u8> {
    let draw = || {
        let entropy: Vec<_> = (0..64 * count(random, 6)).map(|_| random.u8(..)).collect();
        ptkq::from_entropy(&entropy).expect("any entropy describes a module").write().bytes
    };
    let is_valid = |bytes: &Vec<u8>| fmtlint::formats::ptkq::decode(bytes).findings.kept().is_empty();
    iter::repeat_with(draw).find(is_valid).unwrap()
}

fn document(random: &mut Rng) -> Vec<u8> {
    let mut nodes = vec![tioga::Node::root()];
    // Nearly all real documents end their nodes in LF.
    if random.u8(..20) > 0 {
        nodes[0] = tioga::Node::root().property("NewlineDelimiter", "\n");
    }
    let mut depth = 1;
    for _ in 0..4 * count(random, 7) {
        depth = random.u64(2..=depth + 1);
        let mut node = tioga::Node::new(depth, random.choice(["", "body", "head", "code"]).unwrap(), "");
        for _ in 0..count(random, 3) {
            let phrase: String = (0..count(random, 3)).map(|_| word(random) + " ").collect();
            node.text.extend(phrase.bytes());
            node = node.run(random.choice(["", "", "b", "i"]).unwrap().as_bytes(), phrase.len() as u32);
        }
        node.is_comment = random.u8(..5) == 0;
        nodes.push(node);
    }
    tioga::write(&nodes)
}

fn export(random: &mut Rng) -> (&'static str, Vec<u8>) {
    let (file_type, extension) =
        random.choice([(0, "idx"), (1, "rgn"), (1, "exp"), (3, "exp"), (4, "exp")]).unwrap();
    let (gap, mut last) = (8 * count(random, 10) as i32, 0);
    let mut pointers: Vec<_> = (0..2 * count(random, 10)).map(|_| random.i32(1..=gap)).collect();
    for pointer in &mut pointers {
        last += *pointer;
        *pointer = last;
    }
    if matches!(file_type, 0 | 3) {
        random.shuffle(&mut pointers);
    }
    let version = random.choice([50_005, 50_030, 50_300]).unwrap();
    (
        extension,
        xpat::File { big_endian: random.u8(..4) == 0, version, ..xpat::File::new(file_type, &pointers) }
            .bytes(),
    )
}
