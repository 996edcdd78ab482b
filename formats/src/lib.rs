//! What passes between the tools of the suite. Nothing here reads a file or prints.

pub mod compool;
pub mod container;
pub mod debug;
pub mod deck;
pub mod diagnostic;
pub mod ebcdic;
pub mod elf;
pub mod facts;
pub mod h6000;
pub mod image;
pub mod kind;
pub mod library;
pub mod listing;
pub mod machine;
pub mod madi;
pub mod marks;
pub mod module;
pub mod mts;
pub mod number;
pub mod object;
pub mod object_file;
pub mod program;
pub mod routine;
pub mod s370;
pub mod source;
pub mod time;
