//! Says how to run fmtlint where a hook manager or another hook is in charge.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{HookType, script};
use crate::paths;

const SHELLS: [&str; 5] = ["sh", "bash", "dash", "ksh", "zsh"];

/// What to do instead of writing `hook`, if it must not be written.
pub(super) fn instead(hook: &Path, kind: HookType, flags: &[String], is_taken: bool) -> Option<String> {
    let (shown, name, flags) = (paths::shown(hook), kind.name(), script::quoted(flags));
    let command = format!("fmtlint check {}{flags}", kind.flag());
    // husky writes this directory afresh at each install, and its scripts exit before any added line.
    if let Some(husky) =
        hook.parent().filter(|directory| directory.ends_with(".husky/_")).and_then(Path::parent)
    {
        let own = husky.join(name);
        let addition = addition(kind, &command, &format!("at the start of {}", paths::shown(&own)));
        return Some(format!("husky manages this repository's hooks, so nothing was written; {addition}"));
    }
    if !is_taken {
        return None;
    }

    let text = start_of(hook).unwrap_or_default();
    let advice = if text.contains("pre-commit.com") {
        let (entry, pass_filenames) = match kind {
            HookType::PrePush => (format!("fmtlint check --pre-push=origin --quiet{flags}"), false),
            _ => (format!("fmtlint check --staged --from-pre-commit --quiet{flags} --"), true),
        };
        let limit = match kind {
            HookType::PrePush => " (which passes on only the first ref of a push)",
            _ => "",
        };
        format!(
            "it belongs to the pre-commit framework{limit}, so add this to `repos` in .pre-commit-config.yaml, \
             indented like the entries there:\n\n\
             - repo: local\n  hooks:\n    - id: fmtlint-{name}\n      name: fmtlint\n      language: system\n      \
             entry: {}\n      stages: [{name}]\n      pass_filenames: {pass_filenames}\n      always_run: true\n      \
             require_serial: true",
            yaml(&entry)
        )
    } else if text.contains("call_lefthook") {
        format!(
            "it belongs to lefthook, so merge this into lefthook.yml:\n\n\
             {name}:\n  commands:\n    fmtlint:\n      run: {}\n      use_stdin: {}",
            yaml(&command.replace("$1", "{1}")),
            kind.reads_input()
        )
    } else if is_shell_script(&text) && !is_dispatcher(hook, name) {
        // A line at the end may never be reached, and would hide the status of the one before it.
        addition(kind, &command, "to it, right after its first line, and see that it is executable")
    } else {
        format!(
            "rename it to {name}.original, write this in its place, and make it executable:\n\n\
             #!/bin/sh\n{}\nexec \"$0.original\" \"$@\"",
            lines(kind, &command)
        )
    };
    Some(format!("{shown} is another hook, and was left as it is; {advice}"))
}

fn addition(kind: HookType, command: &str, place: &str) -> String {
    let lines = lines(kind, command);
    if kind.reads_input() {
        format!("add these lines {place}:\n\n{lines}")
    } else {
        format!("add `{lines}` {place}")
    }
}

/// Shell lines that run `command`, and leave the hook's input for the rest of the script.
fn lines(kind: HookType, command: &str) -> String {
    if !kind.reads_input() {
        return format!("{command} || exit");
    }
    format!(
        "if refs=$(cat) && [ -n \"$refs\" ]; then\n    printf '%s\\n' \"$refs\" | {command} || exit\n    \
         exec <<END\n$refs\nEND\nfi"
    )
}

fn start_of(hook: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    hook.is_file().then(|| File::open(hook))?.ok()?.take(64 << 10).read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

/// Whether the hook is a link to a script that may serve other hooks too.
fn is_dispatcher(hook: &Path, name: &str) -> bool {
    hook.read_link().is_ok_and(|target| target.file_stem().is_none_or(|stem| stem != name))
}

fn is_shell_script(text: &str) -> bool {
    let interpreter = text.strip_prefix("#!").and_then(|rest| rest.lines().next()).unwrap_or_default();
    interpreter.split([' ', '/']).any(|word| SHELLS.contains(&word))
}

fn yaml(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}
