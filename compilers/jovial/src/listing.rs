//! The source listing, the cross-reference and the object listing (section I and appendix I).

use ferrite_backend::Generated;
use ferrite_formats::compool::Name;
use ferrite_formats::diagnostic::Severity;
use ferrite_formats::listing::{Inspect, Inspection, Pages};
use ferrite_formats::machine::Target;
use ferrite_ir::DataId;
use rustc_hash::FxHashMap;

use crate::Options;
use crate::deck::Deck;
use crate::report::{Message, Report};
use crate::symbols::Use;

const SHOWN_NAME: usize = 12;
const USES_ON_A_LINE: usize = 12;

#[derive(Default)]
pub struct Listing {
    pub name: String,
    /// The line on which each statement begins.
    pub statement_lines: Vec<u32>,
    /// So many messages, from the first, are about syntax; the rest are about usage.
    pub syntax_messages: usize,
    pub references: Vec<References>,
    pub modules: Vec<Generated>,
}

/// One name of the cross-reference.
pub struct References {
    pub name: Name,
    pub class: &'static str,
    pub address: Address,
    pub uses: Vec<(u32, Use)>,
}

pub enum Address {
    None,
    Data(DataId, u32),
    /// Of the assembly's label of this name.
    Label(String),
    Absolute(u32),
    /// It comes from a COMPOOL, and may have a place in a region.
    Compool(Option<u32>),
    External,
}

impl Listing {
    pub fn write(&self, deck: &Deck, report: &Report, options: Options, inspect: Inspect) -> String {
        let mut pages = Pages::default();
        let title = format!("JOVIAL  {}", self.name);
        let (syntax, usage) = report.messages.split_at(self.syntax_messages);
        pages.begin(&title, &format!("STA   {:80}  CARD", "SOURCE"));
        self.source(deck, syntax, options, &mut pages);
        let mut usage: Vec<_> = usage.iter().collect();
        usage.sort_by_key(|message| message.statement);
        usage.into_iter().for_each(|message| pages.line(&message_line(message, "....STA ")));
        let wanted = self.modules.iter().filter(|_| options.cross_reference || options.lists_object);
        let assemblies: Vec<_> = wanted.map(|module| inspect(Target::H6000, module.text.clone())).collect();
        if options.cross_reference {
            pages.begin(&title, "SYMBOL       TYPE   ADDRESS   REFERENCES");
            self.cross_reference(assemblies.first(), &mut pages);
        }
        let objects = assemblies.iter().filter(|_| options.lists_object);
        objects.fold(pages.finish(), |text, assembly| text + "\u{C}" + &assembly.listing)
    }

    fn source(&self, deck: &Deck, messages: &[Message], options: Options, pages: &mut Pages) {
        let mut messages: Vec<_> = messages.iter().collect();
        messages.sort_by_key(|message| message.fault.span);
        let mut messages = messages.into_iter().peekable();
        for line in deck.first..=deck.last {
            let is_due = |message: &&Message| message.fault.span.line <= line || line == deck.last;
            if !options.hides_source || messages.peek().is_some_and(is_due) {
                let statement = self.statement_lines.partition_point(|&start| start <= line).saturating_sub(1);
                let card = line - deck.first + 1;
                pages.line(&format!("{statement:04}  {:80}  {card:04}", deck.file.line_text(line)));
            }
            while let Some(message) = messages.next_if(is_due) {
                pages.line(&format!("     {:1$}^", "", message.fault.span.column.into()));
                pages.line(&message_line(message, "..STA.."));
            }
        }
    }

    fn cross_reference(&self, assembly: Option<&Inspection>, pages: &mut Pages) {
        let symbols = assembly.iter().flat_map(|assembly| &assembly.symbols);
        let addresses: FxHashMap<&str, u32> = symbols.map(|(label, address)| (label.as_str(), address.0)).collect();
        let octal = |address: Option<u32>| address.map(|address| format!("{address:06o}")).unwrap_or_default();
        let mut names: Vec<_> = self.references.iter().collect();
        names.sort_by_key(|references| &references.name);
        for References { name, class, address, uses } in names {
            let address = match address {
                Address::None => String::new(),
                Address::Data(data, offset) => {
                    let start = self.modules.first().and_then(|it| addresses.get(it.data_labels[*data].as_str()));
                    octal(start.map(|start| start + offset))
                }
                Address::Label(label) => octal(addresses.get(label.as_str()).copied()),
                Address::Absolute(address) => octal(Some(*address)),
                Address::Compool(offset) => format!("CP{}", octal(*offset)),
                Address::External => "SYMREF".to_owned(),
            };
            let mut opening = format!("{name:SHOWN_NAME$.SHOWN_NAME$} {class:6} {address:9}");
            for uses in uses.chunks(USES_ON_A_LINE) {
                let marked = |&(statement, kind): &(u32, Use)| match kind {
                    Use::Declared => format!(" *{statement}*"),
                    Use::Set => format!(" -{statement}-"),
                    Use::Read => format!(" {statement}"),
                };
                let indent = " ".repeat(opening.len());
                pages.line(&(std::mem::replace(&mut opening, indent) + &uses.iter().map(marked).collect::<String>()));
            }
        }
    }
}

fn message_line(message: &Message, before_number: &str) -> String {
    let severity = if message.severity == Severity::Error { "ERROR" } else { "WARNING" };
    format!("*****{severity}{before_number}{:04} {}", message.statement, message.text())
}
