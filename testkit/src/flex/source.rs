//! The outline of a generated scanner: just the lines that say something about its tables.

use fmtlint::catalogue::flex as rules;
use fmtlint::formats::flex::{self, Layout, ScannerSource, TableId};
use fmtlint::{Context, Findings, Format, Rule};

use super::Scanner;
use crate::{Specimen, properties};

/// The outline of the scanner that loads the first set of these sound tables.
pub fn scanner_source(tables: &[u8]) -> String {
    let model = flex::decode(tables).model.expect("the tables are sound");
    let set = &model.sets[0];
    let automaton = set.automaton().expect("the tables are sound");
    let entry = |id: TableId| {
        let (name, constant) = (id.name(), id.name()[3..].to_uppercase());
        format!("\t{{YYTD_ID_{constant}, (void**)&{name}, sizeof(flex_int32_t)}},\n")
    };
    let map: String = set.tables().filter_map(|table| table.id()).map(entry).collect();
    let conditions: String =
        (0..automaton.start_conditions).map(|index| format!("case YY_STATE_EOF(S{index}):\n")).collect();
    let columns = set.table(TableId::Nxt).map_or(0, |nxt| nxt.columns());
    let name = String::from_utf8_lossy(set.name().expect("the tables are sound"));
    let (action, jam, classes) = (automaton.rules + 1, automaton.states + 1, automaton.classes);
    format!(
        "#define FLEX_SCANNER\n#define YY_NXT_LOLEN ({columns})\n#define YY_END_OF_BUFFER {action}\n\
         #define YY_TRAILING_MASK 0x2000\nstatic struct yytbl_dmap yydmap[] =\n{{\n{map}{{0,0,0}}\n}};\n\
         yy_match:\nwhile ( yy_current_state != {jam} );\nswitch ( yy_act )\n{{\ncase 0:\ncase 1:\n\
         YY_RULE_SETUP\nYY_BREAK\n{conditions}case YY_END_OF_BUFFER:\n}}\n\
         YY_CHAR yy_c = (*yy_cp ? yy_ec[YY_SC_TO_UI(*yy_cp)] : {classes});\n#define YYTABLES_NAME \"{name}\"\n"
    )
}

/// Sound tables, each with a scanner that does not fit them.
pub(super) fn mismatched() -> Vec<(&'static Rule, Specimen)> {
    let tables = Scanner::small(Layout::Full).set().bytes();
    let edits = [
        (rules::SCANNER_NAME, "yytables", "zztables"),
        (rules::SCANNER_TABLES, "YYTD_ID_EC", "YYTD_ID_META"),
        (rules::SCANNER_CONSTANT, "YY_END_OF_BUFFER ", "YY_END_OF_BUFFER 1"),
        (rules::SCANNER_WIDTH, "flex_int32_t", "YY_CHAR"),
        (rules::SCANNER_ACTION, "case 1:\n", "case 1:\n(yy_c_buf_p) = yy_cp -= 9;\nYY_DO_BEFORE_ACTION;\n"),
    ];
    let specimen = |(rule, from, to): (&'static Rule, _, _)| {
        let scanner = Some(scanner_source(&tables).replace(from, to).into());
        (rule, Specimen { scanner, ..Specimen::new(rule.id.replace('/', "-") + ".tables", tables.clone()) })
    };
    edits.map(specimen).into()
}

/// The fuzz target: white space changes nothing, and sound tables break only the rules about the scanner.
pub fn fuzz_scanner(source: &[u8]) -> Option<Findings> {
    let scanner = properties::within_memory_limit(|| ScannerSource::parse(source)).ok()?;
    let with_cr: Vec<_> = source.split(|&byte| byte == b'\n').collect();
    assert_eq!(ScannerSource::parse(&with_cr.join(&b"\r\n"[..])).as_ref(), Ok(&scanner));
    let mut context = Context::default();
    context.scanner = Some(&scanner);
    let check = |(_, tables): (_, Scanner)| {
        let findings = properties::check(Format::Flex, &tables.set().bytes(), &context);
        assert!(findings.kept().iter().all(|it| it.rule.starts_with("flex/scanner-")), "{findings:#?}");
        findings
    };
    super::small_scanners()
        .map(check)
        .into_iter()
        .min_by_key(|findings| findings.count(rules::SCANNER_TABLES))
}

/// A scanner for each of the sets that [`fuzz_scanner`] checks, and then those that do not fit.
pub fn scanner_seeds() -> Vec<Vec<u8>> {
    let fitting = super::small_scanners().map(|(_, tables)| scanner_source(&tables.set().bytes()).into());
    fitting.into_iter().chain(mismatched().into_iter().filter_map(|(_, file)| file.scanner)).collect()
}
