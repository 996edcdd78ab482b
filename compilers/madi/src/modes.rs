//! Modes, and their layout in storage (sections 3.1, 3.2 and 14.1).

use std::fmt;
use std::rc::Rc;

use ferrite_formats::facts::Class;
use ferrite_formats::fault::{Outcome, fault};
use ferrite_formats::madi::{ModeCode, dope_size};
use ferrite_formats::source::Span;
use ferrite_ir::{Cell, Type};
use rustc_hash::FxHashMap;

use crate::codes;
use crate::operators::Number;
use crate::syntax::{Declaration, ModeDeclaration};
use crate::vocabulary::{Keyword, Name};

pub const LONGEST_PACKED: u32 = 16;
pub const LONGEST_VARYING: u32 = 32767;
/// The halfword before the characters of a varying string.
pub const LENGTH_FIELD: u32 = 2;
const LARGEST: u64 = i32::MAX as u64;
const MOST_SHAPES: u64 = 1 << 20;
/// Defaults can nest modes deeper than one declaration could.
const DEEPEST: u32 = 200;

pub type Mode = Rc<Layout>;

pub struct Layout {
    pub kind: Kind,
    /// The length attribute, which may be more than the value takes.
    pub length: u32,
    pub alignment: u32,
    /// The bytes of the dope vectors that a value of this mode needs at run time. They lie apart from the value: that
    /// of an array first, then those of its components in their order.
    pub shapes: u32,
    /// It holds a packed number, which zero bytes would not be.
    pub has_packed: bool,
    /// It holds nothing that a data list refuses.
    pub is_transmitted: bool,
    depth: u32,
}

#[derive(Clone)]
pub enum Kind {
    IntegerShort,
    IntegerLong,
    FloatingShort,
    FloatingLong,
    Packed(u32),
    Bit(u32),
    Boolean,
    Character(u32),
    Varying(u32),
    FileName,
    TransferPoint,
    Array(Rc<Array>),
    Structure(Rc<Structure>),
    Pointer(Option<Mode>),
    EntryPoint(Mode),
    EntryName(Mode),
    /// That of what an untyped pointer points to, or of a component that is chosen at run time.
    Undeclared,
}

pub struct Array {
    pub is_varying: bool,
    /// Its bounds are `#`.
    pub is_open: bool,
    pub dimensions: Vec<Dimension>,
    pub count: u32,
    pub element: Mode,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Dimension {
    pub lower: i32,
    pub upper: i32,
    pub multiplier: i32,
}

pub struct Structure {
    pub is_alternate: bool,
    pub components: Vec<Component>,
    /// The indices of those that have names.
    pub names: FxHashMap<Name, usize>,
}

pub struct Component {
    pub name: Option<Name>,
    pub mode: Mode,
    pub offset: u32,
    /// The bits before a bit string in its first byte.
    pub bit: u32,
    pub shapes_offset: u32,
}

impl Array {
    pub fn dope_size(&self) -> u32 {
        dope_size(self.dimensions.len() as u32)
    }

    /// As declared.
    pub fn dope_vector(&self) -> impl Iterator<Item = i32> {
        let dimensions = self.dimensions.iter().flat_map(|it| [it.lower, it.upper, it.multiplier]);
        [self.dimensions.len() as i32].into_iter().chain(dimensions)
    }
}

impl From<Kind> for Mode {
    fn from(kind: Kind) -> Mode {
        Rc::new(Layout::of(kind))
    }
}

impl Layout {
    /// With the layout that any but an array or a structure implies.
    fn of(kind: Kind) -> Layout {
        let (length, alignment) = match kind {
            Kind::IntegerShort => (2, 2),
            Kind::IntegerLong | Kind::FloatingShort | Kind::FileName | Kind::Pointer(_) => (4, 4),
            Kind::FloatingLong => (8, 8),
            Kind::Packed(length) | Kind::Character(length) => (length, 1),
            Kind::Bit(bits) => (bits.div_ceil(8), bits.div_ceil(8).next_power_of_two()),
            Kind::Boolean => (1, 1),
            Kind::Varying(longest) => (LENGTH_FIELD + longest, 2),
            Kind::EntryName(_) => (8, 4),
            _ => (0, 1),
        };
        let depth = match &kind {
            Kind::Pointer(Some(subtype)) | Kind::EntryPoint(subtype) | Kind::EntryName(subtype) => subtype.depth + 1,
            _ => 0,
        };
        let has_packed = matches!(kind, Kind::Packed(_));
        let is_transmitted = !matches!(
            kind,
            Kind::Bit(_) | Kind::FileName | Kind::TransferPoint | Kind::EntryPoint(_) | Kind::Undeclared
        );
        Layout { kind, length, alignment, shapes: 0, has_packed, is_transmitted, depth }
    }

