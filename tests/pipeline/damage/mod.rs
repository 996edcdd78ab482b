//! Valid files of every kind, damaged at random, are refused with a message or carried on to a bounded run.
//!
//! `FERRITE_SEEDS=5000` gives each reader so many inputs, and `FERRITE_FIRST_SEED` starts elsewhere.

mod mutation;
mod readers;

use std::path::Path;
use std::process::Stdio;
use std::{env, fs};

use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use proptest::{collection, sample};

use self::readers::{READERS, Reader};
use crate::scratch::{ROOT, Scratch};

/// A panic, a compiler's fault in its own eyes, or text of a compiler's that is wrong in more than its size.
fn is_own_fault(errors: &str) -> bool {
    let is_in_compiled_text = errors.starts_with("<assembly of ") || errors.contains("in the compiled text");
    errors.contains("panicked at")
        || errors.contains("error[C01]")
        || is_in_compiled_text && !errors.contains("error[A06]")
}

fn bench(reader: &Reader) -> Scratch {
    let scratch = Scratch::new();
    readers::copy_companions(Path::new(ROOT), &scratch.path(""));
    reader.setup().for_each(|command| drop(scratch.output(command)));
    scratch
}

fn try_input(reader: &Reader, scratch: &Scratch, mut input: Vec<u8>) -> Result<(), String> {
    reader.seal(&mut input);
    fs::write(scratch.path(&reader.input_name()), &input).unwrap();
    reader.commands(&input).iter().try_for_each(|command| {
        let ran = scratch.command(command).stdin(Stdio::null()).output().unwrap();
        let errors = String::from_utf8_lossy(&ran.stderr);
        // Any status may be a program's return code, but a signal is none.
        let is_sound = ran.status.code().is_some() && !is_own_fault(&errors);
        is_sound.then_some(()).ok_or_else(|| format!("{command}: {}\n{errors}", ran.status))
    })
}

fn setting(name: &str, default: u32) -> u32 {
    env::var(name).map_or(default, |number| number.parse().unwrap())
}

fn survives_damage(names: &[&str]) {
    for reader in names.iter().map(|name| Reader::named(name)) {
        let files: Vec<_> = reader.valid_files(Path::new(ROOT)).iter().map(|path| fs::read(path).unwrap()).collect();
        let mut runner = TestRunner::new(Config {
            cases: setting("FERRITE_SEEDS", 40),
            rng_seed: RngSeed::Fixed(setting("FERRITE_FIRST_SEED", 0).into()),
            failure_persistence: None,
            max_shrink_iters: 20,
            ..Config::default()
        });
        let indexes: Vec<_> = (0..files.len()).collect();
        let strategy = (sample::select(indexes), collection::vec(any::<u64>(), 1..4));
        let damaged =
            |(file, edits): &(usize, Vec<_>)| edits.iter().copied().fold(files[*file].clone(), mutation::apply);
        let scratch = bench(reader);
        match runner.run(&strategy, |case| try_input(reader, &scratch, damaged(&case)).map_err(TestCaseError::fail)) {
            Err(TestError::Fail(reason, case)) => {
                let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(reader.input_name());
                fs::write(&kept, damaged(&case)).unwrap();
                panic!("{reason}\nthe input is {}", kept.display());
            }
            outcome => outcome.unwrap(),
        }
    }
}

#[test]
fn assembly_text() {
    survives_damage(&["bal", "gmap"]);
}

#[test]
fn sources() {
    survives_damage(&["pl360", "fortran", "jovial", "gom", "madi", "job"]);
}

#[test]
fn binary_files() {
    survives_damage(&["os-deck", "gcos-deck", "elf", "library", "module", "image", "compool"]);
}

#[test]
fn data() {
    survives_damage(&["text", "fortran-data", "mts-data"]);
}

/// Among them are the smallest inputs that once broke a reader, in `tests/readers/mended`.
#[test]
fn the_files_of_the_readers_own_folder_do_no_harm() {
    for reader in &READERS {
        let (scratch, files) = (bench(reader), reader.valid_files(Path::new(ROOT)));
        assert!(!files.is_empty(), "{} has no file", reader.name);
        for path in files.iter().filter(|path| path.starts_with(Path::new(ROOT).join("tests/readers"))) {
            assert_eq!(try_input(reader, &scratch, fs::read(path).unwrap()), Ok(()), "{}", path.display());
        }
    }
}
