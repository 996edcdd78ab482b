//! The listings that the options ask for (sections 11 and 12.3).

use ferrite_backend::Generated;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::listing::{Inspect, Pages};
use ferrite_formats::machine::Target;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_ir::DataId;
use rustc_hash::FxHashMap;

use crate::Options;
use crate::modes::{Dimension, Kind, Mode};
use crate::scopes::{Class, Scopes, Symbol};
use crate::syntax::Program;
use crate::vocabulary::Names;

const TITLE: &str = "MAD/I COMPILER";
const NAME_WIDTH: usize = 12;
const MOST_SHOWN_SUBTYPES: usize = 8;

pub struct Listing<'a> {
    options: Options,
    inspect: Inspect<'a>,
    objects: String,
    map: Vec<String>,
    attributes: Vec<String>,
    references: Vec<(String, String, Vec<u32>)>,
}

impl<'a> Listing<'a> {
    pub fn new(options: Options, inspect: Inspect<'a>) -> Self {
        let (objects, map, attributes, references) = Default::default();
        Listing { options, inspect, objects, map, attributes, references }
    }

    /// `generated` comes with the data of each symbol, unless the program has errors.
    pub fn add(
        &mut self,
        program: &Program,
        scopes: &Scopes,
        names: &Names,
        generated: Option<(&Generated, &[Option<DataId>])>,
    ) {
        let assembled = generated.map(|(generated, _)| (self.inspect)(Target::S370, generated.text.clone()));
        let assembled = assembled.unwrap_or_default();
        let addresses: FxHashMap<_, _> = assembled.symbols.iter().map(|(name, at)| (name.as_str(), at.0)).collect();
        let mut map = Vec::new();
        for (block, owned) in scopes.owned.iter().enumerate() {
            let block_name = format!("%BLN{:04}", block + 1);
            self.attributes.push(format!("BLOCK {block_name}  NUMBER OF SYMBOLS={}", owned.len()));
            self.attributes.push(format!("  'DEFAULT' {}", describe(&scopes.defaults[block].mode)));
            let mut sorted: Vec<_> =
                owned.iter().map(|&index| (names.text(scopes.symbols[index].name), index)).collect();
            sorted.sort();
            for (name, index) in sorted {
                let symbol = &scopes.symbols[index];
                let label = generated.and_then(|(generated, data)| Some(generated.data_labels[data[index]?].clone()));
                let own = matches!(symbol.class, Class::Label { .. }).then(|| name.to_ascii_uppercase());
                let address = label.or(own).and_then(|label| addresses.get(label.as_str()).copied());
                let (section, class, words) = placement(symbol);
                let place = format!("{section:02} {class:02} {:06X}", address.unwrap_or(0));
                self.attributes.push(format!("  {name} {}  {place}{words}", describe(&symbol.mode)));
                map.push(format!("{place} {name}"));
                let mut lines: Vec<_> = symbol.mentions.iter().map(|it| program.mentions[it.0].span.line).collect();
                lines.dedup();
                self.references.push((name, block_name.clone(), lines));
            }
            self.attributes.push(String::new());
        }
        map.sort();
        self.map.extend(map);
        if self.options.list && !assembled.listing.is_empty() {
            self.objects += &format!("\u{C}{TITLE} OBJECT PROGRAM LISTING\n\n{}", assembled.listing);
        }
    }

    pub fn finish(mut self, sources: &Sources, main: &SourceFile, diagnostics: &Diagnostics) -> String {
        let (mut pages, options) = (Pages::default(), self.options);
        if options.option_list {
            pages.begin(&format!("{TITLE} OPTION ASSIGNMENTS:"), main.name());
            options.to_string().lines().for_each(|line| pages.line(line));
        }
        let included = sources.files().iter().map(|file| &**file).filter(|file| file.id() > main.id());
        for file in [main].into_iter().chain(included) {
            pages.begin(&format!("{TITLE} SOURCE PROGRAM LISTING"), file.name());
            self.source(file, diagnostics, &mut pages);
        }
        let tables = [
            (options.map || options.list, "STORAGE MAP", "ID CL ADDR   NAME", &self.map),
            (options.attributes, "SYMBOL ATTRIBUTES", "NAME, MODE, SECTION, CLASS, ADDRESS", &self.attributes),
        ];
        for (_, title, heading, lines) in tables.into_iter().filter(|table| table.0) {
            pages.begin(title, heading);
            lines.iter().for_each(|line| pages.line(line));
        }
        pages.begin("CROSS-REFERENCE TABLE", "NAME         BLOCK     LINES");
        self.references.sort();
        for (name, block, lines) in self.references.into_iter().filter(|_| options.cross_reference) {
            pages.references(&name, NAME_WIDTH, &block, lines);
        }
        pages.finish() + &self.objects
    }

    /// Without SOURCE, only the lines that have messages.
    fn source(&self, file: &SourceFile, diagnostics: &Diagnostics, pages: &mut Pages) {
        let placed = diagnostics.iter().filter_map(|message| Some((message.span?, message)));
        let mut messages = placed.filter(|(span, _)| span.file == file.id()).peekable();
        for line in file.cards().map(|card| card.line) {
            if self.options.source || messages.peek().is_some_and(|(span, _)| span.line <= line) {
                let (number, width) = (format!("{line:04} "), self.options.source_tab.saturating_sub(1));
                pages.line(&format!("{number:width$}{}", file.line_text(line)));
            }
            while let Some((_, message)) = messages.next_if(|(span, _)| span.line <= line) {
                pages.message(message);
            }
        }
    }
}

/// The control section (1 for data, 2 for code), the code of the storage class, and its words.
fn placement(symbol: &Symbol) -> (u8, u8, &'static str) {
    let accessible = if symbol.is_accessible { " 'ACCESSIBLE'" } else { "" };
    match symbol.class {
        Class::Static => (1, 1, accessible),
        Class::Label { .. } => (2, 1, accessible),
        Class::External => (0, 2, " 'EXTERNAL'"),
        Class::Parameter => (0, 3, " (FORMAL PAR)"),
        Class::Automatic => (1, 4, " 'AUTOMATIC'"),
        Class::Based => (0, 7, " 'BASED'"),
    }
}

/// The manual's listing spells keywords without their blanks.
fn describe(mode: &Mode) -> String {
    let (mut words, mut next) = (Vec::new(), Some(mode));
    while let Some(mode) = next.filter(|_| words.len() < MOST_SHOWN_SUBTYPES) {
        let (suffix, subtype) = match &mode.kind {
            Kind::Array(array) => {
                let shown = |it: &Dimension| format!("{}...{}", it.lower, it.upper);
                let bounds = array.dimensions.iter().map(|it| if array.is_open { "#".to_owned() } else { shown(it) });
                (format!("({})", bounds.collect::<Vec<_>>().join(",")), Some(&array.element))
            }
            Kind::Structure(it) => (format!(" COMPONENTS={} LENGTH={}", it.components.len(), mode.length), None),
            Kind::Pointer(target) => (String::new(), target.as_ref()),
            Kind::EntryPoint(result) | Kind::EntryName(result) => (" RESULT =".to_owned(), Some(result)),
            _ => (String::new(), None),
        };
        words.push(mode.to_string().replace(' ', "") + &suffix);
        next = subtype;
    }
    words.join(" ")
}
