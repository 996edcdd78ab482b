//! The attributes of symbols, and looking ahead for those that open code has yet to define.

use std::rc::Rc;

use ferrite_asm_core::areas::Location;
use ferrite_asm_core::report::Site;
use ferrite_asm_core::{Fault, Name, Scanner, Value};
use rustc_hash::FxHashMap;

use super::terms::{Terms, Time};
use super::{Assembler, equates};
use crate::constants::Constant;
use crate::operation::{Directive, Operation};
use crate::source::{Entry, OperandStyle, Program, Role};
use crate::{codes, lexical};

/// How long a chain of definitions a look ahead follows.
const MAX_DEPTH: u32 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attributes {
    /// T'
    pub letter: u8,
    /// L'
    pub length: u32,
    /// S'
    pub scale: i16,
}

impl Attributes {
    pub const UNKNOWN: Attributes = Attributes::new(b'U', 1);
    pub const SECTION: Attributes = Attributes::new(b'J', 1);

    pub const fn new(letter: u8, length: u32) -> Self {
        Attributes { letter, length, scale: 0 }
    }

    /// I': the digits or bits before the point.
    pub fn integer(self) -> i32 {
        let length = self.length as i32;
        let digits = match self.letter {
            b'F' | b'H' | b'G' => 8 * length - 1,
            b'E' | b'D' | b'L' | b'K' => 2 * (length - if length > 8 { 2 } else { 1 }),
            b'P' => 2 * length - 1,
            b'Z' => length,
            _ => return 0,
        };
        digits - i32::from(self.scale)
    }
}

/// What a statement ahead says of its name.
#[derive(Clone, Copy)]
pub struct Foreseen {
    pub attributes: Attributes,
    /// Known only for an absolute EQU.
    pub number: Option<i64>,
}

#[derive(Default)]
pub struct LookAhead {
    program: Rc<Program>,
    /// The first statement of open code with each name. Built when first needed.
    definitions: Option<FxHashMap<Name, usize>>,
    numbers: FxHashMap<Name, Foreseen>,
    depth: u32,
    /// What the layout has relied on, to be compared with the definitions that come.
    assumed: FxHashMap<Name, (Foreseen, Site)>,
}

impl LookAhead {
    fn definition(&self, name: Name) -> Option<&Entry> {
        Some(&self.program.entries[*self.definitions.as_ref()?.get(&name)?])
    }
}

impl Assembler {
    pub fn look_ahead_in(&mut self, program: Rc<Program>) {
        self.ahead.program = program;
    }

    pub fn is_defined(&self, spelling: &[u8]) -> bool {
        self.core.names.find(spelling).is_some_and(|name| self.core.symbols.get(name).is_some())
    }

    /// The value of a name, if it is a number that is known by now.
    pub fn absolute_symbol(&mut self, spelling: &[u8]) -> Option<i32> {
        self.known(spelling, true)?.number?.try_into().ok()
    }

    /// The attributes of the symbol or literal with which a macro operand begins.
    pub fn leading_attributes(&mut self, operand: &[u8]) -> Option<Attributes> {
        let mut scanner = Scanner::new(operand);
        if scanner.eat(b'=') {
            return self.constant_attributes(scanner.rest());
        }
        self.known(lexical::name(&mut scanner).ok()?, false).map(|known| known.attributes)
    }

    /// What open code will say of a name. What is relied on is checked when the first pass ends.
    pub(super) fn foresee(&mut self, name: Name, is_relied_on: bool) -> Option<Foreseen> {
        let foreseen = match self.ahead.numbers.get(&name) {
            Some(&known) => known,
            None if self.ahead.depth == MAX_DEPTH => return None,
            None => {
                self.ahead.depth += 1;
                let foreseen = self.read_ahead(name);
                self.ahead.depth -= 1;
                foreseen?
            }
        };
        if foreseen.number.is_some() {
            self.ahead.numbers.insert(name, foreseen);
        }
        if is_relied_on && let Some(entry) = self.ahead.definition(name) {
            let site = Site { span: self.ahead.program.span(entry), call: None, number: self.listing.number() };
            self.ahead.assumed.entry(name).or_insert((foreseen, site));
        }
        Some(foreseen)
    }

