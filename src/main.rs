//! The `fmtlint` command.

fn main() -> std::process::ExitCode {
    fmtlint::cli::main()
}
