//! GCOS job decks. A deck becomes the inputs that the driver would be given for the same work, and settings for the run.

mod cards;

use std::path::{Path, PathBuf};

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics, MAX_KEPT};
use ferrite_formats::kind::FileKind;
use ferrite_formats::source::{Encoding, SourceFile, Sources, name_causes};
use ferrite_supervisor::{Binding, RandomFile, Settings};

use self::cards::{Control, Piece};
use crate::codes;
use crate::exit::{self, Failure};
use crate::files::{Excerpt, Input};
use crate::host::ThisComputer;

/// The endings of files that are job decks and nothing else.
pub const ENDINGS: &[&str] = &["job", "jcl"];
/// Each card that begins a translation, and the ending of that language's sources.
const TRANSLATORS: [(&str, &str); 4] = [("FORTY", "f"), ("FORTRAN", "f"), ("JOVIAL", "jov"), ("GMAP", "gmap")];
/// Accounting, and what Ferrite needs no telling: a file that is not bound is a scratch file, and the library is searched.
const WITHOUT_EFFECT: &[&str] =
    &["SNUMB", "IDENT", "USERID", "COMMENT", "LIMITS", "INCODE", "LOWLOAD", "USE", "FILE", "TAPE", "DISC"];
/// The JOVIAL compiler passes over the cards around a unit, but these ask for more than that unit.
const BEYOND_ONE_SOURCE: &[&str] =
    &["LINK", "ENTRY", "LIBRARY", "SELECT", "SELECTA", "DATA", "PRMFL", "FFILE", "SYSOUT", "PROGRAM"];
const LOADER_OPTIONS: &[&str] =
    &["FORTRAN", "JOVIAL", "GO", "CONGO", "NOGO", "MAP", "NOMAP", "SYMREF", "NOSETU", "SETU", "NOFCB", "FCB"];
/// The files that the system itself names: COMPOOL and the program's own image.
const SYSTEM_FILES: &[&str] = &[".L", "H*"];
/// `$ SELECT` may bring in this many files, which also ends one that selects itself.
const MOST_SELECTED: usize = 200;

/// What the decks among the driver's inputs ask of the run.
#[derive(Default)]
pub struct Job {
    pub has_execute: bool,
    pub is_no_go: bool,
    /// `$ PROGRAM DISCOM` asks for the reports of the COMPOOL.
    pub has_discom: bool,
    /// Where `$ PRMFL .L,W` keeps the COMPOOL that the job generates.
    pub compool_file: Option<std::path::PathBuf>,
    bindings: Vec<Binding>,
    data: Vec<(u8, String)>,
    random_files: Vec<RandomFile>,
    selected: usize,
    faults: usize,
}

/// What the text after a control card is.
enum Reading {
    Nothing,
    /// With the compiler's own card, which it reads for its options.
    Source(&'static str, Option<Control>),
    /// For the last of the job's data files. Under COPY it runs to `$ ENDCOPY`.
    Data {
        is_copied: bool,
    },
    Ended,
}

struct Reader<'a> {
    job: &'a mut Job,
    /// The user's `--file` flags, which win over the deck's cards.
    given: &'a [Binding],
    encoding: Encoding,
    reading: Reading,
    inputs: Vec<Input>,
    /// The file codes on `$ LIBRARY` cards, with where each was named.
    libraries: Vec<(String, String, Control)>,
}

/// Whether a source has control cards that are not for its own compiler.
pub fn has_cards(input: &Input, encoding: Encoding) -> bool {
    let Some(own) = TRANSLATORS.iter().map(|&(_, ending)| ending).find(|&ending| is_source_of(input, ending)) else {
        return false;
    };
    let is_for_the_job = |control: &Control| match translator(control) {
        Some(ending) => ending != own || ending == "gmap",
        None if own == "jov" => {
            BEYOND_ONE_SOURCE.contains(&&*control.name) && !SYSTEM_FILES.contains(&control.operand(0))
        }
        None => true,
    };
    let is_job = |piece: &Piece| {
        matches!(piece, Piece::Control(control) if is_for_the_job(control)) || matches!(piece, Piece::Object(_))
    };
    let is_plain = SourceFile::decode("", input.bytes.clone(), encoding)
        .is_ok_and(|file| file.cards().all(|card| card.column(1) != b'$'));
    !is_plain && cards::cut(&input.bytes, encoding).is_ok_and(|pieces| pieces.iter().any(is_job))
}

fn is_source_of(input: &Input, ending: &str) -> bool {
    input.ends_in(&[ending]) || ending == "f" && input.ends_in(&["for"])
}

fn translator(control: &Control) -> Option<&'static str> {
    TRANSLATORS.iter().find(|&&(name, _)| name == control.name).map(|&(_, ending)| ending)
}

