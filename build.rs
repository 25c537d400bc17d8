//! Compiles the catalogue in `rules/*.toml` into constants, so that a mistyped rule fails the build.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use toml::de::{DeTable, DeValue};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const KEYS: [&str; 5] = ["id", "severity", "summary", "consequence", "remedy"];

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=rules");
    let mut paths = Vec::new();
    for entry in fs::read_dir("rules")? {
        paths.push(entry?.path());
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    paths.sort();

    let mut code = String::new();
    let mut all = Vec::new();
    for path in &paths {
        all.extend(write_group(path, &mut code).map_err(|error| format!("{}: {error}", path.display()))?);
    }
    writeln!(code, "static ALL: &[&Rule] = &[{}];", all.join(", "))?;
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("catalogue.rs"), code)?;
    Ok(())
}

/// Writes one module for the file, and returns the paths of its constants.
fn write_group(path: &Path, code: &mut String) -> Result<Vec<String>> {
    let group = path.file_stem().and_then(|stem| stem.to_str()).ok_or("the name is not UTF-8")?;
    let source = fs::read_to_string(path)?;
    let document = DeTable::parse(&source)?;
    let rules = document.get_ref().get("rule").and_then(|rules| rules.get_ref().as_array());

    writeln!(code, "/// The `{group}/...` rules.\npub mod {group} {{")?;
    let mut constants = Vec::new();
    for rule in rules.ok_or("no [[rule]] table")? {
        let [id, severity, summary, consequence, remedy] = texts(rule.get_ref())?;
        let name = id.strip_prefix(&format!("{group}/")).ok_or(format!("{id} is in the wrong file"))?;
        let constant = name.to_uppercase().replace('-', "_");
        let severity = match severity {
            "error" => "Error",
            "warning" => "Warning",
            other => return Err(format!("{id}: unknown severity {other:?}").into()),
        };
        writeln!(
            code,
            "#[doc = \"The rule `{id}`.\"] pub static {constant}: &super::Rule = &super::Rule {{ id: {id:?}, \
             severity: super::Severity::{severity}, summary: {summary:?}, consequence: {consequence:?}, \
             remedy: {remedy:?} }};"
        )?;
        constants.push(format!("{group}::{constant}"));
    }
    writeln!(code, "}}")?;
    Ok(constants)
}

fn texts<'a>(rule: &'a DeValue<'_>) -> Result<[&'a str; 5]> {
    let table = rule.as_table().filter(|table| table.len() == KEYS.len());
    let table = table.ok_or(format!("a rule has exactly the keys {KEYS:?}"))?;
    let mut texts = [""; 5];
    for (text, key) in texts.iter_mut().zip(KEYS) {
        let value = table.get(key).and_then(|value| value.get_ref().as_str());
        *text = value.ok_or(format!("a rule lacks the text {key:?}"))?.trim();
    }
    Ok(texts)
}
