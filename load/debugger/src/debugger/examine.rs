//! Storage as numbers, text and instructions.

use std::ops::Range;

use ferrite_formats::debug::{CharacterCode, Kind, Placement, Scalar, Spot, Storage, Type};
use ferrite_formats::machine::{Address, Machine, Radix};
use ferrite_supervisor::Instruction;

use super::data::split_format;
use super::{Debugger, Stage};
use crate::expression::parse;
use crate::value::{Format, Plain, Printer, Value, characters, why};
use crate::{Answer, places};

/// Of `x/s`, where nothing tells the length of the text.
const CHARACTERS_A_LINE: u32 = 48;
/// Of `disassemble`, where nothing tells the extent of the routine.
const STRAY_UNITS: u32 = 32;

/// What `x` did last, and so does when it is told no better.
pub struct Examined {
    next: Option<Address>,
    count: u32,
    format: Format,
    size: char,
}

impl Examined {
    pub fn new(machine: &Machine) -> Self {
        let format = if machine.radix == Radix::Octal { Format::Octal } else { Format::Hexadecimal };
        Examined { next: None, count: 1, format, size: 'w' }
    }

    fn with(&self, letters: &str, has_address: bool) -> Answer<Examined> {
        let (digits, letters) =
            letters.split_at(letters.find(|it: char| !it.is_ascii_digit()).unwrap_or(letters.len()));
        let count = match digits {
            "" if has_address || !letters.is_empty() => 1,
            "" => self.count,
            _ => digits.parse().map_err(|_| format!("the count {digits} is too large"))?,
        };
        let mut chosen = Examined { count, ..*self };
        if letters.contains(['s', 'c', 'a']) || letters.contains('f') && self.size != 'g' {
            chosen.size = 'w';
        }
        for letter in letters.chars() {
            match Format::of(letter) {
                Some(format) => chosen.format = format,
                None if "bhwg".contains(letter) => chosen.size = letter,
                None => return Err(format!("`{letter}` is no format or size; `help x` shows them")),
            }
        }
        Ok(chosen)
    }

    /// The bits of one item, and the code if that is text.
    fn item(&self, machine: &Machine) -> Answer<(u32, CharacterCode)> {
        let (unit, code) = (u32::from(machine.unit_bits), characters::usual_code(machine));
        let is_ascii = code == CharacterCode::Bcd && self.size == 'b';
        let code = if is_ascii { CharacterCode::Ascii } else { code };
        let bits = match (self.format, self.size) {
            (Format::Text, _) => CHARACTERS_A_LINE * code.bits(),
            (Format::Character | Format::Instruction, _) => unit,
            (_, 'w') => unit.max(32),
            (_, 'g') => 2 * unit.max(32),
            _ if unit > 8 => return Err("this machine addresses words; use the size w or g".into()),
            (_, 'h') => 16,
            _ => 8,
        };
        Ok((bits, code))
    }
}

