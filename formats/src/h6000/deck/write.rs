//! Writing a GCOS deck.

use super::card::{self, Card, Control, card_type};
use super::{
    ABSOLUTE_ALIGNMENT, AT_MULTIPLE_OF_EIGHT, Base, DEBUG_CARD, FACT_CARD, FIRST_ABSOLUTE_WORD, FIRST_RELOCATABLE_WORD,
    FIRST_SYMBOL, Loaded, Numbering, SYMBOLS_A_CARD, base64, follows, keep_last, kind,
};
use crate::debug::record;
use crate::deck::{Punch, WriteError};
use crate::facts;
use crate::h6000::{Word, bcd};
use crate::machine::{Address, H6000};
use crate::object::{Field, Object, Relocated, SymbolId, SymbolKind};

/// The preface counts two words for each in 15 bits.
const MAX_SYMBOLS: usize = (1 << 14) - 1;
const MAX_PRESET_COMMONS: u32 = 127;

/// Appends one deck. The cards of `punch` are `$` cards in ASCII.
pub fn write(object: &Object, punch: &Punch<'_>, output: &mut Vec<u8>) -> Result<(), WriteError> {
    let cards = binary_cards(object).map_err(WriteError)?;
    write_control_cards(punch.before, output);
    facts::cards(&object.facts, |card| output.extend(FACT_CARD.bytes().chain(card.bytes()).chain(*b"\n")));
    for bytes in record::pack(object).chunks(DEBUG_CARD.1) {
        output.extend(FACT_CARD.bytes().chain(DEBUG_CARD.0.bytes()));
        base64::encode(bytes, output);
        output.push(b'\n');
    }
    let name: String = object.name.chars().filter(char::is_ascii_graphic).take(8).collect();
    let date = punch.timestamp.map(|time| bcd::decode(&[bcd::date(time)])).unwrap_or_default();
    output.extend(format!("$      OBJECT  {name:45}{date}").trim_end().bytes().chain(*b"\n"));
    for (number, card) in (1..).zip(cards) {
        card.write(&format!("{name:4.4}{:04}", number % 10_000), output);
    }
    write_control_cards(punch.before_end, output);
    output.extend(b"$      DKEND\n");
    Ok(())
}

pub fn write_control_cards(cards: &[Vec<u8>], output: &mut Vec<u8>) {
    output.extend(cards.iter().flat_map(|card| card.iter().chain(b"\n")));
}

fn binary_cards(object: &Object) -> Result<Vec<Card>, String> {
    object.validate().map_err(|flaw| flaw.problem)?;
    let mut sections = object.symbols().filter(|(_, symbol)| matches!(symbol.kind, SymbolKind::Section { .. }));
    let (Some((program, section)), None) = (sections.next(), sections.next()) else {
        return Err("a GCOS deck holds exactly one program".to_owned());
    };
    let SymbolKind::Section { origin: Address(0), length, alignment } = section.kind else {
        return Err("a GCOS program is assembled from address 0".to_owned());
    };
    let numbering = Numbering::of(object);
    let words = loaded_words(object, &numbering)?;
    if alignment == ABSOLUTE_ALIGNMENT {
        return absolute_cards(object, &words);
    }
    if object.start.is_some() {
        return Err("only an absolute deck has a transfer card".to_owned());
    }
    let mut cards = preface_cards(object, &numbering, program, half(length, "the program")?, alignment)?;
    words.chunk_by(follows).for_each(|run| text_cards(run, &numbering, &mut cards));
    Ok(cards)
}

fn loaded_words(object: &Object, numbering: &Numbering<'_>) -> Result<Vec<Loaded>, String> {
    let bases: Vec<Base> = object.symbols.iter().map(|symbol| numbering.base_of(symbol)).collect();
    let block = |section: SymbolId| match bases[section.index()] {
        Base::Program => Ok(0),
        Base::Special(number @ ..=MAX_PRESET_COMMONS) => Ok(number),
        _ => Err(format!("only the program and {MAX_PRESET_COMMONS} labelled commons can have text")),
    };
    let mut words = Vec::new();
    for text in &object.text {
        let block = block(text.section)?;
        let units = (text.address.0..).zip(H6000.units(&text.bytes));
        words.extend(units.map(|(address, bits)| Loaded {
            block,
            address,
            word: Word::new(bits),
            bases: [Base::Absolute; 2],
        }));
    }
    keep_last(&mut words);
    for relocation in &object.relocations {
        let place = (block(relocation.section)?, relocation.address.0);
        let index = words.binary_search_by_key(&place, |word| (word.block, word.address)).ok();
        let side = [Field::UPPER_HALF, Field::LOWER_HALF].iter().position(|&half| half == relocation.field);
        match (index.zip(side), relocation.value) {
            (Some((index, side)), Relocated::Address(id) | Relocated::Call(id))
                if !relocation.subtract
                    && words[index].bases[side] == Base::Absolute
                    && !matches!(object.symbols[id.index()].kind, SymbolKind::Entry { .. }) =>
            {
                words[index].bases[side] = bases[id.index()];
            }
            _ => return Err(format!("the word at {:06o} needs more than one address added to a half word", place.1)),
        }
    }
    Ok(words)
}

