//! Lays the recorded statements out in the columns of IBM's listings.

use ferrite_asm_core::areas::Areas;
use ferrite_asm_core::report::StatementNumber;
use ferrite_formats::diagnostic::{Diagnostic, Severity};
use ferrite_formats::listing::Pages;
use ferrite_formats::number::hexadecimal;
use ferrite_formats::object::Object;
use ferrite_formats::time::Timestamp;

use super::{BYTES_ON_A_LINE, Control, Row, dictionaries};
use crate::assembler::Assembler;

const SOURCE_HEADING: &str = "  LOC  OBJECT CODE    ADDR1 ADDR2  STMT   SOURCE STATEMENT";

/// Pages whose headings name the assembler and the time.
pub struct Sheet<'a> {
    pub pages: &'a mut Pages,
    deck_name: &'a str,
    stamp: String,
}

impl Sheet<'_> {
    pub fn begin(&mut self, title: &str, heading: &str) {
        self.pages.begin(&format!("{:8} {title}", self.deck_name), &format!("{heading:96} {:>23}", self.stamp));
    }

    /// Begins a part other than the source.
    pub fn begin_part(&mut self, title: &str, heading: &str) {
        self.begin(&format!("{title:^100}"), heading);
    }
}

pub fn render(pages: &mut Pages, assembler: &Assembler, object: &Object, timestamp: Option<Timestamp>) {
    let stamp = timestamp.map_or("FERRITE".to_owned(), |Timestamp { year, month, day, hour, minute, .. }| {
        format!("FERRITE {hour:02}.{minute:02} {month:02}/{day:02}/{:02}", year % 100)
    });
    let mut sheet = Sheet { pages, deck_name: &object.name, stamp };
    let messages = assembler.core.report.messages();
    dictionaries::external_symbols(&mut sheet, object);
    source(&mut sheet, assembler, &messages);
    dictionaries::relocations(&mut sheet, object);
    dictionaries::cross_reference(&mut sheet, assembler);
    dictionaries::literal_cross_reference(&mut sheet, assembler);
    summary(&mut sheet, &messages);
}

fn source(sheet: &mut Sheet<'_>, assembler: &Assembler, messages: &[(StatementNumber, Diagnostic)]) {
    sheet.begin("", SOURCE_HEADING);
    let mut messages = messages.iter().peekable();
    for (number, row) in (1..).zip(assembler.listing.rows.kept()) {
        let is_flagged = messages.peek().is_some_and(|(at, _)| at.0 <= number);
        match &row.control {
            _ if is_flagged => statement(sheet.pages, &assembler.core.areas, number, row),
            _ if !row.is_visible => {}
            Some(Control::Title(title)) => sheet.begin(title, SOURCE_HEADING),
            Some(Control::Eject) => sheet.pages.eject(),
            Some(Control::Space(lines)) => sheet.pages.space(*lines),
            None => statement(sheet.pages, &assembler.core.areas, number, row),
        }
        while let Some((_, diagnostic)) = messages.next_if(|(at, _)| at.0 <= number) {
            sheet.pages.message(diagnostic);
        }
    }
}

fn statement(pages: &mut Pages, areas: &Areas, number: u32, row: &Row) {
    let address = row.location.map(|location| areas.value_of(location).offset);
    if let Some(address) = address.filter(|_| row.padding > 0) {
        pages.line(&format!("{:06X} {}", address - row.padding as i64, "00".repeat(row.padding)));
    }
    let location = address.map(|address| format!("{address:06X}")).unwrap_or_default();
    let shown =
        |address: Option<u32>| address.map(|address| format!("{:05X}", address & 0xFF_FFFF)).unwrap_or_default();
    let second = row.addresses[1].or(row.value.map(|value| areas.settle(&value).offset as u32));
    let mut lines = row.code.chunks(BYTES_ON_A_LINE);
    let code = match lines.next() {
        Some(data) if !row.is_instruction => hexadecimal(data),
        halves => {
            let halves: Vec<_> = halves.unwrap_or_default().chunks(2).map(hexadecimal).collect();
            format!("{:14}{:>6}{:>6}", halves.join(" "), shown(row.addresses[0]), shown(second))
        }
    };
    let mark = if row.is_generated { '+' } else { ' ' };
    for (index, card) in row.cards.iter().enumerate() {
        let left = if index == 0 { format!("{location:6} {code:26}{number:6}") } else { String::new() };
        pages.line(&format!("{left:39}{mark}{card}"));
    }
    for (address, data) in (address.unwrap_or(0)..).step_by(BYTES_ON_A_LINE).skip(1).zip(lines) {
        pages.line(&format!("{address:06X} {}", hexadecimal(data)));
    }
}

fn summary(sheet: &mut Sheet<'_>, messages: &[(StatementNumber, Diagnostic)]) {
    sheet.begin_part("DIAGNOSTICS", " STMT  CODE  MESSAGE");
    for (StatementNumber(number), diagnostic) in messages {
        sheet.pages.line(&format!("{number:5}  {:4}  {}", diagnostic.code.id, diagnostic.message));
    }
    let count = |severity| messages.iter().filter(|(_, diagnostic)| diagnostic.severity == severity).count();
    sheet.pages.line(&format!("{} ERRORS, {} WARNINGS", count(Severity::Error), count(Severity::Warning)));
}
