//! Checks the paths that it is given under the nearest config: `cargo run --example check -- samples`

use std::process::ExitCode;

fn main() -> Result<ExitCode, fmtlint::check::Error> {
    let linter = fmtlint::Linter::builder().build()?;
    let mut all_pass = true;
    for record in std::env::args_os().skip(1).flat_map(|path| linter.check_path(path)) {
        let passes = linter.passes(&record);
        all_pass &= passes;
        println!("{:?} {}", record.path, if passes { "passes" } else { "fails" });
        for finding in &record.report.findings {
            println!("  {}: {}", finding.rule, finding.message);
        }
    }
    Ok(if all_pass { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
