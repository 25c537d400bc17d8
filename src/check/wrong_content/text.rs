//! Text that stands in for a file: pointers, links and what a merge leaves.

use super::WrongContent;
use crate::formats::Probe;
use crate::formats::file_format::Promise;
use crate::text::Quoted;

/// The start of a file that is text.
pub(super) struct Text {
    pub text: String,
    /// Whether that is all of it.
    pub is_whole: bool,
}

/// The start of each, what it is and the remedy.
const STAND_INS: [(&str, &str, &str); 8] = [
    ("/annex/objects/", "a git-annex pointer", ANNEX),
    ("#$# git-fat ", "a git-fat pointer", "Run `git fat pull`."),
    (
        "version https://git-lfs.",
        "a damaged Git LFS pointer",
        "Restore the pointer from git, then run `git lfs pull`.",
    ),
    ("XSym\n", "a symbolic link as an SMB share stores it", "Replace it with the file that it leads to."),
    ("[InternetShortcut]", "a shortcut to a web address", "Download the file that it leads to."),
    ("$ANSIBLE_VAULT;", "encrypted by Ansible Vault", "Run `ansible-vault decrypt`."),
    ("-----BEGIN PGP MESSAGE-----", "encrypted by PGP", "Decrypt the file."),
    ("-----BEGIN AGE ENCRYPTED FILE-----", "encrypted by age", "Decrypt the file."),
];
const ANNEX: &str = "Run `git annex get` on the file.";
const LINK: &str = "Check the file out again with `git config core.symlinks true`, or replace it with the file that it leads to.";

pub(super) fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte >= b' ' || byte.is_ascii_whitespace())
}

impl Text {
    /// PowerShell saves an error page as UTF-16.
    pub(super) fn of(probe: &Probe<'_>) -> Option<Self> {
        let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
            String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
        };
        let text = match probe.head {
            [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
            [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
        };
        is_text(text.as_bytes()).then_some(Self { text, is_whole: probe.bytes().is_some() })
    }

    /// All of it without the blanks around it, if it is that short.
    pub(super) fn whole(&self) -> Option<&str> {
        self.is_whole.then(|| self.text.trim())
    }
}

pub(super) fn stand_in(text: &Text, name: &[u8]) -> Option<WrongContent> {
    if let Some(&(_, what, remedy)) = STAND_INS.iter().find(|(start, ..)| text.text.starts_with(start)) {
        return Some(WrongContent::new(what, remedy));
    }
    let whole = text.whole()?;
    let is_digest = |digits: &str| {
        [32, 40, 64].contains(&digits.len()) && digits.bytes().all(|it| it.is_ascii_hexdigit())
    };
    match whole {
        _ if whole.contains(".git/annex/objects/") && !whole.contains('\n') => {
            Some(WrongContent::new("a git-annex link that was checked out as text", ANNEX))
        }
        _ if whole.lines().any(|line| line == "outs:") && whole.contains("md5: ") => Some(WrongContent::new(
            "a DVC pointer",
            "Run `dvc pull`, and keep the pointer under its .dvc name.",
        )),
        _ if is_digest(whole) => {
            let found = WrongContent::new(
                "a checksum, as git-media and CMake keep in a file's place",
                "Fetch the content that it points to.",
            );
            Some(found.needing(Promise::Likely))
        }
        _ => link(&text.text, name),
    }
}

/// Without symbolic links, git and unzip write a link's target as the file, with no line end.
fn link(target: &str, name: &[u8]) -> Option<WrongContent> {
    let is_path =
        ["../", "./", "/"].iter().any(|start| target.starts_with(start)) && !target.starts_with("//");
    let is_word = !target.contains(' ');
    let ending = |path: &[u8]| memchr::memrchr(b'.', path).map(|dot| path[dot..].to_ascii_lowercase());
    let has_same_ending = ending(name).is_some() && ending(name) == ending(target.as_bytes());
    let needs = match (is_path, is_word, has_same_ending) {
        _ if target.contains(['\n', '\r', '\t', '*']) => return None,
        (true, _, true) | (_, true, true) => Promise::Weak,
        (true, true, false) => Promise::Likely,
        _ => return None,
    };
    let what = format!("a symbolic link to {} that was saved as text", Quoted(target.as_bytes()));
    Some(WrongContent::new(what, LINK).needing(needs))
}

/// git marks conflicts in what it takes for text, which includes the pointers that stand for binary files.
pub(super) fn conflict(text: &Text, probe: &Probe<'_>) -> Option<WrongContent> {
    let starts_line = |marker: &str| {
        let in_tail = || memchr::memmem::find(probe.tail, format!("\n{marker}").as_bytes()).is_some();
        text.text.lines().any(|line| line.starts_with(marker)) || in_tail()
    };
    let is_pointer = ["oid sha256:", "/annex/objects/"].into_iter().any(starts_line);
    let needs = match text.text.starts_with("<<<<<<< ") {
        _ if is_pointer => Promise::Weak,
        true => Promise::Likely,
        false => Promise::Certain,
    };
    let remedy = "Choose one side with `git checkout --ours` or `--theirs`, or build the file again.";
    let what = if starts_line("oid sha256:") { "a Git LFS pointer" } else { "text" };
    (starts_line("<<<<<<< ") && starts_line("=======") && starts_line(">>>>>>> ")).then(|| {
        WrongContent::new(format!("{what} with the markers of a merge conflict"), remedy).needing(needs)
    })
}
