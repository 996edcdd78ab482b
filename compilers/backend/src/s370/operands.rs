//! Scratch registers, working storage, and the operands that reach places.

use std::fmt;

use ferrite_assembly_text::bal::offset_from;
use ferrite_ir::{Base, Code, DataId, Node, Place, Value};

use super::homes::{Home, MARGIN};
use super::{Coder, Fpr, Gpr, Unit};

const GENERAL_SCRATCH: [Gpr; 4] = [Gpr(2), Gpr(3), Gpr(14), Gpr(15)];
const FLOATING_SCRATCH: [Fpr; 2] = [Fpr(0), Fpr(2)];
/// The largest displacement that leaves room to address the rest of a doubleword.
const LARGEST_DISPLACEMENT: i32 = 4088;

/// A storage operand.
#[derive(Clone)]
pub struct Address {
    /// A relocatable term that USING resolves; without one, `base` counts.
    symbol: Option<String>,
    displacement: i32,
    base: Option<Gpr>,
    index: Option<Gpr>,
}

impl Address {
    pub fn named(symbol: String) -> Address {
        Address { symbol: Some(symbol), displacement: 0, base: None, index: None }
    }

    pub fn based(base: Gpr, displacement: i32) -> Address {
        Address { symbol: None, displacement, base: Some(base), index: None }
    }

    /// No further than the rest of a doubleword.
    pub fn plus(&self, bytes: i32) -> Address {
        Address { displacement: self.displacement + bytes, ..self.clone() }
    }

    /// As an operand without an index: `D(B)`, or with a length `D(L,B)`.
    pub fn unindexed(&self, length: Option<i128>) -> String {
        let within: Vec<_> =
            length.map(|length| length.to_string()).into_iter().chain(self.base.map(|base| base.to_string())).collect();
        if within.is_empty() { self.start() } else { format!("{}({})", self.start(), within.join(",")) }
    }

    fn start(&self) -> String {
        self.symbol
            .as_ref()
            .map_or_else(|| self.displacement.to_string(), |symbol| offset_from(symbol, self.displacement.into()))
    }
}

/// As the second operand of an RX instruction.
impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.index, self.base) {
            (None, None) => write!(out, "{}", self.start()),
            (Some(index), None) => write!(out, "{}({index})", self.start()),
            (None, Some(base)) => write!(out, "{}(,{base})", self.start()),
            (Some(index), Some(base)) => write!(out, "{}({index},{base})", self.start()),
        }
    }
}

impl Unit<'_> {
    /// The type and the operand of an address constant for code.
    pub(super) fn code_constant(&self, code: Code) -> (char, &str) {
        match code {
            Code::Entry(entry) => ('A', &self.naming.entries[entry]),
            Code::External(external) => ('V', &self.module.externals[external].name),
            Code::Label(function, block) => ('A', &self.landings[&(function, block)]),
        }
    }

    /// The same for any integer or address that the linker knows.
    pub(super) fn address_constant(&self, value: Value) -> (char, String) {
        match self.module.values[value] {
            Node::Code(code) => {
                let (kind, name) = self.code_constant(code);
                (kind, name.to_owned())
            }
            Node::AddressOf(place) if let Some((data, _)) = place.fixed() => ('A', self.naming.term(data, place)),
            _ => ('A', self.module.values.as_integer(value).unwrap_or(0).to_string()),
        }
    }
}

impl Coder<'_, '_> {
    /// Lends the next scratch register. When all are in use, the one longest in use is saved and restored, which
    /// leaves the condition code alone.
    pub(super) fn with_register<T>(&mut self, code: impl FnOnce(&mut Self, Gpr) -> T) -> T {
        let depth = self.depths.general;
        let register = GENERAL_SCRATCH[depth % GENERAL_SCRATCH.len()];
        self.depths.general += 1;
        let result = self.preserving((depth >= GENERAL_SCRATCH.len()).then_some((["ST", "L"], register.0)), |coder| {
            code(coder, register)
        });
        self.depths.general -= 1;
        result
    }

    pub(super) fn with_floating_register<T>(&mut self, code: impl FnOnce(&mut Self, Fpr) -> T) -> T {
        let depth = self.depths.floating;
        let register = FLOATING_SCRATCH[depth % FLOATING_SCRATCH.len()];
        self.depths.floating += 1;
        let result = self
            .preserving((depth >= FLOATING_SCRATCH.len()).then_some((["STD", "LD"], register.0)), |coder| {
                code(coder, register)
            });
        self.depths.floating -= 1;
        result
    }

    /// Runs code that loads `target`, when every other scratch register is somebody else's.
    pub(super) fn without_scratch(&mut self, target: Gpr, code: impl FnOnce(&mut Self)) {
        let after_target =
            GENERAL_SCRATCH.iter().position(|&scratch| scratch == target).map_or(0, |position| position + 1);
        let depth = std::mem::replace(&mut self.depths.general, GENERAL_SCRATCH.len() + after_target);
        code(self);
        self.depths.general = depth;
    }

