//! Initial values, from DATA statements and from declarations (section III, "DATA").

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::machine::Target;
use ferrite_formats::source::Span;
use ferrite_formats::spelling::counted;
use ferrite_ir::{Content, DataId, Initial, Storage, Type};

use super::Translator;
use super::expressions::Term;
use super::operands::{Mode, Operand, Text};
use crate::codes;
use crate::syntax::{Datum, Declaration, Declarator, Expr, ExprKind, Item, LoopControl, Mention, StatementKind};

const SIGN_BIT: u64 = 1 << 35;
/// What each item costs in each turn of an implied DO. A statement can then preset half a million elements one by one.
const ITEM_STEPS: usize = 8;

/// Elements in a row that are to get values.
struct Run {
    mention: Mention,
    mode: Mode,
    data: DataId,
    offset: u32,
    count: u32,
    /// Where the variable ends, for text that runs on.
    end: u32,
}

enum Constant {
    Octal { has_minus: bool, bits: u64 },
    Other(Operand),
}

/// The constants that are left, each with its count, last first.
struct Supply {
    left: Vec<(Constant, u64, Span)>,
    /// Whether an array may be left partly without values, as in the manual's declarations.
    may_run_out: bool,
}

impl<'u> Translator<'u> {
    pub(super) fn preset_all(&mut self) {
        self.for_each_statement(|this, statement| {
            match &statement.kind {
                StatementKind::Declaration(Declaration::Data(sets)) => this.each(sets, |this, (items, data)| {
                    let mut supply = this.supply(data, false)?;
                    this.preset_items(items, &mut supply)?;
                    supply.finish()
                }),
                StatementKind::Declaration(Declaration::Variables(_, declarators)) => {
                    for group in declarators.split_inclusive(|declarator| declarator.data.is_some()) {
                        this.attempt(|this| this.preset_declared(group));
                    }
                }
                _ => {}
            }
            Ok(())
        });
    }

    /// Data belongs to the name before it or, if it is too much for that, to all names since the last data.
    fn preset_declared(&mut self, group: &'u [Declarator]) -> Outcome {
        let Some(Declarator { name: last, data: Some(data), .. }) = group.last() else { return Ok(()) };
        let mut supply = self.supply(data, true)?;
        let (given, count) =
            (supply.left.iter().map(|&(_, count, _)| i128::from(count)).sum::<i128>(), self.element_count(last.name));
        let first = if self.ir.as_integer(count).is_some_and(|count| count < given) { 0 } else { group.len() - 1 };
        for declarator in &group[first..] {
            let run = self.run_of(declarator.name, None)?;
            self.preset(run, &mut supply)?;
        }
        supply.finish()
    }

    fn supply(&mut self, data: &'u [Datum], may_run_out: bool) -> Outcome<Supply> {
        let mut left = Vec::new();
        for Datum { repeat, value } in data {
            let count = repeat.as_ref().map_or(Ok(1), |repeat| self.integer_constant(repeat))?;
            if let Some(repeat) = repeat.as_ref().filter(|_| count < 1) {
                return fail(&codes::DATA, repeat.span, "a repeat count is at least 1");
            }
            let constant = match &value.kind {
                &ExprKind::Octal { has_minus, bits } => Constant::Octal { has_minus, bits },
                ExprKind::Signed { has_minus, operand } if let ExprKind::Octal { bits, .. } = operand.kind => {
                    Constant::Octal { has_minus: *has_minus, bits }
                }
                _ => Constant::Other(self.constant(value)?),
            };
            left.push((constant, count as u64, value.span));
        }
        left.reverse();
        Ok(Supply { left, may_run_out })
    }

    fn preset_items(&mut self, items: &'u [Item], supply: &mut Supply) -> Outcome {
        for item in items {
            match item {
                Item::Loop(items, control) => self.preset_loop(items, control, supply)?,
                Item::Single(Expr { kind, span }) => {
                    let run = match kind {
                        ExprKind::Name(name) => self.run_of(Mention { name: *name, span: *span }, None)?,
                        ExprKind::Apply(name, subscripts) => {
                            self.run_of(Mention { name: *name, span: *span }, Some(subscripts))?
                        }
                        _ => return fail(&codes::DATA, *span, "only variables and array elements take data"),
                    };
                    self.preset(run, supply)?;
                }
            }
        }
        Ok(())
    }

