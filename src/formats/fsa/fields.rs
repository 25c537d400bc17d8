//! The values that users' rules can test.

use super::{header, spelling};
use crate::formats::fields::fields;
use crate::formats::{Datum, Field, Kind};

pub(super) static FIELDS: &[Field] = fields! { Fsa(model);
    "magic", Kind::Integer, "The signature, 0x79832469."
        => [Datum::stored(model.header.magic, header::MAGIC.span())];
    "version", Kind::Integer, "The writer's version: major x 1,000,000 + minor x 1,000 + revision."
        => [Datum::stored(model.header.version, header::VERSION.span())];
    "checksum", Kind::Integer, "The stored sum of the sections after the header."
        => [Datum::stored(model.header.checksum, header::CHECKSUM.span())];
    "size", Kind::Integer, "The number of cells in each table."
        => [Datum::stored(model.header.size, header::SIZE.span())];
    "start", Kind::Integer, "The start state."
        => [Datum::stored(model.header.start, header::START.span())];
    "data_size", Kind::Integer, "The length of the data store in bytes."
        => [Datum::stored(model.header.data_size, header::DATA_SIZE.span())];
    "data_type", Kind::Integer, "0 for variable-size items, 1 for fixed-size items."
        => [Datum::stored(model.header.data_type, header::DATA_TYPE.span())];
    "fixed_data_size", Kind::Integer, "The length of each item if they have a fixed size, otherwise 0."
        => [Datum::stored(model.header.fixed_data_size, header::FIXED_DATA_SIZE.span())];
    "has_perfect_hash", Kind::Boolean, "Whether a hash table gives each word its rank."
        => [Datum::stored(model.header.has_perfect_hash != 0, header::HAS_PERFECT_HASH.span())];
    "serial", Kind::Integer, "The number chosen by whoever built the dictionary."
        => [Datum::stored(model.header.serial, header::SERIAL.span())];
    "words", Kind::Integer, "The number of words, up to 2^63 - 1."
        => [Datum::derived(model.automaton.and_then(|automaton| automaton.words))];
    "states", Kind::Integer, "The number of reachable states."
        => [Datum::derived(model.automaton.map(|automaton| automaton.states))];
    "final_states", Kind::Integer, "The number of reachable states at which a word ends."
        => [Datum::derived(model.automaton.map(|automaton| automaton.final_states))];
    "transitions", Kind::Integer, "The number of transitions of the reachable states."
        => [Datum::derived(model.automaton.map(|automaton| automaton.transitions))];
    "items", Kind::Integer, "The number of data items in use. Words may share one."
        => [Datum::derived(model.items)];
    "has_empty_word", Kind::Boolean, "Whether the empty string is a word."
        => [Datum::derived(model.has_empty_word())];
    @costly "words_not_utf8", Kind::Integer, "The number of words that are not valid UTF-8."
        => [Datum::derived(model.count_words(spelling::not_utf8))];
    @costly "words_with_capitals", Kind::Integer, "The number of words with a capital letter of any script, in UTF-8."
        => [Datum::derived(model.count_words(spelling::with_capitals))];
    @costly "words_ending_in_cr", Kind::Integer, "The number of words that end in a carriage return."
        => [Datum::derived(model.count_words(spelling::ending_in_cr))];
};
