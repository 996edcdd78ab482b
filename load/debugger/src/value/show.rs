//! Values and their types as text.

use ferrite_formats::debug::{
    Array, CharacterCode, Kind, Language, Missing, Number, Placement, Scalar, Spot, Type, View,
};
use ferrite_formats::machine::{Address, Radix};

use super::{LONGEST_TEXT, Plain, REPEATS, Value, characters, scalar, why};
use crate::{Answer, places};

/// Equal elements count as one against the limit, so their reading needs a bound of its own.
const MOST_READ: usize = 100_000;

/// The letter after the slash in `print/x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Hexadecimal,
    PaddedHexadecimal,
    Octal,
    Binary,
    Signed,
    Unsigned,
    Address,
    Float,
    Packed,
    Character,
    Text,
    Instruction,
}

impl Format {
    pub fn of(letter: char) -> Option<Format> {
        Some(match letter {
            'x' => Format::Hexadecimal,
            'z' => Format::PaddedHexadecimal,
            'o' => Format::Octal,
            't' => Format::Binary,
            'd' => Format::Signed,
            'u' => Format::Unsigned,
            'a' => Format::Address,
            'f' => Format::Float,
            'p' => Format::Packed,
            'c' => Format::Character,
            's' => Format::Text,
            'i' => Format::Instruction,
            _ => return None,
        })
    }
}

pub struct Printer<'a> {
    view: View<'a>,
    format: Option<Format>,
    /// How many more elements may be shown, and how many more read.
    room: usize,
    reads: usize,
}

impl<'a> Printer<'a> {
    pub fn new(view: View<'a>, format: Option<Format>, most_elements: usize) -> Self {
        Printer { view, format, room: most_elements, reads: MOST_READ }
    }

    /// What cannot be read is shown as its reason, in angle brackets.
    pub fn show(&mut self, value: &Value) -> String {
        let word_bits = u32::from(self.view.info.machine.unit_bits).max(32);
        let shown = match (value, self.format) {
            (Value::Stored { spot, shape }, _) => self.stored(*spot, shape),
            (Value::List(values), _) => Ok(self.sequence(values.iter(), Self::show)),
            (&Value::Register { field, bits, .. }, Some(format)) => self.field(field.into(), bits, format),
            (Value::Plain(Plain::Text(text)), _) => Ok(self.plain(&Plain::Text(text.clone()))),
            (Value::Plain(plain), Some(format)) if format != Format::Float => plain.integer().and_then(|integer| {
                let needed = u128::BITS + 1 - integer.unsigned_abs().leading_zeros();
                let is_unsigned_word = integer >= 0 && needed == word_bits + 1 && format != Format::Signed;
                let bits =
                    if is_unsigned_word { word_bits } else { needed.next_multiple_of(word_bits).min(u128::BITS) };
                self.field(integer.cast_unsigned() & scalar::mask(bits), bits, format)
            }),
            (Value::Plain(contents) | Value::Register { contents, .. }, _) => Ok(self.plain(contents)),
        };
        shown.unwrap_or_else(|reason| format!("<{reason}>"))
    }

    fn part(&mut self, spot: Result<Spot, Missing>, shape: &Type) -> String {
        spot.map_err(why).and_then(|spot| self.stored(spot, shape)).unwrap_or_else(|reason| format!("<{reason}>"))
    }

