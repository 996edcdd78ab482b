//! The questions that tracebacks, the debugger and the page ask about an address, a line or a name.

use super::{
    Call, DebugInfo, Entry, Label, Language, Overlay, OverlayId, Position, Routine, RoutineId, Site, SourceId,
    Statement, Variable,
};
use crate::machine::Address;

impl DebugInfo {
    /// What an address means with the overlays that are resident.
    pub fn site(&self, address: Address) -> Site {
        let holds = |overlay: &Overlay| overlay.is_resident && overlay.extent.contains(&address);
        Site { overlay: self.overlays.iter().position(holds).map(|index| OverlayId(index as u32)), address }
    }

    pub fn statement_at(&self, address: Address) -> Option<&Statement> {
        self.index_at(self.site(address)).map(|index| &self.statements[index])
    }

    pub fn position_at(&self, address: Address) -> Option<Position> {
        self.statement_at(address)?.position
    }

    pub fn language_at(&self, address: Address) -> Option<Language> {
        self.statement_at(address).map(|statement| self[statement.unit].language)
    }

    pub(crate) fn call_at(&self, address: Address) -> Option<&Call> {
        self.calls.binary_search_by_key(&self.site(address), |call| call.site).ok().map(|index| &self.calls[index])
    }

    pub fn routine_at(&self, address: Address) -> Option<RoutineId> {
        self.routine_of(self.site(address))
    }

    pub fn routine_of(&self, site: Site) -> Option<RoutineId> {
        let holds = |routine: &Routine| routine.overlay == site.overlay && routine.extent.contains(&site.address);
        let known = self.index_at(site).and_then(|index| self.statements[index].routine);
        known.or_else(|| self.routines.iter().rposition(holds).map(|index| RoutineId(index as u32)))
    }

    /// Whether the instruction at an address is the first of a run that came from one line, and no part of a prologue.
    pub fn begins_line(&self, address: Address) -> bool {
        let index = self.index_at(self.site(address));
        index.is_some_and(|index| self.statements[index].site.address == address && self.is_line_start(index))
    }

    /// The nearest label at or before an address.
    pub fn label_before(&self, address: Address) -> Option<&Label> {
        let site = self.site(address);
        let before = &self.labels[..self.labels.partition_point(|label| label.site <= site)];
        before.last().filter(|label| label.site.overlay == site.overlay)
    }

    pub fn text(&self, Position { source, line }: Position) -> Option<&str> {
        self[source].lines.get(&line).map(String::as_str)
    }

    /// `FILE:LINE`.
    pub fn show(&self, Position { source, line }: Position) -> String {
        format!("{}:{line}", self[source].name)
    }

    /// The sources that have this name, or whose path ends in it, or the reverse.
    pub fn sources_named(&self, name: &str) -> Vec<SourceId> {
        let ends_in = |long: &str, short: &str| long.strip_suffix(short).is_some_and(|rest| rest.ends_with('/'));
        let named = |is_match: &dyn Fn(&str) -> bool| -> Vec<_> {
            (0..).map(SourceId).zip(&self.sources).filter(|(_, it)| is_match(&it.name)).map(|(id, _)| id).collect()
        };
        let exact = named(&|known| known == name);
        if exact.is_empty() { named(&|known| ends_in(known, name) || ends_in(name, known)) } else { exact }
    }

    /// The start of each run of instructions from a line, without prologues. A loop's heading may have several.
    fn line_starts(&self, position: Position) -> impl Iterator<Item = &Statement> {
        let is_wanted =
            move |&(index, it): &(usize, &Statement)| it.position == Some(position) && self.is_line_start(index);
        self.statements.iter().enumerate().filter(is_wanted).map(|(_, statement)| statement)
    }

    /// Where to stop for a line: at its first code in each routine, or for a routine's heading after the prologue.
    pub fn breakpoints(&self, position: Position) -> Vec<Site> {
        let mut starts: Vec<_> = self.line_starts(position).collect();
        starts.dedup_by_key(|statement| (statement.unit, statement.routine));
        if !starts.is_empty() {
            return starts.into_iter().map(|statement| statement.site).collect();
        }
        let is_headed =
            |site: &Site| self.index_at(*site).is_some_and(|at| self.statements[at].position == Some(position));
        let entries = self.entries().filter(|&(id, entry)| is_headed(&self[id].site(entry.address)));
        entries.map(|(id, entry)| self[id].site(entry.body)).collect()
    }

