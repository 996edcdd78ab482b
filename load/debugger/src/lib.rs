//! Looks into a running program: the debugger, the trace and the profile.
//!
//! All three drive a [`Session`](ferrite_supervisor::Session) of the supervisor, and know the source only through the
//! image's [debug information](ferrite_formats::debug). None changes the program's code, and none touches a terminal.

mod calls;
mod debugger;
mod expression;
mod observe;
mod places;
mod profile;
mod value;

pub use debugger::{Console, Debugger, Program};
pub use observe::{Trace, observe};
pub use profile::Profile;
pub use value::describe as describe_type;

/// A refusal is a message for the user.
type Answer<T = ()> = Result<T, String>;
