//! The first pass: what each operation defines, and how many words it takes.

use ferrite_asm_core::report::Origin;
use ferrite_asm_core::{Fault, Outcome, Scanner, Value, codes as core_codes};
use ferrite_formats::h6000::instructions::Operation as Instruction;
use ferrite_formats::h6000::{Word, bcd};
use ferrite_formats::machine::H6000;
use ferrite_formats::source::text_of;

use super::constants::{self, Characters};
use super::counters::Boundary;
use super::{Action, Assembler, Cell, Context, Stage, Written, words};
use crate::codes;
use crate::listing::PageControl;
use crate::operation::{Form, Operation, Pseudo};
use crate::switches::Switch;

const MAX_WORDS: i64 = H6000.address_space() as i64;

impl Assembler {
    #[inline]
    pub fn accept(&mut self, operation: Operation, written: &Written<'_>) -> Outcome<()> {
        let start = (self.core.notes.is_some() && !written.label.is_empty()).then(|| self.location());
        let outcome = match operation {
            Operation::Word(form) => self.word(form, written),
            Operation::Pseudo(pseudo) => self.pseudo(pseudo, written, &mut Scanner::new(written.field)),
            Operation::Switch(switch) => self.switch(switch, written),
            Operation::Control(_) | Operation::Macro(_) | Operation::Eis => Ok(()),
        };
        start.and_then(|start| self.note_variable(operation, written, start));
        outcome.inspect_err(|_| self.define_in_error(written))
    }

    #[inline]
    pub(super) fn word(&mut self, form: Form, written: &Written<'_>) -> Outcome<()> {
        if matches!(form, Form::Repeat(repeat) if repeat.operation == Instruction::RPD) {
            self.align(Boundary::ODD)?;
        }
        self.define_label(written);
        let literal = if written.field.first() == Some(&b'=') { self.pool_literal(form, written) } else { Ok(None) };
        let location = self.reserve_text(1)?;
        self.keep(Action::Word(form, literal?), location, written.field, written.origin);
        Ok(())
    }

    fn pseudo(&mut self, pseudo: Pseudo, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        match pseudo {
            Pseudo::EQU | Pseudo::SET | Pseudo::BOOL => {
                let mut terms = self.terms(written);
                let value = if pseudo == Pseudo::BOOL { terms.boolean(scanner) } else { terms.value(scanner) }?;
                scanner.expect_end()?;
                if pseudo == Pseudo::SET { self.set(written, value) } else { self.equate(written, value) }
            }
            Pseudo::MIN => self.extreme(written, scanner, -1),
            Pseudo::MAX => self.extreme(written, scanner, 1),
            Pseudo::FEQU => self.equate_forward(written),
            Pseudo::OPSYN => self.define_operation(written, self.operation(written.field)?),
            Pseudo::OPD => self.define_opcode(written, scanner),
            Pseudo::DEC => self.decimals(written, scanner),
            Pseudo::LIT => self.place_literals(written),
            Pseudo::ERLK => self.place_error_linkage(written),
            Pseudo::REM => Ok(()),
            Pseudo::BFS
            | Pseudo::EVEN
            | Pseudo::ODD
            | Pseudo::EIGHT
            | Pseudo::ORG
            | Pseudo::LOC
            | Pseudo::USE
            | Pseudo::BLOCK => {
                self.move_counter(pseudo, written, scanner)?;
                self.listing.show_location(written.origin.site.number, self.location());
                self.define_label(written);
                Ok(())
            }
            _ => {
                self.define_label(written);
                self.after_label(pseudo, written, scanner)
            }
        }
    }

    /// The operations whose label names the location that they lead to.
    fn move_counter(&mut self, pseudo: Pseudo, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        match pseudo {
            Pseudo::EVEN => self.align(Boundary::EVEN),
            Pseudo::ODD => self.align(Boundary::ODD),
            Pseudo::EIGHT => self.align(Boundary::EIGHT),
            Pseudo::ORG => self.origin(written, scanner),
            Pseudo::LOC => self.displace(written, scanner),
            Pseudo::USE => self.use_counter(written.field),
            Pseudo::BLOCK => self.block(written.field),
            _ => self.storage(written, scanner),
        }
    }

