//! The supervisor: what a running program has in place of an operating system.
//!
//! Files, the printer, the clock and the run's limits are the same for every machine. A machine's
//! module turns its own calls into these. The world outside is reached only through a [`Host`].

pub mod abends;
mod clock;
mod engine;
mod extents;
mod files;
mod fortran;
pub mod h6000;
mod host;
mod input;
mod ioh;
mod mts;
mod numbers;
mod printer;
mod quota;
mod record_function;
mod records;
mod run;
pub mod s370;
mod session;
mod settings;
pub mod traceback;
mod words;

pub use engine::Engine;
pub use files::is_below_working_directory;
pub use host::Host;
pub use run::{Abend, Caller, Ending, Outcome};
pub use session::{Instruction, NamedRegister, Pause, Session, Start, Use};
pub use settings::{Binding, Carriage, RandomFile, Settings};
