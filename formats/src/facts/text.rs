//! Facts as cards of printable ASCII.
//!
//! ```text
//! source area.f
//! 1 defines AREA (float,int) float
//! 4 calls PLOT (any,...) none base=7 return=2
//! 2 common SIZES 12
//! ```
//!
//! A card that begins with `+` continues the one before. A line that is not understood is passed over,
//! since it may be a plain comment, or a fact of a later version.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::{CharacterCode, Claim, Class, Fact, Registers, Signature, Source};
use crate::mark_text::{Escaped, cut, unescaped};

/// What a GCOS `$ COMMENT` card has room for.
const CARD_WIDTH: usize = 52;
const BLANK_COMMON: &str = "//";
const ANY_NUMBER: &str = "...";
const CLASSES: [(Class, &str); 3] = [(Class::Integer, "int"), (Class::Floating, "float"), (Class::Any, "any")];

/// Hands over each card. None ends in a blank.
pub fn cards(facts: &[Fact], mut punch: impl FnMut(&str)) {
    let (mut file, mut line) = (None, String::new());
    for fact in facts {
        if file.replace(&fact.source.file) != Some(&fact.source.file) {
            let _ = write!(line, "source {}", Escaped(&fact.source.file));
            cut(&mut line, CARD_WIDTH, &mut punch);
        }
        let _ = write!(line, "{} {fact}", fact.source.line);
        cut(&mut line, CARD_WIDTH, &mut punch);
    }
}

/// Collects the facts of one deck from its cards.
#[derive(Default)]
pub struct Reader {
    facts: Vec<Fact>,
    file: Option<Arc<str>>,
    /// The line that the next card may continue.
    line: Vec<u8>,
}

impl Reader {
    pub fn add_card(&mut self, card: &[u8]) {
        let card = card.trim_ascii_end();
        let rest = card.strip_prefix(b"+").unwrap_or_else(|| {
            self.end_line();
            card
        });
        self.line.extend_from_slice(rest);
    }

    pub fn finish(mut self) -> Vec<Fact> {
        self.end_line();
        self.facts
    }

    fn end_line(&mut self) {
        let line = std::str::from_utf8(&self.line).unwrap_or_default();
        match line.strip_prefix("source ") {
            Some(file) => self.file = unescaped(file).map(Arc::from),
            None => self.facts.extend(self.file.as_ref().and_then(|file| fact(line, file))),
        }
        self.line.clear();
    }
}

fn fact(line: &str, file: &Arc<str>) -> Option<Fact> {
    let mut words = line.split_ascii_whitespace();
    let (line, verb, name) = (words.next()?.parse().ok()?, words.next()?, words.next()?);
    let claim = match verb {
        "defines" => Claim::Defines(signature(&mut words)?),
        "labels" => Claim::Labels,
        "holds" => Claim::Holds,
        "calls" => Claim::Calls(signature(&mut words)?),
        "needs" => Claim::Needs,
        "common" => Claim::Common(words.next()?.parse().ok()?),
        "layout" => Claim::Layout(u64::from_str_radix(words.next()?, 16).ok()?),
        "shortens" => Claim::Shortens(unescaped(words.next()?)?),
        "bcd" => Claim::Characters(CharacterCode::Bcd),
        "ascii" => Claim::Characters(CharacterCode::Ascii),
        _ => return None,
    };
    let name = if name == BLANK_COMMON { String::new() } else { unescaped(name)? };
    words.next().is_none().then(|| Fact { name, source: Source { file: Arc::clone(file), line }, claim })
}

fn signature<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Signature> {
    let class = |word: &str| CLASSES.iter().find(|(_, known)| *known == word).map(|&(class, _)| class);
    let list = words.next()?.strip_prefix('(')?.strip_suffix(')')?;
    let (list, is_counted) = list.strip_suffix(ANY_NUMBER).map_or((list, true), |known| (known, false));
    let arguments = list.split_terminator(',').map(class).collect::<Option<_>>()?;
    let result = match words.next()? {
        "none" => None,
        word => Some(class(word)?),
    };
    let register = |word: &str, key: &str| word.strip_prefix(key)?.parse().ok();
    let registers = match words.next() {
        Some(base) => Registers { base: register(base, "base=")?, link: register(words.next()?, "return=")? },
        None => Registers::STANDARD,
    };
    Some(Signature { arguments, is_counted, result, registers })
}

/// The fact without its source.
impl fmt::Display for Fact {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = Escaped(if self.name.is_empty() { BLANK_COMMON } else { &self.name });
        match &self.claim {
            Claim::Defines(signature) => write!(out, "defines {name} {signature}"),
            Claim::Labels => write!(out, "labels {name}"),
            Claim::Holds => write!(out, "holds {name}"),
            Claim::Calls(signature) => write!(out, "calls {name} {signature}"),
            Claim::Needs => write!(out, "needs {name}"),
            Claim::Common(length) => write!(out, "common {name} {length}"),
            Claim::Layout(digest) => write!(out, "layout {name} {digest:016X}"),
            Claim::Shortens(spelling) => write!(out, "shortens {name} {}", Escaped(spelling)),
            Claim::Characters(CharacterCode::Bcd) => write!(out, "bcd {name}"),
            Claim::Characters(CharacterCode::Ascii) => write!(out, "ascii {name}"),
        }
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |class: Class| CLASSES[class as usize].1;
        let arguments = self.arguments.iter().copied().map(word).chain((!self.is_counted).then_some(ANY_NUMBER));
        out.write_char('(')?;
        for (position, argument) in arguments.enumerate() {
            out.write_str(if position == 0 { "" } else { "," })?;
            out.write_str(argument)?;
        }
        write!(out, ") {}", self.result.map_or("none", word))?;
        match self.registers {
            Registers::STANDARD => Ok(()),
            Registers { base, link } => write!(out, " base={base} return={link}"),
        }
    }
}
