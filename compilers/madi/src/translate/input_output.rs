//! Input and output statements (section 6): an opening call, one for each element of the list, and a closing one.

use ferrite_formats::fault::Outcome;
use ferrite_formats::madi::{ModeCode, Routine, Specification, Transmission};
use ferrite_ir::{Argument, Binary, BlockId, Place, Type};

use super::Translator;
use super::operand::{Location, Operand};
use super::selection::Index;
use crate::codes;
use crate::modes::Kind;
use crate::operators::Number;
use crate::syntax::{self, Element, Expression, Form, InputOutput, Link, Operation, Primary};
use crate::vocabulary::Keyword;

/// What 'WRITE DATA' calls an item that is no designator.
const NO_DESIGNATOR: &str = "***";
/// So many subscripts of a designator are shown.
const MOST_SHOWN: usize = 250;

#[derive(Clone, Copy)]
pub struct Transfer {
    kind: Transmission,
    /// Where to go on if a procedure has handled a condition, and returned.
    end: Option<BlockId>,
    /// The 'LIST' statements so far.
    lists: usize,
}

impl Translator<'_> {
    pub(super) fn input_output(&mut self, statement: &InputOutput) -> Outcome {
        let (span, mut arguments, mut may_be_handled) = (self.span, Vec::new(), false);
        for specification in &statement.specifications {
            may_be_handled |= self.specification(statement.keyword, specification, &mut arguments)?;
        }
        self.span = span;
        let kind = match statement.keyword {
            Keyword::Read => Transmission::Read,
            Keyword::Write => Transmission::Write,
            Keyword::ReadData => Transmission::ReadData,
            Keyword::WriteData => Transmission::WriteData,
            Keyword::ReadUnconverted => Transmission::ReadUnconverted,
            Keyword::WriteUnconverted => Transmission::WriteUnconverted,
            _ => return self.open(&statement.list, arguments),
        };
        let end = may_be_handled.then(|| self.ir.block());
        let outer = self.transfer.replace(Transfer { kind, end, lists: 0 });
        arguments.insert(0, self.word(kind as u32));
        self.transmit(Routine::Begin, arguments);
        if kind == Transmission::ReadData {
            self.attempt(|it| it.name_variables(statement));
        } else {
            self.data_list(&statement.list);
        }
        self.span = span;
        self.support(Routine::End, Vec::new());
        end.into_iter().for_each(|end| self.ir.start(end));
        self.transfer = outer;
        Ok(())
    }

    fn open(&mut self, list: &[Element], mut arguments: Vec<Argument>) -> Outcome {
        let [Element { first: file, last: None }] = list else {
            return Err(self.fault(&codes::INPUT_OUTPUT, "'OPEN' takes one 'FILE NAME'"));
        };
        let file = self.file_name(file)?;
        arguments.insert(0, Argument::Place(self.designator(&file, "'OPEN'")?.place));
        self.support(Routine::Open, arguments);
        Ok(())
    }

    pub(super) fn close(&mut self, file: &Expression) -> Outcome {
        let file = self.file_name(file)?;
        let place = self.location(&file).place;
        self.support(Routine::Close, vec![Argument::Place(place)]);
        Ok(())
    }

    fn file_name(&mut self, file: &Expression) -> Outcome<Operand> {
        match self.expression(file)? {
            file if matches!(file.mode.kind, Kind::FileName) => Ok(file),
            other => Err(self.fault(&codes::INPUT_OUTPUT, format!("a 'FILE NAME' belongs here, not {}", other.mode))),
        }
    }

    /// Adds its arguments, and tells whether it may bring a handler with it.
    fn specification(
        &mut self,
        statement: Keyword,
        written: &syntax::Specification,
        arguments: &mut Vec<Argument>,
    ) -> Outcome<bool> {
        use Specification::*;
        let (keyword, mut may_be_handled) = (written.keyword, false);
        for (is_second, expression) in [(false, &written.first), (true, &written.second)] {
            let Some(expression) = expression else { continue };
            let operand = self.expression(expression)?;
            let (mode, is_designator) = (&operand.mode, operand.designator().is_some());
            let is_number = mode.number().is_some_and(|number| number != Number::Bit);
            let is_unit = is_number || mode.is_string() || matches!(mode.kind, Kind::FileName);
            let is_entry = matches!(mode.kind, Kind::EntryName(_) | Kind::EntryPoint(_));
            let is_handler = is_entry || matches!(mode.kind, Kind::TransferPoint) && statement != Keyword::Open;
            let is_output = matches!(statement, Keyword::Write | Keyword::WriteData | Keyword::WriteUnconverted);
            let handler =
                if statement == Keyword::Open { "an entry point or entry name" } else { "a label or an entry name" };
            let (kinds, is_right, wanted): (&[_], _, _) = match keyword {
                Keyword::Format => (&[Format], mode.is_string(), "a string"),
                Keyword::DataSet => (&[DataSet], mode.is_string(), "a string"),
                Keyword::Unit => (
                    &[Unit],
                    is_unit && (statement != Keyword::Open || !matches!(mode.kind, Kind::FileName)),
                    "a number, a string or an open file",
                ),
                Keyword::Echo => (&[Echo], is_unit, "a number, a string or an open file"),
                Keyword::StringDataSet if is_designator => (&[StringDesignator], mode.is_string(), "a string"),
                Keyword::StringDataSet => {
                    (&[StringValue], mode.is_string() && !is_output, "a string, and for output a designator")
                }
                Keyword::Entries => (if is_second { &[OutputEntry] } else { &[InputEntry] }, is_entry, "entry names"),
                Keyword::EndOfFile => (&[EndOfFile], is_handler, handler),
                Keyword::EndOfVolume => (&[EndOfVolume], is_handler, handler),
                Keyword::Error => (&[Error], is_handler, handler),
                Keyword::MaxLength if !written.is_pair => (&[MaxInput, MaxOutput], is_number, "a number"),
                Keyword::MaxLength => (if is_second { &[MaxOutput] } else { &[MaxInput] }, is_number, "numbers"),
                Keyword::Line => (&[Line], is_number, "a number"),
                Keyword::LastLine => (&[LastLine], is_number && is_designator, "an arithmetic designator"),
                _ => (&[LastLength], is_number && is_designator, "an arithmetic designator"),
            };
            if !is_right {
                return Err(self
                    .fault(&codes::INPUT_OUTPUT, format!("{keyword} of {statement} takes {wanted}, not this {mode}")));
            }
            may_be_handled |= matches!(mode.kind, Kind::FileName) || is_entry && keyword != Keyword::Entries;
            let operand = self.entry_name(operand)?;
            let operand = self.steadied(operand);
            let [descriptor, address, _] = self.described(&operand);
            kinds.iter().for_each(|&kind| arguments.extend([self.word(kind as u32), descriptor, address]));
        }
        Ok(may_be_handled)
    }

    /// A descriptor, an address, and the dope vectors or 0.
    fn described(&mut self, operand: &Operand) -> [Argument; 3] {
        let location = self.location(operand);
        let shapes =
            if operand.mode.shapes > 0 { Argument::Place(self.shapes(&operand.mode, location)) } else { self.word(0) };
        let Some(length) = location.length else {
            return [Argument::Place(self.descriptor(&operand.mode)), Argument::Place(location.place), shapes];
        };
        let (low, high) = (self.wrapped(length, 8, false), self.ir.with_constant(Binary::ShiftRight, length, 8));
        let (low, high) = (self.ir.with_constant(Binary::ShiftLeft, low, 8), self.wrapped(high, 8, false));
        let swapped = self.ir.binary(Binary::Or, low, high);
        let word = self.ir.with_constant(Binary::Or, swapped, ModeCode::Character.descriptor(0));
        [self.ir.argument(word), Argument::Place(location.place), shapes]
    }

    fn transmit(&mut self, routine: Routine, arguments: Vec<Argument>) {
        let Some(end) = self.transfer.and_then(|transfer| transfer.end) else {
            return self.support(routine, arguments);
        };
        let (mut call, code) = (self.library(routine.name(), arguments), self.ir.temporary(Type::Integer));
        call.return_code = Some(code.into());
        self.ir.call(call);
        let is_abandoned = self.ir.load(Type::Integer, code);
        self.ir.branch_if(is_abandoned, end);
    }

    /// The variables that 'READ DATA' may set.
    fn name_variables(&mut self, statement: &InputOutput) -> Outcome {
        let mut symbols = Vec::new();
        for Element { first, .. } in &statement.list {
            let (operand, Primary::Identifier(variable)) = (self.expression(first)?, &first.first) else {
                return Err(self.fault(&codes::INPUT_OUTPUT, "the list of 'READ DATA' names variables"));
            };
            self.check_item(&operand)?;
            symbols.push(self.scopes.index_of(*variable));
        }
        let table =
            if symbols.is_empty() { self.block_table(statement.block) } else { self.symbol_table(&symbols, None) };
        self.support(Routine::Table, vec![Argument::Place(table.into())]);
        Ok(())
    }

    pub(super) fn list_statement(&mut self, elements: &[Element]) -> Outcome {
        let Some(transfer) = self.transfer.as_mut().filter(|transfer| transfer.kind != Transmission::ReadData) else {
            return Err(
                self.fault(&codes::INPUT_OUTPUT, "'LIST' belongs in a statement that is embedded in a data list")
            );
        };
        transfer.lists += 1;
        self.data_list(elements);
        Ok(())
    }

    fn data_list(&mut self, elements: &[Element]) {
        for element in elements {
            let mark = self.scratch.mark();
            self.attempt(|it| match &element.last {
                Some(last) => it.block_element(&element.first, last),
                None => it.item(&element.first),
            });
            self.scratch.release(mark);
        }
    }

    /// An embedded statement transmits what its 'LIST' statements name, and a 'VALUE' without any its result.
    fn item(&mut self, expression: &Expression) -> Outcome {
        let lists = |it: &Self| it.transfer.map(|transfer| transfer.lists);
        let before = lists(self);
        let operand = match (&expression.first, &expression.links[..]) {
            (Primary::Embedded(statement), []) if !matches!(statement.form, Form::Value(..)) => {
                self.statement(statement);
                return Ok(());
            }
            _ => self.named(expression, &expression.links, &mut None)?,
        };
        if lists(self) == before || !expression.links.is_empty() {
            self.check_item(&operand)?;
            let arguments = self.described(&operand).into();
            self.transmit(Routine::Item, arguments);
        }
        Ok(())
    }

    fn check_item(&self, operand: &Operand) -> Outcome {
        if !operand.mode.is_transmitted {
            let within = if operand.mode.is_whole() { "'ALTERNATE', 'BIT' or 'FILE NAME' in " } else { "" };
            return Err(self.fault(
                &codes::INPUT_OUTPUT,
                format!("a data list cannot have {within}{} (section 6.7.4)", operand.mode),
            ));
        }
        match self.transfer.map(|transfer| transfer.kind) {
            Some(Transmission::Read | Transmission::ReadData | Transmission::ReadUnconverted) => {
                self.designator(operand, "input").map(drop)
            }
            _ => Ok(()),
        }
    }

    /// Works an expression out, and for 'WRITE DATA' passes on its name. `whole` gets what its last link selects from.
    fn named(&mut self, expression: &Expression, links: &[Link], whole: &mut Option<Operand>) -> Outcome<Operand> {
        let plain =
            links.iter().rposition(|link| !matches!(link.operation, Operation::Select(_))).map_or(0, |at| at + 1);
        let mut operand = self.partial(expression, &links[..plain], true)?;
        let (mut name, mut values) = (String::new(), Vec::new());
        let wants_name = self.transfer.is_some_and(|transfer| transfer.kind == Transmission::WriteData);
        for link in &links[plain..] {
            let Operation::Select(subscripts) = &link.operation else { continue };
            self.span = link.span;
            let from = if expression.has_effects { self.steadied(operand) } else { operand };
            let indices = self.subscripts(subscripts, expression.has_effects)?;
            operand = self.select(&from, &indices)?;
            *whole = Some(from);
            if wants_name {
                name += &self.subscript_text(&indices, &operand, &mut values);
            }
        }
        self.span = expression.span;
        if wants_name {
            let name = match expression.first {
                Primary::Identifier(root) if plain == 0 && values.len() <= MOST_SHOWN => {
                    self.name_of(self.scopes.index_of(root)) + &name
                }
                _ => NO_DESIGNATOR.to_owned(),
            };
            values.truncate(name.matches('?').count());
            values.insert(0, Argument::Place(self.name_constant(&name)));
            self.support(Routine::Name, values);
        }
        Ok(operand)
    }

    /// With a question mark for each subscript that is added to `values`.
    fn subscript_text(&mut self, indices: &[Index], selected: &Operand, values: &mut Vec<Argument>) -> String {
        for &index in indices {
            let value = match index {
                Index::Component(name) => return format!("${}", self.names.text(name)),
                Index::Value(value) => value,
                Index::Rest => self.text(selected).length,
            };
            values.push(self.ir.argument(value));
        }
        format!("({})", vec!["?"; indices.len()].join(","))
    }

    /// `A(I) ... A(J)`
    fn block_element(&mut self, first: &Expression, last: &Expression) -> Outcome {
        let mut whole = None;
        let start = self.named(first, &first.links, &mut whole)?;
        self.check_item(&start)?;
        let start = if last.has_effects { self.steadied(start) } else { start };
        let end = self.expression(last)?;
        let root = |it: &Expression| {
            if let Primary::Identifier(root) = it.first { Some(self.scopes.index_of(root)) } else { None }
        };
        let is_same = root(first) == root(last)
            && first.links.len() == last.links.len()
            && std::rc::Rc::ptr_eq(&start.mode, &end.mode);
        let Some((whole, Kind::Array(array))) =
            whole.as_ref().filter(|_| is_same).map(|whole| (whole, &whole.mode.kind))
        else {
            return Err(
                self.fault(&codes::INPUT_OUTPUT, "both ends of a block are elements of one array (section 6.7.1)")
            );
        };
        let spacing = if array.is_open {
            let location: Location = self.location(whole);
            let multiplier: Place = self.shapes(&whole.mode, location).plus(array.dope_size() as i32 - 4);
            self.ir.load(Type::Integer, multiplier)
        } else {
            self.number(array.element.spacing())
        };
        let mut arguments = self.described(&start).to_vec();
        arguments.extend([Argument::Place(self.location(&end).place), Argument::Word(spacing)]);
        self.transmit(Routine::Block, arguments);
        Ok(())
    }
}
