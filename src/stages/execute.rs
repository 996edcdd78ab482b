//! From a load module to a core image, and from that to an exit status.

use std::rc::Rc;
use std::time::Instant;

use ferrite_formats::image::Image;
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::{Address, Target};
use ferrite_formats::module::Module;
use ferrite_supervisor::{Ending, Host, Outcome, Settings};

use crate::exit::{self, Failure};
use crate::files::Input;
use crate::host::ThisComputer;
use crate::machines::System;
use crate::{codes, progress};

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
pub fn execute(image: &Image, settings: &Settings, show_statistics: bool) -> Result<u8, Failure> {
    let host: Rc<dyn Host> = Rc::new(ThisComputer);
    let start = Instant::now();
    let Outcome { ending, instructions } = (System::of(image.program.machine)?.run)(image, settings, &host);
    progress::hush();
    let seconds = start.elapsed().as_secs_f64();
    let status = match ending {
        Ending::Normal(code) => code.try_into().unwrap_or(u8::MAX),
        Ending::ReaderGone => exit::SUCCESS,
        Ending::Abnormal(report) => {
            exit::say(&report);
            exit::ABNORMAL_END
        }
    };
    if show_statistics {
        let rate = instructions as f64 / seconds / 1e6;
        exit::say(&format!("{instructions} instructions in {seconds:.3} s ({rate:.1} million a second)\n"));
    }
    Ok(status)
}
