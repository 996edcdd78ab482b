//! From a file of decks to objects. Whatever is wrong is reported with its record's number.

use byteorder::{BigEndian, ByteOrder};

use super::*;
use crate::debug::record;
use crate::deck::{Decks, ReadError, Statement};
use crate::facts;
use crate::machine::{Address, S370};
use crate::object::{Field, Object, Part, Relocated, Relocation, Start, SymbolId, SymbolKind, Text};

/// Reads every deck of a file, and the statements among them.
pub fn read(bytes: &[u8]) -> Result<Decks, ReadError> {
    let mut decks = Decks::default();
    let mut open: Option<Reader> = None;
    for (number, record) in (1..).zip(bytes.chunks(RECORD_LENGTH)) {
        let fault = |problem| ReadError { record: number, problem };
        if record.len() < RECORD_LENGTH {
            return Err(fault(format!("the file is cut off after {} of this record's 80 bytes", record.len())));
        }
        if record[0] != OBJECT_RECORD {
            decks.statements.extend(statement(number, record, decks.objects.len()).map_err(fault)?);
            continue;
        }
        let mut reader = open.take().unwrap_or_else(|| Reader::new(record));
        reader.add(number, record).map_err(fault)?;
        if record[KIND] == END {
            decks.objects.push(reader.finish(number)?);
        } else {
            open = Some(reader);
        }
    }
    match open {
        Some(_) => Err(ReadError {
            record: bytes.len() / RECORD_LENGTH,
            problem: "the file is cut off after this record, before the deck's END record".to_owned(),
        }),
        None => Ok(decks),
    }
}

/// Blank cards and comments give nothing.
fn statement(number: usize, record: &[u8], position: usize) -> Result<Option<Statement>, String> {
    if record.iter().any(|&code| code < ebcdic::BLANK) {
        return Err(format!("it begins with X'{:02X}', where an object record has X'02'", record[0]));
    }
    let text = ebcdic::decode(&record[..DATA.end]).trim().to_owned();
    Ok((!text.is_empty() && !text.starts_with('*')).then_some(Statement { record: number, position, text }))
}

/// A deck whose END record is yet to come.
struct Reader {
    object: Object,
    /// Indexed by ESDID.
    symbols: Vec<Option<SymbolId>>,
    /// Each entry point with its section's ESDID, which may be defined after it.
    entries: Vec<(SymbolId, u32)>,
    /// The record that each symbol, piece of text and relocation came from.
    symbol_records: Vec<usize>,
    text_records: Vec<usize>,
    relocation_records: Vec<usize>,
    /// The text of the facts, in ASCII.
    facts: Vec<u8>,
    debug: Vec<u8>,
}

impl Reader {
    fn new(first_record: &[u8]) -> Self {
        let mut object = Object::new(S370);
        // The sequence number shares the columns, and the first record's is 1 or blank.
        let columns = name_of(&first_record[SEQUENCE]);
        object.name = columns.strip_suffix('1').map_or(&*columns, |rest| rest.trim_end_matches('0')).to_owned();
        Reader {
            object,
            symbols: Vec::new(),
            entries: Vec::new(),
            symbol_records: Vec::new(),
            text_records: Vec::new(),
            relocation_records: Vec::new(),
            facts: Vec::new(),
            debug: Vec::new(),
        }
    }

    fn add(&mut self, number: usize, record: &[u8]) -> Result<(), String> {
        match [record[1], record[2], record[3]] {
            ESD => self.external_symbols(record)?,
            TXT => self.text(record)?,
            RLD => self.relocations(record)?,
            END => self.end(record)?,
            SYM if record[SYM_OWNER] == FACTS => {
                self.facts.extend(data_of(record)?.iter().map(|&code| ebcdic::to_latin1(code)))
            }
            SYM if record[SYM_OWNER] == DEBUG => self.debug.extend_from_slice(data_of(record)?),
            SYM => {}
            _ => return Err(format!("its kind is X'{:06X}', not ESD, TXT, RLD, SYM or END", value_of(&record[KIND]))),
        }
        self.symbol_records.resize(self.object.symbols.len(), number);
        self.text_records.resize(self.object.text.len(), number);
        self.relocation_records.resize(self.object.relocations.len(), number);
        Ok(())
    }

