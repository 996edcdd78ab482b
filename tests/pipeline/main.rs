//! The tools as a user meets them: real binaries, files and pipes.

mod abends;
mod cases;
mod driver;
mod dump;
mod editing;
mod elf;
mod examples;
mod explain;
mod files;
mod fortran;
mod fortran_library;
mod gom;
mod help;
mod honeywell;
mod jobs;
mod jovial;
mod libraries;
mod madi;
mod mixed;
mod origins;
mod pipes;
mod refused_macros;
mod scratch;
mod third_machine;
