//! Diagnosis and repair, through the library.

mod bit_flips;
mod causes;
mod encodings;
mod files;
mod generated;
mod limits;
mod mutants;
mod recognition;
mod refusals;
mod survey;