    fn stored(&mut self, spot: Spot, shape: &Type) -> Answer<String> {
        let view = self.view;
        match (shape, self.format) {
            (Type::Array(array), _) => self.array(spot, array, &[]),
            (Type::Record(components), _) => {
                let parts = components.iter().map(|component| {
                    let shown = self.part(view.component(spot, component), &component.shape);
                    if component.name.is_empty() { shown } else { format!("{} = {shown}", component.name) }
                });
                Ok(format!("{{{}}}", parts.collect::<Vec<_>>().join(", ")))
            }
            (Type::Text(text), format) => {
                let codes = view.characters(spot, text, LONGEST_TEXT).map_err(why)?;
                let Some(format) = format.filter(|&format| format != Format::Text) else {
                    return Ok(characters::quoted(text.code, &codes));
                };
                Ok(self.sequence(codes.iter(), |this, &code| match format {
                    Format::Character => format!("{code} {}", characters::quoted(text.code, &[code])),
                    _ => {
                        this.field(code.into(), text.code.bits(), format).unwrap_or_else(|reason| format!("<{reason}>"))
                    }
                }))
            }
            (Type::Scalar(shape), Some(format)) if !is_own_format(&shape.kind, format) => {
                self.field(view.bits(spot, shape).map_err(why)?, shape.bits.clamp(1, u128::BITS), format)
            }
            (Type::Scalar(_) | Type::Pointer(_), _) => {
                let plain = Value::Stored { spot, shape: shape.clone() }.load(&view)?;
                Ok(if matches!(shape, Type::Pointer(_)) { self.show(&Value::Plain(plain)) } else { self.plain(&plain) })
            }
        }
    }

    /// The elements whose first subscripts are `leading`. Without an upper bound, only the first is shown.
    fn array(&mut self, spot: Spot, array: &Array, leading: &[i64]) -> Answer<String> {
        let Some(dimension) = array.dimensions.get(leading.len()) else {
            return Ok(self.part(self.view.element(spot, array, leading), &array.element));
        };
        let lower = self.view.number(&dimension.lower).map_err(why)?;
        let element = |this: &mut Self, subscript: i64| {
            this.array(spot, array, &[leading, &[subscript]].concat()).unwrap_or_else(|reason| format!("<{reason}>"))
        };
        Ok(match self.view.number(&dimension.upper) {
            Ok(upper) => self.sequence(lower..=upper, element),
            Err(_) => format!("{{{}, ...}}", element(self, lower)),
        })
    }

    fn sequence<T>(&mut self, items: impl Iterator<Item = T>, mut show: impl FnMut(&mut Self, T) -> String) -> String {
        let (mut runs, mut rest): (Vec<(String, usize)>, _) = (Vec::new(), "");
        for item in items {
            if self.room == 0 || self.reads == 0 {
                rest = "...";
                break;
            }
            let room = self.room;
            let shown = show(self, item);
            self.reads = self.reads.saturating_sub(1);
            self.room = self.room.min(room - 1);
            match runs.last_mut() {
                Some((last, count)) if *last == shown => {
                    *count += 1;
                    self.room = if *count > REPEATS { room } else { self.room };
                }
                _ => runs.push((shown, 1)),
            }
        }
        let parts = runs.into_iter().flat_map(|(shown, count)| match count {
            REPEATS.. => vec![format!("{shown} <repeats {count} times>")],
            _ => vec![shown; count],
        });
        format!("{{{}{rest}}}", parts.collect::<Vec<_>>().join(", "))
    }

    /// Bits in a format that the user chose, whatever their type.
    pub fn field(&self, field: u128, bits: u32, format: Format) -> Answer<String> {
        let machine = &self.view.info.machine;
        let of_kind = |kind| {
            let shape = Scalar { kind, bits, placement: Placement::WHOLE };
            scalar::decode(field, &shape, machine).map(|plain| self.plain(&plain))
        };
        let code = characters::usual_code(machine);
        Ok(match format {
            Format::Hexadecimal => format!("0x{field:X}"),
            Format::PaddedHexadecimal => format!("0x{field:0digits$X}", digits = bits.div_ceil(4) as usize),
            Format::Octal => format!("0o{field:o}"),
            Format::Binary => format!("{field:b}"),
            Format::Signed => of_kind(Kind::Signed)?,
            Format::Unsigned => field.to_string(),
            Format::Float => of_kind(Kind::Float)?,
            Format::Packed => of_kind(Kind::Packed { scale: 0 })?,
            Format::Address => {
                self.plain(&Plain::Address(Address((field % u128::from(machine.address_space())) as u32)))
            }
            Format::Character => {
                let last = characters::within(field, code.bits(), code);
                format!("{} {}", scalar::signed(field, bits.max(code.bits() + 1)), characters::quoted(code, &last))
            }
            Format::Text => characters::quoted(code, &characters::within(field, bits, code)),
            Format::Instruction => return Err("only `x` and `display` show instructions".into()),
        })
    }

