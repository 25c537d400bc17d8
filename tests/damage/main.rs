//! Diagnosis and repair, through the library.

mod causes;
mod files;
mod generated;
mod limits;
mod mutants;
mod recognition;
mod refusals;
mod survey;
