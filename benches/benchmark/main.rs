//! Measures the release binary, and prints the figures as Markdown.
//!
//! `cargo bench --bench benchmark -- [SECTION]... [FILE]...`; docs/performance.md describes the method.

mod archives;
mod daemon;
mod grammar;
mod hook;
mod inputs;
mod large;
mod launcher;
mod limits;
mod many;
mod measure;
mod scaling;
mod soak;
mod table;

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result};

use inputs::Scratch;
use table::Table;

struct Section {
    name: &'static str,
    title: &'static str,
    run: fn(&Scratch) -> Result<Table>,
}

const SECTIONS: [Section; 13] = [
    Section { name: "large", title: "One large file", run: large::generated },
    Section { name: "many", title: "Many files", run: many::files },
    Section { name: "rules", title: "Users' rules", run: many::rules },
    Section { name: "grammar", title: "A large grammar", run: grammar::run },
    Section { name: "archives", title: "Archives", run: archives::archives },
    Section { name: "manifests", title: "Manifests", run: archives::manifests },
    Section { name: "hook", title: "The hook and ranges", run: hook::run },
    Section { name: "scan", title: "The daemon's first scan", run: daemon::first_scan },
    Section { name: "daemon", title: "The daemon", run: daemon::run },
    Section { name: "soak", title: "The daemon under changes and kills", run: soak::run },
    Section { name: "scaling", title: "Ten times the input", run: scaling::run },
    Section { name: "budget", title: "Several large files at once", run: limits::budget },
    Section { name: "refusal", title: "Refusal in a small address space", run: limits::refusal },
];

fn main() -> Result<()> {
    let mut arguments: Vec<_> = env::args_os().skip(1).collect();
    if arguments.first().is_some_and(|first| first == launcher::FLAG) {
        return launcher::serve(&arguments[1..]);
    }
    // Cargo adds this one.
    arguments.retain(|argument| argument != "--bench");
    let names = SECTIONS.map(|section| section.name);
    let (chosen, files): (Vec<_>, Vec<_>) = arguments
        .into_iter()
        .partition(|argument| argument == "extra" || names.iter().any(|name| argument == name));
    let find = |file| {
        let unknown = || format!("{file:?} is neither a file nor a section ({}, extra)", names.join(", "));
        fs::canonicalize(&file).with_context(unknown)
    };
    let files: Vec<PathBuf> = files.into_iter().map(find).collect::<Result<_>>()?;

    if !files.is_empty() {
        println!("### Extra files\n\n{}", large::extra(&Scratch::new()?, &files)?);
    }
    for Section { name, title, run } in SECTIONS {
        if chosen.is_empty() || chosen.iter().any(|chosen| chosen == name) {
            println!("### {title}\n\n{}", run(&Scratch::new()?).with_context(|| format!("section {name}"))?);
        }
    }
    Ok(())
}
