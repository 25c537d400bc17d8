//! The daemon: file events in, verdicts out. Each module imports only from those above it in this table.
//!
//! | Module | Its job |
//! |---|---|
//! | `settings`, `roots`, `hint`, `transfers`, `announcement` | The vocabulary |
//! | `state`, `history` | What is remembered of each file, and what a new check makes of that |
//! | `jobs` | Every stat, listing and read |
//! | `core` | Every decision, as a pure function |
//! | `store` | The state in SQLite |
//! | `driver` | Threads, tokio, notify and the clock |
//! | `simulation`, `fuzzing` | Drivers for tests |

mod announcement;
mod core;
mod driver;
mod fuzzing;
mod hint;
mod history;
mod jobs;
mod manifests;
mod roots;
mod settings;
#[cfg(test)]
mod simulation;
mod state;
pub(crate) mod store;
mod transfers;

pub(crate) use self::driver::{LogWriter, Setup, run};
pub use self::fuzzing::fuzz_state;
pub(crate) use self::history::accept;
pub(crate) use self::roots::Roots;
pub(crate) use self::settings::Settings;
pub(crate) use self::state::SavedState;
