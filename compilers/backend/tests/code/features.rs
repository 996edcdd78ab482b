//! What random programs do not reach: linkage, recursion, label values, storage operations and inline code.

use ferrite_formats::ebcdic;
use ferrite_formats::machine::Target;
use ferrite_ir::*;

use crate::{Program, check};

/// Adds a function with address parameters, whose values `body` gets as places.
fn function(
    program: &mut Program<'_>,
    is_recursive: bool,
    parameters: usize,
    body: impl FnOnce(&mut Program<'_>, Code, &[Place]),
) -> Code {
    let builder = &mut program.builder;
    let function = builder.module.add_function("INNER");
    builder.module.functions[function].is_recursive = is_recursive;
    let entry = builder.module.add_entry(function, "INNER", false);
    let outer = builder.switch_to((function, None));
    builder.start(builder.module.entries[entry].block);
    let variables: Vec<_> = (0..parameters).map(|_| builder.temporary(Type::Address)).collect();
    let places: Vec<_> =
        variables.iter().map(|&variable| Place::at(builder.load(Type::Address, variable), Reach::Argument)).collect();
    builder.module.entries[entry].parameters = variables;
    body(program, Code::Entry(entry), &places);
    program.builder.switch_to(outer);
    Code::Entry(entry)
}

fn call_with(program: &mut Program<'_>, callee: Code, value: Value) -> Call {
    Call::new(Callee::Direct(callee), vec![program.builder.argument(value)])
}

fn extent(program: &mut Program<'_>, place: impl Into<Place>, length: i128, is_constant: bool) -> Extent {
    let variable = program.variable("LENGTH", Type::Integer, 1);
    program.set(variable, length);
    Extent {
        place: place.into(),
        length: if is_constant {
            program.builder.integer(length)
        } else {
            program.builder.load(Type::Integer, variable)
        },
    }
}

fn line(operation: &str, operands: Vec<Piece>) -> AssemblerLine {
    AssemblerLine { label: None, operation: operation.to_owned(), operands }
}

fn text(text: &str) -> Piece {
    Piece::Text(text.to_owned())
}

#[test]
fn every_type_of_result_comes_back() {
    for target in Target::ALL {
        check(target, &[-5, -5, -5, -5, -5, 10], |program| {
            for of in [Type::Integer, Type::Long, Type::Float, Type::Double] {
                let callee = function(program, false, 1, |program, _, parameters| {
                    let argument = program.builder.load(Type::Integer, parameters[0]);
                    let converted = program.builder.convert(of, argument);
                    let negated = program.builder.unary(Unary::Negate, converted);
                    program.builder.return_values(vec![negated]);
                });
                let five = program.builder.integer(5);
                let mut call = call_with(program, callee, five);
                call.callee = Callee::Indirect(program.builder.code(callee));
                call.line_number = 5000;
                let result = program.builder.call_for(of, call);
                let result = program.builder.convert(Type::Integer, result);
                program.output(result);
            }
            let complex = function(program, false, 1, |program, _, parameters| {
                let real = program.builder.load(Type::Float, parameters[0]);
                let imaginary = program.builder.with_constant(Binary::Multiply, real, -2);
                program.builder.return_values(vec![real, imaginary]);
            });
            let (number, parts) = (
                program.builder.floating(Type::Float, &"-5.25".parse().unwrap()).unwrap(),
                program.variable("Z", Type::Float, 2),
            );
            let places = [Place::from(parts), Place::from(parts).plus(program.word())];
            let call = Call {
                results: places.map(|place| (Type::Float, place)).into(),
                ..call_with(program, complex, number)
            };
            program.builder.call(call);
            for place in places {
                let part = program.builder.load(Type::Float, place);
                let part = program.builder.convert(Type::Integer, part);
                program.output(part);
            }
        });
    }
}

#[test]
fn alternate_returns_lead_to_their_blocks() {
    for target in Target::ALL {
        check(target, &[100, 101, 102], |program| {
            let callee = function(program, false, 1, |program, _, parameters| {
                let alternate = Some(program.builder.load(Type::Integer, parameters[0]));
                program.builder.end(Terminator::Return(Return { alternate, ..Return::default() }));
            });
            let taken = program.variable("TAKEN", Type::Integer, 1);
            for choice in 0..3 {
                let ([normal, first, second, done], choice) =
                    ([(); 4].map(|()| program.builder.block()), program.builder.integer(choice));
                let call = call_with(program, callee, choice).into();
                program.builder.end(Terminator::Call { call, normal, alternates: vec![first, second] });
                for (block, number) in [(second, 102), (normal, 100), (first, 101)] {
                    program.builder.start(block);
                    program.set(taken, number);
                    program.builder.jump(done);
                }
                program.builder.start(done);
                let taken = program.builder.load(Type::Integer, taken);
                program.output(taken);
            }
        });
    }
}

#[test]
fn a_jump_to_a_label_value_leaves_a_callee_and_its_loop() {
    for target in Target::ALL {
        check(target, &[7], |program| {
            let (landing, seen, main) =
                (program.builder.block(), program.variable("SEEN", Type::Integer, 1), program.builder.function());
            let callee = function(program, false, 0, |program, _, _| {
                let label = program.builder.code(Code::Label(main, landing));
                program.builder.end(Terminator::JumpTo(label));
            });
            program.set(seen, 7);
            program.builder.call(Call::new(Callee::Direct(callee), Vec::new()));
            program.set(seen, 8);
            program.builder.start(landing);
            let seen = program.builder.load(Type::Integer, seen);
            program.output(seen);
        });
    }
}

#[test]
fn each_activation_has_its_frame_and_a_nested_function_sees_the_latest() {
    check(Target::S370, &[5050, 6], |program| {
        let sum = function(program, true, 1, |program, itself, parameters| {
            let owner = program.builder.function();
            let kept =
                Place::from(program.builder.module.add_variable("BIG", Storage::Frame(owner), Type::Integer, 3000))
                    .plus(11_996);
            let reader = function(program, false, 0, |program, _, _| {
                let value = program.builder.load(Type::Integer, kept);
                program.builder.return_values(vec![value]);
            });
            let (number, bottom) = (program.builder.load(Type::Integer, parameters[0]), program.builder.block());
            program.builder.store(Type::Integer, kept, number);
            let (is_zero, less) = (
                program.builder.compare_with(Relation::Equal, number, 0),
                program.builder.with_constant(Binary::Subtract, number, 1),
            );
            program.builder.branch_if(is_zero, bottom);
            let call = call_with(program, itself, less);
            let rest = program.builder.call_for(Type::Integer, call);
            let own = program.builder.call_for(Type::Integer, Call::new(Callee::Direct(reader), Vec::new()));
            let total = program.builder.binary(Binary::Add, rest, own);
            program.builder.return_values(vec![total]);
            program.builder.start(bottom);
            program.builder.return_values(vec![number]);
        });
        for number in [100, 3] {
            let number = program.builder.integer(number);
            let call = call_with(program, sum, number);
            let total = program.builder.call_for(Type::Integer, call);
            program.output(total);
        }
    });
}

#[test]
fn storage_is_moved_and_compared_with_padding() {
    for (target, is_constant) in Target::ALL.into_iter().flat_map(|target| [(target, false), (target, true)]) {
        check(target, &[0, 1, -1, 0, 1], |program| {
            let module = &mut program.builder.module;
            let [short, padded] = [vec![200, 2, 3], vec![200, 2, 3, 64, 64, 64, 64, 64, 64, 9]]
                .map(|units| module.constant([Content::Units(units)]));
            let buffer = module.data.push(Data::new("BUFFER", Storage::Static, 300, 1));
            let (to, from) = (extent(program, buffer, 9, is_constant), extent(program, short, 3, is_constant));
            program.builder.move_storage(to, from, 64);
            for (left, right) in [
                ((buffer, 9), (padded, 9)),
                ((padded, 10), (buffer, 10)),
                ((padded, 10), (short, 3)),
                ((short, 3), (buffer, 9)),
                ((short, 1), (short, 0)),
            ] {
                let [left, right] = [left, right].map(|(data, length)| extent(program, data, length, is_constant));
                let order = program.builder.compare_storage(left, right, 64);
                program.output(order);
            }
        });
    }
}

#[test]
fn packed_decimal_and_short_cells_work() {
    check(Target::S370, &[-1234 * 56, 1, -2, 254, 0xC1], |program| {
        let [product, factor] = ["PRODUCT", "FACTOR"].map(|name| Place::from(program.variable(name, Type::Long, 1)));
        for (to, number) in [(product, -1234), (factor, 56)] {
            let value = program.builder.integer(number);
            program.builder.append(Action::ToDecimal { to, value });
        }
        let (first, second) = (Packed { place: product, length: 8 }, Packed { place: factor.plus(6), length: 2 });
        let result = Place::from(program.variable("RESULT", Type::Integer, 1));
        let loaded = program.builder.load(Type::Integer, result);
        program.builder.append(Action::Decimal { operation: DecimalOperation::Multiply, first, second });
        for action in [
            Action::FromDecimal { result, from: product },
            Action::CompareDecimal { result, left: second, right: first },
        ] {
            program.builder.append(action);
            program.output(loaded);
        }
        let minus_two = program.builder.integer(-2);
        for cell in [Cell::Halfword, Cell::Byte] {
            program.builder.store(cell, result, minus_two);
            let value = program.builder.load(cell, result);
            program.output(value);
        }
        let letters = program
            .builder
            .module
            .constant([Content::Units(ebcdic::encode("'&A").unwrap().into_iter().map(u64::from).collect())]);
        let letter = program.builder.load(Cell::Byte, Place::from(letters).plus(2));
        program.output(letter);
    });
}

#[test]
fn initial_values_repeat_overlap_and_leave_zeros() {
    for (target, storage) in
        Target::ALL.into_iter().flat_map(|target| [(target, Storage::Static), (target, Storage::Common)])
    {
        check(target, &[0, 4, -9, 4, 0], |program| {
            let word = program.word();
            let table = program.builder.module.add_variable("TABLE", storage, Type::Integer, 5);
            for (position, count, number) in [(1, 3, 4), (2, 1, -9)] {
                let content = Content::Value(Type::Integer.into(), program.builder.integer(number));
                program.builder.module.data[table].initial.push(Initial {
                    offset: position * word as u32,
                    count,
                    content,
                });
            }
            program.builder.module.data[table].members = vec![("FIRST".into(), 0), ("REST".into(), 2 * word as u32)];
            for position in 0..5 {
                let value = program.builder.load(Type::Integer, Place::from(table).plus(position * word));
                program.output(value);
            }
        });
    }
}

#[test]
fn wide_division_and_fields_agree_with_arithmetic() {
    for target in Target::ALL {
        check(target, &[-30_000_000_000 / 77_777, -30_000_000_000 % 77_777, 0o263], |program| {
            let [long, word] = [Type::Long, Type::Integer].map(|of| program.variable("X", of, 1));
            let number = program.builder.constant(Type::Long, -30_000_000_000);
            program.builder.store(Type::Long, long, number);
            for operator in [Binary::DivideWide, Binary::RemainderWide] {
                let dividend = program.builder.load(Type::Long, long);
                let result = program.builder.with_constant(operator, dividend, 77_777);
                program.output(result);
            }
            program.set(word, 0o313);
            let (old, [shift, width, field]) = (
                program.builder.load(Type::Integer, word),
                [3, 4, 0b11_0110].map(|number| program.builder.integer(number)),
            );
            let changed = program.builder.insert(old, shift, width, field);
            program.output(changed);
        });
    }
}

#[test]
fn inline_bal_reaches_near_far_and_pointed_storage() {
    check(Target::S370, &[321], |program| {
        let [near, far, pointed] = [1, 2000, 1].map(|count| program.variable("CELL", Type::Integer, count));
        let pointer = program.variable("POINTER", Type::Address, 1);
        [(near, 1), (far, 20), (pointed, 300)].into_iter().for_each(|(data, number)| program.set(data, number));
        let [near_address, far_address, pointed] = [near, far, pointed].map(|data| program.builder.address_of(data));
        program.builder.store(Type::Address, pointer, pointed);
        let operands = [
            ("L", near_address),
            ("A", far_address),
            ("A", program.builder.load(Type::Address, pointer)),
            ("ST", near_address),
        ];
        let mut lines: Vec<_> =
            operands.map(|(operation, address)| line(operation, vec![text("10,"), Piece::Address(address)])).into();
        lines.insert(1, line("B", vec![Piece::Local(1)]));
        lines.insert(2, line("SR", vec![text("10,10")]));
        lines[3].label = Some(1);
        program
            .builder
            .append(Action::Assembler(Assembler { lines, reserved: 1 << 10, ..Assembler::default() }.into()));
        let sum = program.builder.load(Type::Integer, near);
        program.output(sum);
    });
}

#[test]
fn inline_gmap_takes_and_gives_the_accumulator() {
    check(Target::H6000, &[42], |program| {
        let (addend, result) =
            (program.variable("ADDEND", Type::Integer, 1), program.variable("RESULT", Type::Long, 1));
        program.set(addend, 2);
        let lines =
            vec![line("ADQ", vec![Piece::Address(program.builder.address_of(addend))]), line("EAX5", vec![text("0")])];
        let input = Some(program.builder.constant(Type::Long, 40));
        program.builder.append(Action::Assembler(
            Assembler { lines, input, output: Some((Type::Long, result.into())), ..Assembler::default() }.into(),
        ));
        let result = program.builder.load(Type::Long, result);
        let result = program.builder.convert(Type::Integer, result);
        program.output(result);
    });
}

#[test]
fn a_tree_of_any_depth_or_sharing_is_compiled() {
    for target in Target::ALL {
        check(target, &[3 + 10_000, 3], |program| {
            let variable = program.variable("X", Type::Integer, 1);
            program.set(variable, 3);
            let x = program.builder.load(Type::Integer, variable);
            let one = program.builder.compare_with(Relation::Greater, x, 0);
            let deep = (0..10_000).fold(x, |sum, _| program.builder.binary(Binary::Add, one, sum));
            let shared = (0..200).fold(x, |value, _| program.builder.binary(Binary::Maximum, value, value));
            program.output(deep);
            program.output(shared);
        });
    }
}

#[test]
fn a_page_may_end_anywhere_in_an_epilogue() {
    for padding in 985..1005 {
        check(Target::S370, &[], |program| {
            let lines = vec![line("LA", vec![text("2,0")]); padding];
            program.builder.append(Action::Assembler(Assembler { lines, ..Assembler::default() }.into()));
        });
    }
}
