//! The groups of flags that the tools and the driver share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use ferrite_bal::Detail;
use ferrite_formats::image::Image;
use ferrite_formats::machine::{Address, Target};
use ferrite_formats::source::Encoding;
use ferrite_formats::time::Timestamp;
use ferrite_supervisor::{Binding, Carriage, Settings};

use crate::exit::Failure;
use crate::files;

#[derive(Args)]
pub struct TextFlags {
    /// The character set of text that is read: auto, utf-8, utf-16, latin-1, windows-1252 or ebcdic
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = encoding)]
    pub encoding: Encoding,
}

#[derive(Args)]
#[command(next_help_heading = "Source")]
pub struct SourceFlags {
    /// Search DIR for macros and COPY members, after the source's own folder
    #[arg(short = 'I', value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Write a listing, even if there are errors
    #[arg(long, value_name = "FILE")]
    pub listing: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Compiling")]
pub struct CompilerFlags {
    /// Optimise, where the language leaves the choice of instructions to the compiler
    #[arg(short = 'O')]
    pub optimise: bool,
    /// What to write. The driver then stops after the compilers
    #[arg(long, value_name = "FORM")]
    pub emit: Option<Emitted>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emitted {
    /// Assembly text
    Asm,
    /// The intermediate representation, as the back end gets it
    Ir,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Assembling")]
pub struct AssemblerFlags {
    /// The machine, s370 or h6000; by default the one that the first line or the file's ending names
    #[arg(long, value_name = "MACHINE", value_parser = target)]
    pub target: Option<Target>,
    /// The value of &SYSPARM
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub sysparm: Option<String>,
    /// Record source lines and variables in the deck, for tracebacks and the debugger; ferrite always does
    #[arg(short = 'g')]
    pub debug: bool,
    /// For the page of `ferrite inspect`.
    #[arg(skip)]
    pub keeps_text: bool,
}

impl AssemblerFlags {
    pub fn detail(&self) -> Detail {
        match self {
            AssemblerFlags { keeps_text: true, .. } => Detail::Text,
            AssemblerFlags { debug: true, .. } => Detail::Lines,
            _ => Detail::Nothing,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Linking")]
pub struct LinkFlags {
    /// Search DIR for the libraries of -l, before the working directory
    #[arg(short = 'L', value_name = "DIR")]
    pub library_folders: Vec<PathBuf>,
    /// Search the library libNAME.a or NAME.a
    #[arg(short = 'l', value_name = "NAME")]
    pub libraries: Vec<String>,
    /// Begin execution at this section or entry point
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Write a map of the linked program
    #[arg(long, value_name = "FILE")]
    pub map: Option<PathBuf>,
    /// The form of the map; by default JSON if its name ends in .json
    #[arg(long, value_name = "FORM", requires = "map")]
    pub map_format: Option<ReportFormat>,
    /// Only warn of an undefined name, and leave its address 0
    #[arg(long)]
    pub allow_undefined: bool,
    /// Do not search the run-time library
    #[arg(long)]
    pub no_runtime: bool,
    /// Make the linker's warnings errors
    #[arg(long)]
    pub fatal_warnings: bool,
    /// Tell on standard error which references drew NAME in from a library
    #[arg(long, value_name = "NAME")]
    pub why: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Loading")]
pub struct LoadFlags {
    /// Load the program here: decimal, 0x hexadecimal or 0o octal
    #[arg(long, value_name = "ADDR", value_parser = address)]
    pub origin: Option<Address>,
    /// Write the core image, and do not run it
    #[arg(long)]
    pub image: bool,
    /// The form of the core image
    #[arg(long, value_name = "FORM", default_value = "image", requires = "image")]
    format: ImageFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ImageFormat {
    /// For fe-s370 and fe-h6000, with the origin, the entry point and names
    Image,
    /// The bytes of storage from the origin on, as Hercules' loadcore takes them
    Flat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
}

impl LoadFlags {
    /// The file that --image writes.
    pub fn file_of(&self, image: Image) -> Result<Vec<u8>, Failure> {
        let machine = image.program.machine;
        match self.format {
            ImageFormat::Image => Ok(image.write()),
            ImageFormat::Flat if machine.unit_bits == 8 => Ok(image.program.text),
            ImageFormat::Flat => {
                Err(Failure::Usage(format!("--format flat is for storage of bytes, which {} lacks", machine.name)))
            }
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Running")]
pub struct RunFlags {
    /// Give the program this file as its standard input
    #[arg(long, value_name = "FILE")]
    stdin: Option<PathBuf>,
    /// Bind a ddname, unit or file code to a file, or with `-` to standard input or output
    #[arg(long = "file", value_name = "NAME=PATH", value_parser = binding)]
    bindings: Vec<Binding>,
    /// Read and write this file as the machine's own records, not as lines of text
    #[arg(long = "binary", value_name = "NAME")]
    binary_files: Vec<String>,
    /// Obey the carriage control in column 1, or keep it
    #[arg(long, value_name = "MODE", default_value = "interpret")]
    carriage: CarriageMode,
    /// Pass this text to the program, as PARM on an EXEC statement does
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    parm: Option<String>,
    /// How instructions are executed
    #[arg(long, default_value = "auto")]
    engine: Engine,
    /// End the run abnormally after N instructions
    #[arg(long, value_name = "N")]
    max_instructions: Option<u64>,
    /// End the run abnormally before it writes more than this, over all files
    #[arg(long, value_name = "BYTES")]
    max_output: Option<u64>,
    /// Show each instruction and source line on standard error, or those of these routines alone
    #[arg(long, value_name = "ROUTINE", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    pub trace: Option<Vec<String>>,
    /// Show on standard error how many instructions each routine and source line executed
    #[arg(long)]
    pub profile: bool,
    /// Show the count of instructions and the time taken on standard error
    #[arg(long)]
    pub stats: bool,
    /// Simulate a clock that starts at YYYY-MM-DDTHH:MM:SS, or at so many seconds since 1970
    #[arg(long, value_name = "TIME")]
    clock: Option<Timestamp>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum CarriageMode {
    Interpret,
    Raw,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Engine {
    /// Interpret first, and translate what is hot to host code
    Auto,
    /// Translate nothing
    Interpreter,
    /// Translate whatever has run once
    Jit,
}

impl RunFlags {
    pub fn settings(&self, text: &TextFlags) -> Result<Settings, Failure> {
        let standard_input = files::named_file(self.stdin.as_deref());
        standard_input.map(files::require_existing).transpose()?;
        Ok(Settings {
            standard_text: None,
            data_files: Vec::new(),
            random_files: Vec::new(),
            standard_input: standard_input.map(PathBuf::from),
            bindings: self.bindings.clone(),
            binary_files: self.binary_files.clone(),
            encoding: text.encoding,
            carriage: if self.carriage == CarriageMode::Raw { Carriage::Raw } else { Carriage::Interpret },
            max_instructions: self.max_instructions,
            max_output: self.max_output,
            engine: match self.engine {
                Engine::Auto => ferrite_supervisor::Engine::Auto,
                Engine::Interpreter => ferrite_supervisor::Engine::Interpreter,
                Engine::Jit => ferrite_supervisor::Engine::Jit,
            },
            clock: self.clock,
            parm: self.parm.clone().unwrap_or_default(),
        })
    }
}

/// The date for decks and listings, from `SOURCE_DATE_EPOCH`.
pub fn source_date() -> Result<Option<Timestamp>, Failure> {
    let Some(value) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|value| !value.is_empty()) else { return Ok(None) };
    match value.to_str().and_then(|text| text.parse().ok()) {
        Some(seconds) => Ok(Some(Timestamp::from_unix(seconds))),
        None => Err(Failure::Usage(format!("SOURCE_DATE_EPOCH is `{}`, not a number of seconds", value.display()))),
    }
}

fn encoding(name: &str) -> Result<Encoding, &'static str> {
    match name.to_lowercase().replace('-', "").as_str() {
        "auto" => Ok(Encoding::Detect),
        "utf8" | "ascii" => Ok(Encoding::Utf8),
        "utf16" => Ok(Encoding::Utf16),
        "latin1" | "iso88591" => Ok(Encoding::Latin1),
        "windows1252" | "cp1252" => Ok(Encoding::Windows1252),
        "ebcdic" | "cp037" => Ok(Encoding::Ebcdic),
        _ => Err("the encodings are auto, utf-8, utf-16, latin-1, windows-1252 and ebcdic"),
    }
}

pub fn target(name: &str) -> Result<Target, String> {
    Target::named(name).ok_or_else(|| format!("the machines are {}", Target::ALL.map(|it| it.to_string()).join(", ")))
}

fn address(text: &str) -> Result<Address, &'static str> {
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (digits, 16),
        Some(("0o" | "0O", digits)) => (digits, 8),
        _ => (text, 10),
    };
    u32::from_str_radix(digits, radix).map(Address).map_err(|_| "write an address as 4096, 0x1000 or 0o10000")
}

fn binding(text: &str) -> Result<Binding, &'static str> {
    let parts = text.split_once('=').filter(|(name, path)| !name.is_empty() && !path.is_empty());
    let (name, path) = parts.ok_or("write NAME=PATH, such as SYSUT1=data.txt")?;
    Ok(Binding { name: name.to_owned(), path: files::named_file(Some(Path::new(path))).map(PathBuf::from) })
}
