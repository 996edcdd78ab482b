//! From an object to its deck.

use std::ops::Range;

use super::*;
use crate::debug::record;
use crate::deck::{Punch, WriteError};
use crate::facts;
use crate::machine::{Address, S370};
use crate::object::{Field, Object, Relocated, Relocation, Start, Symbol, SymbolId, SymbolKind};
use crate::time::Timestamp;

type Record = [u8; RECORD_LENGTH];

/// Appends the deck of `object` to `output`.
pub fn write(object: &Object, punch: &Punch<'_>, output: &mut Vec<u8>) -> Result<(), WriteError> {
    object.validate().map_err(|flaw| WriteError(flaw.problem))?;
    let mut writer = Writer { object, esdids: number_symbols(object)?, output, records: 0 };
    writer.cards(punch.before);
    writer.additions();
    writer.symbols()?;
    writer.text();
    writer.relocations()?;
    writer.cards(punch.before_end);
    writer.end(punch.timestamp)
}

/// The ESDID of each symbol. An entry point takes none, and stands for its section.
fn number_symbols(object: &Object) -> Result<Vec<u16>, WriteError> {
    let mut last = 0_u16;
    let mut esdids = vec![0; object.symbols.len()];
    for (symbol, esdid) in object.symbols.iter().zip(&mut esdids) {
        if !matches!(symbol.kind, SymbolKind::Entry { .. }) {
            last = last.checked_add(1).ok_or_else(|| WriteError("it has more than 65535 external symbols".into()))?;
            *esdid = last;
        }
    }
    for (index, symbol) in object.symbols.iter().enumerate() {
        if let SymbolKind::Entry { section, .. } = symbol.kind {
            esdids[index] = esdids[section.index()];
        }
    }
    Ok(esdids)
}

struct Writer<'a> {
    object: &'a Object,
    esdids: Vec<u16>,
    output: &'a mut Vec<u8>,
    records: u32,
}

impl Writer<'_> {
    fn esdid(&self, symbol: SymbolId) -> u32 {
        self.esdids[symbol.index()].into()
    }

    fn cards(&mut self, cards: &[Vec<u8>]) {
        for card in cards {
            self.output.extend(card.iter().copied().chain([ebcdic::BLANK; RECORD_LENGTH]).take(RECORD_LENGTH));
        }
    }

    /// SYM records stand before the ESD, and a linkage editor passes over them unless it is told TEST.
    fn additions(&mut self) {
        let mut text = Vec::new();
        facts::cards(&self.object.facts, |card| text.extend(card.bytes().chain([FACT_END]).map(ebcdic::from_latin1)));
        for (owner, bytes) in [(FACTS, text), (DEBUG, record::pack(self.object))] {
            for data in bytes.chunks(DATA_LENGTH) {
                let mut record = data_record(SYM, data);
                record[SYM_OWNER].copy_from_slice(&owner);
                self.punch(record);
            }
        }
    }

    fn symbols(&mut self) -> Result<(), WriteError> {
        let symbols: Vec<_> = self.object.symbols().collect();
        for group in symbols.chunks(ESD_ITEMS_A_RECORD) {
            let items = group.iter().map(|&(id, symbol)| self.esd_item(id, symbol)).collect::<Result<Vec<_>, _>>()?;
            let mut record = data_record(ESD, items.as_flattened());
            if let Some(&(id, _)) = group.iter().find(|(_, symbol)| !matches!(symbol.kind, SymbolKind::Entry { .. })) {
                put(&mut record, ESDID, self.esdid(id));
            }
            self.punch(record);
        }
        Ok(())
    }

    fn esd_item(&self, id: SymbolId, symbol: &Symbol) -> Result<[u8; ESD_ITEM_LENGTH], WriteError> {
        let (kind, Address(address), length) = match symbol.kind {
            SymbolKind::Section { origin, length, .. } => {
                (if symbol.name.is_empty() { esd_type::PRIVATE_CODE } else { esd_type::SECTION }, origin, Some(length))
            }
            SymbolKind::Common { length } => (esd_type::COMMON, Address(0), Some(length)),
            SymbolKind::Entry { section, address, .. } => (esd_type::ENTRY, address, Some(self.esdid(section))),
            SymbolKind::External { weak: false } => (esd_type::EXTERNAL, Address(0), None),
            SymbolKind::External { weak: true } => (esd_type::WEAK_EXTERNAL, Address(0), None),
            SymbolKind::PseudoRegister { length, .. } => (esd_type::PSEUDO_REGISTER, Address(0), Some(length)),
        };
        let space = S370.address_space();
        let end = u64::from(address) + if kind == esd_type::ENTRY { 0 } else { length.map_or(0, u64::from) };
        if end > space || u64::from(address.max(length.unwrap_or(0))) >= space {
            return Err(WriteError(format!("{} does not fit in 24-bit addresses", symbol.description())));
        }
        let mut item = [ebcdic::BLANK; ESD_ITEM_LENGTH];
        item[..NAME_LENGTH].copy_from_slice(&encode_name(&symbol.name)?);
        item[8] = kind;
        put(&mut item, 9..12, address);
        if let SymbolKind::PseudoRegister { alignment, .. } = symbol.kind {
            item[12] = (alignment - 1) as u8;
        }
        if let Ok(index) = self.object.modes.binary_search_by_key(&id, |&(section, _)| section) {
            item[12] = mode_flag::encode(self.object.modes[index].1);
        }
        if let Some(length) = length {
            put(&mut item, 13..16, length);
        }
        Ok(item)
    }

    fn text(&mut self) {
        for piece in &self.object.text {
            for (address, bytes) in (piece.address.0..).step_by(DATA_LENGTH).zip(piece.bytes.chunks(DATA_LENGTH)) {
                let mut record = data_record(TXT, bytes);
                put(&mut record, ADDRESS, address);
                put(&mut record, ESDID, self.esdid(piece.section));
                self.punch(record);
            }
        }
    }

    /// Items go by the section that holds them, then by their target, so that most can omit their ESDIDs.
    fn relocations(&mut self) -> Result<(), WriteError> {
        let item = |relocation: &Relocation| {
            let target = relocation.value.symbol().map_or(0, |symbol| self.esdid(symbol));
            Ok(((self.esdid(relocation.section), target), relocation.address, flag_of(relocation)?))
        };
        let mut items = self.object.relocations.iter().map(item).collect::<Result<Vec<_>, WriteError>>()?;
        items.sort_by_key(|&(esdids, address, _)| (esdids, address));

        let mut data = Vec::with_capacity(DATA_LENGTH);
        let mut previous = None;
        for (esdids @ (section, target), Address(address), flag) in items {
            if data.len() + if previous == Some(esdids) { 4 } else { 8 } > DATA_LENGTH {
                self.punch(data_record(RLD, &data));
                data.clear();
                previous = None;
            }
            if previous.replace(esdids) == Some(esdids) {
                let last_flag = data.len() - 4;
                data[last_flag] |= rld_flag::CONTINUED;
            } else {
                data.extend((target << 16 | section).to_be_bytes());
            }
            data.extend((u32::from(flag) << 24 | address).to_be_bytes());
        }
        if !data.is_empty() {
            self.punch(data_record(RLD, &data));
        }
        Ok(())
    }

    fn end(&mut self, timestamp: Option<Timestamp>) -> Result<(), WriteError> {
        let mut record = blank_record(END);
        if let Some(Start { symbol, address }) = self.object.start {
            let Symbol { name, kind } = &self.object.symbols[symbol.index()];
            if matches!(kind, SymbolKind::External { .. }) && address == Address(0) {
                record[END_NAME].copy_from_slice(&encode_name(name)?);
            } else {
                put(&mut record, ADDRESS, address.0);
                put(&mut record, ESDID, self.esdid(symbol));
            }
        }
        let (version, level) = (env!("CARGO_PKG_VERSION_MAJOR"), env!("CARGO_PKG_VERSION_MINOR"));
        let date = timestamp.map(|time| format!("{:02}{:03}", time.year % 100, time.day_of_year())).unwrap_or_default();
        put_text(&mut record[END_TRANSLATOR], &format!("1FERRITE   {version:0>2}{level:0>2}{date}"));
        self.punch(record);
        Ok(())
    }

    /// Numbers a record, in the columns that the deck's name leaves free, and adds it.
    fn punch(&mut self, mut record: Record) {
        self.records += 1;
        let mut number = self.records;
        for column in record[SEQUENCE].iter_mut().rev() {
            *column = ebcdic::from_latin1(b'0' + (number % 10) as u8);
            number /= 10;
        }
        put_text(&mut record[SEQUENCE], &self.object.name);
        self.output.extend(record);
    }
}

