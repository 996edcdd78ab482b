//! The first pass: defines names, reserves storage, and obeys the statements that make no code.

use ferrite_asm_core::areas::{AreaKind, Location};
use ferrite_asm_core::report::Site;
use ferrite_asm_core::{Fault, Outcome, Scanner, codes as core_codes};
use ferrite_formats::diagnostic::Severity;
use ferrite_formats::ebcdic;
use ferrite_formats::source::{Span, text_of};

use super::terms::{Terms, Time};
use super::{Action, Assembler, Attributes, Origin, Written};
use crate::constants::{self, Constant, Purpose};
use crate::listing::Control;
use crate::operation::{Directive, Operation};
use crate::{codes, lexical};

const CARD_LENGTH: usize = 80;
/// The highest MNOTE severity that is only a warning.
const WARNING_SEVERITY: i64 = 4;

impl Assembler {
    /// Takes a machine instruction or an assembler statement.
    #[inline(always)]
    pub fn accept(&mut self, operation: Operation, written: &Written<'_>) {
        let outcome = match operation {
            Operation::Instruction(id) if id.get().operands.is_empty() => {
                self.place(Action::Instruction(id), &Written { operands: b"", ..*written }, id.get().attributes(), 2)
            }
            Operation::Instruction(id) => self.place(Action::Instruction(id), written, id.get().attributes(), 2),
            Operation::Directive(directive) => self.directive(directive, written),
            Operation::Conditional(_) | Operation::Macro(_) | Operation::Removed => Ok(()),
        };
        self.conclude(&written.origin, written.operands, outcome);
    }

    /// Ends an assembly whose source has no END.
    pub fn supply_end(&mut self, span: Span) {
        let origin = Origin { site: Site { span, call: None, number: self.listing.number() }, ..Origin::default() };
        self.report(&origin, Fault::warning(&core_codes::MISSING_END, "the source ends without END"));
        self.accept(
            Operation::Directive(Directive::End),
            &Written { label: b"", label_span: span, operands: b"", may_have_literals: false, origin },
        );
    }

    /// Adds a card to the deck, for PUNCH or REPRO.
    pub fn punch(&mut self, text: &[u8]) -> Outcome<()> {
        if text.len() > CARD_LENGTH {
            return Err(Fault::error(
                &core_codes::RANGE,
                format!("a card holds {CARD_LENGTH} characters, not {}", text.len()),
            ));
        }
        self.core.output.charge(2 * CARD_LENGTH)?;
        let mut card = text.iter().map(|&character| lexical::to_ebcdic(character)).collect::<Outcome<Vec<_>>>()?;
        card.resize(CARD_LENGTH, ebcdic::BLANK);
        if self.sections.has_begun() { &mut self.punched.after } else { &mut self.punched.before }.push(card);
        Ok(())
    }

    fn directive(&mut self, directive: Directive, written: &Written<'_>) -> Outcome<()> {
        use Directive::*;
        if matches!(directive, Drop | Eject | End | Entry | Extrn | Mnote | Pop | Print | Punch | Push | Space | Wxtrn)
            && !written.label.is_empty()
        {
            self.core.report(
                written.label_site(),
                Fault::warning(&codes::LABEL, "this statement defines no name").help("remove the name"),
            );
        }
        match directive {
            Amode | Rmode => self.set_mode(written, directive),
            Ccw => self.place(Action::ChannelCommand, written, Attributes::new(b'W', 8), 8),
            Cnop => self.align_with_no_operations(written),
            Com => self.enter(written, AreaKind::Common),
            Csect => self.enter(written, AreaKind::Section),
            Cxd => self.place(
                Action::PseudoRegisterTotal,
                &Written { operands: b"", ..*written },
                Attributes::new(b'A', 4),
                4,
            ),
            Dc => self.constants(written, Purpose::Constants),
            Drop => self.postpone(Action::Drop, written),
            Ds => self.constants(written, Purpose::Storage),
            Dsect => self.enter(written, AreaKind::Dummy),
            Dxd => self.define_pseudo_register(written),
            Eject => self.listing.control(Control::Eject),
            End => self.end(written),
            Entry => self.declare_entries(written),
            Equ => self.equate(written),
            Extrn | Wxtrn => self.declare_externals(written, directive == Wxtrn),
            Ltorg => self.literal_origin(written),
            Mnote => self.note(written),
            Opsyn => Err(Fault::error(&codes::MISPLACED, "OPSYN cannot stand here")),
            Org => self.set_location(written),
            Pop | Push => self.push_or_pop(written, directive == Push),
            Print => self.listing.set_print(written.operands),
            Punch => self.punch(&whole_string(&mut Scanner::new(written.operands))?),
            Space => self.space(written),
            Start => self.start(written),
            Title => self.title(written),
            Using if !written.label.is_empty() => {
                Err(Fault::error(&codes::UNSUPPORTED, "a labelled USING is not supported"))
            }
            Using => self.postpone(Action::Using, written),
        }
    }

