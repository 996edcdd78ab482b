//! Debug information, from the compilers to the running program.

mod carrying;
mod optimised;
mod page;
mod tracebacks;

use std::path::Path;

use ferrite_formats::image::Image;
use ferrite_formats::machine::Target;

use crate::scratch::{ROOT, Scratch};

/// With the programs of `tests/faults`.
fn faults() -> Scratch {
    Scratch::copy_of(&Path::new(ROOT).join("tests/faults"))
}

fn image(bytes: &[u8]) -> Image {
    Image::read(bytes, &Target::ALL.map(Target::machine)).unwrap()
}

/// The frames of an abnormal end, such as `PART (GOM) at divide.gom:13`, without those of the run-time library.
#[track_caller]
fn frames(scratch: &Scratch, line: &str) -> Vec<String> {
    let report = scratch.fails(line, 70, "traceback").errors;
    assert!(!report.contains("the trace ends here"), "{line}: {report}");
    let frames = report.lines().filter_map(|line| line.strip_prefix("  #")?.split_once(' '));
    frames.map(|(_, place)| place.trim().to_owned()).filter(|place| !place.contains("run-time library")).collect()
}
