//! Finds variables in a stopped program, and reads their bits.
//!
//! Every read goes through a [`View`], which knows what the optimiser has kept out of storage at each frame's
//! instruction. So a value is either right or [missing](Missing), with the reason.

use std::fmt;

use super::step::stored_register;
use super::{Array, Component, DebugInfo, Number, Placement, Scalar, Text, Unit, Variable};
use crate::machine::{Address, Machine};

/// Frames further out than this are in a recursion, and have nothing new to tell.
const DEEPEST_SEARCH: usize = 200;

/// The storage of a stopped program.
pub trait Storage {
    /// The byte or word at an address, if there is one.
    fn unit(&self, address: Address) -> Option<u64>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    /// R0 to R15, or X0 to X7.
    General(u8),
    /// F0 to F6.
    Floating(u8),
    /// The Honeywell's A.
    Accumulator,
}

/// One activation of a routine.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    /// The instruction at hand, which in a caller is the call.
    pub address: Address,
    /// In a caller, where its callee returns to.
    pub resumes_at: Option<Address>,
    /// A caller's registers are known only as far as they were saved.
    pub general: [Option<u64>; 16],
    /// F0, F2, F4 and F6.
    pub floating: [Option<u64>; 4],
    pub accumulator: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Location {
    /// Static storage, a common area or a COMPOOL region.
    Static(Address),
    /// So far from the address that another location holds, as a dummy argument is.
    Indirect {
        pointer: Box<Location>,
        offset: i32,
    },
    /// As a System/370 instruction addresses it; register 0 stands for none.
    Based {
        base: u8,
        index: u8,
        displacement: i32,
    },
    /// In a dummy section or a recursive routine's frame, by the USING that is in force.
    Mapped {
        section: u32,
        offset: i32,
    },
    /// So far into a record that no pointer is known for.
    Member {
        offset: u32,
    },
    Register(Register),
    /// The bits of a name that only stands for a value.
    Constant(i64),
    /// It has no storage, since nothing needs any.
    Gone,
}

/// Where a value is at this moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spot {
    /// `skip` adds to that of the type.
    Storage {
        address: Address,
        skip: u32,
    },
    Register(Register),
    Constant(i64),
}

/// Why there is no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    OptimisedAway,
    /// The frame's callees did not keep the register where it can be found.
    NotSaved(Register),
    NoBase,
    NullPointer,
    InPrologue,
    UnknownBound,
    OutsideStorage(Address),
    Subscripts {
        wanted: usize,
    },
    OutOfBounds {
        subscript: i64,
        lower: i64,
        upper: Option<i64>,
    },
}

/// A stopped program, as one of its frames sees it.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub info: &'a DebugInfo,
    pub storage: &'a dyn Storage,
    /// Innermost first.
    pub frames: &'a [Frame],
    /// An index into `frames`.
    pub selected: usize,
}

