//! Vespa FSA dictionaries: words and their data, stored as an acyclic automaton packed into parallel tables.
//!
//! A state is an index `s` into the tables. It owns cell `s + c` if that cell holds the symbol `c`: a
//! transition for `c` in 1..=254, or a final marker, which points at a data item, for 255.

mod accidents;
mod bits;
mod cells;
mod checksum;
mod counts;
mod dump;
mod faults;
mod fields;
mod graph;
mod header;
mod layout;
mod links;
mod preload;
mod reach;
mod screen;
mod sections;
mod signature;
mod spec;
mod spelling;
mod store;
mod tables;
mod textconv;
mod visits;
mod words;
mod zeros;

pub use graph::Automaton;
pub use header::Header;
pub(super) use spec::Spec;
pub use words::{Word, Words};

use super::{Decoded, parallel};
use crate::catalogue::fsa as rules;
use crate::finding::Findings;
use graph::Graph;
use tables::Tables;

/// A decoded dictionary.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Dictionary<'a> {
    /// The header, as stored.
    pub header: Header,
    /// The size of the automaton, unless damage kept it from being walked.
    pub automaton: Option<Automaton>,
    /// The number of data items in use, unless the data store is damaged. Words may share an item.
    pub items: Option<u32>,
    file_size: u64,
    tables: Option<Tables<'a>>,
}

impl<'a> Dictionary<'a> {
    /// The words with their data, in byte order, which is the order of their ranks.
    ///
    /// The call takes time linear in the file's size, and each word is then found on demand: a few kilobytes
    /// can hold 2^90 of them. An automaton that has a cycle, or could not be walked, gives none.
    pub fn words(&self) -> Words<'a> {
        Words::new(self.walked_tables())
    }

    fn has_empty_word(&self) -> Option<bool> {
        self.walked_tables().map(|tables| tables.item_offset(self.header.start).is_some())
    }

    /// Counts some of the words. Like their total, that is unknown after a cycle or an illegal target.
    fn count_words(&self, count: fn(Tables<'a>) -> u64) -> Option<u64> {
        self.automaton?.words.and(self.tables).map(count)
    }

    fn walked_tables(&self) -> Option<Tables<'a>> {
        self.automaton.and(self.tables)
    }
}

/// Checks `bytes` as a dictionary. There is a model if the signature is right and the header is whole.
pub fn decode(bytes: &[u8]) -> Decoded<Dictionary<'_>> {
    let mut findings = Findings::default();
    let model = signature::read_header(bytes, &mut findings).map(|header| {
        header.check(bytes, &mut findings);
        let tables = Tables::locate(header, bytes, &mut findings);
        let file_size = bytes.len() as u64;
        let mut dictionary = Dictionary { header, automaton: None, items: None, file_size, tables };
        check_body(&mut dictionary, bytes, &mut findings);
        dictionary
    });
    if model.as_ref().is_none_or(|dictionary| dictionary.tables.is_none()) {
        findings.skip("the tables and the data store");
    }
    Decoded { model, findings }
}

fn check_body(dictionary: &mut Dictionary<'_>, bytes: &[u8], findings: &mut Findings) {
    let Some(tables) = &dictionary.tables else { return };
    let mut of_graph = Findings::default();
    let ((sound, graph), (of_checksum, of_cells, sound_store)) = parallel::join(
        bytes.len(),
        || match screen::check(tables) {
            None => (None, Graph::walk(tables, &mut of_graph)),
            sound => (sound, None),
        },
        || (checksum::check(tables), cells::check(tables), store::check_if_all_reachable(tables)),
    );

    let automaton = sound.or(graph.as_ref().map(|graph| graph.automaton));
    if let Some(Automaton { states, transitions, .. }) = automaton {
        [tables.header.size, states, transitions].into_iter().for_each(|steps| of_graph.spend(steps.into()));
    }

    findings.append(of_checksum);
    // If bytes were inserted or a size has shrunk, the sections are not where the header puts them. That leaves
    // faults all over them, and pushes out the end of a table, which is seldom a line end.
    let surplus = bytes.get(tables.layout.end() as usize..).unwrap_or_default();
    if findings.count(rules::CHECKSUM) > 0
        && surplus.iter().any(|byte| !matches!(byte, b'\r' | b'\n'))
        && (automaton.is_none() || of_cells.kept().len().saturating_add(of_graph.kept().len()) > 1)
    {
        findings.skip("the tables and the data store");
        return;
    }
    findings.append(of_cells);
    findings.append(of_graph);

    if automaton.is_none() {
        findings.skip("the state graph");
        findings.skip("the data store");
        return;
    }
    dictionary.automaton = automaton;
    dictionary.items = match (graph, sound_store) {
        (Some(mut graph), _) => {
            graph.visits.forget_counts();
            reach::check(tables, &graph, findings);
            store::check(tables, |state| graph.is_reachable(state), findings)
        }
        (None, Some((items, of_store))) => {
            findings.append(of_store);
            Some(items)
        }
        (None, None) => store::check(tables, |_| true, findings),
    };
}