fn flag_of(relocation: &Relocation) -> Result<u8, WriteError> {
    let length = relocation.field.units;
    if !(1..=4).contains(&length) || relocation.field != Field::bytes(length) {
        return Err(WriteError("only constants of 1 to 4 whole bytes can be relocated".into()));
    }
    let kind = match relocation.value {
        Relocated::Address(_) => rld_flag::A_TYPE,
        Relocated::Call(_) => rld_flag::V_TYPE,
        Relocated::PseudoRegisterOffset(_) => rld_flag::Q_TYPE,
        Relocated::PseudoRegisterTotal => rld_flag::CXD,
    };
    Ok(kind | (length - 1) << rld_flag::LENGTH_SHIFT | if relocation.subtract { rld_flag::SUBTRACT } else { 0 })
}

fn blank_record(kind: [u8; 3]) -> Record {
    let mut record = [ebcdic::BLANK; RECORD_LENGTH];
    record[0] = OBJECT_RECORD;
    record[KIND].copy_from_slice(&kind);
    record
}

fn data_record(kind: [u8; 3], data: &[u8]) -> Record {
    let mut record = blank_record(kind);
    put(&mut record, COUNT, data.len() as u32);
    record[DATA][..data.len()].copy_from_slice(data);
    record
}

fn put(record: &mut [u8], field: Range<usize>, value: u32) {
    let unused = 4 - field.len();
    record[field].copy_from_slice(&value.to_be_bytes()[unused..]);
}

fn put_text(columns: &mut [u8], text: &str) {
    for (column, character) in columns.iter_mut().zip(text.chars()) {
        *column = ebcdic::from_char(character).unwrap_or(ebcdic::BLANK);
    }
}

fn encode_name(name: &str) -> Result<[u8; NAME_LENGTH], WriteError> {
    let codes = ebcdic::encode(&format!("{name:NAME_LENGTH$}")).ok().and_then(|codes| codes.try_into().ok());
    codes.ok_or_else(|| WriteError(format!("the external name {name} is not 8 EBCDIC characters or fewer")))
}
