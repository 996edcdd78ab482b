//! The calls that DEBUG inserts (section X). The supervisor counts, formats and prints.
//!
//! `.JTRAC` takes a site and then two arguments for each value: its [`TracedForm`] and the value. A site is the
//! number of words of a BCD text and that text, in which `#` stands for a value.

use ferrite_formats::compool::{BYTE_BITS, ItemKind};
use ferrite_formats::h6000::trace::TracedForm;
use ferrite_formats::h6000::{Word, bcd};
use ferrite_ir::{Argument, BlockId, Content, Data, Initial, Storage, Type};

use super::Translator;
use super::convert::Operand;
use super::formulas::Goal;
use super::numbers::Number;
use super::texts::blanks;
use super::variables::Variable;
use crate::deck::UnitKind;
use crate::report::Outcome;
use crate::syntax::Formula;

impl Translator<'_> {
    pub(super) fn trace(&mut self, text: &str, values: &[Operand]) {
        if !self.setting.options.debug {
            return;
        }
        let unit = if self.setting.card.kind == UnitKind::Program { "*" } else { self.setting.card.name() };
        let text = format!("{} {:04}/ {text}", self.context.procedure.as_deref().unwrap_or(unit), self.at.number);
        let words: Vec<_> = bcd::encode(&text).unwrap_or_default().into_iter().map(Word::bits).collect();
        let size = words.len() as u32 + 1;
        let contents = [Content::Value(Type::Integer.into(), self.ir.integer(size - 1)), Content::Units(words)];
        let initial = (0..).zip(contents).map(|(offset, content)| Initial { offset, count: 1, content }).collect();
        let site = self.ir.module.data.push(Data { initial, ..Data::new("", Storage::Constant, size, 1) });
        let mut arguments = vec![Argument::Place(site.into())];
        for value in values {
            let (form, value) = self.traced(value.clone());
            let form = self.ir.integer(form.word().signed());
            arguments.extend([self.ir.argument(form), value]);
        }
        self.call_library(".JTRAC", arguments);
    }

    /// Of a part, the whole item is shown.
    pub(super) fn trace_variable(&mut self, opening: &str, variable: &Variable) {
        if self.setting.options.debug {
            let variable = variable.whole.as_deref().unwrap_or(variable);
            let subscripts = variable.subscripts.iter().map(|&subscript| Operand::Number(Number::word(subscript)));
            let values: Vec<_> = subscripts.chain([self.load(variable)]).collect();
            let list = vec!["#"; variable.subscripts.len()].join(",");
            let list = if list.is_empty() { list } else { format!("(${list}$)") };
            self.trace(&format!("{opening}{}{list} = #", variable.name), &values);
        }
    }

    pub(super) fn trace_index(&mut self, letter: char) {
        if let (true, Ok(index)) = (self.setting.options.debug, self.index_variable(letter, self.at.span)) {
            self.trace_variable("FOR ", &index);
        }
    }

    pub(super) fn trace_transfer(&mut self, name: &str) {
        if self.setting.options.debug {
            self.trace(&format!("GOTO {name}"), &[]);
        }
    }

    pub(super) fn traced_branch(&mut self, condition: &Formula, then: BlockId, otherwise: BlockId) -> Outcome {
        if !self.setting.options.debug {
            return self.branch(condition, then, otherwise);
        }
        let truth = self.operand(condition, Goal::NONE).and_then(|operand| self.truth(operand, condition.span))?;
        let truth = self.ir.keep(truth);
        self.trace("IF #", &[Operand::Truth(truth)]);
        self.ir.branch(truth, then, otherwise);
        Ok(())
    }

    fn traced(&mut self, operand: Operand) -> (TracedForm, Argument) {
        let (form, value) = match operand {
            Operand::Floating(value) => (TracedForm::Floating, value),
            Operand::Truth(value) => (TracedForm::Boolean, value),
            Operand::Text(text) => {
                let (bytes, words) = (text.most() / BYTE_BITS, text.most().div_ceil(Word::BITS));
                let (form, pad) = match text.kind {
                    Some(ItemKind::Transmission) => (TracedForm::Transmission(bytes), blanks(text.kind)),
                    Some(_) => (TracedForm::Hollerith(bytes), blanks(text.kind)),
                    None => (TracedForm::Octal(words), 0),
                };
                return (form, Argument::Place(self.text_words(text, words, pad)));
            }
            other => {
                let number = self.number(other, self.at.span).unwrap_or(Number::constant(0));
                (TracedForm::Fixed(number.fraction), self.long(&number))
            }
        };
        (form, self.ir.argument(value))
    }
}
