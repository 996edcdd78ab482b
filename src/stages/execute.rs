//! From a load module to a core image, and from that to an exit status.

use std::rc::Rc;
use std::time::Instant;

use ferrite_debugger::{Trace, observe};
use ferrite_formats::debug::DebugInfo;
use ferrite_formats::image::Image;
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::{Address, Target};
use ferrite_formats::module::Module;
use ferrite_supervisor::{Ending, Host, Session, Settings};

use crate::exit::{self, Failure};
use crate::files::Input;
use crate::flags::RunFlags;
use crate::host::ThisComputer;
use crate::machines::System;
use crate::{codes, messages, progress};

pub fn relocate(module: Module, origin: Option<Address>) -> Result<Image, Failure> {
    let origin = origin.unwrap_or(System::of(module.program.machine)?.default_origin(&module));
    Ok(ferrite_loader::load(module, origin)?)
}

pub fn read_image(input: &Input) -> Result<Image, Failure> {
    if FileKind::of(&input.bytes) != Some(FileKind::Image) {
        let message = format!("{} is {}, not a core image", input.name, FileKind::describe(&input.bytes));
        return Err(Failure::new(&codes::WRONG_KIND, message));
    }
    let image = Image::read(&input.bytes, &Target::ALL.map(Target::machine));
    image.map_err(|error| Failure::new(&codes::CORRUPT, format!("{}: {error}", input.name)))
}

/// Runs the program, and gives the exit status.
pub fn execute(image: &Image, settings: &Settings, flags: &RunFlags) -> Result<u8, Failure> {
    let start = Instant::now();
    let (outcome, profile) = if flags.trace.is_none() && !flags.profile {
        (begin(image, settings)?.run(), None)
    } else {
        let mut info = DebugInfo::of(image);
        let trace = flags.trace.as_deref().map(|routines| Trace::of(&info, routines)).transpose();
        let trace = trace.map_err(|reason| Failure::Usage(format!("--trace: {reason}")))?;
        let (outcome, profile) = observe(begin(image, settings)?, &mut info, trace);
        (outcome, flags.profile.then(|| profile.report(&info)))
    };
    let (seconds, instructions) = (start.elapsed().as_secs_f64(), outcome.instructions);
    let status = status(outcome.ending);
    profile.iter().for_each(|report| exit::say(report));
    if flags.stats {
        let rate = instructions as f64 / seconds / 1e6;
        exit::say(&format!("{instructions} instructions in {seconds:.3} s ({rate:.1} million a second)\n"));
    }
    Ok(status)
}

/// Puts the program into storage, ready to run.
pub fn begin<'a>(image: &'a Image, settings: &Settings) -> Result<Session<'a>, Failure> {
    let host: Rc<dyn Host> = Rc::new(ThisComputer);
    (System::of(image.program.machine)?.start)(image, settings, &host).map_err(Failure::CannotStart)
}

/// Reports an abnormal end, and gives the exit status.
pub fn status(ending: Ending) -> u8 {
    progress::hush();
    match ending {
        Ending::Normal(code) => code.try_into().unwrap_or(u8::MAX),
        Ending::ReaderGone => exit::SUCCESS,
        Ending::Abnormal(abend) => {
            messages::show_abend(&abend);
            exit::ABNORMAL_END
        }
    }
}