    /// Conditional assembly may have skipped the definition that was foreseen.
    pub(super) fn check_assumptions(&mut self) {
        for (name, (foreseen, site)) in std::mem::take(&mut self.ahead.assumed) {
            let holds = self.core.symbols.get(name).is_some_and(|symbol| {
                symbol.attributes.length == foreseen.attributes.length
                    && foreseen.number.is_none_or(|number| symbol.value == Value::absolute(number))
            });
            if !holds {
                let message = format!(
                    "an earlier statement relied on this definition of {}, which was then skipped",
                    self.core.names.text(name)
                );
                self.core.report(site, Fault::error(&codes::PHASE, message));
            }
        }
    }

    fn known(&mut self, spelling: &[u8], is_relied_on: bool) -> Option<Foreseen> {
        let name = lexical::is_name(spelling).then(|| self.core.names.intern(spelling))?;
        match self.core.symbols.get(name) {
            Some(symbol) => Some(Foreseen { attributes: symbol.attributes, number: symbol.value.number().ok() }),
            None => self.foresee(name, is_relied_on),
        }
    }

    fn read_ahead(&mut self, name: Name) -> Option<Foreseen> {
        use Directive::{Ccw, Cnop, Com, Csect, Cxd, Dc, Ds, Dsect, Dxd, Equ, Extrn, Start, Wxtrn};
        let program = Rc::clone(&self.ahead.program);
        if self.ahead.definitions.is_none() {
            self.ahead.definitions = Some(self.index_definitions(&program));
        }
        let entry = &program.entries[*self.ahead.definitions.as_ref()?.get(&name)?];
        let Role::Ordinary(operation) = entry.role else { return None };
        let fields = program.fields(entry);
        let operands = fields.operands(OperandStyle::Ordinary).text;
        let attributes = match self.operations.get(operation).copied() {
            Some(Operation::Instruction(id)) => id.get().attributes(),
            Some(Operation::Directive(directive)) => match directive {
                Dc | Ds | Dxd => self.constant_attributes(&operands)?,
                Equ => return equates::foresee(&mut self.terms_ahead(), &operands),
                Start | Csect | Dsect | Com => Attributes::SECTION,
                Cnop => Attributes::new(b'I', 1),
                Ccw => Attributes::new(b'W', 8),
                Cxd => Attributes::new(b'A', 4),
                Extrn => Attributes::new(b'T', 1),
                Wxtrn => Attributes::new(b'$', 1),
                _ => Attributes::UNKNOWN,
            },
            _ => Attributes::new(b'M', 1),
        };
        Some(Foreseen { attributes, number: None })
    }

    fn constant_attributes(&mut self, operands: &[u8]) -> Option<Attributes> {
        Constant::foresee(&mut self.terms_ahead(), operands).map(|(attributes, _)| attributes)
    }

    /// For an expression that stands at no location.
    pub(super) fn terms_ahead(&mut self) -> Terms<'_> {
        Terms::new(self, Time::Ahead, Site::default(), Location::default())
    }

    fn index_definitions(&mut self, program: &Program) -> FxHashMap<Name, usize> {
        let mut definitions = FxHashMap::default();
        let mut index = 0;
        while let Some(entry) = program.entries.get(index) {
            match entry.role {
                Role::Definition { end } => index = end as usize,
                Role::Ordinary(operation) => {
                    let fields = program.fields(entry);
                    let names = match self.operations.get(operation) {
                        Some(Operation::Directive(Directive::Extrn | Directive::Wxtrn)) => {
                            fields.operands(OperandStyle::Ordinary).text
                        }
                        Some(Operation::Directive(Directive::Title | Directive::Opsyn)) => [][..].into(),
                        _ => fields.label().into(),
                    };
                    for name in names.split(|&byte| byte == b',').filter(|name| lexical::is_name(name)) {
                        definitions.entry(self.core.names.intern(name)).or_insert(index);
                    }
                }
                _ => {}
            }
            index += 1;
        }
        definitions
    }
}
