//! What an assignment does to storage and registers.

use std::collections::BTreeMap;

use ferrite_formats::debug::{Kind, Placement, Register, Scalar, Spot, Text, Type, View};
use ferrite_formats::machine::Address;

use super::{LONGEST_TEXT, Plain, Value, characters, scalar, why};
use crate::Answer;

/// It is worked out whole before any of it is made, so that a refused assignment changes nothing.
#[derive(Default)]
pub struct Change {
    pub units: BTreeMap<Address, u64>,
    /// With the bits for it, and how many they are.
    pub register: Option<(Register, u128, u32)>,
}

impl Change {
    pub fn of(view: &View<'_>, spot: Spot, shape: &Type, value: &Plain) -> Answer<Change> {
        let (mut change, machine) = (Change::default(), &view.info.machine);
        let shape = match shape {
            Type::Scalar(shape) => shape.clone(),
            Type::Pointer(_) => {
                let bits = if machine.unit_bits > machine.address_bits { machine.address_bits.into() } else { 32 };
                Scalar { kind: Kind::Address, bits, placement: Placement::WHOLE }
            }
            Type::Text(text) => return change.text(view, spot, text, value).map(|()| change),
            Type::Array(_) | Type::Record(_) => {
                return Value::Stored { spot, shape: shape.clone() }.load(view).map(|_| change);
            }
        };
        // What cannot be read here has no place that the program would read it from.
        view.bits(spot, &shape).map_err(why)?;
        let field = scalar::encode(value, &shape, machine)?;
        change.register = view.holder(spot).map(|register| (register, field, shape.bits));
        if !matches!(spot, Spot::Register(_)) {
            change.field(view, spot, shape.placement, shape.bits, field)?;
        }
        Ok(change)
    }

    /// Fixed text is filled with blanks.
    fn text(&mut self, view: &View<'_>, spot: Spot, text: &Text, value: &Plain) -> Answer {
        let Plain::Text(value) = value else { return Err("text is needed here, in apostrophes".into()) };
        let (room, count) =
            (view.number(&text.length).map_err(why)?.clamp(0, LONGEST_TEXT as i64), value.chars().count());
        if count as i64 > room {
            return Err(format!("the variable has room for {room} characters"));
        }
        let mut placement = text.placement;
        if text.is_varying {
            self.field(view, spot, placement, 16, count as u128)?;
            placement.skip = placement.skip.saturating_add(16);
        }
        for character in
            value.chars().chain(std::iter::repeat(' ')).take(if text.is_varying { count } else { room as usize })
        {
            let code = characters::from_char(text.code, character);
            let code = code.ok_or_else(|| format!("the variable's code lacks `{character}`"))?;
            self.field(view, spot, placement, text.code.bits(), code.into())?;
            placement.skip = placement.skip.saturating_add(text.code.bits());
        }
        Ok(())
    }

    fn field(&mut self, view: &View<'_>, spot: Spot, placement: Placement, bits: u32, field: u128) -> Answer {
        let Spot::Storage { address, skip } = spot else { return Err("a constant cannot be changed".into()) };
        let (machine, first) = (&view.info.machine, u64::from(skip) + u64::from(placement.skip));
        let width = u64::from(machine.unit_bits);
        for (position, from_right) in (first..).zip((0..bits.min(u128::BITS)).rev()) {
            let at = (u64::from(address.0) + position / width * u64::from(placement.step)) % machine.address_space();
            let at = Address(at as u32);
            let former = view.storage.unit(at).ok_or("it lies outside the program's storage")?;
            let (unit, bit) = (self.units.entry(at).or_insert(former), 1 << (width - 1 - position % width));
            *unit = if field >> from_right & 1 == 1 { *unit | bit } else { *unit & !bit };
        }
        Ok(())
    }
}
