//! Direct code (section VII). Each card is checked here, so that a fault is reported at its own line, and its names
//! become addresses of the IR, so that they may be spelled like anything in the assembly.

use ferrite_formats::compool::{Description, MEMORY_WORDS};
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::{Class, Mnemonic, Usage};
use ferrite_formats::h6000::repeat::REPEAT_FORMS;
use ferrite_formats::h6000::service::Service;
use ferrite_formats::h6000::tag::{Designator, Tag, Tally};
use ferrite_ir::{Action, Assembler, AssemblerLine, Piece, Type, Value};

use super::Translator;
use super::convert::Operand;
use super::formulas::Goal;
use super::numbers::Number;
use crate::codes::{DIRECT_CODE, PARAMETER_IN_DIRECT, TABLE_ITEM_IN_DIRECT, UNDEFINED};
use crate::report::{Outcome, fail};
use crate::symbols::{Meaning, Origin, Space, Use};
use crate::syntax::{DirectCard, Formula, Identifier, Statement, StatementKind};

const OCTAL_DIGITS: usize = 12;

impl<'a> Translator<'a> {
    pub(super) fn declare_symref(&mut self, card: &DirectCard) -> Outcome {
        if card.operand.is_empty() || card.operand.len() > 6 || !card.operand.chars().all(is_symbol_character) {
            return self.illegal("SYMREF takes one name of up to six characters");
        }
        let name = Identifier { name: card.operand.as_str().into(), span: self.at.span };
        let id = self.new_symbol(&name, Meaning::External, Origin::Declared);
        self.note_use(id, Use::Declared);
        self.declared.symrefs.insert(name.name);
        Ok(())
    }

