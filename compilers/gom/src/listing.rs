//! The listing of one module (chapter I, and section 2.6 for the nesting depth).

use ferrite_backend::Emit;
use ferrite_formats::diagnostic::{Diagnostic, Severity};
use ferrite_formats::listing::{Inspection, Pages};
use ferrite_formats::machine::Target;
use ferrite_formats::source::{FileId, Sources, Span};
use rustc_hash::FxHashMap;

use crate::source::Line;
use crate::translate::{Location, Row};
use crate::{CrossReference, Request, Translation};

const NAME_WIDTH: usize = 25;
/// The columns before a source line's own.
const MARGIN: usize = 17;

/// A line of a file.
type Place = (FileId, u32);

fn place_of(span: Span) -> Place {
    (span.file, span.line)
}

struct Sheet<'s> {
    translation: &'s Translation,
    request: &'s Request<'s>,
    pages: &'s mut Pages,
}

pub fn write(translation: &Translation, lines: &[Line], sources: &Sources, request: &Request<'_>, pages: &mut Pages) {
    let (options, mut sheet) = (request.options, Sheet { translation, request, pages });
    sheet.source(lines, sources);
    sheet.suspects();
    let is_wanted = (options.map || options.object_listing) && request.backend.emit == Emit::Assembly;
    if let Some((generated, inspect)) = translation.generated.as_ref().zip(request.listing).filter(|_| is_wanted) {
        let inspection = inspect(Target::S370, generated.text.clone());
        if options.map {
            sheet.storage_map(&inspection, generated);
        }
        if options.object_listing {
            sheet.object_program(&inspection.listing);
        }
    }
    if options.cross_reference != CrossReference::None {
        sheet.cross_reference();
    }
    sheet.summary_line();
}

impl Sheet<'_> {
    fn begin(&mut self, heading: &str) {
        self.pages.begin(&format!("GOM    {}", self.translation.summary.name), heading);
    }

    /// A line that is not listed still appears if it has a message.
    fn source(&mut self, lines: &[Line], sources: &Sources) {
        let Translation { unit, summary, messages, .. } = self.translation;
        let mut by_line: FxHashMap<Option<Place>, Vec<&Diagnostic>> = FxHashMap::default();
        messages.iter().for_each(|message| by_line.entry(message.span.map(place_of)).or_default().push(message));
        let abbreviations = unit.statements.iter().flat_map(|statement| &statement.abbreviations);
        let phrases: FxHashMap<_, _> =
            abbreviations.map(|&(span, phrase)| ((place_of(span), span.column), (span.width, phrase))).collect();
        let firsts: FxHashMap<_, _> =
            unit.statements.iter().enumerate().rev().map(|(index, it)| (it.listed_at, index)).collect();
        self.begin("  LINE  D  STMT  SOURCE");
        for (position, line) in lines.iter().enumerate().take(unit.lines.end).skip(unit.lines.start) {
            let own = by_line.remove(&Some(place_of(line.span))).unwrap_or_default();
            let Some(file) = sources
                .file(line.span.file)
                .filter(|_| line.is_listed && self.request.options.source || !own.is_empty())
            else {
                continue;
            };
            let text = spelled_out(&file.line_text(line.span.line), |column| {
                phrases.get(&(place_of(line.span), column)).copied()
            });
            if let Some(rest) = text.strip_prefix(['1', '0', '-']) {
                self.spacing(&text, rest);
            } else {
                let first = firsts.get(&position);
                let depth = first.map_or(0, |&index| summary.depths[index]);
                let depth = char::from_digit(depth as u32, 36)
                    .map_or('*', |it| if it == '0' { ' ' } else { it.to_ascii_uppercase() });
                let number = first.map_or(String::new(), |index| (index + 1).to_string());
                self.pages.line(&format!("{:6}  {depth} {number:>5}  {text}", line.span.line));
            }
            own.into_iter().for_each(|message| self.pages.message(message));
        }
    }

    fn spacing(&mut self, line: &str, text: &str) {
        match line.as_bytes()[0] {
            b'1' => self.pages.eject(),
            control => self.pages.space(if control == b'0' { 1 } else { 2 }),
        }
        self.pages.line(&format!("{:MARGIN$}{text}", ""));
    }

    fn suspects(&mut self) {
        let (names, options) = (&self.translation.summary.suspects, self.request.options);
        if !names.is_empty() && (options.flag_undeclared || options.warn_of_single_use) {
            self.pages.space(1);
            self.pages.line(if options.flag_undeclared {
                "VARIABLES NOT DECLARED"
            } else {
                "VARIABLES USED ONLY ONCE"
            });
            names.chunks(4).for_each(|names| {
                self.pages.line(&names.iter().map(|it| format!("  {it:NAME_WIDTH$}")).collect::<String>())
            });
        }
    }

    fn storage_map(&mut self, inspection: &Inspection, generated: &ferrite_backend::Generated) {
        let addresses: FxHashMap<_, _> = inspection.symbols.iter().map(|(label, address)| (label, address.0)).collect();
        self.begin(&format!("STORAGE MAP\n{:NAME_WIDTH$} {:28} ADDRESS    BYTES  AREA", "NAME", "MODE"));
        for Row { name, what, location, size, .. } in &self.translation.summary.rows {
            let (address, area) = match location {
                Location::Own(data, offset) => {
                    (addresses.get(&generated.data_labels[*data]).map(|it| it.wrapping_add_signed(*offset)), "")
                }
                Location::Area(area, offset) => (Some(*offset), area.as_str()),
                Location::None => (None, ""),
            };
            address
                .into_iter()
                .for_each(|it| self.pages.line(&format!("{name:NAME_WIDTH$} {what:28}  {it:06X} {size:8}  {area}")));
        }
    }

    fn object_program(&mut self, listing: &str) {
        self.pages.append(&format!("GOM    {}", self.translation.summary.name), "OBJECT PROGRAM", Pages::read(listing));
    }

    fn cross_reference(&mut self) {
        self.begin(&format!("CROSS REFERENCE\n{:NAME_WIDTH$} {:28}  STATEMENTS", "NAME", "MODE"));
        let is_full = self.request.options.cross_reference == CrossReference::Full;
        for Row { name, what, uses, .. } in
            self.translation.summary.rows.iter().filter(|row| is_full || row.uses.len() > 1)
        {
            self.pages.references(name, NAME_WIDTH, &format!("{what:28}"), uses.chunk_by(u32::eq).map(|same| same[0]));
        }
    }

    fn summary_line(&mut self) {
        let Translation { unit, summary, messages, .. } = self.translation;
        let errors = messages.iter().filter(|message| message.severity == Severity::Error).count();
        let (name, statements, warnings) = (&summary.name, unit.statements.len(), messages.len() - errors);
        self.pages.space(1);
        self.pages.line(&format!("{name}: {statements} STATEMENTS, {errors} ERRORS, {warnings} WARNINGS"));
    }
}

/// `phrase_at` gives the width and the phrase of an abbreviation that begins in a column.
fn spelled_out(line: &str, phrase_at: impl Fn(u16) -> Option<(u16, &'static str)>) -> String {
    let (mut text, mut hidden) = (String::new(), 0);
    for (column, character) in (1..u16::MAX).zip(line.chars()) {
        if let Some((width, phrase)) = phrase_at(column) {
            (text, hidden) = (text + phrase, width);
        }
        text.extend((hidden == 0).then_some(character));
        hidden = hidden.saturating_sub(1);
    }
    text
}
