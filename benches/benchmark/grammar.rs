//! Many PTKQ modules against one very large `parser.c`.

use anyhow::Result;
use fmtlint_testkit::ptkq::{sample, sample_grammar};

use crate::inputs::{Scratch, name_in_tree};
use crate::measure;
use crate::table::{Table, size, time};

const PARSER_SIZE: usize = 100_000_000;
/// A line of the parse table, which is nearly all of a real parser.
const ACTION: &str = "    [anon_sym_LBRACE] = ACTIONS(1234),\n";

pub fn run(scratch: &Scratch) -> Result<Table> {
    let mut table = Table::new(&["Modules", "Time", "Without the grammar", "Peak memory"]);
    scratch.write("parser.c", (sample_grammar() + &ACTION.repeat(PARSER_SIZE / ACTION.len())).as_bytes())?;
    let module = sample::query().write().bytes;
    for count in [1, 1000] {
        let root = count.to_string();
        (0..count).try_for_each(|index| scratch.write(&name_in_tree(&root, index, "query.ptkq"), &module))?;
        let both =
            measure::compare(&scratch.check([&root, "--grammar", "parser.c"]), &scratch.check([&root]))?;
        table.row(&[
            &root,
            &time(both.subject.seconds),
            &time(both.baseline.seconds),
            &size(both.subject.peak_bytes),
        ]);
    }
    table.note("The `parser.c` has 100 MB, and is read once for all the modules.");
    Ok(table)
}
