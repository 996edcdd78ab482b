//! MME .LOADL, by which LINK and LLINK load an overlay.

use ferrite_formats::h6000::{Word, ascii, bcd};

use super::{Resume, Supervisor};
use crate::run::Halt;

impl Supervisor<'_> {
    /// A's upper half addresses the link's name, in BCD or ASCII, and comes back with its entry point.
    pub(super) fn load_link(&mut self) -> Result<Resume, Halt> {
        let address = self.processor.registers().a.upper();
        let words = [self.word(address)?, self.word(address + 1).unwrap_or_default()];
        let spellings = [bcd::decode(&words[..1]), ascii::decode(&words)];
        let links = &self.image.links;
        let found =
            spellings.iter().find_map(|name| links.iter().find(|link| link.name.eq_ignore_ascii_case(name.trim())));
        let link = &found
            .ok_or_else(|| Halt::because(format!("the program has no link {}", spellings[0].trim_end())))?
            .contents;
        self.load(link)?;
        self.loaded_links.retain(|other| other.end() <= link.origin || link.end() <= other.origin);
        self.loaded_links.push(link);
        let next = self.current + 1;
        self.processor
            .change_registers(|registers| (registers.a, registers.ic) = (Word::from_halves(link.entry().0, 0), next));
        self.in_library(|library| library.link_loaded(address))
    }
}