    /// A statement that takes the length of its attributes.
    #[inline(always)]
    fn place(&mut self, action: Action, written: &Written<'_>, attributes: Attributes, alignment: u32) -> Outcome<()> {
        let before = self.location();
        let location = self.core.areas.reserve(before.area, attributes.length.into(), alignment)?;
        self.define_label(written, location, attributes);
        self.collect_literals(written, location)?;
        self.keep(action, before, written);
        Ok(())
    }

    fn postpone(&mut self, action: Action, written: &Written<'_>) -> Outcome<()> {
        let location = self.location();
        self.keep(action, location, written);
        Ok(())
    }

    /// DC and DS
    fn constants(&mut self, written: &Written<'_>, purpose: Purpose) -> Outcome<()> {
        let before = self.location();
        let mut extent = constants::measure(&mut self.layout_terms(written), written.operands, purpose);
        if let Ok(extent) = &extent {
            self.define_label(written, Location { offset: extent.start, ..before }, extent.attributes);
        } else if let Some((attributes, alignment)) =
            Constant::foresee(&mut self.layout_terms(written), written.operands)
        {
            // The size may depend on the statement's own name, whose value the type alone decides.
            self.define_label(
                written,
                Location { offset: before.offset.next_multiple_of(alignment), ..before },
                attributes,
            );
            extent = constants::measure(&mut self.layout_terms(written), written.operands, purpose);
        } else {
            self.define_in_error(written.label, written.label_site());
        }
        let extent = extent?;
        // A macro labels a place within its own code with a statement that takes no storage.
        let is_variable = self.core.notes.is_some() && (extent.first_length > 0 || written.origin.site.call.is_none());
        if let Some(name) = is_variable.then(|| self.core.names.find(written.label)).flatten() {
            self.note_variable(name, extent.attributes, extent.first_length / extent.attributes.length.max(1));
        }
        self.core.areas.move_to(before.area, extent.end)?;
        if purpose == Purpose::Constants {
            self.keep(Action::Constants, before, written);
        }
        Ok(())
    }

    /// CNOP byte, boundary
    fn align_with_no_operations(&mut self, written: &Written<'_>) -> Outcome<()> {
        let before = self.location();
        let start = self.core.areas.reserve(before.area, 0, 2)?;
        self.define_label(written, start, Attributes::new(b'I', 1));
        let mut scanner = Scanner::new(written.operands);
        let mut terms = self.layout_terms(written);
        let byte = terms.number(&mut scanner, "the byte", 0..=6)?;
        scanner.expect(b',')?;
        let boundary = terms.number(&mut scanner, "the boundary", 4..=8)?;
        scanner.expect_end()?;
        if byte % 2 != 0 || boundary % 4 != 0 || byte >= boundary {
            return Err(Fault::error(&core_codes::RANGE, "CNOP needs an even byte within a boundary of 4 or 8"));
        }
        let bytes = (byte - i64::from(start.offset)).rem_euclid(boundary) as u8;
        self.core.areas.reserve(before.area, bytes.into(), 1)?;
        self.keep(Action::NoOperations { bytes }, before, written);
        Ok(())
    }