impl Debugger<'_> {
    pub(super) fn examine(&mut self, text: &str) -> Answer {
        let (letters, text) = split_format(text);
        let (chosen, scope) = (self.examined.with(letters, !text.is_empty())?, self.scope());
        let expression = (!text.is_empty()).then(|| parse(text, &self.info)).transpose()?;
        let address = expression.as_ref().map(|expression| scope.address(expression)).transpose()?;
        let address = address.or(chosen.next).ok_or("give an address, as in `x/4 TABLE`")?;
        let named_text = expression.and_then(|it| scope.evaluate(&it).ok()).filter(|value| {
            (chosen.format, chosen.count) == (Format::Text, 1)
                && matches!(value, Value::Stored { shape: Type::Text(_), .. })
        });
        let next = match named_text {
            Some(value) => {
                self.say(format!(
                    "{}:\t{}",
                    places::symbolic(&self.info, address),
                    Printer::new(scope.view, None, 1).show(&value)
                ));
                address
            }
            None if chosen.format == Format::Instruction => {
                let lines =
                    self.instruction_lines(address).take(chosen.count as usize).take_while(|_| !self.is_interrupted());
                lines.inspect(|(_, line)| self.say(line)).last().map_or(address, |(next, _)| next)
            }
            None => self.show_storage(address, &chosen)?,
        };
        self.examined = Examined { next: Some(next), ..chosen };
        Ok(())
    }

    /// Gives the address after the last item.
    fn show_storage(&self, Address(first): Address, chosen: &Examined) -> Answer<Address> {
        let (bits, code) = chosen.item(&self.info.machine)?;
        let units = bits / u32::from(self.info.machine.unit_bits);
        let per_line = match (chosen.format, bits) {
            (Format::Text, _) => 1,
            (Format::Binary | Format::Address, 32..) | (_, 64..) => 2,
            (_, 32..) => 4,
            _ => 8,
        };
        let within = (self.info.machine.address_space() as u32 - first).div_ceil(units);
        let at = |index: u32| Address(first + index * units);
        let count = chosen.count.min(within);
        for start in (0..count).step_by(per_line).take_while(|_| !self.is_interrupted()) {
            let items = (start..count).take(per_line).map(|index| self.item(at(index), bits, code, chosen.format));
            let items = items.collect::<Answer<Vec<_>>>()?;
            self.say(format!("{}:\t{}", places::symbolic(&self.info, at(start)), items.join("\t")));
        }
        Ok(Address(at(count).0 % self.info.machine.address_space() as u32))
    }

    fn item(&self, address: Address, bits: u32, code: CharacterCode, format: Format) -> Answer<String> {
        let (view, spot) = (self.scope().view, Spot::at(address));
        let unreadable = |missing| format!("{}: {}", places::number(&self.info, address), why(missing));
        let printer = Printer::new(view, None, 1);
        if let (Format::Text | Format::Character, Type::Text(text)) = (format, Type::text(code, bits / code.bits())) {
            return Ok(characters::quoted(code, &view.characters(spot, &text, usize::MAX).map_err(unreadable)?));
        }
        let field =
            view.bits(spot, &Scalar { kind: Kind::Bits, bits, placement: Placement::WHOLE }).map_err(unreadable)?;
        let machine = &self.info.machine;
        Ok(match format {
            Format::Hexadecimal => printer.field(field, bits, Format::PaddedHexadecimal)?,
            Format::Octal if machine.radix == Radix::Octal => printer.plain(&Plain::Bits { field, bits }),
            Format::Binary => format!("{field:0width$b}", width = bits as usize),
            Format::Address if machine.unit_bits > machine.address_bits => {
                printer.field(field >> (bits - u32::from(machine.address_bits)), bits, format)?
            }
            _ => printer.field(field, bits, format).unwrap_or_else(|reason| format!("<{reason}>")),
        })
    }

    /// Each with the address that follows it.
    pub(super) fn instruction_lines(&self, first: Address) -> impl Iterator<Item = (Address, String)> {
        let after = |address: Address| Address(address.0 + self.session.disassemble(address).length);
        let addresses = std::iter::successors(Some(first), move |&address| Some(after(address)));
        let space = self.info.machine.address_space();
        let addresses = addresses.take_while(move |address| u64::from(address.0) < space);
        addresses.map(move |address| (after(address), self.instruction_line(address, false)))
    }

    /// With the name of the storage that it refers to, where that is known.
    pub(super) fn instruction_line(&self, address: Address, shows_code: bool) -> String {
        let is_next = self.stage == Stage::Stopped && address == self.frames[0].address;
        let Instruction { code, text, operand, .. } = self.session.disassemble(address);
        let named = self.info.statement_at(address).filter(|it| it.site.address == address).and_then(|it| it.operand);
        let name = named.or(operand).and_then(|operand| places::relative(&self.info, operand));
        let text = name.map_or(text.clone(), |name| format!("{text:22}  {name}"));
        let code = if shows_code { format!("{code:12}  ") } else { String::new() };
        format!("{} {}:\t{code}{text}", if is_next { "=>" } else { "  " }, places::symbolic(&self.info, address))
    }

    /// What the assembler made as data is passed over, unless the user gave the bounds.
    pub(super) fn disassemble(&mut self, text: &str) -> Answer {
        let (mut modifiers, mut text) = (String::new(), text);
        while text.starts_with('/') {
            let (letters, rest) = split_format(text);
            (modifiers, text) = (modifiers + letters, rest);
        }
        if let Some(unknown) = modifiers.chars().find(|&letter| !"rsm".contains(letter)) {
            return Err(format!("/{unknown} is no modifier; /r shows the code, and /s the source"));
        }
        let (extent, name) = self.extent(text)?;
        let (mut address, mut shown) = (extent.start, None);
        self.say(match name {
            Some(name) => format!("Dump of assembler code for function {name}:"),
            None => format!(
                "Dump of assembler code from {} to {}:",
                places::number(&self.info, extent.start),
                places::number(&self.info, extent.end)
            ),
        });
        while address < extent.end && self.session.unit(address).is_some() && !self.is_interrupted() {
            let statement = self.info.statement_at(address);
            if let Some(data) = statement.filter(|statement| !statement.is_instruction && name.is_some()) {
                address = Address(data.site.address.0 + data.length);
                continue;
            }
            let position =
                statement.and_then(|statement| statement.position).filter(|_| modifiers.contains(['s', 'm']));
            if let Some(position) = position.filter(|&position| shown.replace(position) != Some(position)) {
                self.say(self.source_line(position));
            }
            self.say(self.instruction_line(address, modifiers.contains('r')));
            address.0 += self.session.disassemble(address).length;
        }
        self.say("End of assembler dump.");
        Ok(())
    }

    /// With the routine's name, if it is a routine's.
    fn extent(&self, text: &str) -> Answer<(Range<Address>, Option<&str>)> {
        let address = |text: &str| self.scope().address(&parse(text, &self.info)?);
        if let Some((first, end)) = text.split_once(',') {
            let (first, end) = (address(first)?, end.trim());
            let end = match end.strip_prefix('+') {
                Some(length) => Address((first.0 + address(length)?.0).min(self.info.machine.address_space() as u32)),
                None => address(end)?,
            };
            return Ok((first..end, None));
        }
        let within = match text {
            "" => self.frame().address,
            _ if text.starts_with(['$', '0', '&']) => address(text)?,
            _ => self.sites(text)?[0].address,
        };
        Ok(match self.info.routine_at(within).map(|routine| &self.info[routine]) {
            Some(routine) => (routine.extent.clone(), Some(&routine.name)),
            None => (within..Address((within.0 + STRAY_UNITS).min(self.info.machine.address_space() as u32)), None),
        })
    }
}
