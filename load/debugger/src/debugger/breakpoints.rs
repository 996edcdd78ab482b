//! Breakpoints, and the commands that watchpoints share with them.

use std::collections::BTreeMap;

use ferrite_formats::debug::{Frame, Site};
use ferrite_formats::machine::{Address, Machine};
use ferrite_formats::spelling::counted;

use super::watch::Watch;
use super::{Debugger, split_word};
use crate::Answer;
use crate::expression::{Expression, parse};
use crate::places::{self, Place};

pub struct Breakpoints {
    pub by_number: BTreeMap<u32, Breakpoint>,
    last_number: u32,
    /// By address: whether an enabled breakpoint may be there.
    marks: Vec<bool>,
    pub marked: Vec<Address>,
    /// Those that stopped the program last.
    pub reached: Vec<u32>,
    /// The breakpoint whose commands are being read.
    pub recording: Option<u32>,
}

pub struct Breakpoint {
    pub trigger: Trigger,
    is_temporary: bool,
    pub is_enabled: bool,
    pub condition: Option<(String, Expression)>,
    pub crossings_to_ignore: usize,
    pub hits: u64,
    commands: Vec<String>,
}

pub enum Trigger {
    At(Vec<Site>),
    Change(Box<Watch>),
}

impl Breakpoint {
    fn title(&self) -> &'static str {
        match self.trigger {
            Trigger::Change(_) => "Watchpoint",
            Trigger::At(_) if self.is_temporary => "Temporary breakpoint",
            Trigger::At(_) => "Breakpoint",
        }
    }

    fn sites(&self) -> &[Site] {
        if let Trigger::At(sites) = &self.trigger { sites } else { &[] }
    }
}

impl Breakpoints {
    pub fn new(machine: &Machine) -> Self {
        let marks = vec![false; machine.address_space() as usize];
        Breakpoints {
            by_number: BTreeMap::new(),
            last_number: 0,
            marks,
            marked: Vec::new(),
            reached: Vec::new(),
            recording: None,
        }
    }

    /// Readies [`Breakpoints::is_marked`] for a run.
    pub fn ready(&mut self) {
        self.reached.clear();
        self.marked.drain(..).for_each(|address| self.marks[address.0 as usize] = false);
        let enabled = self.by_number.values().filter(|breakpoint| breakpoint.is_enabled);
        let addresses = enabled.flat_map(Breakpoint::sites).map(|site| site.address);
        self.marked = addresses.filter(|address| (address.0 as usize) < self.marks.len()).collect();
        self.marked.iter().for_each(|address| self.marks[address.0 as usize] = true);
    }

    #[inline]
    pub fn is_marked(&self, address: Address) -> bool {
        self.marks.get(address.0 as usize) == Some(&true)
    }

    pub fn add(&mut self, trigger: Trigger, condition: Option<(String, Expression)>, is_temporary: bool) -> u32 {
        self.last_number += 1;
        let commands = Vec::new();
        let breakpoint = Breakpoint {
            trigger,
            is_temporary,
            is_enabled: true,
            condition,
            crossings_to_ignore: 0,
            hits: 0,
            commands,
        };
        self.by_number.insert(self.last_number, breakpoint);
        self.last_number
    }

    fn numbered(&mut self, text: &str) -> Answer<(u32, &mut Breakpoint)> {
        let number = if text == "$bpnum" { Some(self.last_number) } else { text.parse().ok() };
        let found = number.and_then(|number| Some((number, self.by_number.get_mut(&number)?)));
        found.ok_or_else(|| format!("there is no breakpoint {text}; `info breakpoints` shows them"))
    }

    /// Those that `1 3-5` names, or with no text all.
    fn listed(&mut self, text: &str) -> Answer<Vec<u32>> {
        let mut words =
            text.split_whitespace().skip_while(|word| word.len() > 1 && "breakpoints".starts_with(word)).peekable();
        if words.peek().is_none() {
            return Ok(self.by_number.keys().copied().collect());
        }
        let mut numbers = Vec::new();
        for word in words {
            match word.split_once('-').and_then(|(first, last)| Some(first.parse().ok()?..=last.parse().ok()?)) {
                Some(range) => numbers.extend(self.by_number.keys().filter(|number| range.contains(*number))),
                None => numbers.push(self.numbered(word)?.0),
            }
        }
        Ok(numbers)
    }
}

/// What stands before the word `if`, and what after it.
pub fn split_condition(text: &str) -> (&str, Option<&str>) {
    let is_word = |&(at, _): &(usize, &str)| {
        (at == 0 || text[..at].ends_with(' ')) && (text[at + 2..].is_empty() || text[at + 2..].starts_with([' ', '(']))
    };
    text.match_indices("if")
        .find(is_word)
        .map_or((text, None), |(at, _)| (text[..at].trim(), Some(text[at + 2..].trim())))
}

