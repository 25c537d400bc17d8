//! `fmtlint rules`

use std::io::{self, Write};

use anyhow::{Result, anyhow};
use clap::{Args, ValueEnum};
use serde_json::json;

use super::options::Global;
use super::{Exit, output};
use crate::policy::description::Description;
use crate::policy::severity::{KnownRules, level_name};
use crate::policy::{Flags, Policy};

/// The form of a reference listing.
#[derive(Debug, Clone, Copy, Default, ValueEnum)]
pub(super) enum Listing {
    #[default]
    Text,
    Json,
    Jsonl,
    Markdown,
}

impl Listing {
    /// Writes the items as one array, or a line each.
    pub(super) fn write_json(self, out: &mut dyn Write, items: Vec<serde_json::Value>) -> io::Result<()> {
        let lines = if matches!(self, Self::Jsonl) { items } else { vec![items.into()] };
        lines.iter().try_for_each(|line| crate::json::write(&mut *out, line).and_then(|()| writeln!(out)))
    }
}

/// Text as the content of a cell in a Markdown table.
pub(super) fn cell(text: &str) -> String {
    text.replace('|', "\\|").replace('\n', " ")
}

#[derive(Debug, Args)]
pub(super) struct List {
    /// List only this group, such as fsa
    #[arg(value_name = "GROUP", default_value = "*", hide_default_value = true)]
    group: String,
    /// The format of the list
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t)]
    output_format: Listing,
}

impl List {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        let policy = &global.policy(Flags::default())?;
        let known = KnownRules::new(policy.config.rules.iter().map(|rule| rule.id.as_str()));
        let selector = known.selector(&self.group).map_err(|message| anyhow!(message))?;
        let rules: Vec<Description<'_>> =
            Description::all(policy).filter(|rule| selector.matches(rule.id)).collect();
        let width = rules.iter().map(|rule| rule.id.len()).max().unwrap_or(0);
        let as_json = |rule: &Description<'_>| {
            let detail = if rule.definition.is_some() { "conditions" } else { "consequence" };
            json!({ "id": rule.id, "severity": level(policy, rule), "summary": rule.summary, detail: rule.detail, "remedy": rule.remedy })
        };
        output::print(|out| match self.output_format {
            Listing::Text => rules.iter().try_for_each(|rule| {
                writeln!(out, "{:width$}  {:7}  {}", rule.id, level(policy, rule), rule.summary)
            }),
            Listing::Markdown => markdown(out, policy, &rules),
            listing => listing.write_json(out, rules.iter().map(as_json).collect()),
        })
    }
}

fn markdown(out: &mut dyn Write, policy: &Policy, rules: &[Description<'_>]) -> io::Result<()> {
    writeln!(out, "# Rules\n\nGenerated from `rules/*.toml` by `fmtlint rules --output-format markdown`.")?;
    let group = |rule: &Description<'_>| rule.id.split('/').next().unwrap_or_default().to_owned();
    for rules in rules.chunk_by(|a, b| group(a) == group(b)) {
        writeln!(
            out,
            "\n## {}\n\n| Rule | Severity | What must hold | If it does not | Remedy |\n|---|---|---|---|---|",
            group(&rules[0])
        )?;
        for rule in rules {
            let [summary, detail, remedy] =
                [rule.summary, &rule.detail, rule.remedy.unwrap_or_default()].map(cell);
            writeln!(out, "| `{}` | {} | {summary} | {detail} | {remedy} |", rule.id, level(policy, rule))?;
        }
    }
    Ok(())
}

fn level(policy: &Policy, rule: &Description<'_>) -> &'static str {
    level_name(policy.general_scope().level(rule.id, rule.default))
}