    /// Whether the optimiser has kept any variable out of its storage anywhere.
    pub fn has_moved_variables(&self) -> bool {
        self.units.iter().any(|unit| !unit.moves.is_empty())
    }

    /// Ascending.
    pub fn lines_with_code(&self, source: SourceId) -> Vec<u32> {
        let positions = self.statements.iter().filter(|it| it.is_instruction).filter_map(|it| it.position);
        let mut lines: Vec<_> = positions.filter(|it| it.source == source).map(|it| it.line).collect();
        lines.sort_unstable();
        lines.dedup();
        lines
    }

    pub fn entries(&self) -> impl Iterator<Item = (RoutineId, &Entry)> {
        (0..).map(RoutineId).zip(&self.routines).flat_map(|(id, it)| it.entries.iter().map(move |entry| (id, entry)))
    }

    /// By source name or external name, in either case of letters, and with or without GOM's closing period.
    pub fn entries_named(&self, name: &str) -> Vec<(RoutineId, &Entry)> {
        let is_same =
            |known: &String| [name, name.trim_end_matches('.')].iter().any(|it| known.eq_ignore_ascii_case(it));
        self.entries().filter(|(_, it)| is_same(&it.name) || it.external.as_ref().is_some_and(is_same)).collect()
    }

    /// The variables that the code at an address sees, innermost first. One hides those of its name that follow.
    pub fn variables_at(&self, address: Address) -> Vec<&Variable> {
        let Some(&Statement { unit, routine, position, .. }) = self.statement_at(address) else { return Vec::new() };
        let routines: Vec<_> =
            std::iter::successors(routine, |&inner| self[inner].parent).take(self.routines.len()).collect();
        let units = std::iter::successors(Some(unit), |&inner| self[inner].within).take(self.units.len());
        let rank = |variable: &Variable| {
            let depth = variable.routine.map_or(Some(usize::MAX), |id| routines.iter().position(|&it| it == id))?;
            match (&variable.lines, position) {
                (Some((source, lines)), Some(at)) if *source == at.source && !lines.contains(&at.line) => None,
                (lines, _) => {
                    Some((lines.as_ref().map_or(u32::MAX, |(_, it)| it.end().saturating_sub(*it.start())), depth))
                }
            }
        };
        let all = units.flat_map(|unit| &self[unit].variables);
        let mut seen: Vec<_> = all.filter_map(|variable| Some((rank(variable)?, variable))).collect();
        seen.sort_by_key(|&(rank, _)| rank);
        seen.into_iter().map(|(_, variable)| variable).collect()
    }

    /// A spelling that agrees in its case of letters comes first.
    pub fn variable_at(&self, address: Address, name: &str) -> Option<&Variable> {
        let seen = self.variables_at(address);
        let exact = seen.iter().find(|variable| variable.name == name);
        exact.or_else(|| seen.iter().find(|variable| variable.name.eq_ignore_ascii_case(name))).copied()
    }

    /// The index of the statement that covers a site.
    pub fn index_at(&self, site: Site) -> Option<usize> {
        let index = self.statements.partition_point(|statement| statement.site <= site).checked_sub(1)?;
        let Statement { site: start, length, .. } = self.statements[index];
        (start.overlay == site.overlay && site.address.0 - start.address.0 < length).then_some(index)
    }

    fn is_line_start(&self, index: usize) -> bool {
        let statement = &self.statements[index];
        let address = statement.site.address;
        let entry = statement.routine.and_then(|routine| self[routine].entry_before(address));
        let previous = self.statements[..index].iter().rfind(|earlier| earlier.is_instruction && !earlier.is_ahead);
        let is_new = previous.is_none_or(|it| (it.position, it.routine) != (statement.position, statement.routine));
        let is_start = entry.map_or(is_new, |entry| address == entry.body || address > entry.body && is_new);
        statement.is_instruction && !statement.is_ahead && statement.position.is_some() && is_start
    }
}