    pub(super) fn direct_code(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            self.locate(statement.at);
            if let StatementKind::Instruction(card) = &statement.kind
                && let Some(letter) = card.alignment
            {
                self.assemble(
                    if letter == 'E' {
                        "EVEN"
                    } else if letter == 'O' {
                        "ODD"
                    } else {
                        "EIGHT"
                    },
                    Vec::new(),
                );
            }
            self.begin(statement);
            self.attempt(|this| match &statement.kind {
                StatementKind::Instruction(card) => this.card(card),
                StatementKind::ToAccumulator(precision, formula) => this.load_accumulator(*precision, formula),
                StatementKind::FromAccumulator(precision, formula) => this.store_accumulator(*precision, formula),
                _ => Ok(()),
            });
        }
    }

    fn load_accumulator(&mut self, precision: Option<i32>, formula: &Formula) -> Outcome {
        let operand = self.operand(formula, Goal(precision.unwrap_or(0)))?;
        let value = match (precision, operand) {
            (None, operand) => self.float(operand, formula.span).map(|value| self.ir.convert(Type::Double, value))?,
            (Some(precision), Operand::Floating(value)) => {
                let number = self.floor(value, precision);
                self.long(&number)
            }
            (Some(precision), operand) => {
                self.number(operand, formula.span).map(|it| self.long(&it.aligned(precision)))?
            }
        };
        self.ir.append(Action::Assembler(Box::new(Assembler { input: Some(value), ..Assembler::default() })));
        Ok(())
    }

    /// The accumulator is as it was afterwards.
    fn store_accumulator(&mut self, precision: Option<i32>, formula: &Formula) -> Outcome {
        let of = if precision.is_some() { Type::Long } else { Type::Double };
        let kept = self.ir.temporary(of);
        self.ir
            .append(Action::Assembler(Box::new(Assembler { output: Some((of, kept.into())), ..Assembler::default() })));
        let (variable, value) = (self.variable(formula, Use::Set)?, self.ir.load(of, kept));
        let operand = match precision {
            None => Operand::Floating(self.ir.convert(Type::Float, value)),
            Some(0) if variable.description == Some(Description::BOOLEAN) => {
                Operand::Number(Number::word(self.ir.convert(Type::Integer, value)))
            }
            Some(precision) => {
                Operand::Number(Number::described(value, &Description::fixed(2 * Word::BITS, precision)))
            }
        };
        self.assign(&variable, operand, formula.span)?;
        self.ir.append(Action::Assembler(Box::new(Assembler { input: Some(value), ..Assembler::default() })));
        Ok(())
    }

    fn card(&mut self, DirectCard { operation, operand, .. }: &DirectCard) -> Outcome {
        let operands = match operation.as_str() {
            "" | "SYMREF" => return Ok(()),
            "OCT" => {
                let digits = &operand[..operand.find(|digit: char| !digit.is_digit(8)).unwrap_or(operand.len())];
                if digits.is_empty() {
                    return self.illegal("OCT takes octal digits");
                }
                vec![Piece::Text(digits[digits.len().saturating_sub(OCTAL_DIGITS)..].to_owned())]
            }
            "BSS" => match self.terms(operand)? {
                (None, words) if (0..MEMORY_WORDS.into()).contains(&words) => vec![Piece::Text(words.to_string())],
                _ => return self.illegal("BSS takes a number of words"),
            },
            "ZERO" => {
                let (upper, lower) = operand.split_once(',').unwrap_or((operand, ""));
                [self.half_word(upper)?, vec![Piece::Text(",".to_owned())], self.half_word(lower)?].concat()
            }
            _ if REPEAT_FORMS.iter().any(|form| form.name == operation) => vec![Piece::Text(operand.clone())],
            _ => self.instruction(operation, operand)?,
        };
        self.assemble(operation, operands);
        Ok(())
    }

    fn instruction(&mut self, operation: &str, operand: &str) -> Outcome<Vec<Piece>> {
        let usage = match Mnemonic::find(operation).map(|mnemonic| mnemonic.instruction) {
            Some(instruction) if instruction.class == Class::Slave => instruction.usage,
            Some(_) => return self.illegal(format!("{operation} is a master mode or EIS instruction")),
            // The words of a calling sequence cannot do without it.
            None if operation == "ARG" => Usage::Unused,
            None => return self.illegal(format!("{operation} is no instruction")),
        };
        if operand.starts_with('=') {
            return Ok(vec![Piece::Text(operand.to_owned())]);
        }
        let (address, tag) = operand.split_once(',').unwrap_or((operand, ""));
        let is_legal = match usage {
            _ if tag.is_empty() => true,
            Usage::Mask => u8::from_str_radix(tag, 8).is_ok_and(|mask| mask <= 0o77),
            _ => parse_tag(tag).is_some_and(|tag| Tag::from_bits(tag.bits()).is_some() && usage.allows(tag)),
        };
        if !is_legal {
            return self.illegal(format!("{operation} cannot have the tag {tag}"));
        }
        let service = Service::named(address).filter(|_| usage == Usage::Service);
        let mut pieces =
            service.map_or_else(|| self.half_word(address), |it| Ok(vec![Piece::Text((it as u32).to_string())]))?;
        pieces.extend((!tag.is_empty()).then(|| Piece::Text(format!(",{tag}"))));
        Ok(pieces)
    }

    fn half_word(&mut self, expression: &str) -> Outcome<Vec<Piece>> {
        if let Some(octal) = expression.strip_prefix("=O").or(expression.strip_prefix("=0")) {
            let value = u32::from_str_radix(octal, 8).ok().filter(|&value| value <= Word::HALF_MASK);
            return value.map_or_else(
                || self.illegal("expected up to six octal digits"),
                |it| Ok(vec![Piece::Text(it.to_string())]),
            );
        }
        Ok(match self.terms(expression)? {
            (Some(symbol), 0) => vec![symbol],
            (Some(symbol), number) => vec![symbol, Piece::Text(format!("{number:+}"))],
            (None, _) if expression.is_empty() => Vec::new(),
            (None, number) => vec![Piece::Text(number.to_string())],
        })
    }

    /// At most one symbol, and the sum of the numbers.
    fn terms(&mut self, expression: &str) -> Outcome<(Option<Piece>, i64)> {
        let (mut symbol, mut sum) = (None, 0i64);
        for term in expression.replace('-', "+-").split('+').filter(|term| !term.is_empty() && *term != "**") {
            match term.parse::<i32>() {
                Ok(number) => sum += i64::from(number),
                Err(_) if symbol.is_none() && term == "*" => symbol = Some(Piece::Text(term.to_owned())),
                Err(_) if symbol.is_none() && term.chars().all(is_symbol_character) => {
                    symbol = Some(Piece::Address(self.symbol(term)?))
                }
                Err(_) => return self.illegal("an address is at most one symbol, plus or minus numbers"),
            }
        }
        Ok((symbol, sum))
    }

    fn symbol(&mut self, spelling: &str) -> Outcome<Value> {
        let name = Identifier { name: spelling.into(), span: self.at.span };
        let is_own_label = self.symbols.find_in(self.context.scope, Space::Code, &name.name).is_some();
        if !is_own_label && self.declared.symrefs.contains(spelling) {
            let code = self.ir.module.external(spelling);
            return Ok(self.ir.code(code));
        }
        if let Some(index) = self.context.indexes.iter().rfind(|index| spelling.chars().eq([index.letter])) {
            return Ok(self.ir.address_of(index.variable));
        }
        let id = match self.lookup(&name.name, Space::Data).or_else(|| self.lookup(&name.name, Space::Code)) {
            Some(id) => id,
            None if self.setting.names.contains(spelling) => self.resolve_data(&name, Use::Read)?,
            None => return fail(&UNDEFINED, name.span, format!("nothing is named {spelling}")),
        };
        self.note_use(id, Use::Read);
        match self.symbols[id].meaning.clone() {
            _ if self.symbols[id].origin == Origin::Parameter => fail(&PARAMETER_IN_DIRECT, name.span, spelling),
            Meaning::TableItem(..) => fail(&TABLE_ITEM_IN_DIRECT, name.span, spelling),
            Meaning::Data(shape, home) => {
                let place = self.place_of(id, &shape, home);
                Ok(if place.fixed().is_some() {
                    self.ir.address_of(place)
                } else {
                    self.ir.constant(Type::Address, place.offset.into())
                })
            }
            _ => self.code_address(&name),
        }
    }

    fn assemble(&mut self, operation: &str, operands: Vec<Piece>) {
        let lines = vec![AssemblerLine { label: None, operation: operation.to_owned(), operands }];
        self.ir.append(Action::Assembler(Box::new(Assembler { lines, ..Assembler::default() })));
    }

    fn illegal<T>(&self, detail: impl Into<Box<str>>) -> Outcome<T> {
        fail(&DIRECT_CODE, self.at.span, detail)
    }
}

fn is_symbol_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '.'
}

fn parse_tag(text: &str) -> Option<Tag> {
    let designator =
        |text: &str| Designator::named(text).or(text.parse().ok().filter(|&it| it < 8).map(Designator::Index));
    match (text.strip_prefix('*'), text.strip_suffix('*')) {
        (Some(""), _) => Some(Tag::RegisterIndirect(Designator::None)),
        (Some(rest), _) => designator(rest).map(Tag::IndirectRegister),
        (_, Some(rest)) => designator(rest).map(Tag::RegisterIndirect),
        _ => Tally::named(text).map(Tag::IndirectTally).or(designator(text).map(Tag::Register)),
    }
}
