//! Source text, and what the program is made of.

use std::collections::BTreeSet;

use ferrite_formats::debug::Position;
use ferrite_formats::machine::Address;

use super::Debugger;
use crate::Answer;
use crate::places::{self, Place};

/// The lines that `list` showed last.
pub struct Listed {
    pub first: Position,
    last: u32,
}

impl Debugger<'_> {
    fn position(&self, text: &str, current: Option<Position>) -> Answer<Position> {
        let place = if text.starts_with('*') {
            Place::Sites(self.sites(text)?)
        } else {
            Place::parse(&self.info, text, current)?
        };
        place.position(&self.info)
    }

    pub(super) fn list(&mut self, text: &str) -> Answer {
        if text == "." {
            self.listed = None;
        }
        let (size, current) = (self.options.list_size, self.current_position());
        let from = |first: Position| (first, first.line.saturating_add(size - 1));
        let ending = |last: Position| (Position { line: last.line.saturating_sub(size - 1), ..last }, last.line);
        let around = |middle: Position| from(Position { line: middle.line.saturating_sub(size / 2).max(1), ..middle });
        let (first, last) =
            match (text, &self.listed, text.split_once(',').map(|(first, last)| (first.trim(), last.trim()))) {
                ("" | "+", Some(listed), _) => from(Position { line: listed.last.saturating_add(1), ..listed.first }),
                ("-", Some(Listed { first: Position { line: 0 | 1, source }, .. }), _) => {
                    return Err(format!("the start of {} has been shown", self.info[*source].name));
                }
                ("-", Some(listed), _) => ending(Position { line: listed.first.line - 1, ..listed.first }),
                ("" | "+" | "-" | ".", ..) => around(self.position("+0", current)?),
                (.., Some(("", last))) => ending(self.position(last, current)?),
                (.., Some((first, ""))) => from(self.position(first, current)?),
                (.., Some((first, last))) => {
                    let first = self.position(first, current)?;
                    (first, self.position(last, Some(first))?.line)
                }
                (.., None) => around(self.position(text, current)?),
            };
        let source = &self.info[first.source];
        let end = source.lines.last_key_value().map_or(0, |(&line, _)| line);
        if first.line > end.min(last) {
            return Err(format!("line {} is out of range; {} has {end} lines", first.line, source.name));
        }
        source
            .lines
            .range(first.line..=last)
            .for_each(|(&line, _)| self.say(self.source_line(Position { line, ..first })));
        self.listed = Some(Listed { first, last: last.min(end) });
        Ok(())
    }

    pub(super) fn show_line(&mut self, text: &str) -> Answer {
        let position = self.position(if text.is_empty() { "+0" } else { text }, self.current_position())?;
        let info = &self.info;
        let runs = info
            .statements
            .chunk_by(|one, next| (one.position, one.is_instruction) == (next.position, next.is_instruction));
        let mut runs = runs.filter(|run| run[0].position == Some(position) && run[0].is_instruction).peekable();
        if runs.peek().is_none() {
            return Err(places::no_code(info, position));
        }
        for run in runs {
            let last = &run[run.len() - 1];
            let [start, end] =
                [run[0].site.address, Address(last.site.address.0 + last.length)].map(|it| places::symbolic(info, it));
            self.say(format!(
                "Line {} of \"{}\" starts at address {start} and ends at {end}.",
                position.line, info[position.source].name
            ));
        }
        Ok(())
    }

    pub(super) fn show_routines(&mut self, text: &str) -> Answer {
        let info = &self.info;
        for (id, entry) in info.entries().filter(|(_, entry)| entry.name.to_uppercase().contains(&text.to_uppercase()))
        {
            let line =
                places::position_of(info, info[id].site(entry.address)).map(|it| format!(" at {}", info.show(it)));
            self.say(format!("{}  {}{}", places::number(info, entry.address), entry.name, line.unwrap_or_default()));
        }
        Ok(())
    }

    pub(super) fn show_source(&mut self, _: &str) -> Answer {
        let source = self.position("+0", self.current_position())?.source;
        self.say(format!("Current source file is {}", self.info[source].name));
        if let Some(statement) =
            self.info.statements.iter().find(|it| it.position.is_some_and(|it| it.source == source))
        {
            self.say(format!("Source language is {}.", self.info[statement.unit].language));
        }
        Ok(())
    }

    pub(super) fn show_sources(&mut self, _: &str) -> Answer {
        let positions = self.info.statements.iter().filter_map(|statement| statement.position);
        let names: BTreeSet<_> = positions.map(|position| &self.info[position.source].name).collect();
        names.into_iter().for_each(|name| self.say(name));
        Ok(())
    }
}
