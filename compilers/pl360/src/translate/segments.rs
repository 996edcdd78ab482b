//! Opening and closing segments: data segment declarations (4.1) and procedures (8.1 to 8.3).

use std::rc::Rc;

use ferrite_formats::debug::spell::Declaration;
use ferrite_formats::facts::Claim;
use ferrite_formats::s370::instructions::Operation;

use super::facts::signature;
use super::{Parsed, Translator};
use crate::codes;
use crate::input::{Keyword, Mark};
use crate::object::{
    AddressConstant, Caption, DataSegment, Instruction, Label, Mask, ProgramSegment, REACH, Section, SectionKind,
};
use crate::symbols::{LocalEntry, Procedure, Symbol};
use crate::value::{Gpr, Name};

const LAST_SEGMENT: u32 = 255;

pub(super) struct OpenData {
    pub segment: DataSegment,
    /// The depth of the block whose END closes it.
    depth: usize,
}

/// Stands for the program segment while no program is open. The listing counts it as 001.
pub(super) fn between_programs() -> ProgramSegment {
    ProgramSegment::new(Section::new(1, "", SectionKind::Dummy), Gpr::ENTRY)
}

impl Translator<'_> {
    /// `(SEGMENT | DUMMY | COMMON | (COMMON | GLOBAL | EXTERNAL) DATA name) BASE register`, after `class`.
    ///
    /// `bypass` is the branch around the local procedures before it, which must not skip the base's load.
    pub(super) fn data_segment(&mut self, class: Keyword, bypass: &mut Option<Label>) -> Parsed {
        let name = match class {
            Keyword::Segment => None,
            Keyword::Dummy => Some("".into()),
            Keyword::Common if self.at(Keyword::Base) => Some("".into()),
            _ if self.accept(Keyword::Data) => Some(self.identifier()?.0),
            _ => return self.expected("DATA or PROCEDURE"),
        };
        let span = self.last.span;
        self.expect(Keyword::Base)?;
        let base = self.general_register().unwrap_or_default();
        let section = self.new_section(class, name.clone());
        let spelling = name.unwrap_or_else(|| section.name.clone());
        if section.kind != SectionKind::Dummy && base != Gpr::NONE {
            if base == self.code.base {
                self.error(
                    &codes::REG_TYPE_OR_NUMBER,
                    self.last.span,
                    format!("{base} is the program's base register"),
                );
            }
            self.end_bypass(bypass);
            self.load_address(base, AddressConstant::new(&section, 0), false);
        }
        let mut segment = DataSegment::new(section, base);
        match segment.section.kind {
            SectionKind::Control => segment.facts = self.facts(&spelling, span, Some(Claim::Holds)),
            // The length is filled in when the segment is written.
            SectionKind::Common => segment.facts = self.facts(&spelling, span, Some(Claim::Common(0))),
            SectionKind::External => self.state(&spelling, span, Some(Claim::Needs)),
            SectionKind::Dummy => {}
        }
        self.open_data(segment);
        Ok(())
    }

    pub(super) fn open_data(&mut self, segment: DataSegment) {
        self.data.push(OpenData { segment, depth: self.scopes.depth() });
    }

    /// `CLOSE BASE`, after CLOSE.
    pub(super) fn close_base(&mut self) -> Parsed {
        let start = self.last.span;
        self.expect(Keyword::Base)?;
        match self.data.pop() {
            Some(open) => self.close_data(&open.segment),
            None => self.error(&codes::ILLEGAL_CLOSE, start.to(self.last.span), "no data segment is open"),
        }
        Ok(())
    }

    pub(super) fn close_data_of_block(&mut self) {
        while let Some(open) = self.data.pop_if(|open| open.depth >= self.scopes.depth()) {
            self.close_data(&open.segment);
        }
    }

    fn close_data(&mut self, segment: &DataSegment) {
        if matches!(segment.section.kind, SectionKind::Control | SectionKind::Common) {
            self.lexer.reader.listing.segment(|| segment.summary());
            self.output.data(segment, &self.lexer.reader);
        }
    }

    pub(super) fn close_program(&mut self, mut segment: ProgramSegment, is_main: bool) {
        let code_fits = segment.length() <= REACH;
        if !segment.close() && code_fits {
            let message = format!("with its literals, segment {} has {} bytes", segment.section.name, segment.length());
            self.error(&codes::PROGRAM_OFLOW, self.last.span, message);
        }
        if segment.section.kind == SectionKind::Control {
            self.lexer.reader.listing.segment(|| segment.summary());
            self.output.program(&segment, is_main, &self.lexer.reader);
        }
    }

    /// `name "(" register ")" [BASE register] ";" statement`, after `class PROCEDURE`.
    pub(super) fn segment_procedure(&mut self, class: Keyword) -> Parsed {
        let (name, span) = self.identifier()?;
        let link = self.return_register();
        let has_base = self.accept(Keyword::Base);
        let base = if has_base { self.nonzero_register("a base")? } else { self.lexer.reader.settings.program_base };
        if base == link && (has_base || class != Keyword::External) {
            let message = format!("{base} cannot hold both the base and the return address");
            self.error(&codes::REG_TYPE_OR_NUMBER, self.last.span, message);
        }
        let section = self.new_section(class, (class != Keyword::Segment).then(|| name.clone()));
        self.declare(
            &name,
            span,
            Symbol::Procedure(Procedure { section: Rc::clone(&section), base, link, local: None }),
        );
        self.end_heading();
        if class == Keyword::External {
            self.state(&name, span, None);
        }
        let spelling = if class == Keyword::Segment { section.name.clone() } else { name.clone() };
        let outer = std::mem::replace(&mut self.code, ProgramSegment::new(section, base));
        if outer.section.kind == SectionKind::Control {
            self.code.variables.push(Declaration::Within(&outer.section.name).to_string());
        }
        self.code.begin_routine(name);
        let outcome = self.segment_body();
        self.return_through(link);
        self.state(&spelling, span, Some(Claim::Defines(signature(self.code.entry_register(), link))));
        let segment = std::mem::replace(&mut self.code, outer);
        self.close_program(segment, false);
        outcome
    }

    /// `name "(" register ")" ";" statement`, after `[COMMON] PROCEDURE`.
    ///
    /// One branch, `bypass`, leads around a whole run of these.
    pub(super) fn local_procedure(&mut self, is_common: bool, bypass: &mut Option<Label>) -> Parsed {
        let (name, span) = self.identifier()?;
        let link = self.return_register();
        if bypass.is_none() {
            let label = *bypass.insert(self.new_label("$BODY"));
            self.branch(Mask::ALWAYS, label);
        }
        self.code.begin_routine(name.clone());
        if is_common {
            // A caller from outside arrives with the entry's address in the base register.
            self.code.add_entry(&name);
            self.state(&name, span, Some(Claim::Defines(signature(self.code.base, link))));
            self.reload_base(self.code.base);
        }
        let label = self.label_here(Caption::Named(name.clone()));
        let local = Some(LocalEntry { name: name.clone(), label, offset: self.code.length() });
        let procedure = Procedure { section: Rc::clone(&self.code.section), base: self.code.base, link, local };
        self.declare(&name, span, Symbol::Procedure(procedure));
        self.end_heading();
        self.code.declare(Declaration::Body);
        let outcome = self.statement().map(|_| self.return_through(link));
        self.code.end_routine();
        outcome
    }

    pub(super) fn end_bypass(&mut self, bypass: &mut Option<Label>) {
        if let Some(label) = bypass.take() {
            self.code.place(label);
        }
    }

    /// `"(" register ")"`. After a fault the procedure is still declared, with R14.
    fn return_register(&mut self) -> Gpr {
        let link = self.expect(Mark::Open).and_then(|()| {
            let link = self.nonzero_register("a return register");
            self.expect(Mark::Close).and(link)
        });
        link.unwrap_or(Gpr::RETURN)
    }

    fn end_heading(&mut self) {
        if self.expect(Mark::Semicolon).is_err() {
            while !(self.accept(Mark::Semicolon) || self.at(Keyword::Begin) || self.at_end_of_program()) {
                self.advance();
            }
        }
    }

    fn return_through(&mut self, link: Gpr) {
        self.emit(Instruction::rr(Operation::BCR, Mask::ALWAYS.0, link.0));
    }

    /// Numbers a segment, and makes up its name if it has none.
    pub(super) fn new_section(&mut self, class: Keyword, name: Option<Name>) -> Rc<Section> {
        // Two programs of one source may share a prefix, and the linker would keep only one of two namesakes.
        while name.is_none() && !self.generated_names.insert(self.generated_name(self.next_segment)) {
            self.next_segment += 1;
        }
        let number = self.next_segment;
        self.next_segment += 1;
        if number > LAST_SEGMENT {
            self.error(&codes::SEG_NO_OFLOW, self.last.span, format!("segment numbers end at {LAST_SEGMENT}"));
            self.halted = true;
        }
        let kind = match class {
            Keyword::Common => SectionKind::Common,
            Keyword::External => SectionKind::External,
            Keyword::Dummy => SectionKind::Dummy,
            _ => SectionKind::Control,
        };
        Section::new(number, &name.unwrap_or_else(|| self.generated_name(number).into()), kind)
    }

    pub(super) fn generated_name(&self, number: u32) -> String {
        format!("{}N{number:03}", self.name_prefix)
    }
}
