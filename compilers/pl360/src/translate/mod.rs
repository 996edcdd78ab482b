//! Recursive descent that emits code as it parses.
//!
//! A fault that leaves the meaning clear is reported and passed over. Any other gives [`Failed`],
//! which unwinds to the nearest list of statements; that skips to its next `;` and goes on.

mod blocks;
mod calls;
mod cell_statements;
mod cells;
mod conditions;
mod control;
mod declarations;
mod description;
mod facts;
mod functions;
mod initial_values;
mod jumps;
mod register_statements;
mod segments;
mod terms;
mod tokens;

use std::collections::VecDeque;

use ferrite_formats::diagnostic::{Code, Diagnostic};
use ferrite_formats::s370::instructions::Operation;
use ferrite_formats::source::Span;
use rustc_hash::FxHashSet;

use self::jumps::Jumps;
use self::segments::OpenData;
use crate::input::{CardId, Lexeme, Lexer, Reader, Token};
use crate::object::{Address, Caption, Constant, Instruction, Label, Literal, Mask, Output, ProgramSegment, REACH};
use crate::symbols::{Scopes, Symbol};
use crate::value::Name;
use crate::{Compiled, codes};

/// Far deeper than any program nests, and shallow enough for a small stack.
const DEEPEST_NESTING: u32 = 200;

/// The construct was at fault, and that has been reported.
#[derive(Debug)]
struct Failed;

type Parsed<T = ()> = Result<T, Failed>;

struct Translator<'a> {
    lexer: Lexer<'a>,
    ahead: VecDeque<Lexeme>,
    /// The token that was taken last.
    last: Lexeme,
    last_syntax_error: Option<Span>,
    nesting: u32,
    /// Nothing more is read or reported.
    halted: bool,
    scopes: Scopes,
    /// The value of STRING.
    string_length: i32,
    code: ProgramSegment,
    jumps: Jumps,
    /// The open data segments, newest last.
    data: Vec<OpenData>,
    next_segment: u32,
    name_prefix: String,
    generated_names: FxHashSet<String>,
    described: Vec<description::Described>,
    output: Output,
}

pub fn translate(reader: Reader<'_>) -> Compiled {
    let mut translator = Translator {
        lexer: Lexer::new(reader),
        ahead: VecDeque::new(),
        last: Lexeme { token: Token::EndOfFile, span: Span::default(), card: CardId::default() },
        last_syntax_error: None,
        nesting: 0,
        halted: false,
        scopes: Scopes::new(),
        string_length: 0,
        code: segments::between_programs(),
        jumps: Jumps::default(),
        data: Vec::new(),
        next_segment: 0,
        name_prefix: String::new(),
        generated_names: FxHashSet::default(),
        described: Vec::new(),
        output: Output::new(),
    };
    translator.programs();
    let reader = translator.lexer.reader;
    Compiled {
        assembly: translator.output.finish(),
        keep_despite_errors: reader.settings.keep_despite_errors,
        suppress_run: reader.settings.suppress_run,
        listing: reader.finish(),
    }
}

impl Translator<'_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        if !self.halted {
            self.lexer.reader.report(diagnostic);
        }
    }

    fn error(&mut self, code: &'static Code, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, message).at(span));
    }

    fn fail<T>(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> Parsed<T> {
        self.error(code, span, message);
        Err(Failed)
    }

    /// Every recursion of the parser passes through here.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == DEEPEST_NESTING {
            self.error(
                &codes::GET_MORE_CORE,
                self.last.span,
                format!("this is nested more than {DEEPEST_NESTING} deep"),
            );
            self.halted = true;
            self.ahead.clear();
            return Err(Failed);
        }
        self.nesting += 1;
        let result = parse(self);
        self.nesting -= 1;
        result
    }

    fn declare(&mut self, name: &Name, span: Span, symbol: Symbol) {
        self.lexer.reader.listing.declared(name, || symbol.listed_value());
        self.describe(name, span, &symbol);
        if let Err(earlier) = self.scopes.declare(name, symbol, span) {
            let error = Diagnostic::error(&codes::MULTIPLE_ID, format!("{name} is declared twice in this block"));
            self.report(error.at(span).note("the first declaration is here", earlier));
        }
    }

    fn emit(&mut self, instruction: Instruction) {
        self.show_source();
        let fitted = self.code.length() <= REACH;
        self.code.emit(instruction);
        if fitted && self.code.length() > REACH {
            let message = format!("here the code of segment {} passes {REACH} bytes", self.code.section.name);
            self.error(&codes::PROGRAM_OFLOW, self.last.span, message);
        }
    }

    fn show_source(&mut self) {
        if self.output.source_lines.claim(self.last.card, self.code.section.number) {
            self.code.show(self.last.card);
        }
    }

    fn branch(&mut self, mask: Mask, target: Label) {
        self.emit(Instruction::to_label(Operation::BC, mask.0, target));
    }

    fn new_label(&mut self, stem: &'static str) -> Label {
        self.code.new_label(Caption::Numbered(stem))
    }

    fn label_here(&mut self, caption: Caption) -> Label {
        let label = self.code.new_label(caption);
        self.code.place(label);
        label
    }

    fn literal(&mut self, constant: Constant) -> Address {
        Address::Label(self.code.literal(Literal::Constant(constant)))
    }
}
