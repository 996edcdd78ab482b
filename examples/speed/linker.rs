//! The same modules as decks with fe-link and as ELF with GNU ld, at three sizes.

use ferrite_formats::deck::{OS_DECK, Punch};
use ferrite_formats::elf;
use ferrite_formats::machine::{Address, S370};
use ferrite_formats::object::{Field, Object, Relocated, Relocation, SymbolKind, Text};

use crate::bench::{Bench, Result, heading};

const NAMES_IN_A_MODULE: u32 = 20;
const BYTES_FOR_A_NAME: u32 = 32;

pub fn run(bench: &Bench) -> Result {
    heading(&["Modules", "Symbols", "GNU ld", "fe-link", "Ratio", "fe-link on ELF", "Ratio"]);
    for modules in [2_500, 5_000, 10_000] {
        for number in 0..modules {
            let (object, mut deck) = (module(number, modules), Vec::new());
            (OS_DECK.write)(&object, &Punch::default(), &mut deck)?;
            bench.write(&format!("m{number:05}.obj"), deck)?;
            bench.write(&format!("m{number:05}.elf"), elf::write(&object)?)?;
        }
        let gnu = "s390x-linux-gnu-ld -m elf_s390 -e S0 --no-warn-rwx-segments -z noexecstack -o out m*.elf";
        let lines = [gnu, "fe-link -o out m*.obj", "fe-link -o out m*.elf"];
        let (times, sizes) = (bench.seconds(lines)?, lines.map(|line| bench.megabytes(line)));
        print!("| {modules} | {} |", modules * NAMES_IN_A_MODULE);
        for (index, (seconds, megabytes)) in times.into_iter().zip(sizes).enumerate() {
            print!(" {seconds:.3} s, {:.0} MB |", megabytes?);
            if index > 0 {
                print!(" {:.1} |", times[0] / seconds);
            }
        }
        println!();
    }
    Ok(())
}

/// Defines its share of the names, and refers to as many that are scattered over the other modules.
/// The section has no name, so in ELF it is the plain `.text` that GNU ld is used to.
fn module(number: u32, modules: u32) -> Object {
    let (mut object, first, length) =
        (Object::new(S370), number * NAMES_IN_A_MODULE, NAMES_IN_A_MODULE * BYTES_FOR_A_NAME);
    let section = object.add_symbol("", SymbolKind::Section { origin: Address(0), length, alignment: 8 });
    let mut bytes = vec![0x07; length as usize];
    for index in 0..NAMES_IN_A_MODULE {
        let address = Address(index * BYTES_FOR_A_NAME);
        object.add_symbol(format!("S{}", first + index), SymbolKind::Entry { section, address, secondary: false });
        let other = (number + 1 + (first + index) * 7919 % (modules - 1)) % modules;
        let name = format!("S{}", other * NAMES_IN_A_MODULE + index);
        let value = Relocated::Call(object.add_symbol(name, SymbolKind::External { weak: false }));
        object.relocations.push(Relocation { section, address, field: Field::bytes(4), value, subtract: false });
        bytes[address.0 as usize..][..4].fill(0);
    }
    object.text.push(Text { section, address: Address(0), bytes });
    object
}
