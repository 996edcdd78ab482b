//! Each reader of the suite: the valid files that are damaged for it, and the commands that carry them on to a run.
//! The fuzzer uses this file too.

use std::fs;
use std::path::{Path, PathBuf};

/// The folders whose files lie beside the input.
const COMPANIONS: [&str; 2] = ["tests/readers", "tests/samples"];
/// Where valid files are sought.
const FOLDERS: [&str; 4] = ["asm", "compilers", "examples", "tests"];
const BOUNDS: &str = "--max-output 100000 --clock 0 --max-instructions";
/// A run that is cut short also shows its traceback, which reads the records for debugging.
const INSTRUCTIONS: [usize; 4] = [20_000, 20_000, 20_000, 25];

pub struct Reader {
    pub name: &'static str,
    /// How the names of its files end.
    ending: &'static str,
    /// Commands that are given once, before any input.
    setup: &'static str,
    /// Each input takes one of these. `; ` divides commands, and `@` is the input.
    ways: &'static [&'static str],
}

const fn reader(name: &'static str, ending: &'static str, ways: &'static [&'static str]) -> Reader {
    Reader { name, ending, setup: "", ways }
}

const ASSEMBLED: &[&str] = &["ferrite run @", "ferrite run @ --listing list --map map", INSPECT];
const COMPILED: &[&str] = &["ferrite run @", "ferrite run @ -O", "ferrite run @ --listing list"];
const INSPECT: &str = "ferrite inspect --run @ -o page";
const DUMP: &str = "fe-dump -Hsrdg @";
const JSON: &str = "fe-dump -Hsrtg --format json @";

pub const READERS: [Reader; 18] = [
    Reader {
        setup: "ferrite build lister.bal -o lister.mod",
        ..reader("text", ".cards", &["ferrite run lister.mod --stdin @", "ferrite job @"])
    },
    reader("bal", ".bal", ASSEMBLED),
    reader("gmap", ".gmap", ASSEMBLED),
    reader("pl360", ".pl360", &["ferrite run @", "ferrite run @ --listing list --directive $3 --directive $XREF"]),
    reader(
        "fortran",
        ".f",
        &[
            "ferrite run @",
            "ferrite run @ -O",
            "ferrite run @ --target s370",
            "ferrite run @ -O --target s370",
            "ferrite run @ --forty MAP,XREF,LSTOU,FDS,ASCII --listing list",
        ],
    ),
    reader(
        "jovial",
        ".jov",
        &["ferrite run @", "ferrite run @ -O pool.cmp", "ferrite run @ --jovial DEBUG,SYMTAB,LSTOU --listing list"],
    ),
    reader("gom", ".gom", COMPILED),
    reader("madi", ".madi", COMPILED),
    reader("job", ".job", &["ferrite job @"]),
    reader("os-deck", ".os.obj", &["ferrite run @ s370.a --map map", "fe-link -r @ -o both", DUMP, JSON]),
    reader("gcos-deck", ".gcos.obj", &["ferrite run @ h6000.a --map map", DUMP, JSON]),
    reader("elf", ".o", &["ferrite run main.os.obj @ --map map", "fe-link -r @ -o both", DUMP, JSON]),
    reader("library", ".a", &["ferrite run main.os.obj @", "ferrite run main.gcos.obj @", DUMP]),
    reader("module", ".mod", &["ferrite run @", "ferrite run @ --origin 4096", INSPECT, DUMP, JSON]),
    reader("image", ".img", &["ferrite run @", "ferrite run @ --profile", INSPECT, DUMP, JSON]),
    reader(
        "compool",
        ".cmp",
        &["ferrite run user.jov @", "ferrite run user.jov @ -O --jovial SYMTAB --listing list", DUMP, JSON],
    ),
    Reader {
        setup: "ferrite build transfers.f -o h6000.run; ferrite build transfers.f --target s370 -o s370.run",
        ..reader(
            "fortran-data",
            ".fortran-data",
            &["ferrite run h6000.run --stdin @ --file 7=@", "ferrite run s370.run --stdin @ --file 7=@"],
        )
    },
    Reader {
        setup: "ferrite build transfers.gom -o gom.run; ferrite build transfers.madi -o madi.run",
        ..reader("mts-data", ".mts-data", &["ferrite run gom.run --stdin @; ferrite run madi.run --stdin @"])
    },
];