impl Debugger<'_> {
    /// Where to stop for `*ADDRESS` or a [`Place`]; with no text, where the selected frame goes on.
    pub(super) fn sites(&self, text: &str) -> Answer<Vec<Site>> {
        let address = match text.strip_prefix('*') {
            Some(address) => self.scope().address(&parse(address, &self.info)?)?,
            None if text.is_empty() => self.frame().resumes_at.unwrap_or(self.frame().address),
            None => return Place::parse(&self.info, text, self.current_position())?.sites(&self.info),
        };
        let site = self.info.site(address);
        match self.info.statement_at(address).filter(|it| it.is_instruction && it.site != site) {
            Some(within) => Err(format!(
                "{} lies within an instruction; did you mean *{}?",
                places::number(&self.info, address),
                places::number(&self.info, within.site.address)
            )),
            None => Ok(vec![site]),
        }
    }

    /// A misspelt name is refused now, rather than at every crossing.
    pub(super) fn condition(&self, text: Option<&str>, sites: &[Site]) -> Answer<Option<(String, Expression)>> {
        let Some(text) = text else { return Ok(None) };
        let expression = parse(text, &self.info)?;
        for site in sites.iter().filter(|&&site| self.info.site(site.address) == site) {
            let frames = [Frame { address: site.address, ..Default::default() }];
            self.scope_in(&self.session, &frames, 0).check_names(&expression)?;
        }
        Ok(Some((text.to_owned(), expression)))
    }

    pub(super) fn set_breakpoint(&mut self, text: &str) -> Answer {
        self.add_breakpoint(text, false)
    }

    pub(super) fn set_temporary_breakpoint(&mut self, text: &str) -> Answer {
        self.add_breakpoint(text, true)
    }

    fn add_breakpoint(&mut self, text: &str, is_temporary: bool) -> Answer {
        let (place, condition) = split_condition(text);
        let sites = self.sites(place)?;
        let condition = self.condition(condition, &sites)?;
        self.add_at(sites, condition, is_temporary);
        Ok(())
    }

    pub(super) fn add_at(&mut self, sites: Vec<Site>, condition: Option<(String, Expression)>, is_temporary: bool) {
        let (info, first) = (&self.info, sites[0]);
        let line =
            places::position_of(info, first).map(|it| format!(": file {}, line {}.", info[it.source].name, it.line));
        let several = if sites.len() > 1 { format!(" ({} locations)", sites.len()) } else { String::new() };
        let place = format!("{}{}{several}", places::number(info, first.address), line.unwrap_or_default());
        let number = self.breakpoints.add(Trigger::At(sites), condition, is_temporary);
        self.say(format!("{} {number} at {place}", self.breakpoints.by_number[&number].title()));
    }

    /// Notes the breakpoints at the next instruction that stop the program.
    pub(super) fn reach(&mut self, address: Address) {
        let site = self.info.site(address);
        let is_here = |(_, it): &(&u32, &Breakpoint)| it.is_enabled && it.sites().contains(&site);
        for number in self.breakpoints.by_number.iter().filter(is_here).map(|(&number, _)| number).collect::<Vec<_>>() {
            // Unwinding is slow, and only `ROUTINE::NAME` looks beyond the innermost frame.
            let holds = match &self.breakpoints.by_number[&number].condition {
                Some((text, _)) if text.contains("::") => self.holds(number, &self.unwind().frames, 0),
                _ => self.holds(number, &[self.session.frame()], 0),
            };
            self.hit(number, holds);
        }
    }

    /// A condition that cannot be worked out stops the program too.
    pub(super) fn holds(&self, number: u32, frames: &[Frame], selected: usize) -> bool {
        let Some((_, condition)) = &self.breakpoints.by_number[&number].condition else { return true };
        self.scope_in(&self.session, frames, selected).plain(condition).and_then(|it| it.truth()).unwrap_or_else(
            |reason| {
                self.console.refuse(&format!("in the condition of breakpoint {number}: {reason}"));
                true
            },
        )
    }

    pub(super) fn hit(&mut self, number: u32, holds: bool) {
        let Some(breakpoint) = self.breakpoints.by_number.get_mut(&number).filter(|_| holds) else { return };
        breakpoint.hits += 1;
        match breakpoint.crossings_to_ignore.checked_sub(1) {
            Some(left) => breakpoint.crossings_to_ignore = left,
            None => self.breakpoints.reached.push(number),
        }
    }

    /// Tells which breakpoints have stopped the program, and sets off their commands.
    pub(super) fn announce_breakpoints(&mut self) {
        let (mut heading, mut commands, mut is_silent) = (None, Vec::new(), true);
        for number in self.breakpoints.reached.clone() {
            let breakpoint = &self.breakpoints.by_number[&number];
            let own = breakpoint.commands.strip_prefix(&["silent".to_owned()]);
            commands.extend_from_slice(own.unwrap_or(&breakpoint.commands));
            is_silent &= own.is_some();
            match &breakpoint.trigger {
                _ if own.is_some() => {}
                Trigger::At(_) => _ = heading.get_or_insert(format!("\n{} {number}, ", breakpoint.title())),
                Trigger::Change(watch) => self.say(format!("\nWatchpoint {number}: {}", watch.report())),
            }
            if breakpoint.is_temporary {
                self.breakpoints.by_number.remove(&number);
            }
        }
        if !is_silent {
            self.show_stop(&heading.unwrap_or_default(), true);
        }
        self.obey_next(commands.into_iter(), self.depth);
    }

    pub(super) fn delete(&mut self, text: &str) -> Answer {
        if let ("display", numbers) = split_word(text) {
            return self.undisplay(numbers);
        }
        self.breakpoints.listed(text)?.iter().for_each(|number| _ = self.breakpoints.by_number.remove(number));
        Ok(())
    }

    pub(super) fn clear(&mut self, text: &str) -> Answer {
        let sites = self.sites(text)?;
        let is_there = |_: &u32, it: &mut Breakpoint| it.sites().iter().any(|site| sites.contains(site));
        let numbers: Vec<_> =
            self.breakpoints.by_number.extract_if(.., is_there).map(|(it, _)| it.to_string()).collect();
        if numbers.is_empty() {
            return Err("there is no breakpoint there; `info breakpoints` shows them".into());
        }
        self.say(format!("Deleted breakpoint {}", numbers.join(" ")));
        Ok(())
    }

    pub(super) fn enable(&mut self, text: &str) -> Answer {
        self.switch(text, true)
    }

    pub(super) fn disable(&mut self, text: &str) -> Answer {
        self.switch(text, false)
    }

    fn switch(&mut self, text: &str, is_enabled: bool) -> Answer {
        for number in self.breakpoints.listed(text)? {
            self.breakpoints.by_number.entry(number).and_modify(|breakpoint| breakpoint.is_enabled = is_enabled);
        }
        Ok(())
    }

    pub(super) fn set_condition(&mut self, text: &str) -> Answer {
        let (word, condition) = split_word(text);
        let sites = self.breakpoints.numbered(word)?.1.sites().to_vec();
        let condition = self.condition(Some(condition).filter(|text| !text.is_empty()), &sites)?;
        if condition.is_none() {
            self.say(format!("Breakpoint {word} now unconditional."));
        }
        self.breakpoints.numbered(word).map(|(_, breakpoint)| breakpoint.condition = condition)
    }

    pub(super) fn ignore(&mut self, text: &str) -> Answer {
        let (word, count) = split_word(text);
        let count = super::count(count)?;
        self.breakpoints.numbered(word)?.1.crossings_to_ignore = count;
        self.say(format!("Will ignore next {count} crossings of breakpoint {word}."));
        Ok(())
    }

    pub(super) fn begin_recording(&mut self, text: &str) -> Answer {
        let (number, breakpoint) = self.breakpoints.numbered(if text.is_empty() { "$bpnum" } else { text })?;
        breakpoint.commands.clear();
        self.breakpoints.recording = Some(number);
        Ok(())
    }

    pub(super) fn record(&mut self, line: &str) {
        match self.breakpoints.recording.and_then(|number| self.breakpoints.by_number.get_mut(&number)) {
            Some(breakpoint) if line != "end" => breakpoint.commands.push(line.to_owned()),
            _ => self.breakpoints.recording = None,
        }
    }

    pub(super) fn show_breakpoints(&mut self, _: &str) -> Answer {
        self.show_table("No breakpoints or watchpoints.", |_| true)
    }

    pub(super) fn show_watchpoints(&mut self, _: &str) -> Answer {
        self.show_table("No watchpoints.", |trigger| matches!(trigger, Trigger::Change(_)))
    }

    fn show_table(&self, if_empty: &str, is_wanted: fn(&Trigger) -> bool) -> Answer {
        let (info, mut rows) =
            (&self.info, self.breakpoints.by_number.iter().filter(|(_, it)| is_wanted(&it.trigger)).peekable());
        self.say(if rows.peek().is_some() { "Num     Type           Disp Enb Address    What" } else { if_empty });
        let place = |&site: &Site| {
            let line = places::position_of(info, site).map(|position| format!(" at {}", info.show(position)));
            format!(
                "{:10} in {}{}",
                places::number(info, site.address),
                places::routine_name(info, site),
                line.unwrap_or_default()
            )
        };
        for (number, breakpoint) in rows {
            let (kind, what) = match &breakpoint.trigger {
                Trigger::At(sites) => {
                    ("breakpoint", sites.iter().map(place).collect::<Vec<_>>().join(&format!("\n{:32}", "")))
                }
                Trigger::Change(watch) => ("watchpoint", format!("{:10} {}", "", watch.text)),
            };
            let fate = if breakpoint.is_temporary { "del" } else { "keep" };
            self.say(format!("{number:<8}{kind:15}{fate:5}{:4}{what}", if breakpoint.is_enabled { 'y' } else { 'n' }));
            let Breakpoint { condition, hits, crossings_to_ignore: ignored, commands, .. } = breakpoint;
            let remarks = [
                condition.as_ref().map(|(text, _)| format!("stop only if {text}")),
                (*hits > 0).then(|| format!("breakpoint already hit {}", counted(*hits, "time"))),
                (*ignored > 0).then(|| format!("ignore next {ignored} hits")),
            ];
            remarks.iter().flatten().chain(commands).for_each(|remark| self.say(format!("        {remark}")));
        }
        Ok(())
    }
}
