//! Reads cards into a [`Program`], obeying COPY, ICTL, ISEQ and REPRO, and pairing MACRO with MEND.

use std::ops::ControlFlow;
use std::rc::Rc;

use ferrite_asm_core::report::Site;
use ferrite_asm_core::{Fault, Outcome, Scanner, codes as core_codes};
use ferrite_formats::ebcdic;
use ferrite_formats::source::{Card, MAX_GAP, SourceFile, Sources, text_of};

use super::{Columns, Entry, Fields, OperandStyle, Program, Role, members};
use crate::assembler::Assembler;
use crate::codes;
use crate::lexical::{self, is_blank};
use crate::operation::{Conditional, Directive, Operation};

const END: Operation = Operation::Directive(Directive::End);
const MAX_COPY_DEPTH: usize = 50;
/// COPY members that copy each other twice over could otherwise fill any memory.
const MAX_COPIED_LINES: u32 = 2_000_000;

impl Program {
    /// Reads from `line` up to the first END in open code.
    pub fn read_assembly(
        sources: &mut Sources,
        file: &Rc<SourceFile>,
        line: u32,
        assembler: &mut Assembler,
    ) -> Program {
        Reader::new(sources, assembler, Extent::ToEnd).read(file, line)
    }

    /// Reads a library member up to the MEND of its first definition.
    pub fn read_macro(sources: &mut Sources, file: &Rc<SourceFile>, assembler: &mut Assembler) -> Program {
        Reader::new(sources, assembler, Extent::OneDefinition).read(file, 1)
    }
}

#[derive(PartialEq)]
enum Extent {
    ToEnd,
    OneDefinition,
}

struct Reader<'a> {
    sources: &'a mut Sources,
    assembler: &'a mut Assembler,
    extent: Extent,
    program: Program,
    /// The MACRO statements still without their MEND.
    definitions: Vec<usize>,
    /// The statement after MACRO names a macro, whatever else the name may mean.
    expects_prototype: bool,
    copy_depth: usize,
    copied_lines: u32,
    sequence_check: Option<SequenceCheck>,
}

struct SequenceCheck {
    first: usize,
    last: usize,
    previous: Vec<u8>,
}

impl<'a> Reader<'a> {
    fn new(sources: &'a mut Sources, assembler: &'a mut Assembler, extent: Extent) -> Self {
        Reader {
            sources,
            assembler,
            extent,
            program: Program::default(),
            definitions: Vec::new(),
            expects_prototype: false,
            copy_depth: 0,
            copied_lines: 0,
            sequence_check: None,
        }
    }

    fn read(mut self, file: &Rc<SourceFile>, line: u32) -> Program {
        let _ = self.read_file(file, line);
        if let Some(&unclosed) = self.definitions.first() {
            self.program.entries.truncate(unclosed + 1);
            self.program.entries[unclosed].role =
                self.invalid(Fault::error(&codes::MACRO_DEFINITION, "this definition has no MEND"));
        }
        self.program
    }

