//! The manual's examples work, as they are written in its pages.
//!
//! Each line of an `sh` block is a command. It must exit with 0, unless its comment is `# exits with 1`. A block
//! that cannot run here follows a comment such as `<!-- builds -->`, which readers do not see.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::*;

/// These are generated, or their commands take minutes.
const OTHER_PAGES: [&str; 4] = ["rules.md", "fields.md", "performance.md", "fuzzing.md"];

struct Block<'a> {
    language: &'a str,
    text: &'a str,
    is_marked: bool,
}

/// The name and the text of each page.
fn pages() -> Vec<(String, String)> {
    let docs = walkdir::WalkDir::new(project().join("docs")).sort_by_file_name();
    let paths = docs.into_iter().map(|entry| entry.unwrap().into_path());
    paths
        .chain(["README.md", "CHANGELOG.md"].map(|name| project().join(name)))
        .map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), path))
        .filter(|(name, _)| name.ends_with(".md") && !OTHER_PAGES.contains(&name.as_str()))
        .map(|(name, path)| (name, fs::read_to_string(path).unwrap()))
        .collect()
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let parts: Vec<&str> = page.split("```").collect();
    let blocks = parts.chunks_exact(2).map(|pair| {
        let (language, text) = pair[1].split_once('\n').unwrap();
        Block { language, text, is_marked: pair[0].ends_with("-->\n") }
    });
    blocks.collect()
}

/// A repository with the files that the examples name. It is on a branch, and one change is not committed.
fn repository() -> Scratch {
    let scratch = Scratch::repository(&[
        ("data/words.fsa", &sample("fsa/fruit-ranked.fsa")),
        ("data/unranked.fsa", &sound()),
        ("data/fruit.fsa", &dictionary(100)),
        ("data/lexer.tables", &sample("flex/calculator.tables")),
        ("data/query.ptkq", &sample("ptkq/json-values.ptkq")),
        ("data/memo.tioga", &sample("tioga/memo.tioga")),
    ]);
    scratch.git("commit -qm first");
    scratch.git("switch -qc topic");
    scratch.write("data/fruit.fsa", dictionary(90));
    scratch
}

