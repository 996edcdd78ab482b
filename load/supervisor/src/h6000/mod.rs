//! Runs a Honeywell 6000 program as GCOS would run a batch activity.
//!
//! A new service is a row of [`Service`] and an arm of [`Supervisor::serve`]. What becomes of a fault
//! is decided in [`Supervisor::fault`].

mod fortran;
mod jovial;
mod links;
mod probe;
mod record_io;
mod report;
mod services;

use std::collections::BTreeMap;
use std::rc::Rc;

use ferrite_formats::debug::{DebugInfo, Frame};
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::Operation;
use ferrite_formats::h6000::service::Service;
use ferrite_formats::image::Image;
use ferrite_formats::machine::H6000;
use ferrite_h6000::{Fault, Indicator, Processor, Stop};

use crate::clock::Clock;
use crate::engine::Runner;
use crate::files::Files;
use crate::run::{Guest, Halt, PostMortem, examine};
use crate::session::Probe;
use crate::{Host, Session, Settings};

/// The words below the program, which begin with the fault vectors.
pub const PREFIX_LENGTH: u32 = 64;
/// Holds `MME GEFINI`, for a main program that returns.
const EXIT_WORD: u32 = PREFIX_LENGTH - 1;
/// Memory is granted in blocks of this many words.
const BLOCK: u32 = 1024;
const STANDARD_FILES: &[&str] = &["I*", "P*"];

/// Loads an image for the Honeywell 6000.
pub fn start<'a>(image: &'a Image, settings: &Settings, host: &Rc<dyn Host>) -> Result<Session<'a>, String> {
    let mut supervisor = Supervisor {
        image,
        processor: Processor::new(image.end().0.next_multiple_of(BLOCK) + BLOCK),
        runner: Runner::new(settings.engine),
        files: Files::new(host, settings, STANDARD_FILES),
        clock: Clock::new(host, settings.clock),
        current: image.entry().0,
        switch_word: Word::ZERO,
        open_files: BTreeMap::new(),
        loaded_links: Vec::new(),
        post_mortem: None,
        held_fault: None,
        fortran: crate::fortran::State::new(settings, [STANDARD_FILES[0], STANDARD_FILES[1]]),
        nesting: fortran::Nesting::default(),
        jovial: jovial::State::default(),
    };
    supervisor.start();
    Ok(Session::new(supervisor, settings, host))
}

struct Supervisor<'a> {
    image: &'a Image,
    processor: Processor,
    runner: Runner<Processor>,
    files: Files,
    clock: Clock,
    /// The instruction that stopped the processor last, or the next one if none did.
    current: u32,
    switch_word: Word,
    open_files: BTreeMap<String, record_io::OpenFile>,
    /// The latest is last.
    loaded_links: Vec<&'a Image>,
    /// What was found at an abnormal end that wrap-up routines have put off.
    post_mortem: Option<PostMortem>,
    /// A fault that a debugger has yet to pass on.
    held_fault: Option<Stop>,
    fortran: crate::fortran::State,
    nesting: fortran::Nesting,
    jovial: jovial::State,
}

/// Where a program goes on after a service.
enum Resume {
    /// This many words after the MME, beyond the next.
    Skipping(u32),
    At(u32),
}

