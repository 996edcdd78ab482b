//! What passes between the tools of the suite.
