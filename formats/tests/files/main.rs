//! The binary files: their exact bytes, reading back, and damage.

mod decks;
mod facts;
mod gcos_decks;
mod libraries;
mod programs;