    fn preset_loop(&mut self, items: &'u [Item], control: &'u LoopControl, supply: &mut Supply) -> Outcome {
        let (mut counter, last) = (self.integer_constant(&control.first)?, self.integer_constant(&control.last)?);
        let step = control.step.as_ref().map_or(Ok(1), |step| self.integer_constant(step))?;
        if step < 1 {
            return fail(&codes::DO_LOOP, control.variable.span, "the step of a loop is at least 1");
        }
        loop {
            self.spend(ITEM_STEPS * items.len(), control.variable.span)?;
            let binding = (control.variable.name, Term::Value(self.ir.integer(counter).into()));
            self.evaluation.bindings.push(binding);
            self.preset_items(items, supply)?;
            self.evaluation.bindings.pop();
            counter += step;
            if counter > last {
                return Ok(());
            }
        }
    }

    fn run_of(&mut self, mention: Mention, subscripts: Option<&'u [Expr]>) -> Outcome<Run> {
        let Mention { name, span } = mention;
        self.claim_stored(mention, "DATA")?;
        let (mode, home, count) = (self.symbols[name].mode, self.home(name), self.element_count(name));
        let (mut place, mut count) = (home, self.ir.as_integer(count).unwrap_or(1) as u32);
        if let Some(subscripts) = subscripts {
            subscripts.iter().try_for_each(|subscript| self.integer_constant(subscript).map(drop))?;
            (place, count) = (self.element(mention, subscripts)?.place, 1);
        }
        let end = home.offset + (self.total_words(name) * self.word) as i32;
        let Some((data, offset)) = place.fixed().filter(|(_, offset)| (home.offset..end).contains(offset)) else {
            return fail(&codes::DATA, span, format!("this element lies outside {}", self.spelling(name)));
        };
        let block = &self.ir.module.data[data];
        if block.storage == Storage::Common && block.name.is_empty() {
            return fail(
                &codes::DATA,
                span,
                format!("{} is in blank common, which cannot be preset", self.spelling(name)),
            );
        }
        if block.storage != Storage::Common && self.is_block_data() {
            return fail(
                &codes::DATA,
                span,
                format!("BLOCK DATA presets only labelled common, and {} is in none", self.spelling(name)),
            );
        }
        Ok(Run { mention, mode, data, offset: offset as u32, count, end: end as u32 })
    }

    fn preset(&mut self, mut run: Run, supply: &mut Supply) -> Outcome {
        let (size, whole_count) = (self.most_words_of(run.mode) * self.word, run.count);
        let mut was_text = false;
        while run.count > 0 {
            let Some((constant, available, span)) = supply.left.last_mut() else {
                let message = format!(
                    "the constants run out with {} of {} left",
                    counted(run.count as usize, "element"),
                    self.spelling(run.mention.name)
                );
                match run.count < whole_count {
                    true if was_text => {}
                    true if supply.may_run_out => self.warn(&codes::DATA, run.mention.span, message),
                    _ => return fail(&codes::DATA, run.mention.span, message),
                }
                return Ok(());
            };
            was_text = matches!(constant, Constant::Other(Operand::Text(_))) && !matches!(run.mode, Mode::Character(_));
            let contents = self.contents(constant, &run, *span)?;
            let covered =
                contents.iter().map(|content| content.size(self.context.target)).sum::<u32>().div_ceil(size).max(1);
            let copies = if covered == 1 { (*available).min(run.count.into()) as u32 } else { 1 };
            self.store_initial(&run, &contents, copies);
            (run.offset, run.count) =
                (run.offset + copies * covered * size, run.count.saturating_sub(copies * covered));
            *available -= u64::from(copies);
            supply.left.pop_if(|(_, available, _)| *available == 0);
        }
        Ok(())
    }

