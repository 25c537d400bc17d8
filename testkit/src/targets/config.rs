//! The config reader, and the rules that it compiles.

use std::path::Path;
use std::sync::LazyLock;

use fmtlint::policy::config::Config;
use fmtlint::policy::facts::{Facts, Snapshot};
use fmtlint::policy::source::{Source, SourceError};
use fmtlint::policy::{Flags, Policy};
use fmtlint::{Findings, Format, Verdict};

use super::{Target, without_findings};
use crate::properties::within_memory_limit;
use crate::{KITS, Specimen};

/// The input is a config, then optionally a form feed and the rule file `rules.toml`.
pub static CONFIG: Target = Target { run: |input| without_findings(run, input), seeds: |_| seeds() };

const SEPARATOR: u8 = 0x0c;
const CONFIG_PATH: &str = "/site/fmtlint.toml";
const RULES_PATH: &str = "/site/rules.toml";

const SETTINGS: &str = include_str!("../../fixtures/policy/settings.toml");
const RULES: &str = include_str!("../../fixtures/policy/rules.toml");

/// For each format, two valid files and a damaged one. Each serves as the next one's last accepted version.
static FILES: LazyLock<[(Format, Vec<Specimen>); 5]> = LazyLock::new(|| {
    KITS.map(|kit| {
        let damaged = (kit.damaged)().pop().map(|(_, specimen)| specimen);
        (kit.format, (kit.valid)().into_iter().take(2).chain(damaged).collect())
    })
});

fn run(input: &[u8]) {
    let mut parts = input.splitn(2, |&byte| byte == SEPARATOR);
    let (config, rules) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    LazyLock::force(&FILES);
    within_memory_limit(|| match parse(config, rules) {
        Ok(config) => match Policy::new(config, Flags::default(), "/site".into()) {
            Ok(policy) => FILES.iter().for_each(|(format, files)| judge(&policy, *format, files)),
            Err(message) => assert_one_line(&message),
        },
        Err(error) if error.path == Path::new(RULES_PATH) => assert_points_into(&error, rules),
        Err(error) => assert_points_into(&error, config),
    });
}

fn parse(config: &[u8], rules: &[u8]) -> Result<Config, SourceError> {
    Config::parse(Source::decode(Path::new(CONFIG_PATH), config)?, &|path| {
        if path == Path::new(RULES_PATH) {
            Source::decode(path, rules)
        } else {
            Err(SourceError { path: path.to_owned(), position: None, message: "no such file".to_owned() })
        }
    })
}

fn judge(policy: &Policy, format: Format, files: &[Specimen]) {
    let rules: Vec<_> = policy.config.rules.iter().filter(|rule| rule.format == format).collect();
    let mut previous = None;
    for file in files {
        let path = Path::new("data").join(&file.name);
        let scope = policy.scope(&path);
        let is_hidden = policy.excludes_directory(Path::new("data")) || policy.excludes_file(&path);
        assert!(scope.level("file/unreadable", None).is_some(), "an unchecked file could pass");
        if is_hidden || rules.is_empty() {
            continue;
        }
        let decoded = file.with_context(|context| format.decode(&file.bytes, context));
        let (size, complete) = (file.bytes.len() as u64, decoded.findings.verdict() != Verdict::Error);
        let facts = Facts::new(format, size, decoded.model.as_ref(), complete);
        let at_risk: Vec<_> = scope.rules_at_risk(&facts, previous.is_some()).map(|rule| &rule.id).collect();
        for rule in &rules {
            let failures = rule.judge(&facts, previous.as_ref());
            let is_broken = rule.paths.is_empty() && !failures.kept.is_empty();
            assert!(!is_broken || at_risk.contains(&&rule.id), "the prefilter passed over {}", rule.id);
            assert!(failures.kept.len() as u64 <= Findings::KEPT_PER_RULE);
            for (finding, is_historic) in &failures.kept {
                assert_eq!(finding.rule, rule.id);
                assert!(finding.span.is_none_or(|span| span.end() <= size), "{finding:?}");
                assert!(previous.is_some() || !is_historic, "there is nothing to compare with: {finding:?}");
                assert_one_line(&finding.message);
            }
        }
        previous = Some(Snapshot::take(&facts, true, |_| true));
    }
}

/// Asserts that the error prints as one line, and names a place in the file of these `bytes`.
pub(super) fn assert_points_into(error: &SourceError, bytes: &[u8]) {
    assert_one_line(&error.to_string());
    let (line, column) = error.position.expect("a mistake in a file has a place");
    assert!(line >= 1 && column >= 1, "{error}");
    match Source::decode(&error.path, bytes) {
        Ok(source) => {
            let width = source.text.split('\n').nth(line - 1).map(|line| line.chars().count());
            assert!(width.is_some_and(|width| column <= width + 1), "{error} lies outside the text");
        }
        Err(_) => assert!(line + column <= bytes.len() + 2, "{error} lies outside the file"),
    }
}

fn assert_one_line(text: &str) {
    assert!(!text.is_empty() && !text.contains(char::is_control), "{text:?}");
}

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = encodings(SETTINGS);
    seeds.extend(RULES.split("\n\n").map(Vec::from));
    seeds.push([b"rule_files = [\"rules.toml\"]\n".as_slice(), &[SEPARATOR], RULES.as_bytes()].concat());
    seeds
}

/// The text as it is, and as two Windows editors would save it.
pub(super) fn encodings(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![text.into(), windows.encode_utf16().flat_map(u16::to_le_bytes).collect(), windows.into()]
}
