//! ELF files. Each `.hex` here is what `s390x-linux-gnu-as -m31` made of the `.s` beside it.

use ferrite_formats::{elf, object_file};

use crate::scratch::Scratch;

const CALLER: &str = "MAIN CSECT\n ENTRY GIVEN\n USING *,15\n L 15,=V(ADDUP)\n BR 15\nGIVEN DC F'0,10,20'\n END\n";

/// Constants of every kind that ELF can express, in sections whose origins are not 0.
const CONSTANTS: &str = "FIRST CSECT\n ENTRY INNER\n EXTRN FAR\n WXTRN ABSENT\n DC F'1'
INNER DC A(INNER,LATER+2,FAR-4,ABSENT),V(FAR)\n DC X'80',AL3(LATER),A(FAR-*),Y(LATER),A(CELL)
SECOND CSECT\n DC H'2'\nLATER DC A(INNER,FAR-LATER)\n DS 3F\nAREA COM\n DS F\nCELL DS F\n END LATER\n";

fn bytes(hex: &str) -> Vec<u8> {
    let digits: String = hex.split_whitespace().collect();
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn addup() -> Vec<u8> {
    bytes(include_str!("addup.hex"))
}

#[test]
fn bal_calls_a_routine_of_gnu_as_alone_or_from_an_archive() {
    let scratch = Scratch::new().with("main.bal", CALLER).with("addup.o", addup());
    scratch.output("fe-lib create libgnu.a addup.o");
    for line in ["ferrite run main.bal addup.o", "ferrite run main.bal -l gnu --origin 0x23000"] {
        let ran = scratch.run(line);
        assert_eq!((ran.status, ran.errors.as_str()), (7 + 10 + 20, ""), "{line}");
    }
}

#[test]
fn a_module_links_to_the_same_storage_from_elf_as_from_its_deck() {
    let scratch = Scratch::new().with("one.bal", CONSTANTS).with("far.bal", "FAR CSECT\n DC 2F'9'\n END\n");
    scratch.output("fe-asm far.bal -o far.obj");
    for format in ["deck", "elf"] {
        scratch.output(&format!("fe-asm one.bal --format {format} -o one"));
        scratch.output(&format!("fe-load one far.obj --image -o {format}.img"));
    }
    assert!(scratch.read("one").starts_with(b"\x7FELF\x01\x02\x01"));
    assert_eq!(scratch.read("elf.img"), scratch.read("deck.img"));
}

#[test]
fn what_elf_cannot_say_is_refused() {
    for (data, message) in [
        ("SLOT DXD F\n DC Q(SLOT)", "ELF cannot express pseudo-register SLOT"),
        (" DC A(0-MAIN)", "neither an address nor its distance"),
        (" DC AL3(MAIN,MAIN)", "has 3 bytes and follows one directly"),
        (" PUNCH ' ENTRY MAIN'", "the card `ENTRY MAIN`"),
        (" END\nOTHER CSECT\n DC F'0'", "one module, and there are 2"),
    ] {
        Scratch::with_program("", data).fails("fe-asm main.bal --format elf -o main.o", 1, message);
    }
}

#[test]
fn a_relocation_that_cannot_be_applied_is_named() {
    let scratch = Scratch::new().with("far.o", bytes(include_str!("far.hex")));
    scratch.fails("fe-link far.o", 1, "the relocation R_390_PC32DBL cannot be applied");
}

#[test]
fn damage_is_reported_with_the_file_and_the_offset() {
    let mut wide = addup();
    wide[4] = 2;
    let scratch = Scratch::new().with("cut.o", &addup()[..30]).with("wide.o", wide).with("short.o", &addup()[..600]);
    scratch.fails("fe-link cut.o", 1, "cut.o: offset 0: the ELF header is cut off");
    scratch.fails("fe-link wide.o", 1, "wide.o: offset 4: the file is ELF64");
    let table = u32::from_be_bytes(addup()[32..36].try_into().unwrap());
    scratch.fails("fe-dump short.o", 1, &format!("short.o: offset {table}: the section headers are cut off"));
}

#[test]
fn whatever_is_read_from_a_changed_file_is_valid() {
    for place in 0..addup().len() {
        for value in [0, 1, 3, 0x7F, 0x80, 0xFF] {
            let mut file = addup();
            file[place] = value;
            for object in object_file::read(&file).into_iter().flat_map(|decks| decks.objects) {
                assert_eq!(object.validate(), Ok(()), "{value} at {place}");
            }
        }
        assert!(elf::read(&addup()[..place]).is_err());
    }
}
