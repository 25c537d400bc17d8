//! The values that users' rules can test.

use super::{Automaton, Layout, Set, TableId, Tables};
use crate::formats::fields::fields;
use crate::formats::{Datum, Field, Kind};

const LAYOUTS: &[&str] = &[Layout::Compressed.name(), Layout::Full.name(), Layout::Fast.name()];

pub(super) static FIELDS: &[Field] = fields! { Flex(file);
    "set_count", Kind::Integer, "The number of sets, one per scanner." => [Datum::derived(file.sets.len())];
    "sets[].name", Kind::Text, "`th_name`: the scanner's prefix, then `tables`."
        => file.sets.iter().map(|set| Datum::stored(set.name(), set.header.name_span()));
    "sets[].version", Kind::Text, "`th_version`: the release of flex that wrote the set."
        => file.sets.iter().map(|set| Datum::stored(set.version(), set.header.version_span()));
    "sets[].offset", Kind::Integer, "Where the set starts in the file."
        => file.sets.iter().map(|set| Datum::derived(set.offset()));
    "sets[].header_size", Kind::Integer, "`th_hsize`: the bytes in the set's header."
        => file.sets.iter().map(|set| Datum::stored(set.header_size(), set.header.size_span()));
    "sets[].size", Kind::Integer, "`th_ssize`: the bytes in the set, header included."
        => file.sets.iter().map(|set| Datum::stored(set.set_size(), set.header.set_size_span()));
    "sets[].flags", Kind::Integer, "`th_flags`, of which none is defined."
        => file.sets.iter().map(|set| Datum::stored(set.flags(), set.header.flags_span()));
    "sets[].layout", Kind::Choice(LAYOUTS), "How transitions are stored: by default, with `-Cf` or with `-CF`."
        => file.sets.iter().map(|set| Datum::derived(set.layout().map(Layout::name)));
    "sets[].states", Kind::Integer, "The states, counting the start states and the end-of-buffer state."
        => dimension(file, |automaton| automaton.states);
    "sets[].start_conditions", Kind::Integer, "The start conditions, counting `INITIAL`."
        => dimension(file, |automaton| automaton.start_conditions);
    "sets[].classes", Kind::Integer, "The classes into which input bytes fall."
        => dimension(file, |automaton| automaton.classes.into());
    "sets[].rules", Kind::Integer, "The rules, counting the default rule that flex adds."
        => dimension(file, |automaton| automaton.rules.into());
    "sets[].alphabet_size", Kind::Integer, "The input bytes covered: 128 for a 7-bit scanner, otherwise 256."
        => dimension(file, |automaton| automaton.alphabet_size.into());
    "sets[].has_equivalence_classes", Kind::Boolean, "Whether the set has `yy_ec`, from `-Ce`."
        => has_table(file, TableId::Ec);
    "sets[].has_meta_classes", Kind::Boolean, "Whether the set has `yy_meta`, from `-Cm`."
        => has_table(file, TableId::Meta);
    "sets[].has_accept_lists", Kind::Boolean,
        "Whether the set has `yy_acclist`, from `REJECT` or variable trailing context."
        => has_table(file, TableId::Acclist);
    "sets[].has_line_numbers", Kind::Boolean,
        "Whether the set has `yy_rule_can_match_eol`, from `%option yylineno`."
        => has_table(file, TableId::RuleCanMatchEol);
};

fn dimension<'a>(file: &'a Tables<'_>, read: fn(Automaton) -> u32) -> impl Iterator<Item = Datum<'a>> {
    file.sets.iter().map(move |set| Datum::derived(set.automaton().map(read)))
}

/// Unknown for a set whose tables cannot all be listed.
fn has_table<'a>(file: &'a Tables<'_>, id: TableId) -> impl Iterator<Item = Datum<'a>> {
    let has = move |set: &Set<'_>| set.layout().map(|_| set.table(id).is_some());
    file.sets.iter().map(move |set| Datum::derived(has(set)))
}
