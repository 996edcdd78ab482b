//! The listing's tables: external symbols, relocations and the cross-references.

use ferrite_asm_core::report::StatementNumber;
use ferrite_formats::ebcdic;
use ferrite_formats::object::{Object, Relocated, SymbolId, SymbolKind};
use ferrite_formats::source::text_of;
use rustc_hash::FxHashMap;

use super::render::Sheet;
use crate::assembler::Assembler;

const REFERENCE_HEADING: &str = "SYMBOL    LEN   VALUE   DEFN    REFERENCES";

/// Each symbol's ESDID. An entry point has none.
fn identifiers(object: &Object) -> impl Fn(SymbolId) -> u32 {
    let counted = object.symbols.iter().scan(0, |count, symbol| {
        *count += u32::from(!matches!(symbol.kind, SymbolKind::Entry { .. }));
        Some(*count)
    });
    let identifiers: Vec<u32> = counted.collect();
    move |SymbolId(index)| identifiers[index as usize]
}

pub fn external_symbols(sheet: &mut Sheet<'_>, object: &Object) {
    let esdid = identifiers(object);
    sheet.begin_part("EXTERNAL SYMBOL DICTIONARY", "SYMBOL   TYPE  ID   ADDR  LENGTH LDID");
    for (id, symbol) in object.symbols() {
        let sized =
            |kind: &str, address: u32, length: u32| format!("{kind}  {:04X} {address:06X} {length:06X}", esdid(id));
        let facts = match symbol.kind {
            SymbolKind::Section { origin, length, .. } => {
                sized(if symbol.name.is_empty() { "PC" } else { "SD" }, origin.0, length)
            }
            SymbolKind::Common { length } => sized("CM", 0, length),
            SymbolKind::PseudoRegister { length, alignment } => sized("XD", alignment - 1, length),
            SymbolKind::External { weak } => format!("{}  {:04X}", if weak { "WX" } else { "ER" }, esdid(id)),
            SymbolKind::Entry { section, address, .. } => {
                format!("LD       {:06X}        {:04X}", address.0, esdid(section))
            }
        };
        sheet.pages.line(&format!("{:8}  {facts}", symbol.name));
    }
}

pub fn relocations(sheet: &mut Sheet<'_>, object: &Object) {
    let esdid = identifiers(object);
    sheet.begin_part("RELOCATION DICTIONARY", "POS.ID   REL.ID   FLAGS   ADDRESS");
    let mut relocations: Vec<_> = object.relocations.iter().collect();
    relocations.sort_by_key(|relocation| (relocation.section, relocation.value.symbol()));
    for relocation in relocations {
        let kind = match relocation.value {
            Relocated::Address(_) => 0x00,
            Relocated::Call(_) => 0x10,
            Relocated::PseudoRegisterOffset(_) => 0x20,
            Relocated::PseudoRegisterTotal => 0x30,
        };
        let flags = kind | (relocation.field.units - 1) << 2 | u8::from(relocation.subtract) << 1;
        let (position, target) = (esdid(relocation.section), relocation.value.symbol().map_or(0, &esdid));
        sheet
            .pages
            .line(&format!(" {position:04X}     {target:04X}      {flags:02X}     {:06X}", relocation.address.0));
    }
}

pub fn cross_reference(sheet: &mut Sheet<'_>, assembler: &Assembler) {
    let names = &assembler.core.names;
    let mut rows = assembler.core.symbols.cross_reference();
    rows.sort_by_cached_key(|(symbol, _)| {
        names.bytes(symbol.name).iter().map(|&letter| ebcdic::from_latin1(letter)).collect::<Vec<_>>()
    });
    sheet.begin_part("CROSS-REFERENCE", REFERENCE_HEADING);
    for (symbol, mut uses) in rows {
        // What is read ahead belongs to no statement.
        uses.retain(|&statement| statement != StatementNumber::default());
        sheet.pages.references(
            &names.text(symbol.name),
            8,
            &facts(symbol.attributes.length, symbol.value.offset, symbol.site.number),
            uses.iter().map(|number| number.0),
        );
    }
}

pub fn literal_cross_reference(sheet: &mut Sheet<'_>, assembler: &Assembler) {
    let mut uses: FxHashMap<_, Vec<_>> = FxHashMap::default();
    assembler.pools.uses().for_each(|(id, statement)| uses.entry(id).or_default().push(statement));
    let mut literals: Vec<_> = assembler.pools.literals.iter().collect();
    literals.sort_by_key(|(_, literal)| literal.details.number);
    sheet.begin_part("LITERAL CROSS-REFERENCE", REFERENCE_HEADING);
    for (id, literal) in literals {
        let address = literal.location.map_or(0, |location| assembler.core.areas.value_of(location).offset);
        let facts = facts(literal.details.attributes.length, address, literal.details.number);
        sheet.pages.references(
            &format!("={}", text_of(&literal.details.text)),
            8,
            &facts,
            uses.remove(&id).unwrap_or_default().iter().map(|number| number.0),
        );
    }
}

fn facts(length: u32, value: i64, StatementNumber(definition): StatementNumber) -> String {
    format!("{length:05} {:08X} {definition:05}", value as u32)
}