    fn symbol(&self, esdid: u32) -> Result<SymbolId, String> {
        let symbol = self.symbols.get(esdid as usize).copied().flatten();
        symbol.ok_or_else(|| format!("it refers to ESDID {esdid}, which no ESD record defines"))
    }

    fn external_symbols(&mut self, record: &[u8]) -> Result<(), String> {
        let mut esdid = value_of(&record[ESDID]) as usize;
        // Some translators leave the unused end of a last ER item out of the count.
        let count = data_of(record)?.len().div_ceil(ESD_ITEM_LENGTH);
        if count > ESD_ITEMS_A_RECORD {
            return Err("it counts more than three ESD items".to_owned());
        }
        for item in record[DATA].chunks_exact(ESD_ITEM_LENGTH).take(count) {
            let kind = symbol_kind(item)?;
            let name = if item[8] == esd_type::PRIVATE_CODE { String::new() } else { name_of(&item[..NAME_LENGTH]) };
            let symbol = self.object.add_symbol(name, kind);
            if matches!(kind, SymbolKind::Section { .. } | SymbolKind::Common { .. }) {
                self.object.modes.extend(mode_flag::decode(item[12]).map(|modes| (symbol, modes)));
            }
            if item[8] == esd_type::ENTRY {
                self.entries.push((symbol, value_of(&item[14..16])));
                continue;
            }
            self.symbols.resize(self.symbols.len().max(esdid + 1), None);
            if self.symbols[esdid].replace(symbol).is_some() {
                return Err(format!("it defines ESDID {esdid} again; an END record may be missing before it"));
            }
            esdid += 1;
        }
        Ok(())
    }

    fn text(&mut self, record: &[u8]) -> Result<(), String> {
        let section = self.symbol(value_of(&record[ESDID]))?;
        let (address, bytes) = (value_of(&record[ADDRESS]), data_of(record)?);
        let continues = |piece: &&mut Text| {
            piece.section == section
                && piece.bytes.len().is_multiple_of(DATA_LENGTH)
                && piece.address.0 as usize + piece.bytes.len() == address as usize
        };
        if let Some(piece) = self.object.text.last_mut().filter(continues) {
            piece.bytes.extend_from_slice(bytes);
            // A piece that overruns its section does so in its last record.
            self.text_records.pop();
        } else {
            self.object.text.push(Text { section, address: Address(address), bytes: bytes.to_vec() });
        }
        Ok(())
    }

    fn relocations(&mut self, record: &[u8]) -> Result<(), String> {
        let cut_off = || "its count ends in the middle of an RLD item".to_owned();
        let mut words = data_of(record)?.chunks(4);
        let mut continued = None;
        while words.len() > 0 {
            let esdids = continued.or_else(|| words.next()).ok_or_else(cut_off)?;
            let Some(&[flag, high, middle, low]) = words.next() else { return Err(cut_off()) };
            continued = (flag & rld_flag::CONTINUED != 0).then_some(esdids);
            let target = || self.symbol(value_of(&esdids[..2]));
            let value = match flag & rld_flag::TYPE {
                rld_flag::A_TYPE => Relocated::Address(target()?),
                rld_flag::V_TYPE => Relocated::Call(target()?),
                rld_flag::Q_TYPE => Relocated::PseudoRegisterOffset(target()?),
                rld_flag::CXD => Relocated::PseudoRegisterTotal,
                _ => return Err(format!("an RLD item has the unknown flag X'{flag:02X}'")),
            };
            self.object.relocations.push(Relocation {
                section: self.symbol(value_of(&esdids[2..]))?,
                address: Address(value_of(&[high, middle, low])),
                field: Field::bytes((flag >> rld_flag::LENGTH_SHIFT & 3) + 1),
                value,
                subtract: flag & rld_flag::SUBTRACT != 0,
            });
        }
        Ok(())
    }

