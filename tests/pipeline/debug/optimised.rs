//! Under -O a variable shows the value that it has without -O, or none.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use ferrite_formats::debug::{DebugInfo, Kind, Missing, Type, View, unwind};
use ferrite_formats::machine::S370;
use ferrite_supervisor::{Host, Pause, Settings, h6000, s370};

use super::image;
use crate::scratch::{ROOT, Scratch};

const MOST_STEPS: usize = 6000;

/// Gives no input, and drops all output.
struct Quiet;

impl Host for Quiet {
    fn standard_input(&self) -> Box<dyn Read> {
        Box::new(io::empty())
    }

    fn standard_output(&self) -> Box<dyn Write> {
        Box::new(io::sink())
    }

    fn open(&self, _: &Path) -> io::Result<Box<dyn Read>> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn create(&self, _: &Path, _: bool) -> io::Result<Box<dyn Write>> {
        Ok(self.standard_output())
    }

    fn replace(&self, _: &Path) -> io::Result<Box<dyn Write>> {
        Ok(self.standard_output())
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.into())
    }

    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn sleep(&self, _: Duration) {}

    fn log(&self, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn is_interactive(&self) -> bool {
        false
    }

    fn wants_pulse(&self) -> bool {
        false
    }

    fn pulse(&self, _: u64) {}
}

/// The line of each frame, and the numbers that can be read there, by frame and name.
#[derive(Debug)]
struct Moment {
    lines: Vec<u32>,
    values: BTreeMap<(usize, String), u128>,
}

#[derive(Default)]
struct Course {
    moments: Vec<Moment>,
    in_registers: usize,
    gone: usize,
}

/// Without -O every instruction gives a moment, and with it the start of each line.
fn course(scratch: &Scratch, words: &str, is_optimised: bool) -> Course {
    scratch.run(&format!("ferrite build {words} {} --image -o image", if is_optimised { "-O" } else { "" }));
    let (image, host): (_, Rc<dyn Host>) = (image(&scratch.read("image")), Rc::new(Quiet));
    let start = if image.program.machine == S370 { s370::start } else { h6000::start };
    let (mut session, info) = (start(&image, &Settings::default(), &host).unwrap(), DebugInfo::of(&image));
    let mut course = Course::default();
    for _ in 0..if is_optimised { MOST_STEPS } else { 5 * MOST_STEPS } {
        let here = session.counter();
        if if is_optimised { info.begins_line(here) } else { info.position_at(here).is_some() } {
            let trace = unwind(&info, &session, session.frame());
            assert!(trace.is_complete, "{words}: {:?}", trace.frames);
            let lines =
                trace.frames.iter().map(|frame| info.position_at(frame.address).map_or(0, |it| it.line)).collect();
            let mut moment = Moment { lines, values: BTreeMap::new() };
            for (selected, frame) in trace.frames.iter().enumerate().take(2) {
                let view = View { info: &info, storage: &session, frames: &trace.frames, selected };
                for variable in info.variables_at(frame.address).into_iter().rev() {
                    let Type::Scalar(scalar) = &variable.shape else { continue };
                    let (spot, key) = (view.locate(variable), (selected, variable.name.clone()));
                    course.in_registers += usize::from(spot.is_ok_and(|spot| view.holder(spot).is_some()));
                    match spot.and_then(|spot| view.bits(spot, scalar)) {
                        Ok(bits) if scalar.kind != Kind::Address => _ = moment.values.insert(key, bits),
                        other => {
                            course.gone += usize::from(other == Err(Missing::OptimisedAway));
                            moment.values.remove(&key);
                        }
                    }
                }
            }
            course.moments.push(moment);
        }
        if matches!(session.advance(1), Some(Pause::End | Pause::Abend(_))) {
            break;
        }
    }
    course
}

#[test]
fn each_moment_of_optimised_code_is_one_of_the_plain_code() {
    let scratch = Scratch::copy_of(&Path::new(ROOT).join("tests/optimised"));
    for words in ["loops.f", "loops.f --target s370", "loops.gom", "loops.jov", "loops.madi"] {
        let (plain, optimised) = (course(&scratch, words, false), course(&scratch, words, true));
        let mut rest = &plain.moments[..];
        for moment in &optimised.moments {
            let agrees = |other: &Moment| {
                other.lines == moment.lines
                    && moment.values.iter().all(|(key, bits)| other.values.get(key) == Some(bits))
            };
            let near: Vec<_> = rest.iter().filter(|other| other.lines == moment.lines).take(2).collect();
            rest = &rest
                [rest.iter().position(agrees).unwrap_or_else(|| panic!("{words}: {moment:?} is none of {near:?}"))..];
        }
        assert!(optimised.moments.len() > 50 && optimised.in_registers > 0 && optimised.gone > 0, "{words}");
        assert_eq!((plain.in_registers, plain.gone), (0, 0), "{words}");
    }
}
