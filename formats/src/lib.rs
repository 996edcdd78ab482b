//! What passes between the tools of the suite.

pub mod number;
pub mod s370;
