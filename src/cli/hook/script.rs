//! Writes our hooks, and tells them from all others. One that the user has edited is no longer ours.

use std::env;

use xxhash_rust::xxh3::xxh3_64;

use super::HookType;
use crate::paths;

const OPENING: &str =
    "#!/bin/sh\n# Written by `fmtlint hook install`. `fmtlint hook uninstall` removes it.\nfmtlint='";
const MIDDLE: &str = "'\n[ -x \"$fmtlint\" ] || fmtlint=fmtlint\nexec \"$fmtlint\" check ";
/// A hook that ends in this needs no checksum. Earlier releases wrote no other.
const PLAIN_ENDING: &str = "--staged --quiet\n";
const CHECKSUM: &str = "# Checksum of the lines above: ";

/// The hook names this binary, since a graphical git client's PATH often lacks it, and falls back on PATH.
pub(super) fn write(kind: HookType, flags: &[String]) -> String {
    let program = env::current_exe().ok().and_then(|path| String::from_utf8(paths::bytes(&path).into()).ok());
    let program = program.filter(|path| !path.contains('\n')).unwrap_or_default().replace('\'', r"'\''");
    let ending = format!("{} --quiet{}\n", kind.flag(), quoted(flags));
    let script = format!("{OPENING}{program}{MIDDLE}{ending}");
    if ending == PLAIN_ENDING { script } else { sealed(&script) }
}

pub(super) fn is_ours(text: &str) -> bool {
    let program = || text.strip_prefix(OPENING)?.strip_suffix(PLAIN_ENDING)?.strip_suffix(MIDDLE);
    program().is_some_and(|program| !program.contains('\n'))
        || text.rsplit_once(CHECKSUM).is_some_and(|(script, _)| sealed(script) == text)
}

/// The flags as words of a shell command, each after a space.
pub(super) fn quoted(flags: &[String]) -> String {
    let is_plain =
        |flag: &str| flag.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_=./,".contains(&byte));
    let word = |flag: &String| match is_plain(flag) && !flag.is_empty() {
        true => format!(" {flag}"),
        false => format!(" '{}'", flag.replace('\'', r"'\''")),
    };
    flags.iter().map(word).collect()
}

fn sealed(script: &str) -> String {
    format!("{script}{CHECKSUM}{:016x}\n", xxh3_64(script.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_flag_that_the_shell_would_change_is_quoted() {
        let flags = ["--select=fsa,ptkq", "", "it's $HOME"].map(String::from);
        assert_eq!(quoted(&flags), r" --select=fsa,ptkq '' 'it'\''s $HOME'");
    }
}
