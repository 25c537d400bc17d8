//! The CSV report.

use std::collections::HashMap;

use crate::support::*;

fn report(scratch: &Scratch, flags: &str) -> String {
    scratch.run(&format!("check --exit-zero --output-format csv {flags}")).exits(0).out
}

fn rows(text: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn a_row_for_each_finding_and_for_each_file_without_one() {
    let mut twice = suspect();
    twice[40] = 1;
    let memo = sample("tioga/damaged-line-endings.tioga");
    let files: [(&str, &[u8]); 4] =
        [("a, \"é\"\n.fsa", &sound()), ("b.fsa", &twice), ("c.tioga", &memo), ("d.txt", b"text")];
    let text = report(&Scratch::with(&files), "--show-skipped");
    assert!(text.starts_with("\u{feff}path,format,") && text.ends_with("\r\n"));
    assert_eq!(text.matches('\n').count(), text.matches("\r\n").count());
    assert!(text.contains("\r\n\"a, \"\"é\"\"\\n.fsa\",\"fsa\",\"valid\","), "{text}");

    let rows = rows(&text);
    let brief = |row: &HashMap<String, String>| ["verdict", "rule", "cause"].map(|key| &*row[key]).join(" ");
    let expected = [
        "valid  ",
        "warning fsa/reserved ",
        "warning fsa/trailing-data ",
        "error tioga/file-length line-endings",
        "skipped  ",
    ];
    assert_eq!(rows.iter().map(brief).collect::<Vec<_>>(), expected);
    assert_eq!([&rows[2]["offset"], &rows[2]["length"]], [&sound().len().to_string(), "5"]);
    assert_eq!(rows[2]["help"], fmtlint::catalogue::find("fsa/trailing-data").unwrap().remedy);
    assert_eq!(
        [&rows[3]["notes"], &rows[4]["notes"]],
        ["not checked: the nodes", "it is of no known format"]
    );
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn no_cell_is_a_formula_whichever_separator_the_spreadsheet_expects() {
    let names = ["=1+1", "+1", "-1", "@SUM(1)", " =1", "\t=1", "\r=1", "＝1", "a;=1", "a;\"=1", "a; -1"];
    let config = "[[rule]]\nid = 'site/small'\nformat = 'fsa'\nmessage = '=2;=3'\nremedy = '@4'\n\
                  require = { file_size = { max = 1 } }";
    let scratch = Scratch::with(&[("fmtlint.toml", config.as_bytes())]);
    names.iter().for_each(|name| scratch.write(name, sound()));
    let text = report(&scratch, "");
    assert_eq!(rows(&text).len(), names.len());
    assert!(rows(&text).iter().any(|row| row["path"] == "'=1+1"), "{text}");
    for separator in [b',', b';'] {
        let mut reader =
            csv::ReaderBuilder::new().delimiter(separator).flexible(true).from_reader(text.as_bytes());
        for row in reader.records().map(Result::unwrap) {
            assert!(
                row.iter().all(|cell| !cell.trim_start().starts_with(['=', '+', '-', '@', '＝'])),
                "{row:?}"
            );
        }
    }
}
