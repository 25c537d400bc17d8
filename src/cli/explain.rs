//! `fmtlint explain`

use std::io::{self, Write};

use anyhow::{Result, anyhow};
use clap::Args;

use super::options::Global;
use super::{Exit, output};
use crate::check::Skip;
use crate::check::git::FILTER_CAUSE;
use crate::damage::{Accident, Evidence};
use crate::formats::Format;
use crate::paths;
use crate::policy::description::Description;
use crate::policy::severity::level_name;
use crate::policy::{Flags, Policy, spelling};

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// An id from a report: a rule, a cause, a format or a reason for skipping
    #[arg(value_name = "ID")]
    id: String,
}

struct Topic {
    id: String,
    /// What kind of thing it is, or a rule's severity.
    label: String,
    sections: Vec<(&'static str, String)>,
}

impl Arguments {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        let policy = &global.policy(Flags::default())?;
        // It may have been copied with its surroundings, as in `error[file/unreadable]:`.
        let id = self
            .id
            .split_once('[')
            .map_or(&*self.id, |(_, rest)| rest)
            .trim()
            .trim_end_matches([']', ':', '*', '/']);
        let rules = Description::all(policy).map(|rule| of_rule(policy, &rule));
        let topics: Vec<Topic> = rules.chain(groups(policy)).chain(of_findings()).collect();
        let exact = topics.iter().find(|topic| topic.id == id);
        let topic = exact.or_else(|| topics.iter().find(|topic| topic.id.eq_ignore_ascii_case(id)));
        let topic = topic
            .ok_or_else(|| anyhow!(spelling::unknown("id", id, topics.iter().map(|topic| &*topic.id))))?;
        let strong = global.palette(&io::stdout()).strong;
        output::print(|out| {
            writeln!(out, "{strong}{}{strong:#} ({})", topic.id, topic.label)?;
            topic
                .sections
                .iter()
                .try_for_each(|(heading, text)| writeln!(out, "\n{strong}{heading}{strong:#}\n  {text}"))
        })
    }
}

fn of_rule(policy: &Policy, rule: &Description<'_>) -> Topic {
    let mut sections = vec![("What must hold", rule.summary.to_owned())];
    match rule.definition {
        None => sections.push(("If it does not", rule.detail.to_string())),
        Some(definition) => {
            let source = policy.typed(&policy.config.sources[definition.source].path);
            sections.extend([
                ("Conditions", rule.detail.to_string()),
                ("Defined in", paths::shown(&source).to_string()),
            ]);
        }
    }
    sections.extend(rule.remedy.map(|remedy| ("Remedy", remedy.to_owned())));
    let (now, default) =
        (level_name(policy.general_scope().level(rule.id, rule.default)), level_name(rule.default));
    let label = if now == default { now.to_owned() } else { format!("{now}; {default} by default") };
    Topic { id: rule.id.to_owned(), label, sections }
}

/// The formats, and the other groups of rules.
fn groups(policy: &Policy) -> impl Iterator<Item = Topic> {
    let mut names: Vec<&str> =
        Description::all(policy).filter_map(|rule| rule.id.split('/').next()).collect();
    names.dedup();
    names.into_iter().map(|name| {
        let rules = ("Rules", format!("`fmtlint rules {name}` lists them."));
        let Some(format) = Format::from_name(name) else {
            return Topic {
                id: name.to_owned(),
                label: "a group of rules".to_owned(),
                sections: vec![rules],
            };
        };
        let endings =
            format!("{}. fmtlint looks at the content, so any name works.", format.suffixes().join(", "));
        let mut sections =
            vec![("What it is", format.description().to_owned()), ("Usual endings", endings), rules];
        let companions = format.spec().companion_kinds().iter();
        sections.extend(companions.map(|kind| ("Companion", format!("--{} FILE: {}.", kind.key, kind.help))));
        sections.push(("Fields", format!("`fmtlint fields {name}` lists what your own rules can test.")));
        Topic { id: name.to_owned(), label: "a format".to_owned(), sections }
    })
}

/// Causes, the grounds for naming them, and reasons for skipping.
fn of_findings() -> impl Iterator<Item = Topic> {
    let topic =
        |id: &str, label: &str, sections| Topic { id: id.to_owned(), label: label.to_owned(), sections };
    let sentence = |text: &str| format!("{}{}.", text[..1].to_uppercase(), &text[1..]);
    let causes = Accident::ALL.map(|accident| {
        let sections = vec![
            ("What happened", accident.description().to_owned()),
            ("Remedy", sentence(accident.remedy())),
        ];
        topic(accident.id(), "a cause", sections)
    });
    let filter = [
        ("What happened", "A filter or the attribute `ident` changed the file when git staged it."),
        ("Remedy", "Turn it off for the file in .gitattributes, then run `git add --renormalize`."),
    ];
    let filter =
        topic(FILTER_CAUSE, "a cause", filter.map(|(heading, text)| (heading, text.to_owned())).into());
    let grounds = [
        (Evidence::Proof, "Undoing the accident gives a file that passes."),
        (
            Evidence::Statistics,
            "The file has marks that this accident leaves, and that a sound file is most unlikely to have.",
        ),
    ];
    let grounds = grounds.map(|(evidence, text)| {
        topic(evidence.name(), "evidence for a cause", vec![("What it means", text.to_owned())])
    });
    let skips = Skip::ALL.map(|skip| {
        topic(
            skip.id(),
            "a reason for skipping",
            vec![("Why a path was not checked", sentence(skip.reason()))],
        )
    });
    causes.into_iter().chain([filter]).chain(grounds).chain(skips)
}