    /// The mode of a declaration, with `default` wherever it gives none.
    pub fn declared(declaration: &Declaration, default: &Mode) -> Outcome<Mode> {
        let mode = match &declaration.mode {
            Some(mode) => Rc::new(Layout::of_declaration(mode, default, declaration.span)?),
            None => Rc::clone(default),
        };
        Ok(Layout::adjusted(mode, declaration))
    }

    /// With the 'LENGTH' and 'ALIGN' of a declaration. A longer string or packed number is longer in value too.
    pub fn adjusted(mode: Mode, &Declaration { length, alignment, .. }: &Declaration) -> Mode {
        let (length, alignment) = (mode.length.max(length.unwrap_or(0)), mode.alignment.max(alignment.unwrap_or(1)));
        if (length, alignment) == (mode.length, mode.alignment) {
            return mode;
        }
        let kind = match mode.kind {
            Kind::Character(_) => Kind::Character(length.min(LONGEST_VARYING)),
            Kind::Packed(_) => Kind::Packed(length.min(LONGEST_PACKED)),
            Kind::Varying(_) => Kind::Varying((length - LENGTH_FIELD).min(LONGEST_VARYING)),
            ref other => other.clone(),
        };
        Rc::new(Layout { kind, length, alignment, ..*mode })
    }

    fn of_declaration(declaration: &ModeDeclaration, default: &Mode, span: Span) -> Outcome<Layout> {
        let subtype = |declaration: &Declaration| match Layout::declared(declaration, default)? {
            mode if mode.is_open() => {
                Err(fault(&codes::DECLARATION, span, "`#` bounds are for a formal parameter itself"))
            }
            mode if mode.depth >= DEEPEST => Err(fault(&codes::LIMIT, span, format!("modes nest over {DEEPEST} deep"))),
            mode => Ok(mode),
        };
        let too_large = || fault(&codes::LIMIT, span, "the mode is larger than any storage");
        Ok(match declaration {
            &ModeDeclaration::Primitive(keyword, length) => Layout::of(primitive(keyword, length)),
            ModeDeclaration::Pointer(target) if target.is_empty() => Layout::of(Kind::Pointer(None)),
            ModeDeclaration::Pointer(target) => Layout::of(Kind::Pointer(Some(subtype(target)?))),
            ModeDeclaration::EntryPoint(result) => Layout::of(Kind::EntryPoint(subtype(result)?)),
            ModeDeclaration::EntryName(result) => Layout::of(Kind::EntryName(subtype(result)?)),
            ModeDeclaration::Array { is_varying, bounds, element } => {
                Layout::of_array(*is_varying, bounds, subtype(element)?).ok_or_else(too_large)?
            }
            ModeDeclaration::Structure { is_alternate, components } => {
                let modes = components.iter().map(|(name, component)| Ok((*name, subtype(component)?)));
                let layout =
                    Layout::of_structure(*is_alternate, modes.collect::<Outcome<_>>()?).ok_or_else(too_large)?;
                let named = components.iter().filter(|(name, _)| name.is_some()).count();
                if matches!(&layout.kind, Kind::Structure(structure) if structure.names.len() < named) {
                    return Err(fault(&codes::CONFLICT, span, "two components of the structure have one name"));
                }
                layout
            }
        })
    }

