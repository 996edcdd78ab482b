//! Runs a System/370 program as OS/360 and MVS would, with the ASSIST instructions besides.

mod assist;
mod data_set;
mod fortran;
mod main_storage;
mod mts;
mod probe;
mod program_check;
mod qsam;
mod record_io;
mod report;
mod services;
mod timer;

use std::collections::BTreeMap;
use std::rc::Rc;

use ferrite_formats::debug::{DebugInfo, Frame};
use ferrite_formats::ebcdic;
use ferrite_formats::image::Image;
use ferrite_formats::number::hexadecimal;
use ferrite_s370::{Exception, Processor, Psw, Stop, Storage};

use self::data_set::DataSet;
use self::main_storage::MainStorage;
use self::services::svc;
use crate::clock::Clock;
use crate::engine::Runner;
use crate::files::Files;
use crate::run::{Guest, Halt, PostMortem, examine};
use crate::{Host, Session, Settings};

const ADDRESS_MASK: u32 = Storage::MAX_SIZE - 1;
const LAST_IN_LIST: u32 = 0x8000_0000;
/// A store below this address is a protection exception, unless the program was loaded there.
const PROTECTED_END: u32 = 0x1000;
const MAX_PARM_LENGTH: usize = 32760;
pub(crate) const STANDARD_INPUT: &str = "SYSIN";
pub(crate) const STANDARD_OUTPUT: &str = "SYSPRINT";

/// Offsets in the supervisor's own piece of guest storage.
mod control {
    use super::svc;

    pub const EXIT_ROUTINE: u32 = 0;
    pub const ACCESS_ROUTINE: u32 = 2;
    pub const ROUTINES: [u8; 8] = [0x0A, svc::EXIT, 0x0A, svc::TRANSFER, 0x07, 0xFE, 0x0A, svc::PUTX];
    pub const INTERRUPTION_ELEMENT: u32 = 8;
    pub const SAVE_AREA: u32 = 40;
    pub const PARAMETER_LIST: u32 = SAVE_AREA + 72;
    /// A halfword length and the text, which begins on a fullword.
    pub const PARM: u32 = PARAMETER_LIST + 6;
    /// Blanks after the PARM text, for programs that move a fixed length from it.
    pub const PARM_SLACK: usize = 256;
}

/// Loads an image for the System/370.
pub fn start<'a>(image: &'a Image, settings: &Settings, host: &Rc<dyn Host>) -> Result<Session<'a>, String> {
    let mut supervisor = Supervisor::new(image, settings, host);
    supervisor.start(&settings.parm).map_err(|reason| format!("the program cannot start: {reason}"))?;
    Ok(Session::new(supervisor, settings, host))
}

struct Supervisor<'a> {
    image: &'a Image,
    processor: Processor,
    runner: Runner<Processor>,
    files: Files,
    clock: Clock,
    main_storage: MainStorage,
    /// The address of the area that [`control`] describes.
    control: u32,
    /// The instruction that stopped the processor last, or the next one if none did.
    current: u32,
    /// Files that are used by name, through ASSIST or SVC 240.
    named_files: BTreeMap<String, DataSet>,
    /// By the address of the DCB.
    open_dcbs: BTreeMap<u32, qsam::OpenDcb>,
    spie: program_check::Spie,
    /// What was found at an abnormal end that wrap-up routines have put off.
    post_mortem: Option<PostMortem>,
    /// A fault that a debugger has yet to pass on.
    held_fault: Option<Stop>,
    fortran: crate::fortran::State,
    nesting: fortran::Nesting,
    mts: mts::State,
}

impl<'a> Supervisor<'a> {
    fn new(image: &'a Image, settings: &Settings, host: &Rc<dyn Host>) -> Self {
        Supervisor {
            image,
            processor: Processor::new(Storage::MAX_SIZE),
            runner: Runner::new(settings.engine),
            files: Files::new(host, settings, &[STANDARD_INPUT, STANDARD_OUTPUT]),
            clock: Clock::new(host, settings.clock),
            main_storage: MainStorage::around(image.origin.0..image.end().0),
            control: 0,
            current: image.entry().0,
            named_files: BTreeMap::new(),
            open_dcbs: BTreeMap::new(),
            spie: program_check::Spie::default(),
            post_mortem: None,
            held_fault: None,
            fortran: crate::fortran::State::new(settings, [STANDARD_INPUT, STANDARD_OUTPUT]),
            nesting: fortran::Nesting::default(),
            mts: mts::State::default(),
        }
    }