    fn read_file(&mut self, file: &Rc<SourceFile>, mut line: u32) -> ControlFlow<()> {
        let file_index = self.program.files.len() as u32;
        self.program.files.push(Rc::clone(file));
        while let Some(card) = file.card(line) {
            let entry = self.entry(file, file_index, card);
            line += u32::from(entry.cards);
            if self.copy_depth == 0 {
                self.program.next_line = line;
                self.check_sequence(file, &entry);
            }
            self.add(file, entry)?;
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn entry(&mut self, file: &SourceFile, file_index: u32, card: Card<'_>) -> Entry {
        let columns = self.program.columns;
        let (cards, overruns) = count_cards(file, card, columns);
        let mut entry = Entry {
            role: Role::Comment,
            file: file_index,
            line: card.line,
            cards,
            bounds: Default::default(),
            overruns,
            has_sequence_symbol: false,
        };
        match (card.column(columns.begin), card.column(columns.begin + 1)) {
            (b'*', _) => {}
            (b'.', b'*') => entry.role = Role::Inert,
            (first, _) => {
                let mut fields = Fields::of(file, &entry, columns);
                fields.find_bounds();
                (entry.role, entry.bounds, entry.has_sequence_symbol) =
                    (self.role(&fields), fields.bounds, first == b'.');
            }
        }
        if entry.role == Role::Conditional(Conditional::Repro) {
            entry.cards = cards.saturating_add(1);
        }
        entry
    }

    #[inline]
    fn role(&mut self, fields: &Fields<'_>) -> Role {
        let operation = fields.operation();
        if operation.is_empty() {
            if fields.label().is_empty() {
                return Role::Comment;
            }
            return self
                .invalid(Fault::error(&core_codes::UNKNOWN_OPERATION, "the statement has a name but no operation"));
        }
        let name = self.assembler.core.names.intern(operation);
        match self.assembler.operations.get(name) {
            None if operation.contains(&b'&') => Role::Substituted,
            _ if std::mem::take(&mut self.expects_prototype) => Role::Ordinary(name),
            Some(&Operation::Conditional(conditional)) => Role::Conditional(conditional),
            _ => Role::Ordinary(name),
        }
    }

    #[inline]
    fn add(&mut self, file: &SourceFile, entry: Entry) -> ControlFlow<()> {
        let (index, role) = (self.program.entries.len(), entry.role);
        self.program.entries.push(entry);
        match role {
            Role::Conditional(conditional) => self.obey(file, index, conditional),
            Role::Ordinary(name)
                if self.definitions.is_empty() && self.assembler.operations.get(name) == Some(&END) =>
            {
                self.program.has_end = true;
                ControlFlow::Break(())
            }
            _ => ControlFlow::Continue(()),
        }
    }

    fn obey(&mut self, file: &SourceFile, index: usize, conditional: Conditional) -> ControlFlow<()> {
        let fields = Fields::of(file, &self.program.entries[index], self.program.columns);
        let operands = || fields.operands(OperandStyle::Ordinary).text;
        let outcome = match conditional {
            Conditional::Macro => {
                self.definitions.push(index);
                self.expects_prototype = true;
                return ControlFlow::Continue(());
            }
            Conditional::Mend => return self.close_definition(index),
            Conditional::Copy => self.copy(&operands()),
            Conditional::Ictl => self.set_columns(index, &operands()).map(ControlFlow::Continue),
            Conditional::Iseq => self.set_sequence_check(&operands()).map(ControlFlow::Continue),
            _ => return ControlFlow::Continue(()),
        };
        let (role, flow) = match outcome {
            Ok(flow) => (Role::Inert, flow),
            Err(fault) => (self.invalid(fault), ControlFlow::Continue(())),
        };
        self.program.entries[index].role = role;
        flow
    }

    fn close_definition(&mut self, index: usize) -> ControlFlow<()> {
        let Some(start) = self.definitions.pop() else { return ControlFlow::Continue(()) };
        self.program.entries[start].role = Role::Definition { end: index as u32 };
        if self.extent == Extent::OneDefinition && self.definitions.is_empty() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn copy(&mut self, name: &[u8]) -> Outcome<ControlFlow<()>> {
        if name.contains(&b'&') {
            return Err(Fault::error(&codes::UNSUPPORTED, "COPY cannot take a variable symbol"));
        }
        if !lexical::is_name(name) {
            return Err(Fault::error(&core_codes::SYNTAX, "COPY needs the name of a member"));
        }
        let name = text_of(name);
        if self.copy_depth >= MAX_COPY_DEPTH || self.copied_lines > MAX_COPIED_LINES {
            // Every COPY still to come would fail too, and endless nesting is worth one message.
            self.copied_lines = u32::MAX;
            let limits = format!("{MAX_COPY_DEPTH} levels or {MAX_COPIED_LINES} lines");
            return Err(Fault::error(&core_codes::LIMIT, format!("copying {name} goes beyond {limits}")));
        }
        let member =
            members::find_copy(self.sources, &name).map_err(|error| Fault::error(&codes::MEMBER, error.to_string()))?;
        self.copied_lines = self.copied_lines.saturating_add(member.line_count());
        self.copy_depth += 1;
        let flow = self.read_file(&member, 1);
        self.copy_depth -= 1;
        Ok(flow)
    }

    /// ICTL begin [, end [, continue]]
    fn set_columns(&mut self, index: usize, operands: &[u8]) -> Outcome<()> {
        if index > 0 {
            return Err(Fault::error(&codes::MISPLACED, "ICTL must be the first statement"));
        }
        let columns = match column_numbers(operands)?[..] {
            [begin] => Columns { begin, continuation: None, ..Columns::default() },
            [begin, end] => Columns { begin, end, continuation: None },
            [begin, end, continuation] => Columns { begin, end, continuation: Some(continuation) },
            _ => return Err(Fault::error(&core_codes::SYNTAX, "ICTL takes one to three columns")),
        };
        let Columns { begin, end, continuation } = columns;
        if !(1..=40).contains(&begin)
            || end < 41
            || continuation.is_some_and(|column| column <= begin || column > 40 || end == 80)
        {
            let rule = "ICTL needs begin in 1-40, end in 41-80, and continue after begin and at most 40";
            return Err(Fault::error(&core_codes::RANGE, rule));
        }
        self.program.columns = columns;
        Ok(())
    }

    /// ISEQ [first, last]
    fn set_sequence_check(&mut self, operands: &[u8]) -> Outcome<()> {
        self.sequence_check = match column_numbers(operands)?[..] {
            [] => None,
            [first, last] if 0 < first && first <= last => Some(SequenceCheck { first, last, previous: Vec::new() }),
            _ => return Err(Fault::error(&core_codes::SYNTAX, "ISEQ takes a first and a last column, or nothing")),
        };
        Ok(())
    }

    #[inline]
    fn check_sequence(&mut self, file: &SourceFile, entry: &Entry) {
        let Some(SequenceCheck { first, last, previous }) = &mut self.sequence_check else { return };
        for card in (entry.line..).take(entry.cards.into()).filter_map(|line| file.card(line)) {
            let number: Vec<u8> = (*first..=*last).map(|column| ebcdic::from_latin1(card.column(column))).collect();
            if number <= *previous {
                let site = Site { span: card.span(*first, number.len()), ..Site::default() };
                self.assembler.core.report(site, Fault::warning(&codes::SEQUENCE, "this card is out of sequence"));
            }
            *previous = number;
        }
    }

    fn invalid(&mut self, fault: Fault) -> Role {
        self.program.faults.push(fault);
        Role::Invalid { fault: self.program.faults.len() as u32 - 1 }
    }
}

/// How many cards a statement has, and whether the last one's mark continues nothing.
///
/// A line with text before the continuation column is never swallowed as a continuation. Blank lines are passed over
/// if text follows them in just that column.
#[inline]
fn count_cards<'a>(file: &'a SourceFile, mut card: Card<'a>, columns: Columns) -> (u16, bool) {
    let mut cards = 1;
    while columns.continuation.is_some() && !is_blank(card.column(columns.end + 1)) {
        let mut following = (card.line + 1..).map_while(|line| file.card(line)).take(MAX_GAP);
        let after_gap = following.find(|next| !next.text.trim_ascii().is_empty()).filter(|next| {
            columns.continued_text(*next).and_then(<[u8]>::first).is_some_and(|&first| !is_blank(first))
        });
        match after_gap.or_else(|| file.card(card.line + 1).filter(|next| columns.continued_text(*next).is_some())) {
            Some(next) if cards < u16::MAX - MAX_GAP as u16 => {
                (card, cards) = (next, cards + (next.line - card.line) as u16)
            }
            _ => return (cards, true),
        }
    }
    (cards, false)
}

fn column_numbers(operands: &[u8]) -> Outcome<Vec<usize>> {
    if matches!(operands, b"" | b",") {
        return Ok(Vec::new());
    }
    let column = |text: &[u8]| {
        let mut scanner = Scanner::new(text);
        let column = scanner.number(10, 80)?;
        scanner.expect_end().map(|()| column as usize)
    };
    operands.split(|&byte| byte == b',').map(column).collect()
}
