//! Gives each of libFuzzer's inputs to the reader that `FERRITE_READER` names, by the tools' own command lines.
//! It works in the folder `work` and seeds the folder `corpus`, both below `FERRITE_FUZZ_FOLDER`.

#![no_main]

#[path = "../tests/pipeline/damage/mutation.rs"]
mod mutation;
#[path = "../tests/pipeline/damage/readers.rs"]
mod readers;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs};

use ferrite::commands::{driver, dump, link};
use ferrite_formats::compool::Compool;
use ferrite_formats::image::Image;
use ferrite_formats::machine::Target;
use ferrite_formats::module::Module;
use ferrite_formats::source::{Encoding, SourceFile};
use ferrite_formats::{library, object_file};
use readers::Reader;

static READER: LazyLock<&Reader> = LazyLock::new(|| Reader::named(&env::var("FERRITE_READER").unwrap()));

libfuzzer_sys::fuzz_target!(init: prepare(), |input: &[u8]| {
    let mut input = input.to_vec();
    READER.seal(&mut input);
    if is_worth_a_command(&input) {
        fs::write(READER.input_name(), &input).unwrap();
        READER.commands(&input).iter().for_each(|command| obey(command));
    }
});

// libFuzzer's own changes know no words or numbers, so most of them end at the first check of syntax.
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, room: usize, seed: u32| {
    if seed.is_multiple_of(3) {
        return libfuzzer_sys::fuzzer_mutate(data, size, room);
    }
    let changed = mutation::apply(data[..size].to_vec(), BuildHasherDefault::<DefaultHasher>::new().hash_one(seed));
    let size = changed.len().min(room);
    data[..size].copy_from_slice(&changed[..size]);
    size
});

fn prepare() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let folder = PathBuf::from(env::var_os("FERRITE_FUZZ_FOLDER").unwrap());
    let [work, corpus] = ["work", "corpus"].map(|name| folder.join(name));
    let is_new = !work.exists();
    if is_new {
        [&work, &corpus].into_iter().try_for_each(fs::create_dir_all).unwrap();
        readers::copy_companions(&root, &work);
        for (number, file) in READER.valid_files(&root).iter().enumerate() {
            fs::copy(file, corpus.join(format!("valid-{number}"))).unwrap();
        }
    }
    env::set_current_dir(work).unwrap();
    READER.setup().filter(|_| is_new).for_each(obey);
}

/// Most damaged binary files are refused at once, and a command line would take a hundred times as long to say so.
fn is_worth_a_command(input: &[u8]) -> bool {
    let machines = Target::ALL.map(Target::machine);
    match READER.name {
        "os-deck" | "gcos-deck" | "elf" => object_file::read(input).is_ok(),
        "library" => library::read(input).is_ok(),
        "module" => Module::read(input, &machines).is_ok(),
        "image" => Image::read(input, &machines).is_ok(),
        "compool" => Compool::from_bytes(input).is_ok(),
        "text" => {
            let encodings = [Encoding::Detect, Encoding::Utf8, Encoding::Utf16, Encoding::Latin1, Encoding::Ebcdic];
            let decoded = encodings.map(|encoding| SourceFile::decode("", input.to_vec(), encoding));
            decoded.iter().flatten().for_each(|file| file.cards().for_each(|card| drop(file.line_text(card.line))));
            decoded[0].is_ok()
        }
        _ => true,
    }
}

fn obey(command: &str) {
    let words = command.split_whitespace().map(Into::into);
    match command.split(' ').next() {
        Some("fe-dump") => dump::main_with(words),
        Some("fe-link") => link::main_with(words),
        _ => driver::main_with(words),
    };
}
