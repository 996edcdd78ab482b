//! The command lines of the suite.
