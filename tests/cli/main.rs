//! The real binary, run in scratch directories as a user would run it.

mod archive_faults;
mod archives;
mod bags;
mod baseline;
mod browser;
mod check;
mod companions;
mod config;
mod corpus;
mod daemon;
mod docs;
mod dump;
mod git;
mod hook;
mod html;
mod init;
mod manifests;
#[cfg(target_os = "linux")]
mod manual;
#[cfg(target_os = "linux")]
mod memory;
mod repair;
mod reports;
mod settings;
mod skipped;
mod spreadsheet;
mod staged;
mod support;
mod system;
mod textconv;
mod user_rules;
mod walk;
#[cfg(windows)]
mod windows;
mod wrong_content;
mod xpat;
