//! Builds modules, and runs their code on the bare processors.

mod features;
mod machines;
mod model;
mod passes;
mod random;

use ferrite_formats::machine::Target;
use ferrite_ir::{Builder, DataId, Module, Place, Storage, Type, Value};

/// A main program that leaves integers in the exported array OUT.
struct Program<'m> {
    builder: Builder<'m>,
    out: DataId,
    count: i32,
}

impl Program<'_> {
    fn output(&mut self, value: Value) {
        let place = Place::from(self.out).plus(self.count * self.word());
        self.builder.store(Type::Integer, place, value);
        self.count += 1;
    }

    fn word(&self) -> i32 {
        Type::Integer.size(self.builder.target()) as i32
    }

    fn variable(&mut self, name: &str, of: Type, count: u32) -> DataId {
        self.builder.module.add_variable(name, Storage::Static, of, count)
    }

    fn set(&mut self, place: impl Into<Place>, number: i128) {
        let value = self.builder.integer(number);
        self.builder.store(Type::Integer, place, value);
    }
}

/// The module, and how many integers it leaves.
fn module(target: Target, body: impl FnOnce(&mut Program<'_>)) -> (Module, usize) {
    let mut module = Module::new(target, "TEST");
    let main = module.add_function("MAIN");
    let entry = module.add_entry(main, "MAIN", true);
    module.start = Some(entry);
    let (out, block) = (module.add_variable("OUT", Storage::Exported, Type::Integer, 400), module.entries[entry].block);
    let mut program = Program { builder: Builder::new(&mut module, main), out, count: 0 };
    program.builder.start(block);
    body(&mut program);
    program.builder.return_values(Vec::new());
    let count = program.count as usize;
    (module, count)
}

/// Checks what a program leaves, with and without optimisation.
fn check(target: Target, expected: &[i128], body: impl FnOnce(&mut Program<'_>)) {
    let (module, count) = module(target, body);
    for optimize in [false, true] {
        let run = machines::run(&module, optimize, count);
        assert_eq!(run.output, expected, "for {target}, optimised: {optimize}\n{}", run.assembly);
    }
}