impl View<'_> {
    pub fn locate(&self, variable: &Variable) -> Result<Spot, Missing> {
        let address = self.frames.get(self.selected).map(|frame| frame.address).unwrap_or_default();
        let entry = self.info.routine_at(address).and_then(|routine| self.info[routine].entry_before(address));
        let needs_prologue = variable.is_argument || matches!(variable.location, Location::Mapped { .. });
        if needs_prologue && entry.is_some_and(|entry| address < entry.body) {
            return Err(Missing::InPrologue);
        }
        self.resolve(&variable.location)
    }

    pub fn resolve(&self, location: &Location) -> Result<Spot, Missing> {
        match *location {
            Location::Static(address) => Ok(Spot::at(address)),
            Location::Indirect { ref pointer, offset } => {
                self.moved(self.follow(self.resolve(pointer)?)?, offset.into())
            }
            Location::Based { base, index, displacement } => {
                let held = |number| if number == 0 { Ok(0) } else { self.register(Register::General(number)) };
                self.moved(Spot::at(Address(0)), (held(base)? + held(index)?) as i64 + i64::from(displacement))
            }
            Location::Mapped { section, offset } => self.mapped(section, offset),
            Location::Member { .. } => Err(Missing::NoBase),
            Location::Register(register) => Ok(Spot::Register(register)),
            Location::Constant(value) => Ok(Spot::Constant(value)),
            Location::Gone => Err(Missing::OptimisedAway),
        }
    }

    /// What the address at a spot points to.
    pub fn follow(&self, spot: Spot) -> Result<Spot, Missing> {
        match self.field(spot, Placement::WHOLE, self.pointer_bits())? as u64 % self.info.machine.address_space() {
            0 => Err(Missing::NullPointer),
            address => Ok(Spot::at(Address(address as u32))),
        }
    }

    pub fn number(&self, number: &Number) -> Result<i64, Missing> {
        match number {
            Number::Known(value) => Ok(*value),
            Number::Stored(location) => {
                let unused = 64 - self.word_bits();
                Ok((self.field(self.resolve(location)?, Placement::WHOLE, self.word_bits())? as i64) << unused
                    >> unused)
            }
            Number::Unknown => Err(Missing::UnknownBound),
        }
    }

    /// An upper bound that is unknown is not checked.
    pub fn element(&self, mut spot: Spot, array: &Array, subscripts: &[i64]) -> Result<Spot, Missing> {
        if subscripts.len() != array.dimensions.len() {
            return Err(Missing::Subscripts { wanted: array.dimensions.len() });
        }
        for (dimension, &subscript) in array.dimensions.iter().zip(subscripts) {
            let (lower, upper) = (self.number(&dimension.lower)?, self.number(&dimension.upper).ok());
            if subscript < lower || upper.is_some_and(|upper| subscript > upper) {
                return Err(Missing::OutOfBounds { subscript, lower, upper });
            }
            let (count, bits) = dimension.packing.map_or((1, 0), |it| (i64::from(it.count.max(1)), it.bits));
            let steps = subscript.saturating_sub(lower);
            spot = self.moved(spot, (steps / count).wrapping_mul(self.number(&dimension.stride)?))?;
            if let Spot::Storage { skip, .. } = &mut spot {
                *skip = skip.saturating_add(bits.saturating_mul((steps % count) as u32));
            }
        }
        Ok(spot)
    }

    pub fn component(&self, spot: Spot, component: &Component) -> Result<Spot, Missing> {
        self.moved(spot, component.offset.into())
    }

    /// Right-justified, with zeros to the left.
    pub fn bits(&self, spot: Spot, scalar: &Scalar) -> Result<u128, Missing> {
        self.field(spot, scalar.placement, scalar.bits)
    }

    /// The codes of the characters that count, but no more than `most`.
    pub fn characters(&self, spot: Spot, text: &Text, most: usize) -> Result<Vec<u16>, Missing> {
        let (mut length, mut first) = (self.number(&text.length)?, text.placement.skip);
        if text.is_varying {
            length = length.min((self.field(spot, text.placement, 16)? as i16).into());
            first = first.saturating_add(16);
        }
        let character = |index: i64| {
            let skip = first.saturating_add((index as u32).saturating_mul(text.code.bits()));
            Ok(self.field(spot, Placement { skip, ..text.placement }, text.code.bits())? as u16)
        };
        (0..length).take(most).map(character).collect()
    }

    /// The register that has the value of a spot for now, if one has.
    pub fn holder(&self, spot: Spot) -> Option<Register> {
        match spot {
            Spot::Register(register) => Some(register),
            Spot::Storage { address, .. } => self.displaced(address)?.1,
            Spot::Constant(_) => None,
        }
    }

    /// If a unit of storage is out of date: the frame whose code has left it so, and the register for the whole cell.
    fn displaced(&self, address: Address) -> Option<(View<'_>, Option<Register>)> {
        (0..self.frames.len()).take(self.selected + DEEPEST_SEARCH).find_map(|selected| {
            let view = View { selected, ..*self };
            let (unit, row) = view.place()?;
            unit.moves.iter().filter(|it| it.rows.contains(&row)).find_map(|it| {
                let Ok(Spot::Storage { address: start, .. }) = view.cell(&it.cell) else { return None };
                (address.0.wrapping_sub(start.0) < it.length).then_some((view, it.held_in.filter(|_| address == start)))
            })
        })
    }

    /// The optimiser moves only cells that no pointer leads to.
    fn cell(&self, location: &Location) -> Result<Spot, Missing> {
        if matches!(location, Location::Indirect { .. }) { Err(Missing::NoBase) } else { self.resolve(location) }
    }

    fn mapped(&self, section: u32, offset: i32) -> Result<Spot, Missing> {
        let (unit, row) = self.place().ok_or(Missing::NoBase)?;
        if let Some(mapping) = unit.mappings.iter().find(|it| it.section == section && it.rows.contains(&row)) {
            let base = self.register(Register::General(mapping.register))? as i64;
            return self.moved(Spot::at(Address(0)), base + i64::from(offset) - i64::from(mapping.offset));
        }
        let &(_, latest) = unit.latest_frames.iter().find(|&&(known, _)| known == section).ok_or(Missing::NoBase)?;
        let frame = stored_register(self.info.machine, self.storage, latest).filter(|&frame| frame != 0);
        self.moved(Spot::at(Address(0)), frame.ok_or(Missing::NoBase)? as i64 + i64::from(offset))
    }

    /// The unit and row of the selected frame's instruction.
    fn place(&self) -> Option<(&Unit, u32)> {
        let statement = self.info.statement_at(self.frames.get(self.selected)?.address)?;
        Some((&self.info[statement.unit], statement.row))
    }

    fn field(&self, spot: Spot, Placement { skip, step }: Placement, bits: u32) -> Result<u128, Missing> {
        let bits = bits.clamp(1, u128::BITS);
        let value = match spot {
            Spot::Constant(value) => value as u128,
            Spot::Register(register @ Register::Floating(_)) => {
                (self.register(register)? >> (64 - bits.min(64))).into()
            }
            Spot::Register(register) => self.register(register)?.into(),
            Spot::Storage { address, skip: more } => {
                let (width, first) = (u64::from(self.info.machine.unit_bits), u64::from(skip) + u64::from(more));
                let (end, mut value) = (first + u64::from(bits), 0);
                for index in first / width..end.div_ceil(width) {
                    let at = self.wrapped(address, index.wrapping_mul(step.into()) as i64);
                    match self.displaced(at) {
                        Some((view, Some(register))) if index == first / width => {
                            return view.part_of(register, first % width, bits);
                        }
                        Some(_) => return Err(Missing::OptimisedAway),
                        None => {}
                    }
                    let unit = self.storage.unit(at).ok_or(Missing::OutsideStorage(at))?;
                    let taken = width.min(end - index * width);
                    value = value << taken | u128::from(unit >> (width - taken));
                }
                value
            }
        };
        Ok(value & u128::MAX >> (u128::BITS - bits))
    }

    /// Bits of a register, counted as they would be in the cell that it stands for.
    fn part_of(&self, register: Register, skip: u64, bits: u32) -> Result<u128, Missing> {
        let width = match register {
            Register::Floating(_) => u64::BITS,
            Register::General(_) => self.pointer_bits(),
            Register::Accumulator => self.word_bits(),
        };
        let rest = u64::from(width).checked_sub(skip + u64::from(bits)).ok_or(Missing::OptimisedAway)?;
        Ok(u128::from(self.register(register)? >> rest) & u128::MAX >> (u128::BITS - bits))
    }

    /// A word that is one unit has its address on the left.
    fn pointer_bits(&self) -> u32 {
        let Machine { unit_bits, address_bits, .. } = self.info.machine;
        if unit_bits > address_bits { address_bits.into() } else { self.word_bits() }
    }

    fn register(&self, register: Register) -> Result<u64, Missing> {
        self.frames.get(self.selected).and_then(|frame| frame.register(register)).ok_or(Missing::NotSaved(register))
    }

    fn moved(&self, spot: Spot, units: i64) -> Result<Spot, Missing> {
        match spot {
            Spot::Storage { address, skip } => Ok(Spot::Storage { address: self.wrapped(address, units), skip }),
            _ if units == 0 => Ok(spot),
            _ => Err(Missing::NoBase),
        }
    }

    fn wrapped(&self, Address(address): Address, units: i64) -> Address {
        Address((u64::from(address).wrapping_add_signed(units) % self.info.machine.address_space()) as u32)
    }

    fn word_bits(&self) -> u32 {
        u32::from(self.info.machine.unit_bits).max(32)
    }
}

