//! The generated pages and the README's output do not drift from the product. `FMTLINT_BLESS=1` rewrites the
//! generated pages.

use std::path::Path;
use std::{env, fs};

use crate::support::*;

fn page(name: &str) -> String {
    fs::read_to_string(project().join(name)).unwrap()
}

#[test]
fn the_generated_pages_are_current() {
    for command in ["rules", "fields"] {
        let (name, text) = (
            format!("docs/{command}.md"),
            Scratch::new().run(&format!("{command} --output-format markdown")).exits(0).out,
        );
        if env::var_os("FMTLINT_BLESS").is_some() {
            fs::write(project().join(&name), &text).unwrap();
        }
        assert!(page(&name) == text, "{name} is out of date; run the tests with FMTLINT_BLESS=1");
    }
}

#[test]
fn the_readme_shows_what_its_command_prints() {
    let readme = page("README.md");
    let arguments = readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    let run = Scratch::new().fmtlint(arguments).current_dir(project()).run().exits(0);
    let shown = readme.split_once("```text\n").unwrap().1.split_once("```").unwrap().0;
    for part in (Run { out: shown.to_owned(), code: None, err: String::new() }).timeless().split("...\n") {
        assert!(run.timeless().contains(part), "the README shows:\n{part}");
    }
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    let pages =
        walkdir::WalkDir::new(project().join("docs")).into_iter().map(|entry| entry.unwrap().into_path());
    for path in pages
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain(["README.md", "CHANGELOG.md", "ARCHITECTURE.md"].map(|name| project().join(name)))
    {
        let text = fs::read_to_string(&path).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains(':')) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let is_there = target.exists() && (anchor.is_empty() || has_heading(&target, anchor));
            assert!(is_there, "{} links to {link}", path.display());
        }
    }
}

/// GitHub makes an anchor from a heading's letters, digits and hyphens, with a hyphen for each space.
fn has_heading(page: &Path, anchor: &str) -> bool {
    let text = fs::read_to_string(page).unwrap().to_lowercase();
    let mut headings = text.lines().filter_map(|line| line.strip_prefix('#')?.split_once(' '));
    headings.any(|(_, heading)| {
        heading.replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "") == anchor
    })
}

#[test]
fn rules_are_listed_and_explained() {
    let scratch = Scratch::new();
    assert_eq!(scratch.run("rules").exits(0).out.lines().count(), fmtlint::catalogue::all().len());
    insta::assert_snapshot!(scratch.run("explain fsa/checksum").exits(0).out);
    scratch.run("explain checksum").refuses("did you mean \"fsa/checksum\"?");
}

#[test]
fn every_id_that_a_report_prints_is_explained() {
    let scratch = Scratch::new();
    let records = scratch
        .fmtlint("check --output-format jsonl --show-skipped samples")
        .current_dir(project())
        .run()
        .records();
    let ids = |record: &serde_json::Value| {
        let ids =
            [&record["format"], &record["skipped"], &record["cause"]["id"], &record["cause"]["evidence"]];
        ids.map(|id| id.as_str().map(str::to_owned))
    };
    let ids: std::collections::BTreeSet<String> = records.iter().flat_map(ids).flatten().collect();
    assert!(ids.len() >= 9, "{ids:?}");
    for id in ids {
        assert!(scratch.run(&format!("explain {id}")).exits(0).out.starts_with(&format!("{id} (")));
    }
    scratch.run("explain cause[bit-flip]:").exits(0).says("One bit");
    scratch.run("explain FLEX/*").exits(0).says("--scanner FILE");
}

#[test]
fn completions_and_manual_pages_come_from_the_definition() {
    let scratch = Scratch::new();
    for shell in ["bash", "zsh", "fish"] {
        scratch.run(&format!("completions {shell}")).exits(0).says("write-baseline");
    }
    scratch.run("man").exits(0).says(".TH fmtlint 1").says("repair");
    scratch.run("man --output-dir man1").exits(0);
    assert!(String::from_utf8(scratch.read("man1/fmtlint-check.1")).unwrap().contains("staged"));
}