impl Reader {
    pub fn named(name: &str) -> &'static Reader {
        READERS.iter().find(|reader| reader.name == name).expect("no reader has this name")
    }

    pub fn input_name(&self) -> String {
        format!("input{}", self.ending)
    }

    pub fn setup(&self) -> impl Iterator<Item = &str> {
        self.setup.split("; ").filter(|command| !command.is_empty())
    }

    /// The input itself chooses them, so that it alone shows a fault again.
    pub fn commands(&self, input: &[u8]) -> Vec<String> {
        let sum: usize = input.iter().map(|&byte| usize::from(byte)).sum();
        let (way, count) = (self.ways[sum % self.ways.len()], INSTRUCTIONS[sum / self.ways.len() % INSTRUCTIONS.len()]);
        let bounds =
            |command: &str| if command.starts_with("ferrite") { format!("{BOUNDS} {count}") } else { String::new() };
        way.split("; ")
            .map(|command| format!("{} {}", command.replace('@', &self.input_name()), bounds(command)))
            .collect()
    }

    /// Puts checksums right, since they would turn nearly all damage away at the door.
    pub fn seal(&self, input: &mut [u8]) {
        match self.name {
            "gcos-deck" => seal_cards(input),
            "compool" => seal_dictionary(input).unwrap_or_default(),
            _ => {}
        }
    }

    /// The project's own files for this reader, in order of name.
    pub fn valid_files(&self, root: &Path) -> Vec<PathBuf> {
        let mut files: Vec<_> = FOLDERS.iter().flat_map(|folder| files_under(&root.join(folder))).collect();
        files.retain(|path| path.to_string_lossy().ends_with(self.ending));
        files.sort();
        files
    }
}

/// Word 2 of a binary card is the sum of the other 23, with end-around carry.
fn seal_cards(mut deck: &mut [u8]) {
    const WORD: u128 = (1 << 36) - 1;
    while let Some(&first) = deck.first() {
        let line_length = || deck.iter().position(|&byte| byte == b'\n').map_or(deck.len(), |end| end + 1);
        let length = if first == b'$' { line_length() } else { 120 };
        let Some((card, rest)) = deck.split_at_mut_checked(length) else { return };
        if first != b'$' {
            let pairs =
                card[..108].chunks(9).map(|pair| pair.iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte)));
            let words: Vec<_> = pairs.flat_map(|pair| [pair >> 36, pair & WORD]).collect();
            let sum = words[2..].iter().fold(words[0], |sum, word| (sum & WORD) + (sum >> 36) + word) & WORD;
            card[..9].copy_from_slice(&(words[0] << 36 | sum).to_be_bytes()[7..]);
        }
        deck = rest;
    }
}

/// The chunk `SUM ` holds FNV-1a of the next chunk's contents.
fn seal_dictionary(file: &mut [u8]) -> Option<()> {
    let at = file.windows(4).position(|tag| tag == b"SUM ")? + 8;
    let (length, rest) = file.get(at + 8..)?.split_first_chunk()?;
    let dictionary = rest.get(..u32::from_be_bytes(*length) as usize)?;
    let sum = dictionary.iter().fold(0x811C_9DC5_u32, |sum, &byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    file[at..at + 4].copy_from_slice(&sum.to_be_bytes());
    Some(())
}

pub fn copy_companions(root: &Path, to: &Path) {
    for file in COMPANIONS.iter().flat_map(|folder| files_under(&root.join(folder))) {
        fs::copy(&file, to.join(file.file_name().unwrap())).unwrap();
    }
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().flat_map(|entry| files_under(&entry.path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}