    fn store_initial(&mut self, run: &Run, contents: &[Content], copies: u32) {
        let (target, mut offset) = (self.context.target, run.offset);
        let initial = &mut self.ir.module.data[run.data].initial;
        let (rounds, count) = if contents.len() == 1 { (1, copies) } else { (copies, 1) };
        for content in std::iter::repeat_n(contents, rounds as usize).flatten() {
            let size = content.size(target);
            match initial.last_mut() {
                Some(last) if last.content == *content && last.offset + last.count * size == offset => {
                    last.count += count
                }
                _ => initial.push(Initial { offset, count, content: content.clone() }),
            }
            offset += count * size;
        }
    }

    /// What one element holds. Only text may fill more.
    fn contents(&mut self, constant: &Constant, run: &Run, span: Span) -> Outcome<Vec<Content>> {
        let operand = match constant {
            &Constant::Octal { has_minus, bits } => return self.octal_contents(has_minus, bits, run.mode, span),
            Constant::Other(operand) => operand,
        };
        let (name, given) = (self.spelling(run.mention.name), self.type_name(operand));
        let mismatch = || format!("{name} is {}, but this constant is {given}", run.mode.name());
        let values = match (operand, run.mode.rank()) {
            (Operand::Text(Text::Constant(text)), _) => {
                return self.text_content(text, run, span).map(|content| vec![content]);
            }
            (&Operand::Logical(truth), _) if run.mode == Mode::Logical => vec![truth],
            (&Operand::Number(number), Some(rank)) => {
                if rank.cell().is_floating() != self.rank_of(number).cell().is_floating()
                    && !self.context.options.library
                {
                    self.warn(&codes::DATA, span, mismatch() + "; it is converted");
                }
                self.converted(number, rank).parts()
            }
            _ => return fail(&codes::DATA, span, mismatch()),
        };
        if !values.iter().all(|&value| self.ir.module.is_linked_constant(value)) {
            return fail(&codes::RANGE, span, format!("{name} cannot hold this value"));
        }
        Ok(values.into_iter().map(|value| Content::Value(run.mode.cell().into(), value)).collect())
    }

    fn octal_contents(&mut self, has_minus: bool, bits: u64, mode: Mode, span: Span) -> Outcome<Vec<Content>> {
        if has_minus || bits > i32::MAX as u64 || !matches!(mode, Mode::Integer | Mode::Logical) {
            self.require_36_bits(span, "this octal constant is a pattern of 36 bits")?;
        }
        let words = [if has_minus { bits | SIGN_BIT } else { bits }].into_iter().chain(std::iter::repeat(0));
        let count = self.most_words_of(mode) as usize;
        Ok(words.take(count).map(|word| Content::Value(Type::Integer.into(), self.ir.integer(word))).collect())
    }

    /// Characters are cut to a character variable's length. In any other array they run on.
    fn text_content(&mut self, text: &[u8], run: &Run, span: Span) -> Outcome<Content> {
        let element_words = self.most_words_of(run.mode);
        if let Mode::Character(length) = run.mode {
            let length = self.ir.as_integer(length).map_or(text.len(), |length| text.len().min(length as usize));
            return Ok(self.characters.content(&text[..length], element_words));
        }
        let (words_for, room) =
            (|text: &[u8]| self.characters.words_for(text.len()), (run.end - run.offset) / self.word);
        if words_for(text.trim_ascii_end()) > room {
            let code = if self.context.target == Target::S370 { &codes::WORD_SIZE } else { &codes::DATA };
            let (name, per_word) = (self.spelling(run.mention.name), self.characters.per_word());
            return fail(
                code,
                span,
                format!("{} characters do not fit in {name}, at {per_word} to a word", text.len()),
            );
        }
        Ok(self.characters.content(text, words_for(text).max(1).next_multiple_of(element_words).min(room)))
    }
}

impl Supply {
    fn finish(self) -> Outcome {
        self.left
            .last()
            .map_or(Ok(()), |&(_, _, span)| fail(&codes::DATA, span, "no variable is left for this constant"))
    }
}