    /// ORG [address]: without one, the highest location so far.
    fn set_location(&mut self, written: &Written<'_>) -> Outcome<()> {
        let before = self.location();
        self.define_label(written, before, Attributes::UNKNOWN);
        let mut offset = i64::from(self.core.areas[before.area].length);
        if written.has_operands() {
            let mut scanner = Scanner::new(written.operands);
            let value = self.layout_terms(written).value(&mut scanner)?;
            scanner.expect_end()?;
            if value.area() != Some(before.area) || value.offset < 0 {
                return Err(Fault::error(
                    &core_codes::RELOCATABILITY,
                    "ORG needs an address within the present section",
                )
                .within(scanner.range_from(0)));
            }
            offset = value.offset;
        }
        self.core.areas.move_to(before.area, offset as u64)?;
        self.listing.show_value(
            written.origin.site.number,
            self.core.areas.value_of(self.core.areas.next_location(before.area)),
        );
        Ok(())
    }

    /// PUSH and POP of PRINT, USING or both
    fn push_or_pop(&mut self, written: &Written<'_>, is_push: bool) -> Outcome<()> {
        for range in lexical::items(written.operands) {
            match &*written.operands[range.clone()].to_ascii_uppercase() {
                b"PRINT" => self.listing.push_or_pop(is_push)?,
                b"USING" => {
                    self.keep(if is_push { Action::PushUsing } else { Action::PopUsing }, Location::default(), written)
                }
                b"NOPRINT" => self.listing.control(Control::Space(0))?,
                _ => return Err(Fault::error(&core_codes::SYNTAX, "expected PRINT or USING").within(range)),
            }
        }
        Ok(())
    }

    /// MNOTE [[severity | "*"] ","] 'message'
    fn note(&mut self, written: &Written<'_>) -> Outcome<()> {
        let mut scanner = Scanner::new(written.operands);
        let severity = match scanner.rest() {
            [b'\'', ..] | [b'*', b',', ..] => return Ok(()),
            [b',', ..] => 1,
            _ => self.terms_ahead().number(&mut scanner, "the severity", 0..=255)?,
        };
        scanner.expect(b',')?;
        // A macro often quotes an operand in its message without doubling the operand's quotes.
        let message = whole_string(&mut scanner.clone()).unwrap_or_else(|_| scanner.rest().to_vec());
        let kind = match severity {
            0 => Severity::Note,
            1..=WARNING_SEVERITY => Severity::Warning,
            _ => Severity::Error,
        };
        Err(Fault::new(kind, &codes::MNOTE, format!("{} (MNOTE {severity})", text_of(&message))))
    }

    fn space(&mut self, written: &Written<'_>) -> Outcome<()> {
        let lines = Scanner::new(written.operands).number(10, i64::MAX).unwrap_or(1);
        self.listing.control(Control::Space(lines as usize))
    }

    /// The name of the first TITLE identifies the deck.
    fn title(&mut self, written: &Written<'_>) -> Outcome<()> {
        if self.deck_name.is_empty() {
            self.deck_name = text_of(&written.label[..written.label.len().min(8)])
                .replace(|character| !char::is_ascii(&character), "?");
        }
        let title = lexical::quoted(&mut Scanner::new(written.operands))?;
        self.listing.control(Control::Title(text_of(&lexical::characters(title).collect::<Vec<_>>())))
    }

    fn end(&mut self, written: &Written<'_>) -> Outcome<()> {
        self.has_ended = true;
        self.postpone(Action::End, written)?;
        if self.pools.literals.has_pending() {
            let area = self.first_section();
            self.core.areas[area].counter = self.core.areas[area].length;
            self.place_literals(area)?;
        }
        Ok(())
    }

    fn layout_terms(&mut self, written: &Written<'_>) -> Terms<'_> {
        let location = self.location();
        Terms::new(self, Time::Layout, written.origin.site, location)
    }
}

/// The characters of a quoted string that ends the operands.
fn whole_string(scanner: &mut Scanner<'_>) -> Outcome<Vec<u8>> {
    let written = lexical::quoted(scanner)?;
    scanner.expect_end().map(|()| lexical::characters(written).collect())
}
