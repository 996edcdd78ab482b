//! Reading GCOS decks.

use super::card::{self, Card, Control, card_type};
use super::{
    ABSOLUTE_ALIGNMENT, AT_MULTIPLE_OF_EIGHT, Base, DEBUG_CARD, FACT_CARD, FIRST_ABSOLUTE_WORD, FIRST_RELOCATABLE_WORD,
    FIRST_SYMBOL, Loaded, SYMBOLS_A_CARD, base64, follows, keep_last, kind, numbering,
};
use crate::debug::record;
use crate::deck::{Decks, ReadError, Statement};
use crate::facts;
use crate::h6000::{Word, bcd};
use crate::machine::{Address, H6000};
use crate::object::{Field, Object, Relocated, Relocation, Start, SymbolId, SymbolKind, Text};

const PROGRAM: SymbolId = SymbolId(0);

/// Reads a file of decks and the `$` cards among them.
pub fn read(mut bytes: &[u8]) -> Result<Decks, ReadError> {
    let (mut decks, mut open, mut record) = (Decks::default(), None::<OpenDeck>, 0);
    let (mut facts, mut debug) = (facts::Reader::default(), Vec::new());
    while !bytes.is_empty() {
        record += 1;
        let at = |problem: String| ReadError { record, problem };
        let Some(text) = bytes.strip_prefix(b"$") else {
            let deck = open.as_mut().ok_or_else(|| at(stray(bytes)))?;
            let (card, rest) = bytes.split_first_chunk().ok_or_else(|| at("the card is cut off".to_owned()))?;
            Card::read(card).and_then(|card| deck.add(&card)).map_err(at)?;
            bytes = rest;
            continue;
        };
        let line = text.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        bytes = &text[line.len()..];
        if let Some(card) = line.strip_prefix(&FACT_CARD.as_bytes()[1..]) {
            match card.strip_prefix(DEBUG_CARD.0.as_bytes()) {
                Some(text) => base64::decode(text.trim_ascii_end(), &mut debug),
                None => facts.add_card(card),
            }
            continue;
        }
        let text = String::from_utf8_lossy(line);
        match (text.split_whitespace().next(), open.take()) {
            (Some("OBJECT"), None) => {
                open = Some(OpenDeck::new(text.get(14..22).unwrap_or(text.get(14..).unwrap_or_default()).trim()))
            }
            (Some("OBJECT"), Some(_)) => return Err(at("the deck before this one has no $ DKEND".to_owned())),
            (Some("DKEND"), Some(deck)) => {
                let object = deck.close().map_err(at)?;
                let debug = record::unpack(&std::mem::take(&mut debug), &object);
                decks.objects.push(Object { facts: std::mem::take(&mut facts).finish(), debug, ..object })
            }
            (_, deck) => {
                open = deck;
                decks.statements.push(Statement {
                    record,
                    position: decks.objects.len(),
                    text: text.trim().to_owned(),
                });
            }
        }
    }
    open.map_or(Ok(decks), |_| Err(ReadError { record, problem: "the file ends before $ DKEND".to_owned() }))
}

/// Where the card with this number begins.
pub fn offset_of(bytes: &[u8], record: usize) -> usize {
    (1..record).fold(0, |offset, _| match bytes.get(offset..) {
        Some(rest @ [b'$', ..]) => offset + memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1),
        _ => offset + card::BYTES,
    })
}

fn stray(bytes: &[u8]) -> String {
    match crate::deck::format_of(bytes) {
        Some(format) => format!("a deck for {} follows decks for {}", format.target, H6000.name),
        None => "a card that has no $ stands outside any deck".to_owned(),
    }
}

/// A deck whose `$ DKEND` is yet to come.
struct OpenDeck {
    object: Object,
    /// V.
    width: u32,
    /// Of those that the preface announces.
    symbols_left: usize,
    /// The program, and then the labelled commons and SYMREFs by their numbers.
    numbered: Vec<SymbolId>,
    blank_common: Option<u32>,
    words: Vec<Loaded>,
    is_absolute: bool,
}

