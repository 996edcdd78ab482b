//! From a module to what it leaves in storage.

use ferrite_backend::{Emit, Options};
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::h6000::Word;
use ferrite_formats::machine::{Address, Target};
use ferrite_formats::program::Program;
use ferrite_formats::source::Sources;
use ferrite_ir::Module;
use ferrite_link::{Inputs, Rules};

const ORIGIN: u32 = 0x1000;
/// Where the program returns to, and finds an instruction that stops the processor.
const EXIT: u32 = 0x200;
const BUDGET: u64 = 20_000_000;

pub struct Run {
    pub output: Vec<i128>,
    pub instructions: u64,
    pub assembly: String,
}

pub fn text(module: &Module, optimize: bool, emit: Emit) -> String {
    ferrite_backend::generate(vec![module.clone()], &Sources::default(), &Options { optimize, emit }).unwrap()
}

pub fn run(module: &Module, optimize: bool, count: usize) -> Run {
    let assembly = text(module, optimize, Emit::Assembly);
    let program = build(module.target(), &assembly);
    let out = ORIGIN + program.symbols.iter().find(|symbol| symbol.name == "OUT").unwrap().offset.0;
    let outcome =
        if module.target() == Target::S370 { run_s370(&program, out, count) } else { run_h6000(&program, out, count) };
    let (output, instructions) = outcome.unwrap_or_else(|stop| panic!("{stop}\n{assembly}"));
    Run { output, instructions, assembly }
}

fn build(target: Target, assembly: &str) -> Program {
    let (mut sources, mut diagnostics, mut inputs) = (Sources::default(), Diagnostics::default(), Inputs::default());
    let file = sources.add_text("test", assembly).unwrap();
    let (object, rules) = match target {
        Target::S370 => (
            ferrite_bal::assemble(&mut sources, &file, &Default::default(), &mut diagnostics).modules.remove(0).object,
            Rules::LINKAGE_EDITOR,
        ),
        Target::H6000 => (
            ferrite_gmap::assemble(&file, &Default::default(), &mut diagnostics).modules.remove(0).object,
            Rules::GENERAL_LOADER,
        ),
    };
    inputs.add_object("test", object, &mut diagnostics);
    let linked = ferrite_link::link(inputs, &rules, &Default::default(), &mut diagnostics);
    assert!(diagnostics.is_empty(), "{assembly}\n{}", diagnostics.render(&sources));
    ferrite_loader::load(linked.unwrap().module, Address(ORIGIN)).unwrap().program
}

fn run_s370(program: &Program, out: u32, count: usize) -> Result<(Vec<i128>, u64), String> {
    use ferrite_s370::{Processor, Psw, Stop};
    let mut processor = Processor::new(1 << 22);
    processor.storage_mut().write(ORIGIN, &program.text).unwrap();
    processor.storage_mut().write(EXIT, &[0x0A, 3]).unwrap();
    let entry = ORIGIN + program.entry.0;
    let registers = [0, 0, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 0x300, EXIT, entry];
    *processor.gpr_mut() = registers;
    processor.set_psw(Psw { address: entry, condition_code: 0, program_mask: 0 });
    let mut free = 1 << 21;
    loop {
        match processor.run(BUDGET) {
            Stop::SupervisorCall { number: 3, .. } => break,
            Stop::SupervisorCall { number: 10, .. } => {
                processor.gpr_mut()[1] = free;
                free += processor.gpr()[0].next_multiple_of(8);
            }
            other => return Err(format!("{other:?}")),
        }
    }
    assert_eq!(processor.gpr()[2..14], registers[2..14]);
    let output =
        (out..).step_by(4).take(count).map(|address| (processor.storage().word(address).unwrap() as i32).into());
    Ok((output.collect(), processor.instruction_count()))
}

fn run_h6000(program: &Program, out: u32, count: usize) -> Result<(Vec<i128>, u64), String> {
    use ferrite_h6000::{Processor, Registers, Stop};
    let mut processor = Processor::new(1 << 18);
    for (address, word) in (ORIGIN..).zip(program.machine.units(&program.text)) {
        processor.memory_mut().write(address, Word::new(word)).unwrap();
    }
    processor.memory_mut().write(EXIT, Word::new(0o000007_001000)).unwrap();
    let x = [0, EXIT, 2, 3, 4, 5, 6, 7];
    processor.set_registers(Registers { ic: ORIGIN + program.entry.0, x, ..Registers::default() });
    match processor.run(BUDGET) {
        Stop::MasterModeEntry { address: EXIT, .. } => assert_eq!(processor.registers().x[2..], x[2..]),
        other => return Err(format!("{other:?}")),
    }
    let output = (out..).take(count).map(|address| processor.memory().read(address).unwrap().signed().into());
    Ok((output.collect(), processor.instruction_count()))
}