    /// Loads the program, and sets the registers as a caller would.
    fn start(&mut self, parm: &str) -> Result<(), String> {
        let parm = ebcdic::encode(parm).map_err(|character| format!("EBCDIC lacks the `{character}` in its PARM"))?;
        if parm.len() > MAX_PARM_LENGTH {
            return Err(format!("its PARM is longer than {MAX_PARM_LENGTH} characters"));
        }
        let mut area = control::ROUTINES.to_vec();
        area.resize(control::PARM as usize, 0);
        area.extend(
            (parm.len() as u16).to_be_bytes().into_iter().chain(parm).chain([ebcdic::BLANK; control::PARM_SLACK]),
        );
        self.control =
            self.main_storage.take_for_supervisor(area.len() as u32).ok_or("it leaves no room for a save area")?;
        area[control::PARAMETER_LIST as usize..][..4]
            .copy_from_slice(&(LAST_IN_LIST | (self.control + control::PARM)).to_be_bytes());

        let storage = self.processor.storage_mut();
        storage.protect_below(PROTECTED_END.min(self.image.origin.0));
        let loaded =
            storage.write(self.image.origin.0, &self.image.program.text).and(storage.write(self.control, &area));
        loaded.map_err(|_| "it does not fit in storage")?;

        let clock = self.clock.clone();
        self.processor.set_clock(move || timer::time_of_day_clock(clock.now()));
        self.set_register(1, self.control + control::PARAMETER_LIST);
        self.set_register(13, self.control + control::SAVE_AREA);
        self.set_register(14, self.control + control::EXIT_ROUTINE);
        self.set_register(15, self.image.entry().0);
        self.branch(self.image.entry().0);
        Ok(())
    }

    fn register(&self, number: usize) -> u32 {
        self.processor.gpr()[number]
    }

    fn address_in(&self, register: usize) -> u32 {
        self.register(register) & ADDRESS_MASK
    }

    fn set_register(&mut self, number: usize, value: u32) {
        self.processor.gpr_mut()[number] = value;
    }

    fn set_condition_code(&mut self, condition_code: u8) {
        self.processor.set_psw(Psw { condition_code, ..self.processor.psw() });
    }

    fn branch(&mut self, address: u32) {
        self.processor.set_psw(Psw { address: address & ADDRESS_MASK, ..self.processor.psw() });
    }

    fn bytes(&self, address: u32, length: u32) -> Result<&[u8], Exception> {
        self.processor.storage().read(address, length)
    }

    fn byte(&self, address: u32) -> Result<u8, Exception> {
        Ok(self.bytes(address, 1)?[0])
    }

    fn halfword(&self, address: u32) -> Result<u16, Exception> {
        self.processor.storage().halfword(address)
    }

    fn word(&self, address: u32) -> Result<u32, Exception> {
        self.processor.storage().word(address)
    }

    /// An 8-character name, without its trailing blanks.
    fn name(&self, address: u32) -> Result<String, Halt> {
        let codes = self.bytes(address, 8)?;
        let name = ebcdic::decode(codes).trim_end_matches(' ').to_owned();
        if name.is_empty() || name.contains(char::is_control) {
            return Err(Halt::because(format!("X'{}' is not a file name", hexadecimal(codes))));
        }
        Ok(name)
    }

    /// Stores on the program's behalf, and so no more freely than it could itself.
    fn store(&mut self, address: u32, bytes: &[u8]) -> Result<(), Exception> {
        self.processor.storage_mut().store(address, bytes)
    }

    /// Serves the call, or deals with the fault, at which the processor has stopped.
    fn attend(&mut self, stop: Stop) -> Result<(), Halt> {
        match stop {
            Stop::BudgetSpent => {
                self.current = self.processor.psw().address;
                Ok(())
            }
            Stop::SupervisorCall { number, address } => {
                self.current = address;
                self.supervisor_call(number)
            }
            Stop::Assist { request, address } => {
                self.current = address;
                self.assist(request)
            }
            Stop::Interruption(interruption) => {
                self.current = interruption.address;
                self.program_check(interruption)
            }
        }
        .or_else(|halt| {
            self.note_abnormal_end(&halt);
            self.in_library(|library| library.wrap_up(halt))
        })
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
        DebugInfo::of(self.image)
    }

    fn post_mortem(&self) -> PostMortem {
        self.post_mortem.clone().unwrap_or_else(|| examine(self))
    }

    fn write_held_records(&mut self) -> Result<(), Halt> {
        let dcbs = self.open_dcbs.values_mut().map(|dcb| &mut dcb.data_set);
        let storage = self.processor.storage();
        let results: Vec<_> = dcbs.chain(self.named_files.values_mut()).map(|file| file.write_held(storage)).collect();
        let saved = self.mts.units.save(&mut self.files);
        self.fortran.close_files(&mut self.files).and(saved).and(results.into_iter().collect())
    }

    fn files(&self) -> &Files {
        &self.files
    }
}

impl From<Exception> for Halt {
    fn from(exception: Exception) -> Self {
        Halt::abend(crate::abends::of_exception(exception), format!("{exception} exception"))
    }
}
