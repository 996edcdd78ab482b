//! What the translator needs to know of a machine.

use cranelift_codegen::ir::{Type, Value};

use crate::code::Code;
use crate::sweep::Vectors;

/// A processor whose programs can be translated.
pub trait Guest: Vectors + Sized + 'static {
    type Stop: Copy + PartialEq;
    const BUDGET_SPENT: Self::Stop;
    /// How many instruction addresses there are: a power of two.
    const ADDRESSES: usize;
    /// Where the address of the next instruction lies in [`Guest::state`].
    const COUNTER_OFFSET: usize;

    fn interpret(&mut self, budget: u64) -> Self::Stop;
    fn counter(&self) -> u32;
    fn count(&self) -> u64;
    fn set_count(&mut self, count: u64);
    /// The block of registers and storage that translated code works on.
    fn state(&mut self) -> *mut u8;
    /// The seldom-changed state that translated code takes for granted.
    fn mode(&self) -> u32;

    /// Asks to hear of a store into the instruction at `address`, and gives its length.
    fn watch(&mut self, address: u32) -> u32;
    fn is_watched(&self, address: u32, length: u32) -> bool;
    /// Whether a store there needs no closer look, since it is allowed and meets no instruction.
    fn is_plain(&self, address: u32, length: u32) -> bool;
    /// Asks to hear if plain storage ceases to be so, other than by a watch.
    fn keep_plain(&mut self, address: u32, length: u32);
    /// Whether there has been anything to hear of since [`Guest::acknowledge_alteration`].
    fn is_altered(&self) -> bool;
    fn acknowledge_alteration(&mut self);

    /// Where the instruction at `address` could lead, if the registers stayed as they are.
    fn ways(&self, address: u32) -> Ways;

    /// Writes the code of one instruction. A volatile one may have changed by the time that it runs.
    fn translate(&self, code: &mut Code<'_>, address: u32, is_volatile: bool) -> Flow;
}

/// A register or indicator, which translated code holds in a host register.
#[derive(Clone, Copy)]
pub struct Slot {
    /// Below [`Slot::LIMIT`], and different for each of a machine's slots.
    pub number: usize,
    pub offset: usize,
    pub kind: Type,
}

impl Slot {
    pub const LIMIT: usize = 25;
}

/// A guess, which costs only time if it is wrong.
#[derive(Clone, Copy, Default)]
pub struct Ways {
    pub next: Option<u32>,
    pub target: Option<u32>,
    /// The value of the instruction's base register, if that is one which programs leave alone.
    pub base: Option<u32>,
    /// Which of several cases the operands are, if code for one case alone would be quicker.
    pub case: Option<u8>,
}

/// Where control goes after an instruction.
pub enum Flow {
    To(u32),
    Jump(Value),
    Branch {
        taken: Value,
        target: Value,
        otherwise: u32,
    },
    /// The instruction is not translated, and has changed nothing.
    Interpret,
}