impl Frame {
    pub fn register(&self, register: Register) -> Option<u64> {
        match register {
            Register::General(number) => *self.general.get(usize::from(number))?,
            Register::Floating(number) => *self.floating.get(usize::from(number / 2))?,
            Register::Accumulator => self.accumulator,
        }
    }
}

impl Location {
    pub fn plus(self, units: i32) -> Location {
        match self {
            Location::Static(Address(address)) => Location::Static(Address(address.wrapping_add_signed(units))),
            Location::Indirect { pointer, offset } => {
                Location::Indirect { pointer, offset: offset.wrapping_add(units) }
            }
            Location::Based { base, index, displacement } => {
                Location::Based { base, index, displacement: displacement.wrapping_add(units) }
            }
            Location::Mapped { section, offset } => Location::Mapped { section, offset: offset.wrapping_add(units) },
            Location::Member { offset } => Location::Member { offset: offset.wrapping_add_signed(units) },
            other => other,
        }
    }
}

impl Spot {
    pub fn at(address: Address) -> Spot {
        Spot::Storage { address, skip: 0 }
    }
}

impl fmt::Display for Register {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Register::General(number) => write!(out, "register {number}"),
            Register::Floating(number) => write!(out, "floating-point register {number}"),
            Register::Accumulator => out.write_str("the A register"),
        }
    }
}

impl fmt::Display for Missing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Missing::OptimisedAway => out.write_str("optimised away"),
            Missing::NotSaved(register) => write!(out, "needs {register}, which was not saved"),
            Missing::NoBase => out.write_str("no base register or pointer leads to it here"),
            Missing::NullPointer => out.write_str("its pointer is null"),
            Missing::InPrologue => out.write_str("not set until the routine's prologue has run"),
            Missing::UnknownBound => out.write_str("its size is not known"),
            Missing::OutsideStorage(_) => out.write_str("it lies outside the program's storage"),
            Missing::Subscripts { wanted: 1 } => out.write_str("it takes 1 subscript"),
            Missing::Subscripts { wanted } => write!(out, "it takes {wanted} subscripts"),
            Missing::OutOfBounds { subscript, lower, upper: Some(upper) } => {
                write!(out, "the subscript {subscript} is not from {lower} to {upper}")
            }
            Missing::OutOfBounds { subscript, lower, .. } => write!(out, "the subscript {subscript} is below {lower}"),
        }
    }
}