/// Adds damaged files, which `init` and the hooks must not see.
fn add_untracked_files(scratch: &Scratch) {
    scratch.write("old.fsa", sample("fsa/fruit-ranked.fsa"));
    scratch.write("broken.fsa", to_crlf(&sample("fsa/fruit-ranked.fsa")));
    scratch.write("site-rules.toml", fs::read(project().join("rules/examples/tioga.toml")).unwrap());
    scratch.write("known.json", r#"{"version": 1, "entries": []}"#);
    scratch.command("cp").arg("-R").arg(project().join("samples")).arg("archive").run().exits(0);
    scratch.command("tar").args(["cf", "app.tar", "data"]).run().exits(0);
}

fn shell(scratch: &Scratch, line: &str) -> Command {
    let others = env::var_os("PATH").unwrap();
    let path = [Path::new(FMTLINT).parent().unwrap().to_owned()].into_iter().chain(env::split_paths(&others));
    let mut command = scratch.command("sh");
    command.env("PATH", env::join_paths(path.collect::<Vec<PathBuf>>()).unwrap()).args(["-c", line]);
    command
}

/// The daemon, which runs until the end of its page.
struct Watch(Child);

impl Watch {
    fn start(scratch: &Scratch, line: &str) -> Self {
        let mut watch = Self(shell(scratch, &format!("exec {line}")).stdout(Stdio::piped()).spawn().unwrap());
        let mut lines = BufReader::new(watch.0.stdout.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().starts_with("Ready")), "`{line}` ended before it was ready");
        watch
    }

    fn stop(mut self) {
        kill_process(Pid::from_child(&self.0), Signal::TERM).unwrap();
        assert_eq!(self.0.wait().unwrap().code(), Some(0));
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Follows a page from top to bottom, and returns how many commands it has.
fn follow(name: &str, page: &str) -> usize {
    let blocks: Vec<Block> = blocks(page).into_iter().filter(|block| !block.is_marked).collect();
    if !blocks.iter().any(|block| ["sh", "toml"].contains(&block.language)) {
        return 0;
    }
    let scratch = repository();
    if name != "protect-a-repository.md" {
        add_untracked_files(&scratch);
    }
    let (mut watches, mut count) = (Vec::new(), 0);
    for Block { language, text, .. } in blocks {
        if language == "toml" {
            scratch.write("fmtlint.toml", text);
            let run = scratch.run("config");
            assert_eq!((run.code, &*run.err), (Some(0), ""), "{name}:\n{text}");
        }
        for line in text.lines().filter(|_| language == "sh") {
            count += 1;
            if line.starts_with("fmtlint watch") {
                watches.push(Watch::start(&scratch, line));
                continue;
            }
            let run = shell(&scratch, line).run();
            let expected = i32::from(line.ends_with("# exits with 1"));
            assert_eq!(run.code, Some(expected), "{name}: {line}\n{}\n{}", run.out, run.err);
        }
    }
    watches.into_iter().for_each(Watch::stop);
    count
}

#[test]
fn every_command_runs_and_every_config_loads() {
    let count: usize = pages().iter().map(|(name, page)| follow(name, page)).sum();
    assert!(count >= 40, "only {count} commands were found");
}

#[test]
fn records_joined_by_gnu_parallel_equal_those_of_one_run() {
    if !has_tool("parallel --version") {
        return;
    }
    let scratch = Scratch::with(&[("hosts", b"2/:\n"), ("data/a b\n.txt", b"text")]);
    scratch.command("cp").arg("-R").arg(project().join("samples")).arg("data").run().exits(0);
    let page = fs::read_to_string(project().join("docs/usage.md")).unwrap();
    let script = blocks(&page).into_iter().find(|block| block.text.contains("| parallel")).unwrap().text;
    // Small shares, so that companions are listed in other jobs than their files.
    let joined = shell(&scratch, &script.replace("-N 1000", "-N 3")).run();
    assert!(joined.err.is_empty() && joined.code != Some(0), "{}", joined.err);
    let one = "find data -type f -print0 | fmtlint check --files-from - --skip-unknown --output-format jsonl";
    let one = shell(&scratch, one).run().exits(1);
    assert!(one.records().len() > 20);
    assert_eq!(String::from_utf8(scratch.read("all.jsonl")).unwrap(), one.out);
}

/// Covers CI recipes, marked blocks and commands within sentences. `--help` ends each once its flags are read.
#[test]
fn the_commands_that_cannot_run_here_parse() {
    let (scratch, mut count) = (Scratch::new(), 0);
    for (name, page) in pages() {
        let blocks = blocks(&page).into_iter().filter(|block| block.is_marked || block.language == "yaml");
        let lines = blocks.flat_map(|block| block.text.lines());
        let steps = lines.map(|line| line.trim_start_matches([' ', '-']).trim_start_matches("run: "));
        let spans = page.split("```").step_by(2).flat_map(|prose| prose.split('`').skip(1).step_by(2));
        for line in steps.chain(spans).filter(|line| line.starts_with("fmtlint ")) {
            let run = shell(&scratch, &format!("{} --help", line.split(['#', '>']).next().unwrap())).run();
            assert!(run.code == Some(0) && run.out.contains("Usage:"), "{name}: {line}\n{}", run.err);
            count += 1;
        }
    }
    assert!(count >= 6, "only {count} commands were found");
}

#[test]
fn every_rule_that_the_manual_names_exists() {
    let rules = fmtlint::catalogue::all();
    let groups: Vec<&str> = rules.iter().map(|rule| rule.id.split_once('/').unwrap().0).collect();
    for (name, page) in pages() {
        for span in page.split('`') {
            if span.split_once('/').is_some_and(|(group, rest)| groups.contains(&group) && rest != "*") {
                assert!(rules.iter().any(|rule| rule.id == span), "{name} names {span}");
            }
        }
    }
}
