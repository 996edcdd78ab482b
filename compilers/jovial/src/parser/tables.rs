//! Tables, their items and overlays (section VI).

use ferrite_formats::compool::{Beads, Packing};

use super::Parser;
use crate::codes::{ILLEGAL_OVERLAY, MISSING_BEGIN, PACKING_REQUIRED, SYNTAX};
use crate::lexer::{Keyword, Sign, Symbol};
use crate::report::{Outcome, fail};
use crate::syntax::{Declaration, ItemDeclaration, Overlay, Position, TableHead};

impl Parser<'_> {
    /// table = TABLE name [`V` | `R`] [entries] [`P` | `S`] [packing | words] (`L` `$` | `$` BEGIN member... END)
    pub(super) fn table(&mut self) -> Outcome<Declaration> {
        let name = self.name()?;
        let is_rigid = self.letter("VR").map(|letter| letter == 'R');
        let entries = self.optional_count();
        let is_serial = self.letter("PS").map(|letter| letter == 'S');
        let entry_words = self.optional_count();
        let packing = if entry_words.is_some() { Some(Packing::Specified) } else { self.packing() };
        let head = TableHead { name, is_rigid, entries, is_serial, packing, entry_words };
        if self.letter("L").is_some() {
            return self.end_statement().and(Ok(Declaration::Like(head)));
        }
        if is_rigid.is_none() || entries.is_none() {
            return fail(&SYNTAX, head.name.span, "V or R and the number of entries follow a table's name");
        }
        self.end_statement()?;
        let opening = self.span();
        if !self.accept(Keyword::Begin) {
            self.warn(&MISSING_BEGIN, opening, "BEGIN is assumed before the table's items");
        }
        let (mut items, mut overlays) = (Vec::new(), Vec::new());
        while let Symbol::Keyword(keyword @ (Keyword::Item | Keyword::String | Keyword::Overlay)) = *self.symbol() {
            let at = self.begin_statement();
            self.advance();
            if keyword == Keyword::Overlay {
                overlays.extend(self.recovering(|parser| parser.subordinate_overlay(at)));
                continue;
            }
            let is_specified = entry_words.is_some();
            let item = self.recovering(|parser| parser.table_item(at, is_specified, keyword == Keyword::String));
            let listed = self.presets();
            items.extend(item.map(|item| ItemDeclaration { presets: [item.presets, listed].concat(), ..item }));
        }
        self.end(opening);
        Ok(Declaration::Table(head, items, overlays))
    }

    fn packing(&mut self) -> Option<Packing> {
        self.letter("DMN").map(|letter| if letter == 'N' { Packing::Unpacked } else { Packing::Dense })
    }

    /// item = ITEM name description [word bit [packing]] | STRING name description word bit [packing] interval beads
    fn table_item(&mut self, at: Position, is_specified: bool, is_string: bool) -> Outcome<ItemDeclaration> {
        let name = self.name()?;
        if !is_specified {
            if is_string {
                return fail(&PACKING_REQUIRED, name.span, "a STRING belongs in a table that gives its words an entry");
            }
            let (description, presets) = self.simple_description()?;
            return Ok(ItemDeclaration { at, name, description, word: 0, bit: 0, beads: None, presets });
        }
        let description = self.description(if is_string { 4 } else { 2 })?;
        let (word, bit) = self.packing_parameters("its word and first bit")?;
        self.packing();
        let beads = is_string.then(|| self.packing_parameters("the interval and number of its beads")).transpose()?;
        let beads = beads.map(|(interval, per_word)| Beads { interval, per_word });
        Ok(ItemDeclaration { at, name, description, word, bit, beads, presets: Vec::new() })
    }

    fn packing_parameters(&mut self, what: &str) -> Outcome<(u32, u32)> {
        match (self.optional_count(), self.optional_count()) {
            (Some(first), Some(second)) => Ok((first, second)),
            _ => fail(&PACKING_REQUIRED, self.span(), format!("the item lacks {what}")),
        }
    }

    fn subordinate_overlay(&mut self, at: Position) -> Outcome<Overlay> {
        let overlay = self.overlay(at)?;
        if overlay.address.is_some() {
            return fail(&ILLEGAL_OVERLAY, at.span, "an overlay within a table takes no address");
        }
        Ok(overlay)
    }

    /// overlay = OVERLAY [address `=`] names {`=` names}
    pub(super) fn overlay(&mut self, at: Position) -> Outcome<Overlay> {
        let address = self.optional_count();
        if address.is_some() {
            self.expect(Sign::Equals)?;
        }
        let name = |parser: &mut Self| match parser.symbol() {
            Symbol::Constant(_) => fail(&ILLEGAL_OVERLAY, parser.span(), "an address must come first"),
            _ => parser.name(),
        };
        let mut lists = vec![self.list(name)?];
        while self.accept(Sign::Equals) {
            lists.push(self.list(name)?);
        }
        Ok(Overlay { at, address, lists })
    }
}
