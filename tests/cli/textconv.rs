//! `dump --textconv`, through the real `git diff`.

use fmtlint_testkit::ptkq::program::{Match, Op, effect, nav};
use fmtlint_testkit::ptkq::sample::{index, query};
use fmtlint_testkit::tioga::Node;
use fmtlint_testkit::{KITS, fsa, ptkq, tioga, xpat};

use crate::support::*;

/// A repository that has committed these files, and diffs them all through fmtlint.
fn repository(files: &[(&str, &[u8])]) -> Scratch {
    let scratch = Scratch::repository(files);
    scratch.git("commit -q -m old");
    scratch.write(".git/info/attributes", "* -text diff=fmtlint\n");
    let command = format!("'{FMTLINT}' dump --textconv");
    scratch.command("git").args(["config", "diff.fmtlint.textconv", &command]).run().exits(0);
    scratch
}

/// The lines that `git diff` removes and adds, without their indentation.
fn changes(scratch: &Scratch) -> Vec<String> {
    let diff = scratch.git("diff -U0");
    assert_eq!(diff.err, "");
    let lines =
        diff.out.lines().skip_while(|line| !line.starts_with("@@")).filter(|line| !line.starts_with("@@"));
    lines.map(|line| format!("{}{}", &line[..1], line[1..].trim_start())).collect()
}

fn diff(name: &str, old: &[u8], new: &[u8]) -> Vec<String> {
    let scratch = repository(&[(name, old)]);
    scratch.write(name, new);
    changes(&scratch)
}

fn shown(name: &str, bytes: &[u8], flags: &str) -> String {
    Scratch::with(&[(name, bytes)]).run(&format!("dump --textconv {flags} {name}")).exits(0).out
}

#[test]
fn a_sample_of_each_format() {
    let files = ["fsa/fruit.fsa", "ptkq/json-values.ptkq", "tioga/memo.tioga", "xpat/paragraphs.exp"];
    let mut texts = files.map(|file| shown(file, &sample(file), "--limit 60")).to_vec();
    texts.push(shown("a.ptkq", &query().write().bytes, ""));
    texts.push(shown("a.tables", &sample("flex/calculator.tables"), "--limit 8"));
    insta::assert_snapshot!(texts.join("\n"));
}

