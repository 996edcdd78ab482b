//! A unit's text as statements, with the names that its symbols and relocations give.

use ferrite_formats::h6000::{self, Word};
use ferrite_formats::machine::H6000;
use ferrite_formats::s370::disassemble::disassemble;

use super::unit::{Piece, Place, Relocation, Unit};

/// A run of at least this many zero units is one statement.
const LEAST_ZEROS: usize = 8;

pub struct Line<'a> {
    pub address: u32,
    pub labels: Vec<&'a str>,
    /// Empty for a run of zeros.
    pub bytes: &'a [u8],
    pub statement: String,
    /// What the operand refers to.
    pub target: Option<String>,
}

pub fn lines<'a>(unit: &'a Unit, piece: &'a Piece) -> Vec<Line<'a>> {
    let (size, is_honeywell) = (unit.machine.unit_bytes(), unit.machine == H6000);
    let (mut place, mut rest) = (piece.place, &piece.bytes[..]);
    let (mut lines, mut bases) = (Vec::new(), Bases::default());
    while !rest.is_empty() {
        let (labels, next_label) = at(&unit.labels, place, |label| label.0);
        let (fields, next_field) = at(&unit.relocations, place, |field| field.place);
        if !labels.is_empty() {
            bases.0[15] = Some(place.1);
        }
        // No statement reaches over a label, and no constant over a relocated field.
        let room = |end: Option<u32>| end.map_or(rest.len(), |end| rest.len().min((end - place.1) as usize * size));
        let plain = &rest[..room(next_label).min(room(next_field))];
        let zeros = plain.iter().take_while(|&&byte| byte == 0 && fields.is_empty()).count() / size;
        let (units, statement, target) = if zeros >= LEAST_ZEROS {
            (zeros, if is_honeywell { format!("BSS     {zeros}") } else { format!("DC    {zeros}X'00'") }, None)
        } else if is_honeywell {
            let word = Word::new(unit.machine.units(rest).next().unwrap_or(0));
            let targets: Vec<_> = fields.iter().map(term).collect();
            let target = if targets.is_empty() { absolute_target(unit, word) } else { Some(targets.join(",")) };
            (1, h6000::disassemble::disassemble(word).to_string(), target)
        } else if let Some(first) = fields.first() {
            (usize::from(first.field.units).min(rest.len()), constant(fields), None)
        } else {
            let found = disassemble(if place.1 % 2 == 0 { plain } else { &plain[..1] });
            let target = (found.operation != "DC").then(|| bases.follow(&plain[..found.length], place.1)).flatten();
            (found.length, found.to_string(), target.and_then(|address| unit.name_of((place.0, address))))
        };
        let (bytes, after) = rest.split_at(units * size);
        let (labels, bytes) =
            (labels.iter().map(|(_, name)| name.as_str()).collect(), if zeros >= LEAST_ZEROS { &[] } else { bytes });
        lines.push(Line { address: place.1, labels, bytes, statement, target });
        (place.1, rest) = (place.1.saturating_add(units as u32), after);
    }
    lines
}

/// The items at a place, and the address of the next one in the same area.
fn at<T>(items: &[T], place: Place, place_of: impl Fn(&T) -> Place) -> (&[T], Option<u32>) {
    let start = items.partition_point(|item| place_of(item) < place);
    let end = items.partition_point(|item| place_of(item) <= place);
    (&items[start..end], items.get(end).map(place_of).filter(|next| next.0 == place.0).map(|next| next.1))
}

fn term(relocation: &Relocation) -> String {
    format!("{}{}", if relocation.times < 0 { "-" } else { "" }, relocation.target)
}

fn constant(fields: &[Relocation]) -> String {
    let Relocation { kind, field, .. } = fields[0];
    let terms: Vec<_> = fields.iter().map(term).collect();
    let sum = terms.join("+").replace("+-", "-");
    match (kind, field.units) {
        ("CXD", _) => "CXD".to_owned(),
        (_, 4) => format!("DC    {kind}({sum})"),
        (_, length) => format!("DC    {kind}L{length}({sum})"),
    }
}

/// An image has no relocations, so the address of a word without a tag is taken at its face value.
fn absolute_target(unit: &Unit, word: Word) -> Option<String> {
    let offset = word.upper().checked_sub(unit.origin.filter(|_| unit.kind == "image")?)?;
    unit.name_of((0, word.upper())).filter(|_| u64::from(offset) < unit.length && word.field(30, 6) == 0)
}

/// What the System/370's registers hold, as far as the usual ways to set up a base register tell.
#[derive(Default)]
struct Bases([Option<u32>; 16]);

impl Bases {
    /// The address of an instruction's first storage operand, if its base is known. Notes what the instruction loads.
    fn follow(&mut self, bytes: &[u8], address: u32) -> Option<u32> {
        let &[_, registers, ref operand @ ..] = bytes else { return None };
        let (first, second) = (usize::from(registers >> 4), usize::from(registers & 15));
        let target = match *operand {
            [high, low, ..] => {
                self.0[usize::from(high >> 4)].map(|base| base + (u32::from(high & 15) << 8 | u32::from(low)))
            }
            _ => None,
        };
        match disassemble(bytes).operation {
            "BALR" | "BASR" if second == 0 => self.0[first] = Some(address + 2),
            "BALR" | "BASR" | "BAL" | "BAS" | "SVC" => self.0[15] = None,
            "LR" => self.0[first] = self.0[second],
            "L" | "LA" | "LH" | "SR" | "SLR" | "XR" | "AR" | "A" | "AH" | "S" | "SH" | "LTR" => self.0[first] = None,
            _ => {}
        }
        self.0[0] = None;
        target
    }
}
