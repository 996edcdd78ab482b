//! Writes statements, with labels attached to what follows them and source lines as comments.

use ferrite_assembly_text::Writer;
use ferrite_formats::debug::spell::Declaration;
use ferrite_formats::machine::Target;
use ferrite_formats::source::SourceFile;
use ferrite_ir::{Data, FunctionId, Initial, Module, SourceLine};

use crate::debug::{self, Declarations, Moves, Point};
use crate::naming::Naming;

/// What the instructions that follow were made from.
pub type Origin = (SourceLine, Point);

pub struct Printer<'a> {
    pub writer: &'a mut Writer,
    files: &'a [&'a SourceFile],
    source_columns: usize,
    label: String,
    line: SourceLine,
    moves: Moves,
    declarations: Declarations,
    /// What is left to declare of the function at hand.
    routine: debug::Routine,
}

/// One step in writing data out.
pub enum Layout<'d> {
    /// Storage without a value.
    Gap(u32),
    /// A step back to this offset, for a value that overlaps another.
    Origin(u32),
    Value(&'d Initial),
}

impl<'a> Printer<'a> {
    pub fn new(writer: &'a mut Writer, files: &'a [&'a SourceFile], module: &Module, moves: Moves) -> Self {
        Printer {
            writer,
            files,
            source_columns: module.source_columns.unwrap_or(usize::MAX),
            label: String::new(),
            line: SourceLine::default(),
            moves,
            declarations: Declarations::default(),
            routine: debug::Routine::default(),
        }
    }

    pub fn heading(&mut self, module: &Module, naming: &Naming) {
        module.comments.iter().for_each(|comment| self.writer.comment(comment));
        if let Some(description) = &module.description {
            self.declarations = debug::declare(module, description, &self.moves, naming, self.files);
            self.declarations.module.iter().for_each(|declaration| self.writer.declare(declaration));
        }
    }

    /// Says that the code up to [`Printer::end_routine`] is a function's. Its variables are declared the first time.
    pub fn begin_routine(&mut self, function: FunctionId) {
        if !self.declarations.routines.is_empty() {
            let routine = &mut self.declarations.routines[function];
            let heading = routine.heading.iter().take(1).cloned().collect();
            self.routine = std::mem::replace(routine, debug::Routine { heading, ..Default::default() });
            self.routine.heading.iter().for_each(|declaration| self.writer.declare(declaration));
        }
    }

    pub fn end_routine(&mut self) {
        self.declare(Declaration::End);
        self.line = SourceLine::default();
    }

    /// Does nothing for a module without debug information.
    pub fn declare(&mut self, declaration: Declaration<'_>) {
        if !self.declarations.module.is_empty() {
            self.writer.declare(declaration);
        }
    }

    /// Names the next statement.
    pub fn label(&mut self, label: &str) {
        if !label.is_empty() {
            self.flush_label();
            label.clone_into(&mut self.label);
        }
    }

    /// Gives a waiting label a statement of its own.
    pub fn flush_label(&mut self) {
        match self.writer.target() {
            _ if self.label.is_empty() => {}
            Target::S370 => self.statement("EQU", "*"),
            Target::H6000 => self.statement("NULL", ""),
        }
    }

    pub fn statement(&mut self, operation: &str, operands: &str) {
        self.remarked(operation, operands, "");
    }

    pub fn remarked(&mut self, operation: &str, operands: &str, remark: &str) {
        self.writer.remarked(&self.label, operation, operands, remark);
        self.label.clear();
    }

    pub fn labelled(&mut self, label: &str, operation: &str, operands: &str) {
        self.flush_label();
        self.writer.statement(label, operation, operands);
    }

    /// Shows the source of what follows, unless it was the last to be shown.
    pub fn source(&mut self, (line, point): Origin) {
        while let Some((_, declaration)) = self.routine.within.pop_front_if(|(due, _)| *due <= point) {
            self.writer.declare(declaration);
        }
        let Some(file) =
            self.files.iter().find(|file| file.id() == line.file).filter(|_| line.first != 0 && line != self.line)
        else {
            return;
        };
        self.line = line;
        let text = |line: u32| -> String {
            (1..=self.source_columns).map_while(|column| file.character_at(line, column)).collect()
        };
        self.writer.source_line(file.name(), line.first, &text(line.first));
        (line.first + 1..=line.last).for_each(|further| self.writer.source_continuation(further, &text(further)));
    }
}

/// The steps that define all of some data, from its start to its end.
pub fn layout(data: &Data, target: Target) -> Vec<Layout<'_>> {
    let end_of = |initial: &Initial| initial.offset + initial.count * initial.content.size(target);
    let given: Vec<_> = data.initial.iter().filter(|initial| end_of(initial) > initial.offset).collect();
    let mut sorted = given.clone();
    sorted.sort_by_key(|initial| initial.offset);
    let has_overlap = sorted.windows(2).any(|pair| end_of(pair[0]) > pair[1].offset);
    let (mut steps, mut position) = (Vec::new(), 0);
    for initial in if has_overlap { given } else { sorted } {
        steps.extend((initial.offset > position).then(|| Layout::Gap(initial.offset - position)));
        steps.extend((initial.offset < position).then_some(Layout::Origin(initial.offset)));
        steps.push(Layout::Value(initial));
        position = end_of(initial);
    }
    steps.extend((data.size > position || steps.is_empty()).then(|| Layout::Gap(data.size - position)));
    steps
}
