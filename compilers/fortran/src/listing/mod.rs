//! The listings and reports of a compilation (section IV, figure 4-1).

mod addresses;
mod tables;

use ferrite_backend::Emit;
use ferrite_formats::diagnostic::{Diagnostic, Severity};
use ferrite_formats::listing::{Inspect, Pages};
use ferrite_formats::machine::{Address, Target};
use ferrite_formats::source::{SourceFile, text_of};
use ferrite_formats::time::Timestamp;
use rustc_hash::FxHashMap;

use self::addresses::Addresses;
use crate::{Request, Translation};

/// The pages of one program unit.
struct Sheet<'s> {
    translation: &'s Translation<'s>,
    target: Target,
    pages: &'s mut Pages,
    title: String,
    addresses: Option<Addresses<'s>>,
}

pub fn write(
    translation: &Translation<'_>,
    file: &SourceFile,
    request: &Request<'_>,
    inspect: Inspect<'_>,
    pages: &mut Pages,
) {
    let (options, target) = (translation.activity.options, request.target);
    let has_tables = options.map || options.cross_reference || options.object_listing || options.symbol_table;
    let assembly = translation.generated.as_ref().filter(|_| has_tables && request.emit == Emit::Assembly);
    let addresses = assembly.map(|assembly| Addresses::find(assembly, target, inspect));
    let mut sheet = Sheet { translation, target, pages, title: title(translation, request.timestamp), addresses };
    sheet.source(file);
    if options.cross_reference {
        sheet.transfers();
    }
    if options.map || options.object_listing {
        sheet.preface();
    }
    if options.map {
        sheet.storage_map();
    }
    if let Some(assembly) = assembly.filter(|_| options.object_listing) {
        sheet.object_program(&inspect(target, assembly.text.clone()).listing);
    }
    if options.symbol_table {
        sheet.symbol_table();
    }
    if options.cross_reference {
        sheet.cross_reference();
    }
    if has_tables || !options.no_source_listing {
        sheet.statistics();
    }
}

/// A comment in the first line gives the label in its columns 2 to 7, and the title in the rest.
fn title(Translation { activity, unit, name, .. }: &Translation<'_>, timestamp: Option<Timestamp>) -> String {
    let comment = Some(&activity.lines[unit.lines.start]).filter(|line| line.is_comment());
    let columns = |first: usize, last: usize| {
        comment.map(|line| text_of(line.card.columns(line.start + first, line.start + last))).unwrap_or_default()
    };
    let (label, title) =
        if columns(2, 5).trim().is_empty() { (name.clone(), String::new()) } else { (columns(2, 7), columns(8, 72)) };
    let date = timestamp.map(|Timestamp { year, month, day, .. }| format!("{month:02}-{day:02}-{:02}", year % 100));
    format!("{:12}{title:78}LABEL {label}", date.unwrap_or_default())
}

impl Sheet<'_> {
    fn begin(&mut self, heading: &str) {
        self.pages.begin(&self.title, heading);
    }

    /// In octal or hexadecimal, or blanks.
    fn shown(&self, address: Option<u32>) -> String {
        let machine = self.target.machine();
        address.map_or_else(|| " ".repeat(6), |address| machine.show_address(Address(address)))
    }

    /// Under NLSTIN, only the lines that have messages.
    fn source(&mut self, file: &SourceFile) {
        let Translation { activity, unit, messages, .. } = self.translation;
        let mut by_line: FxHashMap<Option<u32>, Vec<&Diagnostic>> = FxHashMap::default();
        messages
            .iter()
            .for_each(|message| by_line.entry(message.span.map(|span| span.line)).or_default().push(message));
        self.begin("SOURCE PROGRAM LISTING");
        for (line, position) in activity.lines[unit.lines.clone()].iter().zip(1..) {
            let own = by_line.remove(&Some(line.card.line)).unwrap_or_default();
            if activity.options.no_source_listing && own.is_empty() {
                continue;
            }
            let address = self.addresses.as_ref().and_then(|addresses| addresses.of_line(line.card.line));
            let address = if activity.options.cross_reference { self.shown(address) } else { String::new() };
            let characters: Vec<_> = file.line_text(line.card.line).chars().collect();
            let (text, sequence) = characters.split_at(line.end.min(characters.len()));
            let [text, sequence] = [text.get(line.start..).unwrap_or_default(), sequence].map(String::from_iter);
            self.pages.line(&format!("{address}{:8}      {text:72}      {sequence}", line.number.unwrap_or(position)));
            own.into_iter().for_each(|message| self.message(message));
        }
        let elsewhere = messages.iter().filter(|message| by_line.contains_key(&message.span.map(|span| span.line)));
        elsewhere.for_each(|message| self.message(message));
    }

    fn message(&mut self, message: &Diagnostic) {
        let severity = match message.severity {
            Severity::Error if *message.code == crate::codes::MISSING_END => 'T',
            Severity::Error => 'F',
            _ => 'W',
        };
        self.pages.line(&format!("*****{severity} {:>4} {}", message.code.id, message.message));
    }

    /// The assembler's listing, on this listing's pages. The preface has been shown.
    fn object_program(&mut self, listing: &str) {
        let pages = Pages::read(listing).filter(|&(heading, _)| heading != "PREFACE");
        self.pages.append(&self.title, "OBJECT PROGRAM LISTING", pages);
    }

    /// The manual's times and memory are left out, so that the same source gives the same listing.
    fn statistics(&mut self) {
        let Translation { unit, messages, .. } = self.translation;
        self.pages.space(1);
        self.pages.line(&format!("THERE WERE {} LINES AND {} STATEMENTS", unit.lines.len(), unit.statements.len()));
        self.pages.line(&format!("THERE WERE {} DIAGNOSTICS IN ABOVE COMPILATION", messages.len()));
    }
}
