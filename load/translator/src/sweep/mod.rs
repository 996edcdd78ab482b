//! Sweeps: loops that go through arrays a word at a time, run many passes at once in the host's vector registers.
//!
//! A sweep is tried when control enters its loop. It works out how many passes are sure to come, checks that no
//! pass depends on another, and carries out all but the last. The ordinary translation then runs that one, which
//! leaves every register and indicator as the whole loop would have. Anything unusual only stops the sweep short.

mod analysis;
mod run;

use std::cell::RefCell;

use cranelift_codegen::ir::condcodes::IntCC;

/// The most passes that are worked on together.
const LANES: usize = 256;

/// What a sweep needs of a machine. It numbers its registers as it likes, below 32.
pub trait Vectors {
    /// A word, or a number between two operations.
    type Element: Copy + Default + 'static;
    type Operation: Copy + 'static;
    /// The address units in a word.
    const WORD_SIZE: u32;

    /// What the instruction at `address` does, if a sweep can do the same.
    fn steps(&self, address: u32) -> Option<Vec<Step<Self::Operation>>>;

    fn integer(&self, register: u8) -> i64;
    fn set_integer(&mut self, register: u8, integer: i64);
    fn register_element(&self, register: u8) -> Self::Element;
    fn element_of(constant: i64) -> Self::Element;
    /// Of the whole word, or of its upper half.
    fn integer_of(word: Self::Element, is_half: bool) -> i64;

    /// Fails unless all the words lie within storage.
    fn fetch(&self, address: u32, words: &mut [Self::Element]) -> Option<()>;
    /// Into plain storage.
    fn store(&mut self, address: u32, words: &[Self::Element]);

    /// Fails if the operation would be out of the ordinary in any lane.
    fn apply(operation: Self::Operation, lanes: Lanes<'_, Self::Element>) -> Option<()>;
}

/// The sum of two registers and a displacement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Address {
    pub registers: [Option<u8>; 2],
    pub displacement: u32,
}

#[derive(Clone, Copy)]
pub enum Source {
    Constant(i64),
    Register(u8),
    Word(Address),
    UpperHalf(Address),
}

/// A part of what an instruction does to the register that comes first.
#[derive(Clone, Copy)]
pub enum Step<Operation> {
    Load(u8, Source),
    Apply(u8, Operation, Source),
    Store(u8, Address),
    /// It is changed in a way that no sweep can use.
    Spoil(u8),
    /// Adds to it, which is plain addition from 0 up to the limit.
    Advance(u8, Source, i64),
    /// Which shows the order of numbers from 0 up to the limit, and whether any two are equal.
    Compare(u8, Source, i64),
    /// If the comparison just before stands in the relation.
    Branch(IntCC, Address),
}

/// The operands of an operation, and room for its results.
pub struct Lanes<'a, Element> {
    results: &'a mut [Element],
    operands: [&'a [Element]; 2],
}

impl<Element: Copy> Lanes<'_, Element> {
    /// `operation` gives a result and whether it is unusual. It must not branch, or the loop is not vectorised.
    #[inline(always)]
    pub fn each(self, operation: impl Fn(Element, Element) -> (Element, bool)) -> Option<()> {
        let mut is_any_unusual = false;
        for (result, (&first, &second)) in self.results.iter_mut().zip(self.operands[0].iter().zip(self.operands[1])) {
            let (value, is_unusual) = operation(first, second);
            *result = value;
            is_any_unusual |= is_unusual;
        }
        (!is_any_unusual).then_some(())
    }
}

/// A number that is the same in every pass.
#[derive(Clone, Copy)]
enum Invariant {
    Constant(i64),
    Register(u8),
    /// The word of a stream, and whether only its upper half counts.
    Stored(usize, bool),
}

/// A register that each pass adds the same amount to.
struct Counter {
    register: u8,
    step: Invariant,
    limit: i64,
}

/// The words that one operand reaches: always the same one, or each in turn.
struct Stream {
    address: Address,
    /// The counters in the address, each with whether the pass has already advanced it.
    counters: Vec<(usize, bool)>,
}

/// What gives a value in each lane. It refers only to nodes before it.
enum Node<Operation> {
    Spread(Invariant),
    Fetch(usize),
    /// With whether both operands are the same in every lane.
    Apply(Operation, [usize; 2], bool),
}

/// The branch that closes the loop.
struct Test {
    counter: (usize, bool),
    relation: IntCC,
    bound: Invariant,
    limit: i64,
    target: Address,
}

/// Aligned, so that no vector lies across two of the host's cache lines.
#[derive(Clone)]
#[repr(align(64))]
struct Values<Element>([Element; LANES]);

pub(crate) struct Sweep<V: Vectors> {
    top: u32,
    /// The instructions in a pass.
    length: u32,
    counters: Vec<Counter>,
    streams: Vec<Stream>,
    nodes: Vec<Node<V::Operation>>,
    /// Streams, and the nodes that go to them.
    stores: Vec<(usize, usize)>,
    /// The streams of single words that each pass stores before it reads them. Only the last pass need do so.
    temporaries: Vec<usize>,
    test: Test,
    /// By node.
    values: RefCell<Vec<Values<V::Element>>>,
}