impl OpenDeck {
    fn new(name: &str) -> Self {
        let object = Object { name: name.to_owned(), ..Object::new(H6000) };
        OpenDeck {
            object,
            width: 0,
            symbols_left: 0,
            numbered: vec![PROGRAM],
            blank_common: None,
            words: Vec::new(),
            is_absolute: false,
        }
    }

    fn add(&mut self, card: &Card) -> Result<(), String> {
        let control = Control::of(card.0[0]).ok_or("the card has no control word")?;
        let is_first = self.object.symbols.is_empty();
        if is_first && control.card_type <= card_type::ABSOLUTE {
            self.is_absolute = true;
            self.add_program(ABSOLUTE_ALIGNMENT, ABSOLUTE_ALIGNMENT);
        }
        match control.card_type {
            card_type::PREFACE if is_first || self.symbols_left > 0 => self.preface(control, card),
            card_type::RELOCATABLE | card_type::RELOCATABLE_HIGH
                if !is_first && !self.is_absolute && self.symbols_left == 0 =>
            {
                self.text(card)
            }
            card_type::ABSOLUTE if self.is_absolute => {
                let mut words = (control.address..).zip(counted(&card.0[FIRST_ABSOLUTE_WORD..], control)?);
                words.try_for_each(|(address, &word)| {
                    self.load(Loaded { block: 0, address, word, bases: [Base::Absolute; 2] })
                })
            }
            card_type::TRANSFER if self.is_absolute => {
                self.object.start.get_or_insert(Start { symbol: PROGRAM, address: Address(control.address) });
                Ok(())
            }
            other => Err(format!("a card of type {other} cannot stand here")),
        }
    }

    fn add_program(&mut self, length: u32, alignment: u32) {
        self.object.add_symbol("", SymbolKind::Section { origin: Address(0), length, alignment });
    }

    fn preface(&mut self, control: Control, card: &Card) -> Result<(), String> {
        if self.object.symbols.is_empty() {
            let head = card.0[FIRST_SYMBOL - 1];
            self.add_program(
                control.address,
                if head.lower() & AT_MULTIPLE_OF_EIGHT == 0 { H6000.section_alignment } else { 8 },
            );
            (self.width, self.symbols_left) = (control.v, head.field(21, 15) as usize / 2);
            self.blank_common = Some(head.upper()).filter(|&length| length > 0);
        }
        let count = self.symbols_left.min(SYMBOLS_A_CARD);
        self.symbols_left -= count;
        for pair in card.0[FIRST_SYMBOL..].chunks_exact(2).take(count) {
            let (name, value, code) =
                (bcd::decode(&pair[..1]).trim_end().to_owned(), pair[1].upper(), pair[1].lower() & 7);
            let kind = match code {
                _ if name.is_empty() => return Err("a symbol has no name".to_owned()),
                kind::PRIMARY | kind::SECONDARY => {
                    SymbolKind::Entry { section: PROGRAM, address: Address(value), secondary: code == kind::SECONDARY }
                }
                kind::SYMREF => SymbolKind::External { weak: false },
                kind::COMMON => SymbolKind::Common { length: value },
                _ => return Err(format!("the symbol {name} is of the unknown kind {code}")),
            };
            let id = self.object.add_symbol(name, kind);
            self.numbered.extend((code >= kind::SYMREF).then_some(id));
        }
        Ok(())
    }

