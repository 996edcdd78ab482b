//! What FORTRAN's library needs of a machine: its words, its calling sequence, and a way to call the program.

use ferrite_formats::image::Image;
use ferrite_formats::machine::Address;

use crate::numbers::Number;
use crate::run::Halt;
use crate::words::{Code, FloatWords, Layout, Precision};

/// The words in which a call from the supervisor may keep the values of its arguments.
pub const WORKSPACE_WORDS: u32 = 448;
pub const MOST_ARGUMENTS: usize = 10;

/// How a routine returns.
#[derive(Clone, Copy, Debug)]
pub enum Reply {
    Nothing,
    Integer(i64),
    Real(FloatWords),
    Alternate(u32),
}

/// A call that has not yet returned.
#[derive(Clone, Debug)]
pub struct Frame {
    /// The program unit that made it.
    pub caller: String,
    /// 0 within the library.
    pub line: u32,
    pub address: u32,
    pub arguments: Vec<u32>,
}

pub trait Machine {
    fn layout(&self) -> Layout;

    fn word(&self, address: u32) -> Result<u64, Halt>;

    fn set_word(&mut self, address: u32, word: u64) -> Result<(), Halt>;

    /// Adds the addresses of the present call's arguments.
    fn arguments(&self, addresses: &mut Vec<u32>) -> Result<(), Halt>;

    /// The present call and those that led to it. The last was made by the main program, unless the chain is broken.
    fn calls(&self, most: usize) -> Vec<Frame>;

    /// Returns from the present call.
    fn reply(&mut self, reply: Reply) -> Result<(), Halt>;

    /// Abandons the calls from the supervisor, and goes to a label of the program.
    fn jump(&mut self, address: u32);

    /// Where the next [`enter`](Self::enter) may find its arguments. It starts on an even word.
    fn workspace(&mut self) -> Result<u32, Halt>;

    /// Sets the registers aside and calls a routine, whose return asks for [`ferrite_formats::routine::RESUME`].
    fn enter(&mut self, routine: u32, arguments: &[u32]) -> Result<(), Halt>;

    /// Takes up the registers that `enter` set aside.
    fn resume(&mut self) -> Result<(), Halt>;

    /// The main program and the links that are loaded, the latest last.
    fn images(&self) -> Vec<&Image>;

    fn instruction_count(&self) -> u64;

    fn memory_words(&self) -> u32;

    /// The program switch word, on a machine that has one.
    fn switch_word(&mut self) -> Option<&mut ferrite_formats::h6000::Word>;
}

impl dyn Machine + '_ {
    /// The address `words` after another.
    pub fn after(&self, address: u32, words: usize) -> u32 {
        address.saturating_add(u32::try_from(words).unwrap_or(u32::MAX).saturating_mul(self.layout().stride()))
    }

    pub fn integer(&self, address: u32) -> Result<i64, Halt> {
        Ok(self.layout().signed(self.word(address)?))
    }

    pub fn set_integer(&mut self, address: u32, integer: i64) -> Result<(), Halt> {
        self.set_word(address, integer as u64 & self.layout().mask())
    }

    /// The address that a word holds.
    pub fn pointer(&self, address: u32) -> Result<u32, Halt> {
        let word = self.word(address)?;
        Ok(if self.layout() == Layout::Honeywell { word >> 18 } else { word & 0xFF_FFFF } as u32)
    }

    pub fn number(&self, address: u32, precision: Precision) -> Result<Number, Halt> {
        let second = if precision == Precision::Double { self.word(self.after(address, 1))? } else { 0 };
        Ok(self.layout().number([self.word(address)?, second]))
    }

    /// Whether the number is within the machine's range. If not, nothing is stored.
    pub fn set_number(&mut self, address: u32, precision: Precision, number: Number) -> Result<bool, Halt> {
        let Some([first, second]) = self.layout().float(number, precision) else { return Ok(false) };
        self.set_word(address, first)?;
        if precision == Precision::Double {
            self.set_word(self.after(address, 1), second)?;
        }
        Ok(true)
    }

    /// A character of the text that starts at an address.
    pub fn character(&self, address: u32, code: Code, index: usize) -> Result<u16, Halt> {
        Ok(code.character(self.word(self.after(address, index / code.per_word()))?, index % code.per_word()))
    }

    pub fn set_character(&mut self, address: u32, code: Code, index: usize, character: u16) -> Result<(), Halt> {
        let address = self.after(address, index / code.per_word());
        self.set_word(address, code.with_character(self.word(address)?, index % code.per_word(), character))
    }

    /// Adds the first `length` characters at an address to `columns`.
    pub fn read_text(&self, address: u32, code: Code, length: usize, columns: &mut Vec<u8>) -> Result<(), Halt> {
        for (index, start) in (0..length).step_by(code.per_word()).enumerate() {
            let word = self.word(self.after(address, index))?;
            let positions = 0..code.per_word().min(length - start);
            columns.extend(positions.map(|position| code.column(code.character(word, position))));
        }
        Ok(())
    }

    pub fn text(&self, address: u32, code: Code, length: usize) -> Result<String, Halt> {
        let mut columns = Vec::new();
        self.read_text(address, code, length, &mut columns)?;
        Ok(columns.into_iter().map(char::from).collect())
    }

    /// Stores `length` characters, and blanks to the end of their last word. What the code lacks becomes `0`.
    pub fn set_text(&mut self, address: u32, code: Code, length: usize, columns: &[u8]) -> Result<(), Halt> {
        let mut columns = columns.iter().copied().take(length);
        for index in 0..length.div_ceil(code.per_word()) {
            let word = (0..code.per_word()).fold(0, |word, position| {
                code.with_character(word, position, code.encode(columns.next().unwrap_or(b' ')).unwrap_or(0))
            });
            self.set_word(self.after(address, index), word)?;
        }
        Ok(())
    }

    pub fn show_address(&self, address: u32) -> String {
        if self.layout() == Layout::Honeywell { format!("{address:06o}") } else { format!("{address:06X}") }
    }

    pub fn show_word(&self, word: u64) -> String {
        if self.layout() == Layout::Honeywell { format!("{word:012o}") } else { format!("{word:08X}") }
    }

    /// The address of a routine that is loaded.
    pub fn routine(&self, name: &str) -> Option<u32> {
        self.images().into_iter().rev().find_map(|image| {
            let labels = image.program.symbols.iter().map(|label| (&label.name, label.offset));
            let sections = image.program.sections.iter().map(|section| (&section.name, section.offset));
            let (_, Address(offset)) = labels.chain(sections).find(|(known, _)| *known == name)?;
            Some(image.origin.0 + offset)
        })
    }
}
