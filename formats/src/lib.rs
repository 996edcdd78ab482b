//! What passes between the tools of the suite. Nothing here reads a file or prints.

pub mod diagnostic;
pub mod ebcdic;
pub mod machine;
pub mod marks;
pub mod number;
pub mod object;
pub mod s370;
pub mod source;
pub mod time;
