//! Assembly text for people to read: what every compiler needs to write BAL or GMAP.
//!
//! A [`Writer`] puts statements in the standard columns and keeps comments harmless. [`Labels`]
//! turns the names of a program into labels that are legal and distinct. [`bal`] spells constants.

pub mod bal;
mod labels;
mod writer;

pub use labels::Labels;
pub use writer::Writer;
