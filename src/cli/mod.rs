//! The command line: one file per subcommand. Results go to standard output, all else to standard error.

mod accept;
mod check;
mod config;
mod dump;
mod explain;
mod fields;
mod file_list;
mod git;
mod hook;
mod init;
mod manifest;
mod manuals;
mod one_file;
mod options;
mod other_configs;
mod output;
mod path_arguments;
mod progress;
mod repair;
mod reporting;
mod rules;
mod states;
mod status;
mod textconv;
mod watch;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::options::Global;
pub use crate::watch::fuzz_state;

/// Strictly validate flex tables, Vespa FSA, Plotnik PTKQ, XPAT and Tioga files
#[derive(Debug, Parser)]
#[command(
    name = "fmtlint",
    version,
    max_term_width = 110,
    after_help = "Exit status: 0 no errors; 1 errors found; 2 the job could not be done."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Check files, directories, standard input, or git's index and commits
    Check(Box<check::Arguments>),
    /// Draft a config from the files in this directory
    Init(init::Arguments),
    /// Check files whenever they change
    Watch(watch::Arguments),
    /// List the daemon's current violations
    Status(status::Arguments),
    /// Tell the daemon that a change to a file was deliberate
    Accept(accept::Arguments),
    /// Show the decoded structure of a file
    Dump(dump::Arguments),
    /// Undo accidental damage, and write the result to a new file
    Repair(repair::Arguments),
    /// List the rules, your own included
    Rules(rules::List),
    /// Explain a rule, a cause or a format
    Explain(explain::Arguments),
    /// List the fields that your own rules can test
    Fields(fields::Arguments),
    /// Print the settings in force, and where each comes from
    Config(config::Arguments),
    /// Install or remove a git hook
    #[command(subcommand)]
    Hook(hook::Action),
    /// Print completions for a shell
    Completions(manuals::Completions),
    /// Print the manual page
    Man(manuals::Man),
}

/// How a run ends. A worse end compares greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Clean = 0,
    Findings = 1,
    Trouble = 2,
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    crate::platform::memory::restart_if_limited();
    let Cli { command, global } = Cli::parse();
    crate::check::panics::install_hook();
    let result = match command {
        Command::Check(arguments) => arguments.run(&global),
        Command::Init(arguments) => arguments.run(&global),
        Command::Watch(arguments) => arguments.run(&global),
        Command::Status(arguments) => arguments.run(&global),
        Command::Accept(arguments) => arguments.run(&global),
        Command::Dump(arguments) => arguments.run(&global),
        Command::Repair(arguments) => arguments.run(&global),
        Command::Rules(arguments) => arguments.run(&global),
        Command::Explain(arguments) => arguments.run(&global),
        Command::Fields(arguments) => arguments.run(),
        Command::Config(arguments) => arguments.run(&global),
        Command::Hook(action) => action.run(&global),
        Command::Completions(arguments) => arguments.run(),
        Command::Man(arguments) => arguments.run(),
    };
    let exit = result.unwrap_or_else(|error| {
        global.complain("error", format_args!("{error:#}"));
        Exit::Trouble
    });
    ExitCode::from(exit as u8)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_definition_is_consistent() {
        <super::Cli as clap::CommandFactory>::command().debug_assert();
    }
}
