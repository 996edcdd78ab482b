//! The parameters of the compiler's PAR field (chapter I).

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CrossReference {
    None,
    /// Without the names that appear once.
    Short,
    Full,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub flag_undeclared: bool,
    pub warn_of_single_use: bool,
    pub deck: bool,
    pub source: bool,
    pub map: bool,
    pub object_listing: bool,
    pub cross_reference: CrossReference,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            flag_undeclared: false,
            warn_of_single_use: true,
            deck: true,
            source: true,
            map: false,
            object_listing: false,
            cross_reference: CrossReference::Full,
        }
    }
}

impl std::str::FromStr for Options {
    type Err = String;

    /// Parameters are separated by commas or blanks.
    fn from_str(list: &str) -> Result<Self, String> {
        let mut options = Options::default();
        for word in list.to_ascii_uppercase().split([',', ' ']).filter(|word| !word.is_empty()) {
            match word.strip_prefix("NO").map_or((word, true), |name| (name, false)) {
                ("FLAGUNDEF", on) => options.flag_undeclared = on,
                ("VWARN", on) => options.warn_of_single_use = on,
                ("DECK", on) => options.deck = on,
                ("SOURCE", on) => options.source = on,
                ("MAP", on) => options.map = on,
                ("LIST", on) => options.object_listing = on,
                // Names and source lines are always in the assembly, for the assembler's -g to keep.
                ("TEST" | "NEWTEST", _) => {}
                ("SM", on) => (options.source, options.map) = (on, on),
                ("SML", on) => (options.source, options.map, options.object_listing) = (on, on, on),
                ("XREF", true) => options.cross_reference = CrossReference::Full,
                ("XREF=SHORT", true) => options.cross_reference = CrossReference::Short,
                ("XREF", false) => options.cross_reference = CrossReference::None,
                _ => return Err(format!("{word} is no parameter of GOM")),
            }
        }
        Ok(options)
    }
}
