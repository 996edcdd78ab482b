//! Links the same modules as decks with fe-link and as ELF with GNU ld, at three sizes.
//!
//! It needs `s390x-linux-gnu-ld` and GNU `time`, and `cargo build --release --bin fe-link` first.

#[expect(dead_code, reason = "the module also makes sources for the compilers")]
mod speed;

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

use ferrite_formats::deck::{OS_DECK, Punch};
use ferrite_formats::elf;
use ferrite_formats::machine::{Address, S370};
use ferrite_formats::object::{Field, Object, Relocated, Relocation, SymbolKind, Text};

const NAMES_IN_A_MODULE: u32 = 20;
const BYTES_FOR_A_NAME: u32 = 32;

fn main() -> Result<(), Box<dyn Error>> {
    let fe_link = std::env::current_exe()?.with_file_name("../fe-link");
    let folder = std::env::temp_dir().join(format!("link-speed-{}", std::process::id()));
    fs::create_dir_all(&folder)?;
    println!(
        "| Modules | Symbols | GNU ld | fe-link | Ratio | fe-link on ELF | Ratio |\n|---|---|---|---|---|---|---|"
    );
    for modules in [2_500, 5_000, 10_000] {
        for number in 0..modules {
            let (object, mut deck) = (module(number, modules), Vec::new());
            (OS_DECK.write)(&object, &Punch::default(), &mut deck)?;
            fs::write(folder.join(format!("{number}.obj")), deck)?;
            fs::write(folder.join(format!("{number}.o")), elf::write(&object)?)?;
        }
        let link = |tool: &Path, flags: &[&str], ending: &str| -> Result<(f64, String), Box<dyn Error>> {
            let mut command = Command::new("/usr/bin/time");
            command.args(["-f", "%M", "-o", "memory"]).arg(tool).args(flags).args(["-o", "out"]).current_dir(&folder);
            let seconds = speed::median_seconds(command.args((0..modules).map(|number| format!("{number}.{ending}"))))?;
            let kilobytes: u32 = fs::read_to_string(folder.join("memory"))?.trim().parse()?;
            Ok((seconds, format!("{seconds:.3} s, {} MB", kilobytes / 1024)))
        };
        let flags = ["-m", "elf_s390", "-e", "S0", "--no-warn-rwx-segments", "-z", "noexecstack"];
        let (gnu_seconds, gnu) = link(Path::new("s390x-linux-gnu-ld"), &flags, "o")?;
        print!("| {modules} | {} | {gnu} |", modules * NAMES_IN_A_MODULE);
        for ending in ["obj", "o"] {
            let (seconds, figures) = link(&fe_link, &[], ending)?;
            print!(" {figures} | {:.1} |", gnu_seconds / seconds);
        }
        println!();
    }
    Ok(fs::remove_dir_all(&folder)?)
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
