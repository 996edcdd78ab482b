//! The options of the `$ FORTY` card (section IV) and of the RUN command (appendix B).

/// Options that only steer GCOS, its loader or its punch.
const WITHOUT_EFFECT: &[&str] = &[
    "DECK", "NDECK", "NCOMDK", "DUMP", "NDUMP", "JREST", "NJREST", "REST", "NREST", "NOLIB", "ULIB", "REMO", "CORE",
    "TIME", "URGC", "NAME",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// FORM
    #[default]
    Fixed,
    /// NFORM with NLNO
    Free,
    /// NFORM with LNO
    Numbered,
}

/// The default is that of a batch job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub form: Form,
    pub ascii: bool,
    pub time_sharing: bool,
    pub optimise: bool,
    pub no_warnings: bool,
    pub no_run: bool,
    /// DEBUG: a symbol table for run time.
    pub symbol_table: bool,
    /// FDS: that table, and the calls of the debugging system.
    pub debugging_system: bool,
    pub no_source_listing: bool,
    pub object_listing: bool,
    pub map: bool,
    pub cross_reference: bool,
    /// The dialect of the run-time library's own members.
    pub library: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OptionError {
    Unknown(String),
    /// The option, and what it would need.
    Unsupported(String, &'static str),
    NumberedFixedForm,
}

impl std::fmt::Display for OptionError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            OptionError::Unknown(word) => write!(out, "`{word}` is not a FORTRAN option"),
            OptionError::Unsupported(word, needs) => {
                write!(out, "the option {word} is not supported: it needs {needs}")
            }
            OptionError::NumberedFixedForm => out.write_str("LNO needs NFORM, since fixed form has no line numbers"),
        }
    }
}

impl std::error::Error for OptionError {}

impl Options {
    /// These options, changed by a list such as `NFORM,NLNO,ASCII`.
    pub fn with(mut self, list: &str) -> Result<Options, OptionError> {
        let (mut is_free, mut is_numbered) = (self.form != Form::Fixed, None);
        let list = list.to_ascii_uppercase();
        for word in list.split(',').map(str::trim).filter(|word| !word.is_empty()) {
            let unsupported = |needs| Err(OptionError::Unsupported(word.to_owned(), needs));
            match word.split('=').next().unwrap_or(word).trim() {
                "FORM" | "NFORM" => is_free = word == "NFORM",
                "LNO" | "NLNO" => is_numbered = Some(word == "LNO"),
                "ASCII" | "BCD" => self.ascii = word == "ASCII",
                "OPTZ" | "NOPTZ" => self.optimise = word == "OPTZ",
                "WARN" | "NWARN" => self.no_warnings = word == "NWARN",
                "GO" | "NOGO" => self.no_run = word == "NOGO",
                "DEBUG" | "NDEBUG" => self.symbol_table = word == "DEBUG",
                "FDS" | "NFDS" => self.debugging_system = word == "FDS",
                "LSTIN" | "NLSTIN" => self.no_source_listing = word == "NLSTIN",
                "LSTOU" | "NLSTOU" => self.object_listing = word == "LSTOU",
                "MAP" | "NOMAP" => self.map = word == "MAP",
                "XREF" | "NXREF" => self.cross_reference = word == "XREF",
                "LIBRARY" => self.library = true,
                "DML" | "DDLST" | "STAT" | "LDEL" => return unsupported("the data base system I-D-S/II"),
                "COMDK" => return unsupported("the format of compressed decks"),
                "TEST" => return unsupported("a test version of Honeywell's compiler"),
                name if WITHOUT_EFFECT.contains(&name) => {}
                _ => return Err(OptionError::Unknown(word.to_owned())),
            }
        }
        self.form = match (is_free, is_numbered) {
            (false, Some(true)) => return Err(OptionError::NumberedFixedForm),
            (false, _) => Form::Fixed,
            (true, Some(false)) => Form::Free,
            (true, None) if self.form == Form::Free => Form::Free,
            (true, _) => Form::Numbered,
        };
        Ok(self)
    }
}