    fn end(&mut self, record: &[u8]) -> Result<(), String> {
        let is_given =
            |field: &[u8]| field.iter().any(|&code| code != ebcdic::BLANK) && field.iter().any(|&code| code != 0);
        if is_given(&record[ESDID]) {
            let address = Address(if is_given(&record[ADDRESS]) { value_of(&record[ADDRESS]) } else { 0 });
            self.object.start = Some(Start { symbol: self.symbol(value_of(&record[ESDID]))?, address });
        } else if is_given(&record[END_NAME]) {
            self.object.start = Some(Start { symbol: self.external(name_of(&record[END_NAME])), address: Address(0) });
        }
        if record[END_LENGTH.start] == 0 {
            let unknown_length = self.object.symbols.iter_mut().rev().find_map(|symbol| match &mut symbol.kind {
                SymbolKind::Section { length: length @ 0, .. } => Some(length),
                _ => None,
            });
            if let Some(length) = unknown_length {
                *length = value_of(&record[END_LENGTH]);
            }
        }
        Ok(())
    }

    fn external(&mut self, name: String) -> SymbolId {
        let kind = SymbolKind::External { weak: false };
        let known =
            self.object.symbols().find(|(_, symbol)| symbol.kind == kind && symbol.name == name).map(|(id, _)| id);
        known.unwrap_or_else(|| self.object.add_symbol(name, kind))
    }

    fn finish(mut self, end_record: usize) -> Result<Object, ReadError> {
        for &(entry, esdid) in &self.entries {
            let record = self.symbol_records[entry.index()];
            let found = self.symbol(esdid).map_err(|problem| ReadError { record, problem })?;
            if let SymbolKind::Entry { section, .. } = &mut self.object.symbols[entry.index()].kind {
                *section = found;
            }
        }
        self.object.validate().map_err(|flaw| {
            let record = match flaw.part {
                Part::Symbol(index) => self.symbol_records[index],
                Part::Text(index) => self.text_records[index],
                Part::Relocation(index) => self.relocation_records[index],
                Part::Start => end_record,
            };
            ReadError { record, problem: flaw.problem }
        })?;
        let mut facts = facts::Reader::default();
        self.facts.split(|&byte| byte == FACT_END).for_each(|card| facts.add_card(card));
        Ok(Object { facts: facts.finish(), debug: record::unpack(&self.debug, &self.object), ..self.object })
    }
}

fn symbol_kind(item: &[u8]) -> Result<SymbolKind, String> {
    let (address, length) = (Address(value_of(&item[9..12])), value_of(&item[13..16]));
    Ok(match item[8] {
        esd_type::SECTION | esd_type::PRIVATE_CODE => {
            SymbolKind::Section { origin: address, length, alignment: S370.section_alignment }
        }
        esd_type::ENTRY => SymbolKind::Entry { section: SymbolId(0), address, secondary: false },
        esd_type::EXTERNAL => SymbolKind::External { weak: false },
        esd_type::WEAK_EXTERNAL => SymbolKind::External { weak: true },
        esd_type::COMMON => SymbolKind::Common { length },
        esd_type::PSEUDO_REGISTER => SymbolKind::PseudoRegister { length, alignment: u32::from(item[12]) + 1 },
        other => return Err(format!("an ESD item has the unknown type X'{other:02X}'")),
    })
}

fn data_of(record: &[u8]) -> Result<&[u8], String> {
    let count = value_of(&record[COUNT]);
    record[DATA]
        .get(..count as usize)
        .ok_or_else(|| format!("it counts {count} bytes, and holds at most {DATA_LENGTH}"))
}

fn value_of(field: &[u8]) -> u32 {
    BigEndian::read_uint(field, field.len()) as u32
}

fn name_of(field: &[u8]) -> String {
    ebcdic::decode(field).trim_end_matches([' ', '\0']).to_owned()
}
