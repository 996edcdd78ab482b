//! The worked example of `docs/targets.md`: a machine of 12-bit words that only this file knows,
//! assembled, linked and relocated through the public interfaces.

use ferrite_asm_core::areas::{AreaId, AreaKind, Location};
use ferrite_asm_core::expression::{self, Syntax};
use ferrite_asm_core::report::Site;
use ferrite_asm_core::{Assembly, Outcome, Scanner, Value, symbols};
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::image::Image;
use ferrite_formats::machine::{Address, Machine, Radix};
use ferrite_formats::module::Module;
use ferrite_formats::object::{Field, Object};
use ferrite_link::{DefaultEntry, Inputs, Options, Rules};

const TWELVE: Machine =
    Machine { name: "twelve", unit_bits: 12, address_bits: 9, radix: Radix::Octal, section_alignment: 1 };
/// A word is an index into this table in three bits, and an address in nine.
const OPERATIONS: [&str; 5] = ["WORD", "ADD", "STORE", "JUMP", "HALT"];
const ADDRESS: Field = Field { units: 1, shift: 0, bits: 9 };
const RULES: Rules = Rules { default_entry: DefaultEntry::FirstPrimaryEntry, ..Rules::LINKAGE_EDITOR };

/// Statements are `label OPERATION operand`, with `-` for no label.
struct Dialect {
    core: Assembly<()>,
    area: AreaId,
}

impl Syntax for Dialect {
    const BITS: u32 = 12;

    fn term(&mut self, scanner: &mut Scanner<'_>) -> Outcome<Value> {
        match scanner.take_while(|byte| byte.is_ascii_alphabetic()) {
            [] => scanner.number(8, 0o777).map(Value::absolute),
            name => self
                .core
                .look_up(name, Site::default())
                .map(|symbol| symbol.value)
                .ok_or_else(|| symbols::undefined(name)),
        }
    }
}

impl Dialect {
    fn define(&mut self, name: &str, value: Value) -> Outcome<()> {
        let name = self.core.names.intern(name.as_bytes());
        self.core.define(name, value, (), Site::default())
    }

    fn evaluate(&mut self, operand: &str) -> Outcome<Value> {
        expression::evaluate(self, &mut Scanner::new(operand.as_bytes()))
    }

    /// Gives the place of a statement that the second pass must see.
    fn first_pass(&mut self, [label, operation, operand]: [&str; 3]) -> Outcome<Option<Location>> {
        let kind = match operation {
            "IMPORT" => AreaKind::External { weak: false },
            "COMMON" => AreaKind::Common,
            _ => {
                let location = self.core.areas.reserve(self.area, (operation != "EXPORT").into(), 1)?;
                if label != "-" {
                    self.define(label, self.core.areas.value_of(location))?;
                }
                return Ok(Some(location));
            }
        };
        let (area, length) = (self.core.areas.add(label, kind), self.evaluate(operand)?.number()?);
        self.core.areas.reserve(area, length as u64, 1)?;
        self.define(label, Value::relative(area, 0)).map(|()| None)
    }

    fn second_pass(&mut self, [_, operation, operand]: [&str; 3], location: Location) -> Outcome<()> {
        let value = self.evaluate(operand)?;
        let Assembly { areas, output, .. } = &mut self.core;
        let Some(opcode) = OPERATIONS.iter().position(|&known| known == operation) else {
            let entry = output.declare_entry(areas, operand.to_owned(), false);
            return output.define_entry(areas, entry, &value);
        };
        let mut text = Vec::new();
        TWELVE.push_unit(&mut text, (opcode as u64) << 9 | value.offset as u64 & 0o777);
        output.relocate(areas, location, ADDRESS, &value);
        output.emit(areas, location, &text)
    }
}

fn assemble(source: &str) -> Outcome<Object> {
    let mut core = Assembly::new(TWELVE, false);
    let mut dialect = Dialect { area: core.areas.add("", AreaKind::Section), core };
    let mut kept = Vec::new();
    for statement in source.split(';') {
        let fields = statement.split_whitespace().collect::<Vec<_>>().try_into().unwrap();
        kept.extend(dialect.first_pass(fields)?.map(|location| (fields, location)));
    }
    dialect.core.lay_out()?;
    kept.into_iter().try_for_each(|(fields, location)| dialect.second_pass(fields, location))?;
    Ok(dialect.core.finish(String::new()))
}

/// The accumulator at HALT.
fn run(image: &Image) -> u64 {
    let mut memory = vec![0; image.origin.0 as usize];
    memory.extend(TWELVE.units(&image.program.text));
    let (mut counter, mut accumulator) = (image.entry().0 as usize, 0);
    loop {
        let (operation, address) = (OPERATIONS[memory[counter] as usize >> 9], memory[counter] as usize & 0o777);
        counter += 1;
        match operation {
            "ADD" => accumulator += memory[address],
            "STORE" => memory[address] = accumulator,
            "JUMP" => counter = address,
            _ => return accumulator,
        }
    }
}

#[test]
fn a_machine_that_the_core_does_not_know_is_assembled_linked_and_relocated() {
    let main = "TWICE IMPORT 0; CELLS COMMON 2; - EXPORT GO; N WORD 2*(3+4); GO ADD N; - STORE CELLS+1; - JUMP TWICE";
    let member = "CELLS COMMON 2; - EXPORT TWICE; TWICE ADD CELLS+1; - HALT 0";
    let (mut inputs, mut diagnostics) = (Inputs::default(), Diagnostics::default());
    inputs.add_object("main", assemble(main).unwrap(), &mut diagnostics);
    inputs.add_library(vec![("member".into(), assemble(member).unwrap())], &mut diagnostics);
    let file = ferrite_link::link(inputs, &RULES, &Options::default(), &mut diagnostics).unwrap().module.write();
    let load = |origin| ferrite_loader::load(Module::read(&file, &[TWELVE]).unwrap(), Address(origin));

    let words: Vec<_> = TWELVE.units(&load(0o100).unwrap().program.text).collect();
    assert_eq!(words, [0o0016, 0o1100, 0o2107, 0o3104, 0o1107, 0o4000, 0, 0]);
    assert!((0..=0o770).all(|origin| run(&load(origin).unwrap()) == 28));
    assert!(load(0o771).unwrap_err().message.contains("does not fit in storage at 771"));
}
