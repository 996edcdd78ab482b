//! The pseudo-instructions of the ASSIST teaching system.

use ferrite_formats::ebcdic;
use ferrite_formats::number::hexadecimal;
use ferrite_s370::Assist;

use super::data_set::{Shape, columns_of};
use super::{ADDRESS_MASK, STANDARD_INPUT, STANDARD_OUTPUT, Supervisor};
use crate::printer::Advance;
use crate::run::Halt;

const PUNCH: &str = "SYSPUNCH";
const CARD_LENGTH: u32 = 80;
const PRINT_LINE_LENGTH: u32 = 133;
const MAX_DECIMAL_DIGITS: usize = 9;
const MAX_HEXADECIMAL_DIGITS: usize = 8;
const NO_NUMBER: u8 = 3;
const BYTES_A_DUMP_LINE: usize = 16;

impl Supervisor<'_> {
    /// A length that is left out arrives as 0.
    pub(super) fn assist(&mut self, request: Assist) -> Result<(), Halt> {
        let or = |length, usual| if length == 0 { usual } else { length };
        match request {
            Assist::Read { area, length } => {
                let was_read = self.read_named(STANDARD_INPUT, area, or(length, CARD_LENGTH))?;
                self.set_condition_code(u8::from(!was_read));
            }
            Assist::Print { area, length } => {
                self.write_named(STANDARD_OUTPUT, area, Shape::printed(or(length, PRINT_LINE_LENGTH)))?;
            }
            Assist::Punch { area, length } => self.write_named(PUNCH, area, Shape::fixed(or(length, CARD_LENGTH)))?,
            Assist::Dump { area: 0, length: 0 } => self.show(&self.registers_report())?,
            Assist::Dump { area, length } => self.dump(area, or(length, 4))?,
            Assist::DecimalOut { register, area } => {
                self.store_text(area, &format!("{:12}", self.register(register).cast_signed()))?
            }
            Assist::HexOut { register, area } => self.store_text(area, &format!("{:08X}", self.register(register)))?,
            Assist::DecimalIn { register, area } => self.decimal_in(register, area),
            Assist::HexIn { register, area } => self.hexadecimal_in(register, area),
        }
        Ok(())
    }

    fn store_text(&mut self, area: u32, text: &str) -> Result<(), Halt> {
        Ok(self.store(area, &text.bytes().map(ebcdic::from_latin1).collect::<Vec<_>>())?)
    }

    /// The characters from `address` to the end of storage.
    fn characters(&self, address: u32) -> impl Iterator<Item = char> {
        (address..=ADDRESS_MASK).map_while(|address| self.byte(address).ok()).map(|code| ebcdic::to_latin1(code).into())
    }

    fn skip_blanks(&self, address: u32) -> u32 {
        address + self.characters(address).take_while(|&character| character == ' ').count() as u32
    }

    fn decimal_in(&mut self, register: usize, area: u32) {
        let start = self.skip_blanks(area);
        let sign = self.characters(start).next().filter(|character| matches!(character, '+' | '-'));
        let start = start + u32::from(sign.is_some());
        let digits: String = self.characters(start).take_while(char::is_ascii_digit).collect();
        let magnitude = digits.parse::<i32>().ok().filter(|_| digits.len() <= MAX_DECIMAL_DIGITS);
        let value = magnitude.map(|magnitude| if sign == Some('-') { -magnitude } else { magnitude });
        self.set_condition_code(match value {
            Some(0) => 0,
            Some(..0) => 1,
            Some(_) => 2,
            None => NO_NUMBER,
        });
        self.end_scan(register, value.map(i32::cast_unsigned), start + digits.len() as u32);
    }

    fn hexadecimal_in(&mut self, register: usize, area: u32) {
        let start = self.skip_blanks(area);
        let digits: String =
            self.characters(start).take(MAX_HEXADECIMAL_DIGITS).take_while(char::is_ascii_hexdigit).collect();
        self.end_scan(register, u32::from_str_radix(&digits, 16).ok(), start + digits.len() as u32);
    }

    fn end_scan(&mut self, register: usize, value: Option<u32>, end: u32) {
        self.set_register(register, value.unwrap_or(self.register(register)));
        self.set_register(1, end & ADDRESS_MASK);
    }

    fn dump(&self, area: u32, length: u32) -> Result<(), Halt> {
        let lines = self.bytes(area, length)?.chunks(BYTES_A_DUMP_LINE);
        (area..).step_by(BYTES_A_DUMP_LINE).zip(lines).try_for_each(|(address, codes)| {
            let words: Vec<_> = codes.chunks(4).map(hexadecimal).collect();
            let shown = |column: u8| if column == b' ' || column.is_ascii_graphic() { char::from(column) } else { '.' };
            let text: String = columns_of(codes).into_iter().map(shown).collect();
            self.show(&format!("  {address:06X}  {:35}  *{text}*", words.join(" ")))
        })
    }

    fn show(&self, text: &str) -> Result<(), Halt> {
        let mut printer = self.files.standard_output().borrow_mut();
        Ok(text.lines().try_for_each(|line| printer.line(Advance::Lines(1), line.as_bytes()))?)
    }
}