    /// The operations whose label names the location that they begin at.
    fn after_label(&mut self, pseudo: Pseudo, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let (field, origin) = (written.field, written.origin);
        match pseudo {
            Pseudo::BSS => self.storage(written, scanner)?,
            Pseudo::OCT => self.octals(written, scanner)?,
            Pseudo::BCI => self.text(Characters::Bcd, written, scanner)?,
            Pseudo::ASCII => self.text(Characters::SmallAscii, written, scanner)?,
            Pseudo::UASCI => self.text(Characters::CapitalAscii, written, scanner)?,
            Pseudo::VFD => {
                let length = words::fields(&mut self.terms(written), scanner, words::Reading::Widths)?.len();
                let location = self.reserve_text(length)?;
                self.keep(Action::Fields, location, field, origin);
            }
            Pseudo::DATE => self.keep_constants(&[bcd::date(self.timestamp)], origin)?,
            Pseudo::NONOP => {
                self.report(&origin, b"", Fault::warning(&codes::NO_OPERATION, "NONOP leaves the operation undefined"));
                self.word(crate::operation::ARG, &Written::unlabelled(field, origin))?;
            }
            Pseudo::BEGIN => self.begin(written, scanner)?,
            Pseudo::SYMDEF | Pseudo::SYMREF => self.share(written, scanner, pseudo == Pseudo::SYMDEF)?,
            Pseudo::HEAD => self.head(written)?,
            Pseudo::CALL => self.call(written, scanner)?,
            Pseudo::SAVE => self.save(written, scanner)?,
            Pseudo::RETURN => self.return_from(written, scanner)?,
            Pseudo::TTL => self.listing.control(PageControl::Title(text_of(field)), &self.switches),
            Pseudo::TTLS => self.listing.control(PageControl::Subtitle(text_of(field)), &self.switches),
            Pseudo::EJECT => self.listing.control(PageControl::Eject, &self.switches),
            Pseudo::LBL => self.deck_name = Some(text_of(scanner.take_while(|byte| byte != b',')).to_uppercase()),
            Pseudo::ABS => self.make_absolute(),
            Pseudo::FUL => {
                return Err(Fault::error(
                    &codes::UNSUPPORTED,
                    "FUL is not supported: its cards have no load addresses",
                )
                .help("use ABS"));
            }
            Pseudo::TCD if !self.is_absolute => {
                return Err(Fault::error(&codes::MISPLACED, "TCD needs an absolute assembly").help("put ABS before it"));
            }
            Pseudo::TCD => self.keep(Action::Start, self.location(), field, origin),
            Pseudo::END => self.end(written)?,
            _ => {}
        }
        Ok(())
    }

    fn switch(&mut self, switch: Switch, written: &Written<'_>) -> Outcome<()> {
        self.define_label(written);
        self.switches.set(switch, written.field)?;
        let is_on = self.switches.is_on(switch);
        match switch {
            Switch::INHIB => self.enter(Context { inhibits: is_on, ..self.context }),
            Switch::PUNCH => self.keep(Action::Punch(is_on), self.location(), b"", written.origin),
            Switch::CRSM => {}
            _ => self.listing.control(PageControl::Switch, &self.switches),
        }
        Ok(())
    }

    fn storage(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let words = self.terms(written).subfield(scanner, "the number of words", 0..=MAX_WORDS)?;
        scanner.expect_end()?;
        self.listing.show_location(written.origin.site.number, self.location());
        self.reserve(words as usize).map(drop)
    }

    fn decimals(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        loop {
            let is_first = scanner.position() == 0;
            let constant = constants::decimal(scanner)?;
            if constant.words().len() == 2 {
                self.align(Boundary::EVEN)?;
            }
            if is_first {
                self.define_label(written);
            }
            self.keep_constants(constant.words(), written.origin)?;
            if !scanner.eat(b',') {
                return Ok(());
            }
        }
    }

    fn octals(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let mut words = vec![constants::octal(scanner)?];
        while scanner.eat(b',') {
            words.push(constants::octal(scanner)?);
        }
        self.keep_constants(&words, written.origin)
    }

    fn text(&mut self, characters: Characters, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let words = self.terms(written).number(scanner, "the number of words", 1..=99)?;
        scanner.expect(b',')?;
        self.keep_constants(&characters.take(scanner, words as usize * characters.per_word())?, written.origin)
    }

    pub(super) fn keep_constants(&mut self, words: &[Word], origin: Origin) -> Outcome<()> {
        if self.constants.len() > 64 * MAX_WORDS as usize {
            return Err(Fault::error(&core_codes::LIMIT, "the constants would fill storage many times over"));
        }
        if !words.is_empty() {
            let (location, start) = (self.reserve_text(words.len())?, self.constants.len() as u32);
            self.constants.extend_from_slice(words);
            self.keep(Action::Constants(start..self.constants.len() as u32), location, b"", origin);
        }
        Ok(())
    }

    fn define_opcode(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let cells = words::fields(&mut self.terms(written), scanner, words::Reading::Values)?;
        let [Cell { word, areas: [None, None] }] = cells[..] else {
            return Err(Fault::error(&core_codes::RANGE, "the fields of OPD must make one word, without addresses"));
        };
        self.listing.show_value(written.origin.site.number, Value::absolute(word.bits() as i64));
        self.define_operation(written, Operation::Word(Form::Instruction(word, None)))
    }

    fn define_operation(&mut self, written: &Written<'_>, operation: Operation) -> Outcome<()> {
        let name = self.operation_name(written)?;
        *self.operations.slot(name) = Some(operation);
        Ok(())
    }

    fn end(&mut self, written: &Written<'_>) -> Outcome<()> {
        self.stage = Stage::Ended;
        if !written.field.is_empty() {
            self.keep(Action::Start, self.location(), written.field, written.origin);
        }
        self.use_last_counter();
        let rest = Written::unlabelled(b"", written.origin);
        let placed = self.supply_error_linkage(&rest).and_then(|()| self.place_literals(&rest));
        self.settle_pending();
        placed
    }
}
