//! The command lines of the suite: files, terminals and exit statuses around the libraries.
//!
//! Each tool is one or two of the `stages`, and the driver is all of them in one process.
//! A language is added in `languages`, and a machine in `machines` and `assemblers`.

mod assemblers;
mod codes;
pub mod commands;
mod depfile;
mod exit;
mod files;
mod flags;
mod host;
pub mod languages;
mod machines;
mod members;
mod messages;
mod progress;
mod replacement;
mod stages;