fn absolute_cards(object: &Object, words: &[Loaded]) -> Result<Vec<Card>, String> {
    if object.symbols.len() > 1 || !object.relocations.is_empty() {
        return Err("an absolute deck has no SYMDEF, SYMREF or common".to_owned());
    }
    let mut cards = Vec::new();
    for words in words.chunk_by(follows).flat_map(|run| run.chunks(card::WORDS - FIRST_ABSOLUTE_WORD)) {
        let mut card =
            Card::new(Control { card_type: card_type::ABSOLUTE, v: 0, count: words.len(), address: words[0].address });
        card.0[FIRST_ABSOLUTE_WORD..].iter_mut().zip(words).for_each(|(place, loaded)| *place = loaded.word);
        cards.push(card);
    }
    let address = object.start.map_or(words.first().map_or(0, |first| first.address), |start| start.address.0);
    cards.push(Card::new(Control { card_type: card_type::TRANSFER, v: 0, count: 0, address }));
    Ok(cards)
}

fn preface_cards(
    object: &Object,
    numbering: &Numbering<'_>,
    program: SymbolId,
    length: u32,
    alignment: u32,
) -> Result<Vec<Card>, String> {
    let (mut pairs, mut blank_common) = (Vec::new(), 0);
    for symbol in &object.symbols {
        match symbol.kind {
            SymbolKind::Entry { section, address, secondary } if section == program => {
                pairs.push(pair(&symbol.name, address.0, if secondary { kind::SECONDARY } else { kind::PRIMARY })?);
            }
            SymbolKind::Common { length } if symbol.name.is_empty() => blank_common = half(length, "blank common")?,
            SymbolKind::Section { .. } | SymbolKind::Common { .. } | SymbolKind::External { weak: false } => {}
            _ => return Err(format!("a preface cannot describe {}", symbol.description())),
        }
    }
    for symbol in &numbering.symbols {
        let (size, kind) = symbol.kind.extent().map_or((0, kind::SYMREF), |(_, length)| (length, kind::COMMON));
        pairs.push(pair(&symbol.name, size, kind)?);
    }
    if pairs.len() > MAX_SYMBOLS {
        return Err(format!("a preface holds at most {MAX_SYMBOLS} symbols"));
    }
    let eight = if alignment > H6000.section_alignment { AT_MULTIPLE_OF_EIGHT } else { 0 };
    let groups = pairs.chunks(SYMBOLS_A_CARD).chain(pairs.is_empty().then_some(&pairs[..]));
    let cards = groups.map(|group| {
        let count = 1 + 2 * group.len();
        let mut card =
            Card::new(Control { card_type: card_type::PREFACE, v: numbering.width(), count, address: length });
        card.0[FIRST_SYMBOL - 1] = Word::from_halves(blank_common, eight | (2 * pairs.len() as u32));
        card.0[FIRST_SYMBOL..][..2 * group.len()].copy_from_slice(group.as_flattened());
        card
    });
    Ok(cards.collect())
}

fn pair(name: &str, value: u32, kind: u32) -> Result<[Word; 2], String> {
    let word = bcd::name(name).ok_or_else(|| format!("`{name}` is no name of up to six BCD characters"))?;
    Ok([word, Word::from_halves(half(value, name)?, kind)])
}

fn half(value: u32, what: &str) -> Result<u32, String> {
    if value > Word::HALF_MASK { Err(format!("{what} takes all of storage")) } else { Ok(value) }
}

/// The cards for consecutive words. A word and the one that holds its addends stay on one card.
fn text_cards(mut run: &[Loaded], numbering: &Numbering<'_>, cards: &mut Vec<Card>) {
    while let [Loaded { block, address, .. }, ..] = *run {
        let (mut card, mut count) = (Card::default(), 0);
        while let [Loaded { word, bases, .. }, ref rest @ ..] = *run {
            let ((upper, is_upper_long), (lower, is_lower_long)) =
                (numbering.encode(bases[0], word.upper()), numbering.encode(bases[1], word.lower()));
            let data = &[Word::from_halves(upper, lower), word][..1 + usize::from(is_upper_long || is_lower_long)];
            let Some(place) = card.0[FIRST_RELOCATABLE_WORD + count..].get_mut(..data.len()) else { break };
            place.copy_from_slice(data);
            card.set_code(count, bases.map(Base::code));
            (count, run) = (count + data.len(), rest);
        }
        card.0[0] = Control { card_type: card_type::RELOCATABLE + block / 64, v: block % 64, count, address }.word();
        cards.push(card);
    }
}