    /// Lends a doubleword of working storage.
    pub(super) fn with_work<T>(&mut self, code: impl FnOnce(&mut Self, Address) -> T) -> T {
        let (label, size) = &mut self.unit.homes.frames[self.function].work;
        let address = Address::named(label.clone()).plus(self.depths.work as i32 * 8);
        self.depths.work += 1;
        *size = self.depths.work.max(*size);
        let result = code(self, address);
        self.depths.work -= 1;
        result
    }

    /// Lends an operand for a place, which takes at most one scratch register.
    pub(super) fn with_address<T>(&mut self, place: Place, code: impl FnOnce(&mut Self, Address) -> T) -> T {
        match self.direct(place) {
            Some(address) => code(self, address),
            None => self.with_register(|coder, scratch| {
                let address = coder.reach(place, scratch);
                code(coder, address)
            }),
        }
    }

    /// The same, for an instruction that has no index field.
    pub(super) fn with_unindexed<T>(&mut self, place: Place, code: impl FnOnce(&mut Self, Address) -> T) -> T {
        match self.direct(place).filter(|address| address.index.is_none()) {
            Some(address) => code(self, address),
            None => self.with_register(|coder, scratch| {
                let mut address = coder.reach(place, scratch);
                if address.index.is_some() {
                    coder.put("LA", scratch, address);
                    address = Address::based(scratch, 0);
                }
                code(coder, address)
            }),
        }
    }

    /// The operand for a place that needs no code.
    pub(super) fn direct(&self, place: Place) -> Option<Address> {
        let index = match place.index {
            Some(index) => Some(Gpr(self.register(index)?)),
            None => None,
        };
        self.without_index(place).map(|address| Address { index, ..address })
    }

    /// The operand for a place, using `scratch` if need be.
    pub(super) fn reach(&mut self, place: Place, scratch: Gpr) -> Address {
        if let Some(address) = self.direct(place) {
            return address;
        }
        let held_index = place.index.and_then(|index| self.register(index)).map(Gpr);
        let computed_index = place.index.filter(|_| held_index.is_none());
        computed_index.into_iter().for_each(|index| self.integer(index, scratch));
        if let Some(address) = self.without_index(place) {
            return Address { index: Some(scratch), ..address };
        }
        let displacement = self.add_base(place, scratch, computed_index.is_some());
        Address { index: held_index, ..Address::based(scratch, displacement) }
    }

    fn without_index(&self, place: Place) -> Option<Address> {
        match place.base {
            Base::Data(data) => {
                self.is_near(data, place.offset).then(|| Address::named(self.unit.naming.term(data, place)))
            }
            Base::Pointer(pointer, _) if (0..=LARGEST_DISPLACEMENT).contains(&place.offset) => {
                Some(Address::based(Gpr(self.register(pointer)?), place.offset))
            }
            _ => None,
        }
    }

    fn is_near(&self, data: DataId, offset: i32) -> bool {
        let (is_in_reach, least) = match self.unit.homes.of[data] {
            Home::Near(function) => (function == self.function, -MARGIN),
            Home::Shared => (self.has_shared_base, 0),
            Home::FarInFrame(_) | Home::Far => (false, 0),
        };
        is_in_reach && (least..=self.unit.module.data[data].size as i32 + MARGIN).contains(&offset)
    }

    /// Loads the base of a place into `scratch`, or adds it, and returns the displacement that remains.
    fn add_base(&mut self, place: Place, scratch: Gpr, adds: bool) -> i32 {
        let operation = if adds { "A" } else { "L" };
        let data = match place.base {
            Base::Data(data) | Base::Register(_, data) => data,
            Base::Pointer(pointer, _) => {
                if adds {
                    self.combine("A", scratch, pointer)
                } else {
                    self.integer(pointer, scratch)
                }
                if (0..=LARGEST_DISPLACEMENT).contains(&place.offset) {
                    return place.offset;
                }
                self.put("A", scratch, format_args!("=F'{}'", place.offset));
                return 0;
            }
        };
        let term = self.unit.naming.term(data, place);
        let owner =
            if let Home::Near(owner) | Home::FarInFrame(owner) = self.unit.homes.of[data] { Some(owner) } else { None };
        let frame = owner.map(|owner| &self.unit.homes.frames[owner]);
        let Some((label, chains)) =
            frame.and_then(|frame| Some((frame.label.clone(), frame.recursion.as_ref()?.chains.clone())))
        else {
            self.put(operation, scratch, format_args!("=A({term})"));
            return 0;
        };
        self.put(operation, scratch, format_args!("=A({term}-{label})"));
        if owner == Some(self.function) {
            self.put("AR", scratch, 13);
        } else {
            self.with_register(|coder, other| {
                coder.put("L", other, format_args!("=A({chains})"));
                coder.put("A", scratch, Address::based(other, 0));
            });
        }
        0
    }

    fn preserving<T>(&mut self, saved: Option<([&str; 2], u8)>, code: impl FnOnce(&mut Self) -> T) -> T {
        let Some(([store, load], register)) = saved else { return code(self) };
        self.with_work(|coder, work| {
            coder.put(store, register, &work);
            let result = code(coder);
            coder.put(load, register, &work);
            result
        })
    }
}
