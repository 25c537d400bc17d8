//! The HTML report: its data, and what a browser makes of it.

use serde_json::{Value, json};

use crate::browser::Browser;
use crate::support::*;

/// A folder and a file, which together end the script that holds them.
const HOSTILE: &str = "<!--<script></script><img src=x onerror=console.log(1)>&amp;\u{202e}\n.fsa";
const SHOWN: &str = r"<!--<script></script><img src=x onerror=console.log(1)>&amp;\u{202e}\n.fsa";

fn page(files: &[(&str, &[u8])], flags: &str) -> String {
    Scratch::with(files).run(&format!("check --exit-zero --output-format html {flags}")).exits(0).out
}

pub fn data(page: &str) -> Value {
    let json = page.split_once(r#"id="data">"#).unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str(json).unwrap()
}

fn mixed() -> String {
    let memo = sample("tioga/damaged-line-endings.tioga");
    let files: [(&str, &[u8]); 6] = [
        ("a.fsa", &sound()),
        ("b.fsa", &suspect()),
        ("cut.fsa", &sound()[..1000]),
        ("memo.tioga", &memo),
        ("notes.txt", b"hello"),
        ("page.fsa", b"<!DOCTYPE html><html>"),
    ];
    page(&files, "--show-skipped")
}

#[test]
fn only_a_file_with_findings_has_its_size_and_sections() {
    let files = data(&mixed())["files"].take();
    assert!(files[0]["layout"].is_null() && files[1]["layout"]["size"] == suspect().len());
    assert_eq!(files[5]["layout"], json!({ "size": 21, "sections": [] }));

    let many = [sample("flex/calculator.tables").repeat(500), b"rest".to_vec()].concat();
    let layout = data(&page(&[("a.tables", &many)], ""))["files"][0]["layout"].take();
    let sections = layout["sections"].as_array().unwrap();
    assert_eq!((sections.len(), &sections[64][0]), (65, &json!("further sections")));
}

#[test]
fn the_sections_of_each_format_cover_its_file() {
    let names =
        ["flex/three-scanners.tables", "fsa/fruit-ranked.fsa", "ptkq/json-values.ptkq", "tioga/memo.tioga"];
    for name in names.into_iter().chain(["xpat/paragraphs.exp"]) {
        let (bytes, format) = (sample(name), name.split('/').next().unwrap());
        let rule = format!(
            "[[rule]]\nid = 'site/small'\nformat = '{format}'\nmessage = 'm'\nrequire = {{ file_size = {{ max = 1 }} }}"
        );
        let layout =
            data(&page(&[(name, &bytes), ("fmtlint.toml", rule.as_bytes())], ""))["files"][0]["layout"]
                .take();
        let sections: Vec<(String, usize, usize)> =
            serde_json::from_value(layout["sections"].clone()).unwrap();
        let alignment = if format == "ptkq" { 64 } else { 1 };
        let end = sections.iter().fold(0, |end, (section, offset, length)| {
            assert_eq!(*offset, end, "{section} of {name}");
            (offset + length).next_multiple_of(alignment)
        });
        assert!(sections.len() > 1 && end == bytes.len(), "{name}: {layout}");
    }
}

#[test]
fn the_page_totals_filters_and_sorts_by_keyboard() {
    let Some(mut browser) = Browser::open(&mixed()) else { return };
    assert_eq!(browser.texts("h1"), ["3 files have errors"]);
    assert_eq!(browser.texts("#skipped"), ["Skipped, and so not checked: 1 of no known format."]);
    assert_eq!(browser.texts("#by-format tbody tr"), ["fsa\t3\t1\t1", "tioga\t1\t1\t0", "unknown\t1\t1\t0"]);
    assert!(browser.texts("#by-rule tbody tr").contains(&"fsa/truncated\t1\t1".into()));
    assert!(browser.texts("#by-cause tbody tr").contains(&"line-endings\t1".into()));
    assert_eq!(browser.texts(".path"), ["cut.fsa", "memo.tioga", "page.fsa", "b.fsa", "a.fsa", "notes.txt"]);

    browser.tab_to("#by-format tr:nth-child(2) button");
    browser.press("Enter");
    assert_eq!(browser.texts(".path"), ["memo.tioga"]);
    browser.tab_to("#clear");
    browser.press("Enter");
    browser.tab_to("[data-column=path]");
    browser.press("Enter Enter");
    assert_eq!(browser.texts("[aria-sort=descending]"), ["Path"]);
    assert_eq!(browser.texts(".path"), ["page.fsa", "notes.txt", "memo.tioga", "cut.fsa", "b.fsa", "a.fsa"]);

    browser.press("/ F S A /");
    assert_eq!(browser.texts(".path"), ["cut.fsa", "b.fsa"]);
    browser.press("Enter Enter ArrowDown Enter");
    assert_eq!(
        browser.texts(".legend .error"),
        [format!("missing ({} bytes): 1 finding", thousands(sound().len() - 1000))]
    );
    assert_eq!(browser.texts(".legend .warning"), ["after the sections (5 bytes): 1 finding"]);
    assert_eq!(browser.texts(".map mark").len(), 2);
    assert_eq!(
        browser.texts(".finding.warning pre mark").concat().replace(|c: char| !c.is_ascii_digit(), ""),
        "6578747261"
    );
    let help = fmtlint::catalogue::find("fsa/trailing-data").unwrap().remedy;
    assert!(browser.texts(".finding.warning")[0].contains(&help.replace('`', "")));
    browser.press("Enter");
    assert_eq!(browser.texts(".details").len(), 1);

    browser.tab_to("#verdict");
    browser.press("ArrowDown");
    assert_eq!(browser.texts(".path"), ["cut.fsa"]);

    let backgrounds = ["light", "dark"].map(|scheme| {
        let features = json!([{ "name": "prefers-color-scheme", "value": scheme }]);
        browser.call("Emulation.setEmulatedMedia", json!({ "features": features }));
        browser.eval("getComputedStyle(document.body).backgroundColor")
    });
    assert_ne!(backgrounds[0], backgrounds[1]);
    browser.assert_quiet();
}

fn thousands(number: usize) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", thousands(number / 1000), number % 1000)
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn names_and_contents_stay_text() {
    let config = "[[rule]]\nid = 'site/name'\nformat = 'flex'\nmessage = '</script><img>'\nremedy = '<img>'\n\
                  require = { 'sets[].name' = { matches = '^yy' } }";
    let mut tables = sample("flex/calculator.tables");
    tables[20..25].copy_from_slice(b"<img>");
    let page = page(&[(HOSTILE, &damaged()), ("a.tables", &tables), ("fmtlint.toml", config.as_bytes())], "");
    assert!(!page.contains("<img") && !page.contains("<!--"));

    let Some(mut browser) = Browser::open(&page) else { return };
    browser.press("/ Enter Enter ArrowDown Enter");
    assert_eq!(browser.texts(".path"), [SHOWN, "a.tables"]);
    let details = browser.texts(".details").concat();
    assert!(details.contains("</script><img>") && details.contains("header of \"<img>les\""), "{details}");
    assert_eq!(browser.eval("document.images.length"), 0);
    assert!(browser.texts("#skipped")[0].contains("--show-skipped"));
    browser.assert_quiet();

    let inject = "document.body.append(Object.assign(document.createElement('script'), { text: 'ran = 1' })); typeof ran";
    assert_eq!(browser.eval(inject), "undefined", "the policy allows no other script");
}

#[test]
fn a_hundred_thousand_files_are_shown_a_page_at_a_time() {
    let page = page(&[("NAME.fsa", &damaged())], "");
    let record = page.lines().find(|line| line.contains("NAME.fsa")).unwrap();
    let records: Vec<String> =
        (0..100_000).map(|index| record.replace("NAME", &format!("{index:05}"))).collect();
    let Some(mut browser) = Browser::open(&page.replace(record, &records.join(",\n"))) else { return };
    assert_eq!(browser.texts("#range"), ["1 to 100 of 100,000 files"]);
    assert!(browser.eval("document.querySelectorAll('*').length").as_u64().unwrap() < 2000);

    browser.press("/ Enter ArrowRight ArrowUp");
    assert_eq!(browser.texts(":focus"), ["00099.fsa"]);
    browser.press("End");
    assert_eq!(browser.texts(":focus, #range"), ["99,901 to 100,000 of 100,000 files", "99999.fsa"]);
    browser.press("/ 5 4 3 2 1 .");
    assert_eq!(browser.texts(".path"), ["54321.fsa"]);
    browser.assert_quiet();
}

#[test]
fn a_run_without_files_does_not_look_like_success() {
    let Some(mut browser) = Browser::open(&page(&[], "")) else { return };
    browser.press("/ Enter");
    assert_eq!(browser.texts("h1, #range"), ["No file was checked", "No file to list"]);
    browser.assert_quiet();
}
