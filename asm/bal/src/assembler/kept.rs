//! The statements that wait for the second pass.
//!
//! They are most of an assembly's memory, and getting memory is a third of its time, so they are kept
//! packed: what neighbours have in common is stored once.

use ferrite_asm_core::areas::{AreaId, Location};
use ferrite_asm_core::literals::LiteralId;
use ferrite_asm_core::report::{CallId, Origin, Site, StatementNumber};
use ferrite_formats::source::{FileId, Span};

use crate::operation::InstructionId;

#[derive(Clone, Copy)]
pub enum Action {
    Instruction(InstructionId),
    Constants,
    Literal(LiteralId),
    ChannelCommand,
    PseudoRegisterTotal,
    NoOperations { bytes: u8 },
    Using,
    Drop,
    PushUsing,
    PopUsing,
    End,
}

pub struct Statement<'a> {
    pub action: Action,
    /// The location counter before any alignment.
    pub location: Location,
    pub operands: &'a [u8],
    /// Where the operands begin, counting through those of all statements.
    pub position: u32,
    pub origin: Origin,
}

#[derive(Default)]
pub struct Kept {
    statements: Vec<Packed>,
    /// Each with the index of the first statement that it holds for.
    contexts: Vec<(Context, usize)>,
    operands: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
struct Context {
    file: FileId,
    call: Option<CallId>,
    area: AreaId,
    is_exact: bool,
}

struct Packed {
    action: Action,
    offset: u32,
    operands_end: u32,
    line: u32,
    number: StatementNumber,
    /// The column and width of the operation and of the operands, which lie on one card.
    fields: [u8; 4],
}

impl Kept {
    /// The position that the next statement's operands will have.
    #[inline]
    pub fn next_position(&self) -> u32 {
        self.operands.len() as u32
    }

    #[inline]
    pub fn push(&mut self, action: Action, location: Location, operands: &[u8], origin: &Origin) {
        let Site { span, call, number } = origin.site;
        let context = Context { file: span.file, call, area: location.area, is_exact: origin.is_exact };
        if self.contexts.last().is_none_or(|(last, _)| *last != context) {
            self.contexts.push((context, self.statements.len()));
        }
        self.operands.extend_from_slice(operands);
        let fields = [span.column, span.width, origin.operands.column, origin.operands.width].map(|count| count as u8);
        self.statements.push(Packed {
            action,
            offset: location.offset,
            operands_end: self.next_position(),
            line: span.line,
            number,
            fields,
        });
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Statement<'_>> {
        let (mut contexts, mut position) = (&self.contexts[..], 0);
        self.statements.iter().enumerate().map(move |(index, packed)| {
            contexts = &contexts[usize::from(contexts.get(1).is_some_and(|&(_, first)| first == index))..];
            let Context { file, call, area, is_exact } = contexts[0].0;
            let span =
                |column: u8, width: u8| Span { file, line: packed.line, column: column.into(), width: width.into() };
            let site = Site { span: span(packed.fields[0], packed.fields[1]), call, number: packed.number };
            let position = std::mem::replace(&mut position, packed.operands_end);
            Statement {
                action: packed.action,
                location: Location { area, offset: packed.offset },
                operands: &self.operands[position as usize..packed.operands_end as usize],
                position,
                origin: Origin { site, operands: span(packed.fields[2], packed.fields[3]), is_exact },
            }
        })
    }
}
