//! What the optimiser does, and what it must leave alone.

use ferrite_backend::Emit;
use ferrite_formats::machine::Target;
use ferrite_ir::*;

use crate::{Program, check, machines, module};

/// Runs `body` for a counter from 0 to 99.
fn hundred_times(program: &mut Program<'_>, body: impl FnOnce(&mut Program<'_>, Value)) {
    let (counter, again, done) =
        (program.variable("I", Type::Integer, 1), program.builder.block(), program.builder.block());
    let value = program.builder.load(Type::Integer, counter);
    program.set(counter, 0);
    program.builder.start(again);
    body(program, value);
    let (next, goes_on) = (
        program.builder.with_constant(Binary::Add, value, 1),
        program.builder.compare_with(Relation::Less, value, 100),
    );
    program.builder.store(Type::Integer, counter, next);
    program.builder.branch(goes_on, again, done);
    program.builder.start(done);
}

/// A variable whose value the optimiser cannot know.
fn unknown(program: &mut Program<'_>, name: &str, number: i128) -> Value {
    let data = program.builder.module.add_variable(name, Storage::Exported, Type::Integer, 1);
    let content = Content::Value(Type::Integer.into(), program.builder.integer(number));
    program.builder.module.data[data].initial.push(Initial { offset: 0, count: 1, content });
    program.builder.load(Type::Integer, data)
}

#[test]
fn a_loop_over_a_row_loses_its_multiplications() {
    for target in Target::ALL {
        let (module, count) = module(target, |program| {
            let (matrix, rows, word) =
                (program.variable("M", Type::Integer, 1000), unknown(program, "ROWS", 7), program.word());
            hundred_times(program, |program, column| {
                let (index, square) = (
                    program.builder.binary(Binary::Multiply, column, rows),
                    program.builder.binary(Binary::Multiply, rows, rows),
                );
                let place = program.builder.indexed(matrix, index, word);
                program.builder.store(Type::Integer, place, square);
            });
            let last = program.builder.load(Type::Integer, Place::from(matrix).plus(99 * 7 * word));
            program.output(last);
        });
        let [plain, optimised] = [false, true].map(|optimize| machines::run(&module, optimize, count));
        assert_eq!((plain.output, optimised.output), (vec![49], vec![49]));
        assert!(optimised.instructions * 10 < plain.instructions * 6, "{}", optimised.assembly);
    }
}

#[test]
fn a_guarded_division_stays_behind_its_guard() {
    for target in Target::ALL {
        check(target, &[0], |program| {
            let (zero, one, result) =
                (unknown(program, "ZERO", 0), unknown(program, "ONE", 1), program.variable("Q", Type::Integer, 1));
            hundred_times(program, |program, _| {
                let (skip, is_zero) = (program.builder.block(), program.builder.compare_with(Relation::Equal, zero, 0));
                program.builder.branch_if(is_zero, skip);
                let quotient = program.builder.binary(Binary::Divide, one, zero);
                program.builder.store(Type::Integer, result, quotient);
                program.builder.start(skip);
            });
            let result = program.builder.load(Type::Integer, result);
            program.output(result);
        });
    }
}

#[test]
fn constants_fold_and_dead_code_goes_unless_it_may_fault() {
    let (module, _) = module(Target::H6000, |program| {
        let [known, dead, risky] = ["KNOWN", "DEAD", "RISKY"].map(|name| program.variable(name, Type::Integer, 1));
        let input = unknown(program, "INPUT", 3);
        program.set(known, 6);
        let known = program.builder.load(Type::Integer, known);
        let values =
            [(known, known), (input, known)].map(|(left, right)| program.builder.binary(Binary::Multiply, left, right));
        let quotient = program.builder.binary(Binary::Divide, known, input);
        program.builder.store(Type::Integer, dead, values[1]);
        program.builder.store(Type::Integer, risky, quotient);
        program.output(values[0]);
    });
    let text = machines::text(&module, true, Emit::Ir);
    let statements: Vec<_> = text.lines().filter_map(|line| line.trim().strip_suffix("  ; line 0")).collect();
    assert_eq!(statements, ["integer[RISKY#3] = divide(6, integer[INPUT#4])", "integer[OUT#0] = 36"]);
}

#[test]
fn a_repeated_expression_is_worked_out_once() {
    let (module, _) = module(Target::S370, |program| {
        let (first, second) = (unknown(program, "FIRST", 9), unknown(program, "SECOND", 2));
        let quotient = program.builder.binary(Binary::Divide, first, second);
        (0..3).for_each(|_| program.output(quotient));
    });
    assert_eq!(machines::text(&module, true, Emit::Ir).matches("divide(").count(), 1);
}

#[test]
fn an_ill_typed_module_is_refused() {
    let (module, _) = module(Target::H6000, |program| {
        let float = program.builder.zero(Type::Float);
        program.output(float);
    });
    let refusal = ferrite_backend::generate(vec![module], &Default::default(), &Default::default()).unwrap_err();
    assert!(refusal.message.contains("wrong type: integer[OUT#0] = float 0.0"), "{}", refusal.message);
}
