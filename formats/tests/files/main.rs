//! The binary files: their exact bytes, reading back, and damage.

mod decks;
mod libraries;
mod programs;