impl Supervisor<'_> {
    /// Loads the program, and enters it as TSX1 would.
    fn start(&mut self) {
        let exit = Operation::MME.mnemonic(0).word(Service::GEFINI as u32, 0);
        let loaded = self.store(EXIT_WORD, &[exit]).and_then(|()| self.load(self.image));
        debug_assert!(loaded.is_ok(), "memory is made to hold the image");
        let ic = self.image.entry().0;
        self.processor.change_registers(|registers| (registers.ic, registers.x[1]) = (ic, EXIT_WORD));
    }

    fn load(&mut self, image: &Image) -> Result<(), Fault> {
        let mut words = (image.origin.0..).zip(H6000.units(&image.program.text));
        words.try_for_each(|(address, bits)| self.processor.memory_mut().write(address, Word::new(bits)))
    }

    fn serve(&mut self, number: u32) -> Result<Resume, Halt> {
        let service = Service::numbered(number).ok_or_else(|| Halt::because(format!("there is no MME {number}")))?;
        match service {
            Service::GEFINI => Err(Halt::Exit(0)),
            Service::GEBORT => Err(self.abort()),
            Service::GESNAP => self.snapshot(),
            Service::GETIME => Ok(self.time()),
            Service::GELAPS => Ok(self.processor_time()),
            Service::GESETS | Service::GERETS => Ok(self.switches(service == Service::GESETS)),
            Service::GEMORE => self.more_memory(),
            Service::GEMREL => self.release_memory(),
            // Every transfer is complete when its MME returns, so there is nothing to wait for.
            Service::GEROAD | Service::GERELC => Ok(Resume::Skipping(0)),
            Service::RecordIo => self.record_io(),
            Service::Fortran => {
                let number = self.parameter(1)?.lower();
                self.in_library(|library| library.serve(number))
            }
            Service::Jovial => self.jovial(),
            Service::LoadLink => self.load_link(),
            _ => Err(Halt::because(format!("MME {} is not supported", service.name()))),
        }
    }

    /// Goes through the fault's pair in the slave prefix, if the program has put an instruction there.
    fn fault(&mut self, fault: Fault) -> Result<Resume, Halt> {
        let is_set = |&pair: &u32| self.word(pair + 1).is_ok_and(|instruction| instruction != Word::ZERO);
        // A fault of the vector's own instruction would come back for ever.
        let Some(pair) = fault.prefix_pair().filter(is_set).filter(|&pair| self.current != pair + 1) else {
            return self.fortran_fault(fault);
        };
        self.store(pair, &[Word::from_halves(self.current + 1, self.processor.registers().indicators)])?;
        Ok(Resume::At(pair + 1))
    }

    fn word(&self, address: u32) -> Result<Word, Fault> {
        self.processor.memory().read(address)
    }

    fn words(&self, address: u32, count: u32) -> Result<Vec<Word>, Fault> {
        (address..address + count).map(|address| self.word(address)).collect()
    }

    /// One of the words after the MME, counted from 1.
    fn parameter(&self, number: u32) -> Result<Word, Fault> {
        self.word(self.current + number)
    }

    fn store(&mut self, address: u32, words: &[Word]) -> Result<(), Fault> {
        (address..).zip(words).try_for_each(|(address, &word)| self.processor.memory_mut().write(address, word))
    }

    fn set_indicator(&mut self, indicator: Indicator, is_on: bool) {
        let bit = indicator as u32;
        self.processor.change_registers(|registers| {
            registers.indicators = registers.indicators & !bit | if is_on { bit } else { 0 }
        });
    }

    /// Serves the call, or deals with the fault, at which the processor has stopped.
    fn attend(&mut self, stop: Stop) -> Result<(), Halt> {
        self.current = self.processor.counter();
        let resume = match stop {
            Stop::BudgetSpent => return Ok(()),
            Stop::MasterModeEntry { service, .. } => self.serve(service),
            Stop::Fault { fault, .. } => self.fault(fault),
        };
        let resume = resume.or_else(|halt| {
            self.note_abnormal_end(&halt);
            self.in_library(|library| library.wrap_up(halt))
        })?;
        self.current = match resume {
            Resume::Skipping(words) => (self.current + 1 + words) & Word::HALF_MASK,
            Resume::At(address) => address,
        };
        self.processor.set_counter(self.current);
        Ok(())
    }
}

impl Guest for Supervisor<'_> {
    fn advance(&mut self, budget: u64) -> Result<(), Halt> {
        let stop = self.runner.run(&mut self.processor, budget, Processor::run);
        self.attend(stop)
    }

    fn instruction_count(&self) -> u64 {
        self.processor.instruction_count()
    }

    fn next_instruction(&self) -> String {
        self.trace_line()
    }

    fn state(&self) -> String {
        self.state_report()
    }

    fn innermost_frame(&self) -> Frame {
        self.frame()
    }

    fn debug_info(&self) -> DebugInfo {
        let mut info = DebugInfo::of(self.image);
        info.overlays.iter_mut().enumerate().for_each(|(link, overlay)| overlay.is_resident = self.is_resident(link));
        info
    }

    fn post_mortem(&self) -> PostMortem {
        self.post_mortem.clone().unwrap_or_else(|| examine(self))
    }

    fn write_held_records(&mut self) -> Result<(), Halt> {
        let closed = self.fortran.close_files(&mut self.files);
        closed.and(self.jovial.trace.post_mortem(&self.files))
    }

    fn files(&self) -> &Files {
        &self.files
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Halt::Abend { code: None, reason: fault.to_string(), about: Some(crate::abends::of_fault(fault)) }
    }
}
