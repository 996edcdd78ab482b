//! Location counters: USE, BEGIN and BLOCK choose one; ORG, LOC and the alignments move it.

use ferrite_asm_core::areas::{AreaId, AreaKind, Areas, Location};
use ferrite_asm_core::expression::number_within;
use ferrite_asm_core::report::{Origin, Site};
use ferrite_asm_core::{Fault, NameMap, Outcome, Scanner, Value, codes as core_codes};
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::Operation;
use ferrite_formats::machine::H6000;

use super::symbols::check_symbol;
use super::terms::{is_symbol_character, relocation};
use super::{Assembler, Context, Written};
use crate::codes;

/// ORG lets a source fill the same storage again and again, so the address space bounds nothing.
const MAX_STATEMENTS: usize = 8 * H6000.address_space() as usize;

pub struct Counters {
    /// The unnamed counter, which is also the section that holds the named ones.
    pub program: AreaId,
    current: AreaId,
    previous: AreaId,
    named: NameMap<AreaId>,
    blocks: NameMap<AreaId>,
}

/// Addresses that leave `remainder` when divided by `modulus`.
#[derive(Clone, Copy)]
pub struct Boundary {
    modulus: u32,
    remainder: u32,
}

impl Boundary {
    pub const EVEN: Boundary = Boundary { modulus: 2, remainder: 0 };
    pub const ODD: Boundary = Boundary { modulus: 2, remainder: 1 };
    pub const EIGHT: Boundary = Boundary { modulus: 8, remainder: 0 };
}

impl Counters {
    pub fn new(areas: &mut Areas) -> Self {
        let program = areas.add("", AreaKind::Section);
        Counters { program, current: program, previous: program, named: NameMap::default(), blocks: NameMap::default() }
    }
}

impl Assembler {
    #[inline]
    pub(super) fn location(&self) -> Location {
        self.core.areas.next_location(self.counters.current)
    }

    /// What a label or `*` means at a location, which LOC may have changed.
    #[inline]
    pub(super) fn address_of(&self, location: Location) -> Value {
        let Some((start, mut address)) = self.context.displaced else { return self.core.areas.value_of(location) };
        address.offset += i64::from(location.offset) - i64::from(start);
        address
    }

    /// In an absolute assembly, the program's addresses are numbers.
    #[inline]
    pub(super) fn as_seen(&self, value: Value) -> Value {
        if self.is_absolute && value.area() == Some(self.counters.program) {
            Value::absolute(value.offset)
        } else {
            value
        }
    }

    #[inline]
    pub(super) fn reserve(&mut self, words: usize) -> Outcome<Location> {
        self.core.areas.reserve(self.counters.current, words as u64, 1)
    }

    /// Reserves words that will have contents.
    #[inline]
    pub(super) fn reserve_text(&mut self, words: usize) -> Outcome<Location> {
        let area = &self.core.areas[self.counters.current];
        if area.kind == AreaKind::Common && area.name.is_empty() {
            let fault = Fault::error(&codes::MISPLACED, "blank common cannot be given contents");
            return Err(fault.help("name the BLOCK, or return to the program with USE"));
        }
        if self.statements.len() > MAX_STATEMENTS {
            return Err(Fault::error(&core_codes::LIMIT, "the statements would fill storage many times over"));
        }
        self.reserve(words)
    }

    #[inline]
    pub fn align_by_marker(&mut self, marker: u8) -> Outcome<()> {
        match marker.to_ascii_uppercase() {
            b'E' => self.align(Boundary::EVEN),
            b'O' => self.align(Boundary::ODD),
            b'8' => self.align(Boundary::EIGHT),
            _ => Ok(()),
        }
    }