#[test]
fn a_changed_word_is_one_line() {
    if !has_git() {
        return;
    }
    let file = |pairs: &[(&str, &str)]| {
        fsa::build(&fsa::texts(pairs), fsa::Options { hash: true, ..Default::default() }).to_bytes()
    };
    let old = file(&[("fig", "red"), ("lime", "tan")]);
    let added = file(&[("apple\n\u{1b}", "green"), ("fig", "red"), ("lime", "tan")]);
    assert_eq!(diff("a.fsa", &old, &added), [r#"+"apple\n\x1b" -> "green""#]);
    let changed = file(&[("fig", "purple"), ("lime", "tan")]);
    assert_eq!(diff("a.fsa", &old, &changed), [r#"-"fig" -> "red""#, r#"+"fig" -> "purple""#]);

    let long = |end| file(&[(&format!("{}{end}", "x".repeat(70_000)), "")]);
    assert_eq!(diff("a.fsa", &long('a'), &long('b')).len(), 2);
    let numbered = fsa::build(&fsa::numbers(&["a", "b"]), Default::default()).to_bytes();
    assert!(shown("a.fsa", &numbered, "").ends_with("\"b\" -> 01 00 00 00\n"));
}

#[test]
fn a_changed_letter_or_look_is_one_line() {
    if !has_git() {
        return;
    }
    let file = |word: &str, looks: &[u8]| {
        let length = word.len() as u8;
        let node = Node::new(2, "body", format!("first\rsome {word} text\rlast"))
            .property("CharSets", [11 + length, 0, 1, 239, 9, 0])
            .property("CharProps", [11 + length + 6, 0, 4, 1, 1, b'k', 1, b'v'])
            .run(b"", 3)
            .run(b"", 8)
            .run(looks, length.into())
            .run(b"", 10);
        tioga::write(&[Node::root(), node, Node::new(2, "body", "after")])
    };
    let line = |sign, middle| format!(r#"{sign}"some " {middle} [character set 239]" " "text\r""#);
    let (old, removed) = (file("bold", b"b"), line('-', r#"[looks b]"bold""#));
    assert_eq!(
        diff("a.tioga", &old, &file("bolds", b"b")),
        [removed.clone(), line('+', r#"[looks b]"bolds""#)]
    );
    assert_eq!(diff("a.tioga", &old, &file("bold", b"bi")), [removed, line('+', r#"[looks bi]"bold""#)]);
    assert!(shown("a.tioga", &old, "").contains(r#"["k" = "v"]"last""#));
    assert_eq!(diff("a.mesa", b"one\r\ntwo\rthree", b"one\r\ntoo\rthree"), [r#"-"two\r""#, r#"+"too\r""#]);
}

#[test]
fn a_changed_instruction_is_one_line() {
    if !has_git() {
        return;
    }
    let edited = |edit: &dyn Fn(&mut ptkq::Module)| {
        let mut module = query();
        edit(&mut module);
        diff("a.ptkq", &query().write().bytes, &module.write().bytes)
    };
    fn root(module: &mut ptkq::Module) -> &mut Match {
        let Op::Match(root) = &mut module.program[index::ROOT] else { unreachable!() };
        root
    }
    // It grows, so every later step moves.
    let line = "Match StayExact Named type \"program\"#134";
    let grown = edited(&|module| root(module).post.push(effect::CLEAR));
    assert_eq!(grown, [format!("-{line}"), format!("+{line} post [Clear]")]);
    let inserted = edited(&|module| {
        root(module).successors = vec![module.program.len()];
        module.program.push(Match::new(nav::DOWN).then(&[index::OPEN]));
    });
    assert_eq!(inserted, ["+Match Down"]);
    let text = edited(&|module| *module.strings.last_mut().unwrap() = b"tea".into());
    assert!(matches!(&text[..], [old, new] if old.contains("café") && new.contains("tea")), "{text:?}");
}

#[test]
fn a_changed_pointer_or_value_is_one_line() {
    if !has_git() {
        return;
    }
    let matches = |pointers: &[i32]| xpat::File::new(4, pointers).bytes();
    assert_eq!(diff("a.exp", &matches(&[5, 9, 30]), &matches(&[2, 5, 9, 30])), ["+2"]);
    let regions = |end| xpat::File::regions(&[[0, 4], [6, end], [20, 30]]).bytes();
    assert_eq!(diff("a.rgn", &regions(9), &regions(10)), ["-6..9", "+6..10"]);
    let opaque = |word| xpat::File::new(7, &[word]).bytes();
    assert_eq!(diff("a.ffw", &opaque(1), &opaque(2)).len(), 2);

    let old = sample("flex/calculator.tables");
    let decoded = fmtlint::formats::flex::decode(&old).model.unwrap();
    let classes = decoded.sets[0].table(fmtlint::formats::flex::TableId::Ec).unwrap();
    let (mut new, class) = (old.clone(), classes.get(b'0'.into()).unwrap());
    new[classes.offset() as usize + 12 + usize::from(b'9')] = 1;
    assert_eq!(diff("a.tables", &old, &new), [format!("-\"9\" -> {class}"), "+\"9\" -> 1".into()]);
}

#[test]
fn damage_adds_its_findings_to_what_can_be_read() {
    if !has_git() {
        return;
    }
    let [finding, ..] = &diff("a.fsa", &sound(), &damaged())[..] else { panic!() };
    assert!(finding.starts_with("+error[fsa/checksum]: "), "{finding}");
    let converted = shown("a.tioga", &sample("tioga/damaged-line-endings.tioga"), "");
    let text = String::from_utf8_lossy(&sample("tioga/memo.tioga")).into_owned();
    let first_line = text.lines().find(|line| !line.is_empty()).unwrap();
    assert!(converted.contains("cause[line-endings]") && converted.contains(first_line), "{converted}");

    // A change in a part that cannot be read is still a change.
    let mut cut = sound()[..1000].to_vec();
    cut[999] ^= 1;
    assert_eq!(diff("a.fsa", &sound()[..1000], &cut).len(), 2);
}

#[test]
fn no_content_fails_the_diff() {
    if !has_git() {
        return;
    }
    let added = |new: &[u8]| -> String {
        diff("a.fsa", &sound(), new)
            .into_iter()
            .filter(|line| line.starts_with('+'))
            .collect::<Vec<_>>()
            .join("\n")
    };
    assert!(added(b"").contains("error[fsa/truncated]"));
    let page = added(b"<!DOCTYPE html>\n<p>Not found\n");
    assert!(page.contains("error[file/wrong-content]") && page.ends_with("+<p>Not found"), "{page}");
    assert!(added(b"\x1b[2J\n").ends_with(r"+\x1b[2J"));
    assert!(added(&[&b"PK\x05\x06"[..], &[0; 18]].concat()).contains("+binary data: 22 bytes"));
    assert!(added(lfs_pointer(7).as_bytes()).ends_with("+size 7"));
    assert!(added(b"ABIF\0\x01\x02").contains("+binary data: 7 bytes, CRC-32 "));
    assert_eq!(diff("script.exp", b"send a\nexpect b\n", b"send c\nexpect b\n"), ["-send a", "+send c"]);

    let large = shown("a.fsa", &dictionary(5000), "--max-file-size 20KB");
    assert!(large.starts_with("not decoded: ") && large.contains("CRC-32"), "{large}");
    Scratch::new().run("dump --textconv nowhere").refuses("cannot read nowhere");
}

#[test]
fn every_fault_is_named_and_none_fails() {
    for kit in KITS {
        for (rule, specimen) in (kit.damaged)().into_iter().step_by(7) {
            let alone =
                kit.format.decode(&specimen.bytes, &fmtlint::Context::named(specimen.name.as_bytes()));
            let text = shown(&specimen.name, &specimen.bytes, &format!("--as {} --limit 50", kit.format));
            let is_named = text.contains(&format!("[{}]", rule.id)) || text.contains("[file/wrong-content]");
            assert!(is_named || alone.findings.count(rule) == 0, "{}: {text}", rule.id);
        }
    }
}

#[test]
fn neither_a_config_nor_a_companion_makes_the_two_sides_differ() {
    if !has_git() {
        return;
    }
    let (regions, dictionary) = (sample("xpat/db.rgn"), sample("xpat/db.dd"));
    let scratch = repository(&[("db.rgn", &regions), ("db.dd", &dictionary), ("db.txt", b"too short")]);
    scratch.write("fmtlint.toml", "not TOML");
    scratch.write("db.rgn", &regions[..regions.len() - 8]);
    assert_eq!(changes(&scratch).len(), 1);
    scratch.run("dump --textconv db.rgn --config fmtlint.toml").exits(0).says("--config has no effect");
    scratch.run("dump --textconv db.rgn --dictionary db.dd").refuses("cannot be used with");

    let text = String::from_utf8(dictionary).unwrap();
    assert_eq!(
        scratch.run("dump --textconv db.dd").exits(0).out,
        text.replace('\\', r"\\").replace('\t', r"\t")
    );
}

#[test]
fn endless_words_are_cut_at_the_limit() {
    let file = fsa::ladder(90, false).to_bytes();
    let text = shown("a.fsa", &file, "");
    assert!((16 << 20..17 << 20).contains(&text.len()), "{}", text.len());
    let last: Vec<&str> = text.lines().rev().take(2).collect();
    assert!(
        last[0].starts_with("the whole file: ") && last[1] == "... the rest is over the limit",
        "{last:?}"
    );
    assert_eq!(shown("a.fsa", &file, "--limit 10").lines().count(), 12);
}