    fn of_array(is_varying: bool, bounds: &[Option<(i32, i32)>], element: Mode) -> Option<Layout> {
        let spacing = u64::from(element.spacing());
        let (mut length, mut dimensions) = (spacing, Vec::new());
        for (lower, upper) in bounds.iter().rev().map(|bounds| bounds.unwrap_or((1, 1))) {
            dimensions.insert(0, Dimension { lower, upper, multiplier: length.try_into().ok()? });
            length = Some(length * (u64::from(upper.abs_diff(lower)) + 1)).filter(|&length| length <= LARGEST)?;
        }
        let (is_open, count) = (bounds.contains(&None), length / spacing.max(1));
        let array = Array { is_varying, is_open, dimensions, count: count as u32, element: Rc::clone(&element) };
        let has_shapes = is_varying || is_open || element.shapes > 0;
        let shapes = if has_shapes { u64::from(array.dope_size()) + count * u64::from(element.shapes) } else { 0 };
        let (kind, length, depth) = (Kind::Array(Rc::new(array)), length as u32, element.depth + 1);
        (shapes <= MOST_SHAPES).then(|| Layout { kind, length, shapes: shapes as u32, depth, ..*element })
    }

    fn of_structure(is_alternate: bool, modes: Vec<(Option<Name>, Mode)>) -> Option<Layout> {
        let mut whole = Layout { is_transmitted: !is_alternate, ..Layout::of(Kind::Undeclared) };
        let (mut components, mut next_bit) = (Vec::new(), 0u64);
        for (name, mode) in modes {
            let bare = Layout::of(mode.kind.clone());
            let (start, bits) = match mode.kind {
                _ if is_alternate => (0, u64::from(mode.length) * 8),
                Kind::Bit(bits) if (mode.length, mode.alignment) == (bare.length, bare.alignment) => {
                    let fits = next_bit % 32 + u64::from(bits) <= 32;
                    whole.alignment = whole.alignment.max(4);
                    (if fits { next_bit } else { next_bit.next_multiple_of(32) }, bits.into())
                }
                _ => (next_bit.next_multiple_of(u64::from(mode.alignment) * 8), u64::from(mode.length) * 8),
            };
            next_bit = Some(next_bit.max(start + bits)).filter(|&end| end <= LARGEST * 8)?;
            let (offset, bit, shapes_offset) = ((start / 8) as u32, (start % 8) as u32, whole.shapes);
            whole.shapes = Some(whole.shapes + mode.shapes).filter(|&shapes| u64::from(shapes) <= MOST_SHAPES)?;
            whole.alignment = whole.alignment.max(mode.alignment);
            whole.depth = whole.depth.max(mode.depth + 1);
            whole.has_packed |= mode.has_packed && !is_alternate;
            whole.is_transmitted &= mode.is_transmitted;
            components.push(Component { name, mode, offset, bit, shapes_offset });
        }
        let names = components.iter().enumerate().filter_map(|(index, it)| Some((it.name?, index))).collect();
        let kind = Kind::Structure(Rc::new(Structure { is_alternate, components, names }));
        Some(Layout { kind, length: next_bit.div_ceil(8) as u32, ..whole })
    }

    pub fn is_open(&self) -> bool {
        matches!(&self.kind, Kind::Array(array) if array.is_open)
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.kind, Kind::Array(_) | Kind::Structure(_))
    }

    pub fn is_string(&self) -> bool {
        matches!(self.kind, Kind::Character(_) | Kind::Varying(_))
    }

    /// The distance from one to the next in an array.
    pub fn spacing(&self) -> u32 {
        self.length.next_multiple_of(self.alignment)
    }

    /// The bytes that the value itself takes.
    pub fn size(&self) -> u32 {
        if self.is_whole() { self.length } else { Layout::of(self.kind.clone()).length }
    }

    pub fn number(&self) -> Option<Number> {
        Some(match self.kind {
            Kind::FloatingLong => Number::FloatingLong,
            Kind::FloatingShort => Number::FloatingShort,
            Kind::IntegerLong => Number::IntegerLong,
            Kind::IntegerShort => Number::IntegerShort,
            Kind::Packed(_) => Number::Packed,
            Kind::Bit(_) => Number::Bit,
            _ => return None,
        })
    }

    /// How a value lies in storage, if one load gets it.
    pub fn cell(&self) -> Option<Cell> {
        Some(match self.kind {
            Kind::IntegerShort => Cell::Halfword,
            Kind::IntegerLong | Kind::FileName => Type::Integer.into(),
            Kind::FloatingShort => Type::Float.into(),
            Kind::FloatingLong => Type::Double.into(),
            Kind::Pointer(_) => Type::Address.into(),
            Kind::Boolean => Cell::Byte,
            _ => return None,
        })
    }