    /// A gap in the program gets NOPs. One in common gets nothing, since another module may preset it.
    pub(super) fn align(&mut self, Boundary { modulus, remainder }: Boundary) -> Outcome<()> {
        let area = &mut self.core.areas[self.counters.current];
        let gap = (remainder.wrapping_sub(area.origin.unwrap_or(0) + area.counter) % modulus) as usize;
        if area.kind == AreaKind::Common {
            if modulus > area.alignment {
                return Err(Fault::error(&codes::UNSUPPORTED, "a deck cannot ask for common at a multiple of eight")
                    .help("use EVEN"));
            }
            return self.reserve(gap).map(drop);
        }
        area.alignment = area.alignment.max(modulus);
        let site = Site { number: self.listing.number(), ..Site::default() };
        let filling: [Word; 7] = [Operation::NOP.mnemonic(0).word(0, 0); 7];
        self.keep_constants(&filling[..gap], Origin { site, ..Origin::default() })
    }

    pub(super) fn use_counter(&mut self, name: &[u8]) -> Outcome<()> {
        let area = if name.eq_ignore_ascii_case(b"PREVIOUS") { self.counters.previous } else { self.counter(name)? };
        self.switch_to(area);
        Ok(())
    }

    pub(super) fn block(&mut self, spelling: &[u8]) -> Outcome<()> {
        if !spelling.is_empty() {
            check_symbol(spelling)?;
        }
        let name = self.core.names.intern(spelling);
        let block = self.counters.blocks.slot(name);
        let area = *block.get_or_insert_with(|| self.core.areas.add(self.core.names.text(name), AreaKind::Common));
        self.switch_to(area);
        Ok(())
    }

    /// BEGIN name,origin
    pub(super) fn begin(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let name = scanner.take_while(is_symbol_character);
        check_symbol(name)?;
        let area = self.counter(name)?;
        scanner.expect(b',')?;
        let origin = self.offset_in(self.counters.program, written, scanner)?;
        let area = &mut self.core.areas[area];
        if area.origin.is_some() || !origin.is_multiple_of(area.alignment) {
            return Err(Fault::error(&codes::MISPLACED, "BEGIN must come once, and before the counter is aligned"));
        }
        area.origin = Some(origin);
        Ok(())
    }

    pub(super) fn origin(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        self.end_displacement();
        let offset = self.offset_in(self.counters.current, written, scanner)?;
        self.core.areas.move_to(self.counters.current, offset.into())
    }

    /// LOC
    pub(super) fn displace(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let address = self.terms(written).value(scanner)?;
        scanner.expect_end()?;
        relocation(&address)?;
        self.enter(Context { displaced: Some((self.location().offset, address)), ..self.context });
        Ok(())
    }

    /// ABS. A section that must lie at a multiple of the whole address space can lie only at 0.
    pub(super) fn make_absolute(&mut self) {
        self.is_absolute = true;
        self.core.areas[self.counters.program].alignment = H6000.address_space() as u32;
    }

    /// Goes to a counter that lies after all the others.
    pub(super) fn use_last_counter(&mut self) {
        let area = self.new_counter();
        self.switch_to(area);
    }

    /// A number, or an address of `area`, as an offset from that area's start.
    fn offset_in(&mut self, area: AreaId, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<u32> {
        let value = self.terms(written).value(scanner)?;
        scanner.expect_end()?;
        if relocation(&value)?.is_some_and(|other| other != area) {
            return Err(Fault::error(&core_codes::RELOCATABILITY, "this address belongs to another location counter"));
        }
        Ok(number_within(&Value::absolute(value.offset), "the origin", 0..=H6000.address_space() as i64)? as u32)
    }

    fn counter(&mut self, spelling: &[u8]) -> Outcome<AreaId> {
        if spelling.is_empty() {
            return Ok(self.counters.program);
        }
        check_symbol(spelling)?;
        let name = self.core.names.intern(spelling);
        let area = self.counters.named.get(name).copied().unwrap_or_else(|| self.new_counter());
        Ok(*self.counters.named.slot(name).insert(area))
    }

    fn new_counter(&mut self) -> AreaId {
        let area = self.core.areas.add("", AreaKind::Continuation(self.counters.program));
        self.core.areas[area].alignment = 1;
        area
    }

    fn switch_to(&mut self, area: AreaId) {
        self.end_displacement();
        self.counters.previous = std::mem::replace(&mut self.counters.current, area);
    }

    fn end_displacement(&mut self) {
        if self.context.displaced.is_some() {
            self.enter(Context { displaced: None, ..self.context });
        }
    }
}
