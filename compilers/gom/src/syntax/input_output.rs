//! The statements of sections 2.8 and 2.9.

use ferrite_formats::fault::Outcome;
use ferrite_formats::mts::Style;

use super::{Action, Direction, Element, IoUnit, Kind, Parser};

const INPUTS: &[&str] = &["SCARDS", "GUSER"];
const OUTPUTS: &[&str] = &["SPRINT", "SPUNCH", "SERCOM"];

impl Parser<'_> {
    /// `[unit,] format [, RC->v] [, list]`
    pub(super) fn formatted(&mut self, direction: Direction, implied: Option<&'static str>) -> Outcome<Kind> {
        let unit = match implied {
            Some(name) => IoUnit::Named(name),
            None => self.unit_and_comma(if direction == Direction::Write { OUTPUTS } else { INPUTS })?,
        };
        let (format, code) = (self.expression()?, self.after(",RC->", Self::designator)?);
        let list = self.after(",", |parser| parser.list(Self::element))?.unwrap_or_default();
        Ok(Kind::Action(Action::Formatted { direction, unit, format, code, list }))
    }

    /// `[FROM i] [, ON o] [, RC->v]`
    pub(super) fn read_data(&mut self, is_echoed: bool) -> Outcome<Kind> {
        let unit = self.after("FROM", |parser| parser.io_unit(INPUTS))?.unwrap_or(IoUnit::Named("SCARDS"));
        let echo = match is_echoed && (self.takes("ON") || self.takes(",ON")) {
            true => Some(self.io_unit(OUTPUTS)?),
            false => is_echoed.then_some(IoUnit::Named("SPRINT")),
        };
        let code = if self.takes("RC->") || self.takes(",RC->") { Some(self.designator()?) } else { None };
        Ok(Kind::Action(Action::ReadData { unit, echo, code }))
    }

    pub(super) fn results(&mut self, style: Style) -> Outcome<Kind> {
        Ok(Kind::Action(Action::Results(self.destination(), style, self.list(Self::element)?)))
    }

    /// `[ON o,]`, which must not be taken for the start of a name such as `ONE`.
    pub(super) fn destination(&mut self) -> IoUnit {
        let unit = self.attempt(|parser| parser.expect("ON").and_then(|()| parser.unit_and_comma(OUTPUTS)));
        unit.unwrap_or(IoUnit::Named("SPRINT"))
    }

    fn unit_and_comma(&mut self, names: &[&'static str]) -> Outcome<IoUnit> {
        let unit = self.io_unit(names)?;
        self.expect(",").map(|()| unit)
    }

    fn io_unit(&mut self, names: &[&'static str]) -> Outcome<IoUnit> {
        match names.iter().find(|name| self.takes(name)) {
            Some(name) => Ok(IoUnit::Named(name)),
            None if self.takes("UNIT") || self.takes("FDUB") => Ok(IoUnit::Computed(self.expression()?.into())),
            None => self.expected(&format!("{}, UNIT or FDUB", names.join(", "))),
        }
    }

    /// An expression, `A...B`, or `(V = E1, E2, B, list)`.
    fn element(&mut self) -> Outcome<Element> {
        if self.takes_iteration() {
            return self.closed(|parser| {
                let control = parser.counting()?;
                parser.expect(",")?;
                Ok(Element::Iteration(control, parser.list(Self::element)?))
            });
        }
        let first = self.expression()?;
        // Section 3.3 also writes a block as `A, ..., B`.
        let is_block = self.takes("...") || self.takes(",...,");
        Ok(if is_block { Element::Block(first, self.expression()?) } else { Element::Single(first) })
    }
}