impl Job {
    /// The inputs that a deck stands for.
    pub fn read(&mut self, deck: &Input, given: &[Binding], encoding: Encoding) -> Result<Vec<Input>, Failure> {
        let own = TRANSLATORS.iter().find(|&&(_, ending)| is_source_of(deck, ending));
        let reading = own.map_or(Reading::Nothing, |&(_, ending)| Reading::Source(ending, None));
        let mut reader = Reader { job: self, given, encoding, reading, inputs: Vec::new(), libraries: Vec::new() };
        reader.file(deck)?;
        for (code, file, control) in std::mem::take(&mut reader.libraries) {
            let path = reader.bound(&code).ok_or_else(|| {
                refusal(&file, &control, format!("no $ PRMFL card or --file flag says what file {code} is"))
            })?;
            reader.inputs.push(Input::read(&path)?);
        }
        Ok(reader.inputs)
    }

    /// The command line's own settings win.
    pub fn apply_to(self, settings: &mut Settings) {
        settings.bindings.splice(0..0, self.bindings);
        settings.random_files.extend(self.random_files);
        for (code, text) in self.data {
            match code {
                5 | 41 => settings.standard_text.get_or_insert_default().extend(text.into_bytes()),
                _ => settings.data_files.push((code, text.into_bytes())),
            }
        }
    }
}

impl Reader<'_> {
    fn file(&mut self, file: &Input) -> Result<(), Failure> {
        let pieces = cards::cut(&file.bytes, self.encoding)
            .map_err(|error| Failure::new(&codes::NOT_TEXT, format!("{}: {error}", file.name)))?;
        exit::each(pieces.into_iter().map(|piece| self.piece(file, piece).inspect_err(|_| self.job.faults += 1)))
            .map(drop)
    }

    fn piece(&mut self, file: &Input, piece: Piece) -> Result<(), Failure> {
        match (piece, &self.reading) {
            _ if self.job.faults >= MAX_KEPT => Ok(()),
            (_, Reading::Ended) => Ok(()),
            (Piece::Control(control), Reading::Data { is_copied: true }) if control.name != "ENDCOPY" => {
                self.text(file, control.line, control.text + "\n")
            }
            (Piece::Control(control), _) => self.obey(file, control),
            (Piece::Text(line, text), _) => self.text(file, line, text),
            (Piece::Object(bytes), _) => {
                self.reading = Reading::Nothing;
                self.inputs.push(file.with_bytes(bytes));
                Ok(())
            }
        }
    }

    fn text(&mut self, file: &Input, line: u32, text: String) -> Result<(), Failure> {
        match &self.reading {
            Reading::Data { .. } => self.job.data.last_mut().into_iter().for_each(|(_, data)| data.push_str(&text)),
            _ if text.trim().is_empty() => {}
            Reading::Source(ending, card) => {
                let (first_line, text) =
                    card.as_ref().map_or((line, text.clone()), |card| (line - 1, format!("{}\n{text}", card.text)));
                self.inputs.push(Input {
                    excerpt: Some(Excerpt { first_line, ending }),
                    ..file.with_bytes(text.into_bytes())
                });
            }
            // Cards that follow the run's own control cards are its standard input.
            _ if self.job.has_execute => self.job.data.push((5, text)),
            _ => {
                let stray = Control {
                    line,
                    text: text.lines().next().unwrap_or_default().to_owned(),
                    name: String::new(),
                    operands: Vec::new(),
                };
                return Err(refusal(
                    &file.name,
                    &stray,
                    "no $ FORTY, $ JOVIAL, $ GMAP or $ DATA card says what this text is",
                ));
            }
        }
        Ok(())
    }

    fn obey(&mut self, file: &Input, control: Control) -> Result<(), Failure> {
        let refuse = |message: String| refusal(&file.name, &control, message);
        let code = control.operand(0).to_ascii_uppercase();
        let numeric_code = || file_code(&code).ok_or_else(|| refuse(format!("`{code}` is no file code from 01 to 63")));
        if self.job.has_execute && (translator(&control).is_some() || control.name == "EXECUTE") {
            self.reading = Reading::Ended;
            return Err(refuse("a job runs one program, so nothing is compiled or run after its $ EXECUTE".to_owned()));
        }
        match &*control.name {
            _ if let Some(ending) = translator(&control) => {
                self.reading = Reading::Source(ending, (ending != "gmap").then_some(control))
            }
            "SELECT" | "SELECTA" => self.select(file, &control)?,
            "PRMFL" if code == ".L" && control.operand(1).eq_ignore_ascii_case("R") => {
                let path = reachable(file, control.operands.last().map_or("", String::as_str)).map_err(refuse)?;
                self.inputs.extend(path.is_file().then(|| Input::read(&path)).transpose()?);
            }
            "PRMFL" if code == ".L" => {
                let path = reachable(file, control.operands.last().map_or("", String::as_str)).map_err(refuse)?;
                self.job.compool_file = Some(path);
            }
            "PRMFL" | "FFILE" if SYSTEM_FILES.contains(&&*code) => {}
            "PRMFL" => {
                let path = reachable(file, control.operands.last().map_or("", String::as_str)).map_err(refuse)?;
                self.job.bindings.push(Binding { name: code, path: Some(path) });
            }
            "SYSOUT" => self.job.bindings.push(Binding { name: code, path: None }),
            "FFILE" => {
                let Some(words) = control.option("FIXLNG/") else { return Ok(()) };
                let words = words.parse().map_err(|_| refuse(format!("`{words}` is no record length")))?;
                self.job.random_files.push(RandomFile {
                    code: numeric_code()?,
                    words,
                    is_pure: control.option("NOSRLS").is_some(),
                });
            }
            "DATA" => {
                self.reading = Reading::Data { is_copied: control.option("COPY").is_some() };
                self.job.data.push((numeric_code()?, String::new()));
            }
            name if WITHOUT_EFFECT.contains(&name) => {}
            _ => self.obey_for_loader(file, &control).map_err(refuse)?,
        }
        Ok(())
    }

    /// The cards that also end the text before them.
    fn obey_for_loader(&mut self, file: &Input, control: &Control) -> Result<(), String> {
        let operands: Vec<_> = control.operands.iter().map(|operand| operand.to_ascii_uppercase()).collect();
        let had_text = std::mem::replace(&mut self.reading, Reading::Nothing);
        match &*control.name {
            "OPTION" => {
                if let Some(unknown) = operands.iter().find(|option| !LOADER_OPTIONS.contains(&option.as_str())) {
                    return Err(format!("the loader option {unknown} is not supported"));
                }
                self.job.is_no_go |= operands.iter().any(|option| option == "NOGO");
                self.reading = had_text.without_card();
            }
            "LINK" | "ENTRY" => {
                self.inputs
                    .push(file.with_bytes(format!("$      {:8}{}\n", control.name, operands.join(",")).into_bytes()));
                self.reading = had_text.without_card();
            }
            "LIBRARY" => {
                self.libraries.extend(operands.into_iter().map(|code| (code, file.name.clone(), control.clone())))
            }
            "EXECUTE" => self.job.has_execute = true,
            "PROGRAM" if operands == ["DISCOM"] => self.job.has_discom = true,
            "ENDJOB" => self.reading = Reading::Ended,
            "ENDCOPY" => {}
            name => return Err(format!("the control card $ {name} is not supported")),
        }
        Ok(())
    }

    /// The file's cards take the place of this one.
    fn select(&mut self, file: &Input, control: &Control) -> Result<(), Failure> {
        let path = reachable(file, control.operand(0)).map_err(|message| refusal(&file.name, control, message))?;
        self.job.selected += 1;
        if self.job.selected > MOST_SELECTED {
            self.reading = Reading::Ended;
            return Err(refusal(
                &file.name,
                control,
                format!("more than {MOST_SELECTED} files are selected; does one select itself?"),
            ));
        }
        let selected = Input::read(&path)?;
        if FileKind::of(&selected.bytes) == Some(FileKind::Library) {
            self.inputs.push(selected);
            return Ok(());
        }
        self.file(&selected)
    }

    fn bound(&self, code: &str) -> Option<PathBuf> {
        self.job
            .bindings
            .iter()
            .chain(self.given)
            .rfind(|binding| binding.name.eq_ignore_ascii_case(code))?
            .path
            .clone()
    }
}