    /// The type of a value that a register can hold. A Boolean is 0 or 1 there, and a bit string has no sign.
    pub fn value_type(&self) -> Option<Type> {
        if let Kind::Bit(_) = self.kind { Some(Type::Integer) } else { self.cell().map(Cell::value_type) }
    }

    pub fn code(&self) -> ModeCode {
        match &self.kind {
            Kind::IntegerShort | Kind::IntegerLong => ModeCode::Integer,
            Kind::FloatingShort | Kind::FloatingLong => ModeCode::Floating,
            Kind::Packed(_) => ModeCode::Packed,
            Kind::Bit(_) => ModeCode::Bit,
            Kind::Boolean => ModeCode::Boolean,
            Kind::Character(_) => ModeCode::Character,
            Kind::Varying(_) => ModeCode::Varying,
            Kind::FileName => ModeCode::FileName,
            Kind::Array(_) => ModeCode::Array,
            Kind::Structure(structure) if structure.is_alternate => ModeCode::Alternate,
            Kind::Structure(_) => ModeCode::Structure,
            Kind::Pointer(_) => ModeCode::Pointer,
            Kind::EntryName(_) => ModeCode::EntryName,
            Kind::TransferPoint | Kind::EntryPoint(_) | Kind::Undeclared => ModeCode::Unknown,
        }
    }

    /// What the linker checks of a parameter.
    pub fn class(&self) -> Class {
        match &self.kind {
            Kind::IntegerShort | Kind::IntegerLong => Class::Integer,
            Kind::FloatingShort | Kind::FloatingLong => Class::Floating,
            Kind::Array(array) => array.element.class(),
            _ => Class::Any,
        }
    }

    pub fn descriptor(&self) -> u32 {
        self.code().descriptor(self.size())
    }

    /// Whether the two are of one kind, whatever their lengths and subtypes.
    pub fn is_like(&self, other: &Layout) -> bool {
        std::mem::discriminant(&self.kind) == std::mem::discriminant(&other.kind)
    }
}

fn primitive(keyword: Keyword, length: Option<u32>) -> Kind {
    match keyword {
        Keyword::IntegerShort => Kind::IntegerShort,
        Keyword::IntegerLong => Kind::IntegerLong,
        Keyword::FloatingShort => Kind::FloatingShort,
        Keyword::FloatingLong => Kind::FloatingLong,
        Keyword::Packed => Kind::Packed(length.unwrap_or(1)),
        Keyword::Bit => Kind::Bit(length.unwrap_or(1)),
        Keyword::Boolean => Kind::Boolean,
        Keyword::Character => Kind::Character(length.unwrap_or(1)),
        Keyword::VaryingCharacter => Kind::Varying(length.unwrap_or(256)),
        _ => Kind::FileName,
    }
}

/// The mode's keyword and suffix, without any subtype.
impl fmt::Display for Layout {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (keyword, length) = match self.kind {
            Kind::IntegerShort => (Keyword::IntegerShort, None),
            Kind::IntegerLong => (Keyword::IntegerLong, None),
            Kind::FloatingShort => (Keyword::FloatingShort, None),
            Kind::FloatingLong => (Keyword::FloatingLong, None),
            Kind::Packed(length) => (Keyword::Packed, Some(length)),
            Kind::Bit(length) => (Keyword::Bit, Some(length)),
            Kind::Boolean => (Keyword::Boolean, None),
            Kind::Character(length) => (Keyword::Character, Some(length)),
            Kind::Varying(length) => (Keyword::VaryingCharacter, Some(length)),
            Kind::FileName => (Keyword::FileName, None),
            Kind::TransferPoint => (Keyword::TransferPoint, None),
            Kind::Array(ref array) if array.is_varying => (Keyword::VaryingArray, None),
            Kind::Array(_) => (Keyword::FixedArray, None),
            Kind::Structure(ref structure) if structure.is_alternate => (Keyword::Alternate, None),
            Kind::Structure(_) => (Keyword::ComponentStructure, None),
            Kind::Pointer(_) => (Keyword::Pointer, None),
            Kind::EntryPoint(_) => (Keyword::EntryPoint, None),
            Kind::EntryName(_) => (Keyword::EntryName, None),
            Kind::Undeclared => return out.write_str("a value of undeclared mode"),
        };
        write!(out, "{keyword}")?;
        length.map_or(Ok(()), |length| write!(out, "({length})"))
    }
}
