//! PRINT COMMENT and PRINT RESULTS.

use ferrite_formats::mts::Style;
use ferrite_formats::number::hexadecimal;
use ferrite_formats::source::text_of;

use super::variables::ModeWord;
use super::{Code, Supervisor};
use crate::ioh::{Item, Mode, general};
use crate::run::Halt;

const LABEL_WIDTH: usize = 15;
const LINE_WIDTH: usize = 120;
/// The arguments before the subscripts.
const FIXED_ARGUMENTS: usize = 6;

impl Supervisor<'_> {
    pub(super) fn print_comment(&mut self) -> Code {
        let (unit, address, length) = (self.unit_argument(0)?, self.argument(1)?, self.argument(2)?);
        let record = Item { address, mode: Mode::Text(length) }.text(self.processor.storage(), None)?;
        self.write_record(unit, &record).map(|()| 0)
    }

    pub(super) fn print_results(&mut self) -> Code {
        let (unit, first, last) = (self.unit_argument(0)?, self.argument(2)?, self.argument(3)?);
        let (word, style) = (ModeWord(self.argument(4)?), self.argument(5)?);
        let mode = match word.mode() {
            Mode::Character => Mode::Text((last + 1).saturating_sub(first)),
            mode => mode,
        };
        let mut line = format!("0{:LABEL_WIDTH$} =", self.label()?);
        let is_block = first != last && !matches!(mode, Mode::Text(_));
        for (index, address) in (first..=last).step_by(mode.size().max(1) as usize).enumerate() {
            let value = self.result(Item { address, mode }, word, style)?;
            if is_block && (index == 0 || line.len() + value.len() > 1 + LINE_WIDTH) {
                self.write_record(unit, &columns(&std::mem::replace(&mut line, " ".into())))?;
            }
            line += &value;
        }
        self.write_record(unit, &columns(&line)).map(|()| 0)
    }

    /// Each `%` of the pattern stands for the next subscript.
    fn label(&self) -> Result<String, Halt> {
        let pattern = Item { address: self.argument(1)?, mode: Mode::Varying(u8::MAX.into()) };
        let mut label = text_of(&pattern.text(self.processor.storage(), None)?);
        for &subscript in self.arguments()?.iter().skip(FIXED_ARGUMENTS) {
            label = label.replacen('%', &self.word(subscript)?.cast_signed().to_string(), 1);
        }
        Ok(label)
    }

    fn result(&self, item: Item, word: ModeWord, style: u32) -> Result<String, Halt> {
        let storage = self.processor.storage();
        let is_text = matches!(item.mode, Mode::Text(_) | Mode::Varying(_));
        if style == Style::Hexadecimal as u32 || style == Style::ByMode as u32 && word.is_address() {
            return Ok(format!(" {:>11}", hexadecimal(item.bytes(storage, None)?)));
        }
        if style == Style::Characters as u32 || is_text {
            return Ok(format!(" {}", item.text(storage, None)?.into_iter().map(char::from).collect::<String>()));
        }
        let value = item.value(storage)?;
        let integer = value.integer().unwrap_or_default();
        Ok(match item.mode {
            _ if word.is_boolean() => format!("{:11}B", u8::from(integer != 0)),
            Mode::Float(4) => format!("{:>15}", general(value.real(), 6)),
            Mode::Float(_) => format!("{:>25}", general(value.real(), 16)),
            Mode::Integer(8) => format!("{integer:21}"),
            _ => format!("{integer:12}"),
        })
    }
}

fn columns(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}