impl Reading {
    /// In a source file, text goes on in the file's own language after a card for the loader.
    fn without_card(self) -> Reading {
        if let Reading::Source(_, None) = self { self } else { Reading::Nothing }
    }
}

fn file_code(text: &str) -> Option<u8> {
    if text == "I*" { Some(5) } else { text.parse().ok().filter(|code| (1..=63).contains(code)) }
}

/// A file that a card names: beside the deck if it is there, else in the working directory, and never outside that.
fn reachable(deck: &Input, name: &str) -> Result<PathBuf, String> {
    let is_allowed =
        |path: &Path| !name.is_empty() && ferrite_supervisor::is_below_working_directory(&ThisComputer, path);
    // The user may have named the deck itself by an absolute path.
    let real = |folder: PathBuf| Path::new(".").join(folder).canonicalize().ok();
    let inner = real(deck.folder())
        .zip(real(PathBuf::new()))
        .and_then(|(own, top)| Some(own.strip_prefix(top).ok()?.join(name)));
    let beside = inner.filter(|path| is_allowed(path) && path.is_file());
    let path = beside.or(Some(PathBuf::from(name)).filter(|path| is_allowed(path)));
    path.ok_or_else(|| format!("`{name}` is no file below the working directory, which is all that a deck may name"))
}

/// Reports a fault at a card.
fn refusal(file: &str, control: &Control, message: impl Into<String>) -> Failure {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let card = sources.add_excerpt(file, control.text.clone(), control.line).ok();
    let span = card
        .as_ref()
        .and_then(|file| file.card(control.line))
        .map(|card| card.span(1, card.text.trim_ascii_end().len()));
    diagnostics.push(Diagnostic { span, ..Diagnostic::error(&codes::CONTROL_CARD, message) });
    name_causes(&mut diagnostics, &sources, true);
    exit::report(&diagnostics, &sources).err().unwrap_or(Failure::Reported)
}
