//! The second pass: the words of the statements that the first pass kept.

use ferrite_asm_core::areas::{AreaId, Location};
use ferrite_asm_core::{EntryId, Fault, Name, Outcome, Scanner, Value, codes, symbols};
use ferrite_formats::h6000::{MAIN_PROGRAM, Word, bcd};
use ferrite_formats::object::Field;

use super::terms::Terms;
use super::words::{self, Reading};
use super::{Action, Assembler, Cell, Context, Stage, Statement};
use crate::switches::{Switch, Switches};

/// Where a word went, and the areas that its halves are relative to.
type Emitted = (Location, [Option<AreaId>; 2]);

impl Assembler {
    pub fn second_pass(&mut self) {
        let (statements, fields) = (std::mem::take(&mut self.statements), std::mem::take(&mut self.fields));
        if let Err(fault) = self.core.lay_out() {
            return self.report(&statements.last().map(|it| it.origin).unwrap_or_default(), b"", fault);
        }
        (self.stage, self.context) = (Stage::SecondPass, Context::default());
        let mut punches = Switches::default().is_on(Switch::PUNCH);
        for (name, entry, origin) in self.pending.exports.clone() {
            self.core.symbols.refer(name, origin.site.number);
            self.export(name, entry).unwrap_or_else(|fault| self.report(&origin, b"", fault));
        }
        let (mut cells, mut emitted, mut has_start) = (Vec::new(), Vec::new(), false);
        for statement in &statements {
            let field = &fields[statement.field.start as usize..statement.field.end as usize];
            cells.clear();
            let outcome = match statement.action {
                Action::Punch(is_on) => {
                    punches = is_on;
                    continue;
                }
                Action::Start if std::mem::replace(&mut has_start, true) => continue,
                _ => self.translate(statement, &mut Scanner::new(field), &mut cells),
            };
            for area in cells.iter().flat_map(|cell| cell.areas).flatten() {
                self.core.note_use(area, statement.origin.site);
            }
            self.listing.show_words(statement.origin.site.number, statement.location, &cells);
            self.note_statement(statement, if punches { cells.len() } else { 0 });
            if let Err(fault) = outcome
                .and_then(|()| if punches { self.emit(statement.location, &cells, &mut emitted) } else { Ok(()) })
            {
                let is_fatal = fault.is(&codes::LIMIT);
                self.report(&statement.origin, field, fault);
                if is_fatal || self.core.report.is_full() {
                    return;
                }
            }
        }
        self.relocate(emitted);
    }

    #[inline]
    fn translate(&mut self, statement: &Statement, scanner: &mut Scanner<'_>, cells: &mut Vec<Cell>) -> Outcome<()> {
        let mut terms = Terms::new(self, statement.origin.site, statement.location);
        match &statement.action {
            &Action::Word(form, literal) => {
                let cell = words::word(&mut terms, form, literal, scanner);
                cells.push(cell.clone().unwrap_or_default());
                cell?;
            }
            Action::Fields => *cells = words::fields(&mut terms, scanner, Reading::Values)?,
            Action::Constants(range) => {
                cells.extend(self.constants[range.start as usize..range.end as usize].iter().copied().map(Cell::from))
            }
            &Action::Literal(id) => cells.extend(&self.literals.get(id).details.cells),
            Action::ErrorLinkage => {
                cells.extend([Word::ZERO, bcd::name(&self.module_name()).unwrap_or_default()].map(Cell::from))
            }
            Action::Set(name, value) => {
                let value = self.core.areas.settle(value);
                self.core.symbols.get_mut(*name).into_iter().for_each(|symbol| symbol.value = value);
            }
            Action::Enter(context) => {
                let displaced = context.displaced.map(|(start, address)| (start, self.core.areas.settle(&address)));
                self.context = Context { displaced, ..**context };
            }
            Action::Start => {
                let address = terms.value(scanner)?;
                scanner.expect_end()?;
                self.start_at(address)?;
            }
            Action::Punch(_) => {}
        }
        Ok(())
    }

    #[inline]
    fn emit(&mut self, start: Location, cells: &[Cell], emitted: &mut Vec<Emitted>) -> Outcome<()> {
        (0..).map(|index| start.plus(index)).zip(cells).try_for_each(|(location, cell)| {
            emitted.push((location, cell.areas));
            self.core.output.emit(&self.core.areas, location, &cell.word.bits().to_be_bytes()[3..])
        })
    }

    /// Of the words that ORG has put in one place, only the last is relocated.
    fn relocate(&mut self, mut emitted: Vec<Emitted>) {
        let (areas, output) = (&self.core.areas, &mut self.core.output);
        let place = |(Location { area, offset }, _): &Emitted| (areas.owner(*area), areas.origin(*area) + offset);
        emitted.sort_by_key(place);
        for &(location, bases) in emitted.chunk_by(|one, other| place(one) == place(other)).filter_map(<[_]>::last) {
            for (base, field) in bases.into_iter().zip([Field::UPPER_HALF, Field::LOWER_HALF]) {
                base.into_iter().for_each(|area| output.relocate(areas, location, field, &Value::relative(area, 0)));
            }
        }
    }

    fn export(&mut self, name: Name, entry: EntryId) -> Outcome<()> {
        let symbol = self.core.symbols.get(name).ok_or_else(|| symbols::undefined(self.core.names.bytes(name)))?;
        if self.is_absolute || symbol.value.area() != Some(self.counters.program) {
            let fault = Fault::error(&codes::ENTRY, format!("{} cannot be a SYMDEF", self.core.names.text(name)));
            return Err(fault.help("a SYMDEF is a label of a relocatable program, outside common"));
        }
        self.core.output.define_entry(&self.core.areas, entry, &symbol.value)
    }

    /// A relocatable deck has no transfer card, so its start becomes the main program's name.
    fn start_at(&mut self, address: Value) -> Outcome<()> {
        let core = &mut self.core;
        if self.is_absolute {
            return core.output.start_at(&core.areas, &Value::relative(self.counters.program, address.number()?));
        }
        let main = self.pending.exports.iter().find(|&&(name, ..)| core.names.bytes(name) == MAIN_PROGRAM.as_bytes());
        let declared = main.and_then(|&(name, ..)| core.symbols.get(name)).map(|symbol| symbol.value);
        if address.area() != Some(self.counters.program) || declared.is_some_and(|declared| declared != address) {
            let fault = Fault::error(&codes::ENTRY, "execution cannot begin at this address");
            return Err(fault.help(format!("name a label of the program: {MAIN_PROGRAM}, if that is a SYMDEF")));
        }
        if declared.is_some() {
            return Ok(());
        }
        if self.pending.exports.is_empty() {
            self.deck_name.get_or_insert_with(|| MAIN_PROGRAM.to_owned());
        }
        let entry = core.output.declare_entry(&core.areas, MAIN_PROGRAM.to_owned(), false);
        core.output.define_entry(&core.areas, entry, &address)
    }
}
