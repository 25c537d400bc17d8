//! Checks the paths that it is given under the nearest config: `cargo run --example check -- samples`

fn main() -> Result<(), fmtlint::check::Error> {
    let linter = fmtlint::Linter::builder().build()?;
    for record in std::env::args_os().skip(1).flat_map(|path| linter.check_path(path)) {
        println!("{:?} is {}", record.path, if linter.passes(&record) { "sound" } else { "damaged" });
        for finding in &record.report.findings {
            println!("  {}: {}", finding.rule, finding.message);
        }
    }
    Ok(())
}
