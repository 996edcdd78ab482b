//! What an assembly tells the linker.

use ferrite_formats::ebcdic;
use ferrite_formats::machine::Address;
use ferrite_formats::object::{AddressingMode, Modes, Object, Relocated, Start, SymbolId, SymbolKind};

use crate::{image, object, run};

fn symbols(object: &Object) -> Vec<String> {
    let describe = |kind| match kind {
        SymbolKind::Section { origin, length, .. } => format!("SD {} {length}", origin.0),
        SymbolKind::Common { length } => format!("CM {length}"),
        SymbolKind::Entry { section, address, .. } => format!("LD {} in {}", address.0, section.0),
        SymbolKind::External { weak } => if weak { "WX" } else { "ER" }.to_owned(),
        SymbolKind::PseudoRegister { length, alignment } => format!("XD {length} {alignment}"),
    };
    object.symbols.iter().map(|symbol| format!("{} {}", symbol.name, describe(symbol.kind))).collect()
}

fn relocations(object: &Object) -> Vec<String> {
    let describe = |relocation: &ferrite_formats::object::Relocation| {
        let kind = match relocation.value {
            Relocated::Address(_) => "A",
            Relocated::Call(_) => "V",
            Relocated::PseudoRegisterOffset(_) => "Q",
            Relocated::PseudoRegisterTotal => "CXD",
        };
        let name = relocation.value.symbol().map_or("", |id| &object.symbol(id).unwrap().name);
        let sign = if relocation.subtract { '-' } else { '+' };
        format!("{} {sign}{kind}{}({name})", relocation.address.0, relocation.field.units)
    };
    object.relocations.iter().map(describe).collect()
}

#[test]
fn sections_stack_on_doublewords_and_can_be_resumed() {
    let object = object(
        "ONE START 16\n DC X'01'\nTWO CSECT\n ENTRY HERE,TWO,HERE\n DS H\nHERE DC A(ONE)\nMAP DSECT\n DC F'9'\n \
         COM\n DS 3F\nPOOL COM\n DS D\nONE CSECT\n DC 8X'02'\n CSECT\n DS X\n END HERE",
    );
    assert_eq!(symbols(&object), ["ONE SD 16 9", "TWO SD 32 8", "HERE LD 36 in 1", " CM 12", "POOL CM 8", " SD 40 1"]);
    assert_eq!(&image(&object)[32..], format!("01{}{}000000000010", "02".repeat(8), "..".repeat(9)));
    assert_eq!(object.start, Some(Start { symbol: SymbolId(1), address: Address(36) }));
}

#[test]
fn each_address_in_a_constant_is_relocated() {
    let object = object(
        "P CSECT\n EXTRN FAR\n DC V(MAYBE,Long_Routine)\n WXTRN MAYBE\n DC A(FAR+4,FAR-P,P+P,*-P,FIELD),AL3(P),Y(P)\n \
         CCW 1,P+2,X'20',80\nMAP DSECT\n DS F\nFIELD DS F\n END",
    );
    assert_eq!(symbols(&object), ["P SD 0 48", "FAR ER", "MAYBE WX", "LONG_ROU ER"]);
    let expected = [
        "0 +V4(MAYBE)",
        "4 +V4(LONG_ROU)",
        "8 +A4(FAR)",
        "12 +A4(FAR)",
        "12 -A4(P)",
        "16 +A4(P)",
        "16 +A4(P)",
        "28 +A3(P)",
        "32 +A2(P)",
        "41 +A3(P)",
    ];
    assert_eq!(relocations(&object), expected);
    assert!(image(&object).ends_with("0100000220000050"));
}

#[test]
fn pseudo_registers_come_from_dxd_and_dsect() {
    let object = object("P CSECT\nSLOT DXD 3H\n DC Q(SLOT),QL2(MAP)\n CXD\nMAP DSECT\n DS 5F\n END");
    assert_eq!(symbols(&object), ["P SD 0 12", "SLOT XD 6 2", "MAP XD 20 8"]);
    assert_eq!(relocations(&object), ["0 +Q4(SLOT)", "4 +Q2(MAP)", "8 +CXD4()"]);
}

#[test]
fn an_equate_before_any_section_opens_private_code() {
    assert_eq!(symbols(&object("R1 EQU 1\nP CSECT\n BR R1\n END")), [" SD 0 0", "P SD 0 2"]);
}

#[test]
fn modes_and_the_deck_name_reach_the_object() {
    let object = object("DECK TITLE 'T'\nP AMODE 31\nP CSECT\nP RMODE ANY\n END");
    assert_eq!(object.modes, [(SymbolId(0), Modes { addressing: AddressingMode::Bits31, resides_anywhere: true })]);
    assert_eq!(object.name, "DECK");
}

#[test]
fn punched_cards_stand_before_or_within_the_deck() {
    let module = run(" PUNCH ' ENTRY ''&SYSPARM'''\nP CSECT\n REPRO\nANY &TEXT\n END").assembled.modules.remove(0);
    let card = |text: &str| ebcdic::encode(&format!("{text:80}")).unwrap();
    assert_eq!((module.cards.before, module.cards.after), (vec![card(" ENTRY 'DEBUG'")], vec![card("ANY &TEXT")]));
}

#[test]
fn a_file_may_hold_several_assemblies_and_stray_text_draws_a_warning() {
    let run = run("A CSECT\nX DC X'01'\n END\n* between\nB CSECT\nX DC X'02'\n END\n/*\n");
    assert_eq!(run.assembled.modules.iter().map(|module| image(&module.object)).collect::<Vec<_>>(), ["01", "02"]);
    assert!(run.messages.starts_with("test.bal:8:1: warning[B16]"), "{}", run.messages);
}

#[test]
fn ictl_moves_the_columns() {
    let source = format!(" ICTL 5,41,10\n0001{:37}X\n0002     A'\n0003 END", format!(" DC C'{}", "A".repeat(31)));
    assert_eq!(image(&object(&source)), "C1".repeat(32));
}

#[test]
fn iseq_finds_a_card_out_of_order() {
    let card = |text: &str, number: u32| format!("{text:72}{number:08}\n");
    let run = run(&[card(" ISEQ 73,80", 10), card(" DS F", 30), card(" DS F", 20), card(" END", 40)].concat());
    assert!(
        run.messages.starts_with("test.bal:3:73: warning[B15]") && run.diagnostics.iter().len() == 1,
        "{}",
        run.messages
    );
}