    /// A further control word may follow the words that one counts.
    fn text(&mut self, card: &Card) -> Result<(), String> {
        let (mut next, mut data) = (Control::of(card.0[0]), &card.0[FIRST_RELOCATABLE_WORD..]);
        let mut codes = (0..card::WORDS - FIRST_RELOCATABLE_WORD).map(|index| card.code(index));
        while let Some(control) = next {
            let high = control.card_type.checked_sub(card_type::RELOCATABLE).filter(|&high| high < 2);
            let block = control.v + 64 * high.ok_or("a further control word is not one of text")?;
            let (mut words, mut address) = (counted(data, control)?.iter().zip(codes.by_ref()), control.address);
            while let Some((&word, codes)) = words.next() {
                let (upper, lower) = (self.half(word.upper(), codes[0])?, self.half(word.lower(), codes[1])?);
                let addends = match upper.1.and(lower.1) {
                    Some(_) => word,
                    None => *words.next().ok_or("the word that holds an addend is missing")?.0,
                };
                let word = Word::from_halves(upper.1.unwrap_or(addends.upper()), lower.1.unwrap_or(addends.lower()));
                self.load(Loaded { block, address, word, bases: [upper.0, lower.0] })?;
                address += 1;
            }
            next = data.get(control.count).and_then(|&word| Control::of(word));
            data = data.get(control.count + 1..).unwrap_or_default();
        }
        Ok(())
    }

    /// What is added to a half word, and to what, unless the next data word says that.
    fn half(&mut self, half: u32, code: u8) -> Result<(Base, Option<u32>), String> {
        let Some(&base) = [Base::Absolute, Base::Program, Base::BlankCommon].get(usize::from(code)) else {
            let (number, addend) = numbering::decode(half, self.width);
            let is_known = (1..self.numbered.len()).contains(&(number as usize));
            return if is_known {
                Ok((Base::Special(number), addend))
            } else {
                Err(format!("the preface has no symbol {number}"))
            };
        };
        if base == Base::BlankCommon {
            self.blank_common.get_or_insert(0);
        }
        Ok((base, Some(half)))
    }

    fn load(&mut self, word: Loaded) -> Result<(), String> {
        let area = self.numbered.get(word.block as usize).and_then(|&id| self.object.symbol(id)?.kind.extent());
        let (_, length) = area.ok_or_else(|| format!("the preface has no labelled common {}", word.block))?;
        if word.address >= length {
            return Err(format!("text at {:06o} lies beyond the length in the preface", word.address));
        }
        self.words.push(word);
        Ok(())
    }

    fn close(self) -> Result<Object, String> {
        let OpenDeck { mut object, numbered, blank_common, mut words, .. } = self;
        if object.symbols.is_empty() || self.symbols_left > 0 {
            return Err("the deck's preface is missing or incomplete".to_owned());
        }
        let blank_common = blank_common.map(|length| object.add_symbol("", SymbolKind::Common { length }));
        keep_last(&mut words);
        if let (true, SymbolKind::Section { length, .. }) = (self.is_absolute, &mut object.symbols[0].kind) {
            *length = words.last().map_or(0, |last| last.address + 1);
        }
        for run in words.chunk_by(follows) {
            let (section, mut bytes) = (numbered[run[0].block as usize], Vec::new());
            for loaded in run {
                H6000.push_unit(&mut bytes, loaded.word.bits());
                for (base, field) in loaded.bases.into_iter().zip([Field::UPPER_HALF, Field::LOWER_HALF]) {
                    let target = match base {
                        Base::Absolute => None,
                        Base::Program => Some(PROGRAM),
                        Base::BlankCommon => blank_common,
                        Base::Special(number) => Some(numbered[number as usize]),
                    };
                    let address = Address(loaded.address);
                    object.relocations.extend(target.map(|id| Relocation {
                        section,
                        address,
                        field,
                        value: Relocated::Address(id),
                        subtract: false,
                    }));
                }
            }
            object.text.push(Text { section, address: Address(run[0].address), bytes });
        }
        Ok(object)
    }
}

fn counted(data: &[Word], control: Control) -> Result<&[Word], String> {
    data.get(..control.count).ok_or_else(|| format!("the card has no room for {} words", control.count))
}
