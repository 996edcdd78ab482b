//! How the bits of a variable are to be read, in terms that all seven languages share.
//!
//! `L` is how a number that only the running program knows is found. Compilers put their own places there.

use super::Location;

#[derive(Clone, Debug, PartialEq)]
pub enum Type<L = Location> {
    Scalar(Scalar),
    Text(Text<L>),
    Array(Box<Array<L>>),
    /// Components may overlap.
    Record(Vec<Component<L>>),
    /// An address of something of this type: a word, or on the Honeywell its upper half.
    Pointer(Box<Type<L>>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scalar {
    pub kind: Kind,
    /// At most 128.
    pub bits: u32,
    pub placement: Placement,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Signed,
    Unsigned,
    /// An integer that counts units of 2 to the power of minus `fraction`.
    Fixed {
        is_signed: bool,
        fraction: i32,
    },
    /// In the machine's own format of that many bits.
    Float,
    /// Two floats, each of half the bits.
    Complex,
    /// True unless it is 0.
    Logical,
    /// With so many of its digits after the point, like the next.
    Packed {
        scale: i32,
    },
    Zoned {
        scale: i32,
    },
    /// The names of the values 0, 1, 2 and so on.
    Status(Vec<String>),
    /// Of code, or of storage of which no more is known.
    Address,
    /// Best shown in the machine's radix.
    Bits,
}

/// Where a field lies within address units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// The bits to the left of it in its first unit.
    pub skip: u32,
    /// From one of its units to the next, which is far in a parallel table.
    pub step: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Text<L = Location> {
    pub code: CharacterCode,
    /// In characters.
    pub length: Number<L>,
    /// A halfword before the characters tells how many of them count.
    pub is_varying: bool,
    pub placement: Placement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CharacterCode {
    Ebcdic,
    Bcd,
    /// Nine bits a character.
    Ascii,
    /// JOVIAL's code of six bits.
    Transmission,
}

/// Its location is that of the element whose subscripts are all lowest.
#[derive(Clone, Debug, PartialEq)]
pub struct Array<L = Location> {
    pub element: Type<L>,
    /// In the order in which subscripts are written. The strides tell which runs fastest.
    pub dimensions: Vec<Dimension<L>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Dimension<L = Location> {
    pub lower: Number<L>,
    pub upper: Number<L>,
    /// In address units, from one element to the next or, if they are packed, from one group to the next.
    pub stride: Number<L>,
    pub packing: Option<Packing>,
}

/// Several elements side by side in one word, as the beads of a JOVIAL string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packing {
    pub count: u32,
    pub bits: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Component<L = Location> {
    /// Empty if it is known by its position alone.
    pub name: String,
    /// In address units.
    pub offset: u32,
    pub shape: Type<L>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Number<L = Location> {
    Known(i64),
    /// A whole word that holds an integer.
    Stored(L),
    /// As the upper bound of a dummy array may be.
    Unknown,
}

impl Placement {
    pub const WHOLE: Placement = Placement { skip: 0, step: 1 };
}

impl CharacterCode {
    pub fn bits(self) -> u32 {
        match self {
            CharacterCode::Ebcdic => 8,
            CharacterCode::Bcd | CharacterCode::Transmission => 6,
            CharacterCode::Ascii => 9,
        }
    }
}

impl<L> Type<L> {
    /// One that begins at the left of its first unit.
    pub fn scalar(kind: Kind, bits: u32) -> Self {
        Type::Scalar(Scalar { kind, bits, placement: Placement::WHOLE })
    }

    pub fn text(code: CharacterCode, length: u32) -> Self {
        Type::Text(Text { code, length: Number::Known(length.into()), is_varying: false, placement: Placement::WHOLE })
    }

    pub fn varying_text(code: CharacterCode, longest: u32) -> Self {
        Type::Text(Text { code, length: Number::Known(longest.into()), is_varying: true, placement: Placement::WHOLE })
    }

    /// An array of this, or itself if there is no dimension.
    pub fn array(self, dimensions: Vec<Dimension<L>>) -> Self {
        if dimensions.is_empty() { self } else { Type::Array(Box::new(Array { element: self, dimensions })) }
    }
}

impl<L> Dimension<L> {
    pub fn known(lower: impl Into<i64>, upper: impl Into<i64>, stride: impl Into<i64>) -> Self {
        let [lower, upper, stride] = [lower.into(), upper.into(), stride.into()].map(Number::Known);
        Dimension { lower, upper, stride, packing: None }
    }
}
