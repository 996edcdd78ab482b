//! The options of the `$ JOVIAL` card (section XI) and of the RUN command (appendix F).

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// NLSTIN: the listing leaves the source out.
    pub hides_source: bool,
    /// LSTOU: the listing is to go on with the assembler's.
    pub lists_object: bool,
    /// SYMTAB: the listing has a cross-reference.
    pub cross_reference: bool,
    /// DEBUG: the program traces itself.
    pub debug: bool,
    /// DECK: a job is to keep the object deck.
    pub deck: bool,
    /// NOGO: the program is to be built but not run.
    pub suppress_run: bool,
    /// LNO or NLNO. Otherwise the source is numbered if it begins with a digit.
    pub is_numbered: Option<bool>,
}

/// These choose between forms of files and dumps of which there is only one here.
const WITHOUT_EFFECT: [&str; 8] = ["COMDK", "NCOMDK", "DUMP", "NDUMP", "ASCII", "BCD", "ULIB", "NULIB"];

impl Options {
    /// Obeys a list such as `LSTOU,SYMTAB`. The error is the first word that is no option.
    pub fn set(&mut self, list: &str) -> Result<(), String> {
        for word in list.split(',').map(|word| word.trim().to_ascii_uppercase()).filter(|word| !word.is_empty()) {
            let is_on = !word.starts_with('N');
            match word.as_str() {
                "LSTIN" | "NLSTIN" => self.hides_source = !is_on,
                "LSTOU" | "NLSTOU" => self.lists_object = is_on,
                "SYMTAB" | "NSYMTAB" => self.cross_reference = is_on,
                "DEBUG" | "NDEBUG" => self.debug = is_on,
                "DECK" | "NDECK" => self.deck = is_on,
                "GO" | "NOGO" => self.suppress_run = !is_on,
                "LNO" | "NLNO" => self.is_numbered = Some(is_on),
                other if WITHOUT_EFFECT.contains(&other) => {}
                _ => return Err(word),
            }
        }
        Ok(())
    }
}