    pub fn plain(&self, plain: &Plain) -> String {
        let info = self.view.info;
        let language = self.view.frames.get(self.view.selected).and_then(|frame| info.language_at(frame.address));
        match plain {
            Plain::Integer(integer) => integer.to_string(),
            Plain::Bits { field, bits } => match info.machine.radix {
                Radix::Hexadecimal => format!("0x{field:0digits$X}", digits = bits.div_ceil(4) as usize),
                Radix::Octal => format!("0o{field:0digits$o}", digits = bits.div_ceil(3) as usize),
            },
            Plain::Address(address) => places::symbolic(info, *address),
            Plain::Real(number) => number.to_string(),
            Plain::Scaled { number, places } => number.with_places(*places),
            Plain::Complex(real, imaginary) => format!("({real}, {imaginary})"),
            Plain::Truth(truth) if language == Some(Language::Fortran) => format!(".{truth}.").to_uppercase(),
            Plain::Truth(truth) => truth.to_string(),
            Plain::Text(text) => format!("'{}'", text.replace('\'', "''").replace(char::is_control, " ")),
            Plain::Status { name, .. } => format!("V({name})"),
        }
    }
}

/// Whether the format asks for no more than the type shows anyway.
fn is_own_format(kind: &Kind, format: Format) -> bool {
    matches!(
        (kind, format),
        (Kind::Packed { .. } | Kind::Zoned { .. }, Format::Signed | Format::Packed | Format::Float)
            | (Kind::Fixed { .. } | Kind::Complex, Format::Float)
            | (Kind::Unsigned, Format::Signed)
    )
}

/// A type in words that suit every language.
pub fn describe(view: &View<'_>, shape: &Type) -> String {
    let number = |number: &Number| view.number(number).map_or("*".to_owned(), |number| number.to_string());
    match shape {
        Type::Scalar(Scalar { kind, bits, .. }) => {
            let decimal =
                |form, digits: u32, scale| format!("{form} decimal of {digits} digits, {scale} after the point");
            let name = match *kind {
                Kind::Packed { scale } => return decimal("packed", (bits / 4).saturating_sub(1), scale),
                Kind::Zoned { scale } => return decimal("zoned", bits / 8, scale),
                Kind::Status(ref names) => return format!("status ({})", names.join(", ")),
                Kind::Fixed { is_signed, fraction } => {
                    let sign = if is_signed { "" } else { "unsigned " };
                    return format!("{sign}fixed point of {bits} bits, {fraction} after the point");
                }
                Kind::Signed => "integer",
                Kind::Unsigned => "unsigned integer",
                Kind::Float => "floating point",
                Kind::Complex => "complex",
                Kind::Logical => "logical",
                Kind::Address => "address",
                Kind::Bits => "pattern",
            };
            format!("{name} of {bits} bits")
        }
        Type::Text(text) => {
            let code = match text.code {
                CharacterCode::Ebcdic => "EBCDIC",
                CharacterCode::Bcd => "BCD",
                CharacterCode::Ascii => "ASCII",
                CharacterCode::Transmission => "transmission-code",
            };
            format!("text of {}{} {code} characters", if text.is_varying { "up to " } else { "" }, number(&text.length))
        }
        Type::Array(array) => {
            let bounds = array.dimensions.iter().map(|it| format!("{}:{}", number(&it.lower), number(&it.upper)));
            format!("array ({}) of {}", bounds.collect::<Vec<_>>().join(", "), describe(view, &array.element))
        }
        Type::Record(components) => {
            let parts = components.iter().map(|it| match it.name.as_str() {
                "" => describe(view, &it.shape),
                name => format!("{name}: {}", describe(view, &it.shape)),
            });
            format!("record {{{}}}", parts.collect::<Vec<_>>().join("; "))
        }
        Type::Pointer(target) => format!("pointer to {}", describe(view, target)),
    }
}
