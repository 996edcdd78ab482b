//! Seeded random programs must do on both machines, optimised or not, what the model says.

use ferrite_formats::machine::Target;
use ferrite_ir::{
    Argument, Binary, BlockId, Call, Callee, Code, DataId, Node, Place, Reach, Relation, Storage, Terminator, Type,
    Unary, Value,
};

use crate::model::{
    CELLS, COMMON, COUNTERS, Cell, FAR_ARRAY, Integer, Long, Model, NEAR_ARRAY, Real, SCALARS, Statement,
};
use crate::{Program, check};

const SHIFTS: [Binary; 3] = [Binary::ShiftLeft, Binary::ShiftRight, Binary::ShiftRightLogical];
const RELATIONS: [Relation; 10] = {
    use Relation::*;
    [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual, Below, BelowOrEqual, Above, AboveOrEqual]
};

struct Generator {
    state: u64,
    /// How many loops are open; each has the counter of its depth, which is at most 5.
    loops: usize,
    /// Without the rarer operations more stays in registers.
    is_plain: bool,
}

fn binary(operator: Binary, left: Integer, right: Integer) -> Integer {
    Integer::Binary(operator, left.into(), right.into())
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn masked(&mut self, depth: usize, mask: i128) -> Integer {
        binary(Binary::And, self.integer(depth), Integer::Constant(mask))
    }

    fn subscript(&mut self, depth: usize, length: usize) -> Box<Integer> {
        if self.loops == 0 || self.below(4) == 0 {
            return self.masked(depth, length as i128 - 1).into();
        }
        let [first, second] = [(); 2].map(|()| Integer::Load(Cell::Scalar(SCALARS + self.below(self.loops))));
        let stride = if self.below(2) == 0 { Integer::Constant(self.below(4) as i128) } else { self.masked(0, 3) };
        let start = Integer::Constant(5 + self.below(6) as i128);
        match self.below(3) {
            0 => first,
            choice => binary(
                Binary::Add,
                binary(Binary::Multiply, first, stride),
                binary([Binary::Add, Binary::Subtract][choice - 1], start, second),
            ),
        }
        .into()
    }

    fn cell(&mut self, depth: usize) -> Cell {
        match self.below(if depth == 0 { 5 } else { 9 }) {
            0..4 => Cell::Scalar(self.below(SCALARS)),
            4 => Cell::Scalar(COMMON + self.below(4)),
            5 => Cell::Pointed(self.subscript(depth - 1, FAR_ARRAY.1)),
            choice => {
                let (first, length) = if choice == 6 { NEAR_ARRAY } else { FAR_ARRAY };
                Cell::Element(first, self.subscript(depth - 1, length))
            }
        }
    }

    fn integer(&mut self, depth: usize) -> Integer {
        use Binary::*;
        let below = depth.saturating_sub(1);
        match self.below(if depth == 0 {
            4
        } else if self.is_plain {
            10
        } else {
            17
        }) {
            0 => Integer::Constant(self.pick(&[
                0,
                1,
                -1,
                2,
                7,
                -9,
                4095,
                4096,
                32768,
                -262144,
                262143,
                0x7FFF_FFFF,
                -0x7_1234_5678,
            ])),
            1 => Integer::Load(Cell::Scalar(SCALARS + self.below(COUNTERS))),
            2..6 => Integer::Load(self.cell(depth)),
            6..9 => binary(
                self.pick(&[Add, Add, Subtract, And, Or, Xor, Minimum, Maximum]),
                self.integer(below),
                self.integer(below),
            ),
            9 => Integer::Compare(self.pick(&RELATIONS), self.integer(below).into(), self.integer(below).into()),
            10 => binary(Multiply, self.integer(below), self.integer(below)),
            11 => binary(
                self.pick(&[Divide, Remainder]),
                self.integer(below),
                binary(Add, self.masked(below, 255), Integer::Constant(2)),
            ),
            12 => binary(self.pick(&SHIFTS), self.integer(below), self.masked(below, 31)),
            13 => Integer::Half { is_high: self.below(2) == 0, of: self.long(below).into() },
            14 => Integer::CompareLongs(self.pick(&RELATIONS), self.long(below).into(), self.long(below).into()),
            15 => Integer::Field {
                of: self.integer(below).into(),
                shift: self.below(16) as u32,
                width: 1 + self.below(16) as u32,
                is_signed: self.below(2) == 0,
            },
            _ => Integer::Truncated { is_double: self.below(2) == 0, of: self.real(below, 2).into() },
        }
    }

    fn long(&mut self, depth: usize) -> Long {
        use Binary::*;
        let below = depth.saturating_sub(1);
        match self.below(if depth == 0 { 2 } else { 5 }) {
            0 => Long::Widened(self.integer(below)),
            1 => Long::Pair(self.pick(&[Join, MultiplyWide]), self.integer(below), self.integer(below)),
            2 => Long::Shifted(self.pick(&SHIFTS), self.long(below).into(), self.masked(below, 47)),
            _ => Long::Binary(
                self.pick(&[Add, Subtract, And, Or, Xor]),
                self.long(below).into(),
                self.long(below).into(),
            ),
        }
    }

    fn real(&mut self, depth: usize, levels: usize) -> Real {
        use Binary::*;
        match if levels == 0 { 0 } else { self.below(7) } {
            0 => Real::Floated(binary(Subtract, self.masked(depth, 31), Integer::Constant(16))),
            1 => Real::Quarter(self.real(depth, levels - 1).into()),
            2 => Real::Negated(self.real(depth, levels - 1).into()),
            3 => Real::Absolute(self.real(depth, levels - 1).into()),
            _ => Real::Binary(
                self.pick(&[Add, Subtract, Multiply, Minimum, Maximum]),
                self.real(depth, levels - 1).into(),
                self.real(depth, levels - 1).into(),
            ),
        }
    }

    fn statements(&mut self, depth: usize, most: usize) -> Vec<Statement> {
        (0..=self.below(most)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> Statement {
        match self.below(if depth == 0 { 7 } else { 12 }) {
            0 if self.loops > 0 => Statement::Leave(
                Integer::Compare(Relation::Equal, self.masked(1, 7).into(), Integer::Constant(3).into()),
                1 + self.below(self.loops),
            ),
            1 if !self.is_plain => Statement::Call(self.cell(2)),
            7 => Statement::If(self.integer(2), self.statements(depth - 1, 2), self.statements(depth - 1, 2)),
            8 => Statement::Switch(
                binary(Binary::Subtract, self.masked(1, 3), Integer::Constant(1)),
                vec![self.statements(0, 2), self.statements(depth - 1, 2)],
            ),
            9.. if self.loops < COUNTERS => {
                let last = binary(Binary::Add, self.masked(0, 3), Integer::Constant(2));
                let step = if self.below(3) == 0 {
                    binary(Binary::Add, self.masked(0, 1), Integer::Constant(1))
                } else {
                    Integer::Constant(1)
                };
                self.loops += 1;
                let body = self.statements(depth - 1, 4);
                self.loops -= 1;
                Statement::Loop { counter: SCALARS + self.loops, last, step, body }
            }
            _ => {
                let depth = 1 + self.below(4);
                Statement::Assign(self.cell(2), self.integer(depth))
            }
        }
    }
}

struct Lowering<'p, 'm> {
    program: &'p mut Program<'m>,
    /// Where each of the model's cells is.
    places: Vec<Place>,
    pointer: DataId,
    callee: Code,
    exits: Vec<BlockId>,
}

impl<'p, 'm> Lowering<'p, 'm> {
    fn new(program: &'p mut Program<'m>) -> Self {
        let word = program.word();
        let mut places: Vec<Place> =
            (0..COMMON).map(|index| program.variable(&format!("V{index}"), Type::Integer, 1).into()).collect();
        let common = program.builder.module.add_variable("BLOCK", Storage::Common, Type::Integer, 4);
        let arrays = [("NEAR", NEAR_ARRAY.1), ("FAR", FAR_ARRAY.1)]
            .map(|(name, length)| (program.variable(name, Type::Integer, length as u32), length));
        for (data, length) in [(common, 4)].into_iter().chain(arrays) {
            places.extend((0..length as i32).map(|index| Place::from(data).plus(index * word)));
        }
        let pointer = program.variable("POINTER", Type::Address, 1);
        let address = program.builder.address_of(places[FAR_ARRAY.0]);
        program.builder.store(Type::Address, pointer, address);
        let callee = Self::callee(program, common);
        Lowering { program, places, pointer, callee, exits: Vec::new() }
    }

    fn callee(program: &mut Program<'_>, common: DataId) -> Code {
        let builder = &mut program.builder;
        let function = builder.module.add_function("BUMP");
        let entry = builder.module.add_entry(function, "BUMP", false);
        let parameter = builder.module.add_variable("P", Storage::Static, Type::Address, 1);
        builder.module.entries[entry].parameters.push(parameter);
        let outer = builder.switch_to((function, None));
        builder.start(builder.module.entries[entry].block);
        let argument = Place::at(builder.load(Type::Address, parameter), Reach::Argument);
        let (old, addend) = (builder.load(Type::Integer, argument), builder.load(Type::Integer, common));
        let (sum, next) = (builder.binary(Binary::Add, old, addend), builder.with_constant(Binary::Add, addend, 1));
        builder.store(Type::Integer, argument, sum);
        builder.store(Type::Integer, common, next);
        builder.return_values(Vec::new());
        builder.switch_to(outer);
        Code::Entry(entry)
    }

    fn place(&mut self, cell: &Cell) -> Place {
        let (start, subscript) = match cell {
            Cell::Scalar(index) => return self.places[*index],
            Cell::Element(first, subscript) => (self.places[*first], subscript),
            Cell::Pointed(subscript) => {
                (Place::at(self.program.builder.load(Type::Address, self.pointer), Reach::Anything), subscript)
            }
        };
        let (subscript, word) = (self.integer(subscript), self.program.word());
        self.program.builder.indexed(start, subscript, word)
    }

    fn integer(&mut self, value: &Integer) -> Value {
        let node = match value {
            Integer::Constant(number) => Node::Constant(Type::Integer, *number),
            Integer::Load(cell) => Node::Load(Type::Integer.into(), self.place(cell)),
            Integer::Binary(operator, left, right) => Node::Binary(*operator, self.integer(left), self.integer(right)),
            Integer::Compare(relation, left, right) => {
                Node::Compare(*relation, self.integer(left), self.integer(right))
            }
            Integer::CompareLongs(relation, left, right) => Node::Compare(*relation, self.long(left), self.long(right)),
            Integer::Half { is_high, of } => {
                Node::Unary(if *is_high { Unary::HighWord } else { Unary::Convert(Type::Integer) }, self.long(of))
            }
            Integer::Truncated { is_double, of } => Node::Unary(
                Unary::Convert(Type::Integer),
                self.real(of, if *is_double { Type::Double } else { Type::Float }),
            ),
            Integer::Field { of, shift, width, is_signed } => {
                let (word, [shift, width]) =
                    (self.integer(of), [shift, width].map(|&bits| self.program.builder.integer(bits)));
                return self.program.builder.extract(word, shift, width, *is_signed);
            }
        };
        self.program.builder.add(node)
    }

    fn long(&mut self, value: &Long) -> Value {
        let node = match value {
            Long::Widened(integer) => Node::Unary(Unary::Convert(Type::Long), self.integer(integer)),
            Long::Pair(operator, left, right) => Node::Binary(*operator, self.integer(left), self.integer(right)),
            Long::Binary(operator, left, right) => Node::Binary(*operator, self.long(left), self.long(right)),
            Long::Shifted(operator, long, count) => Node::Binary(*operator, self.long(long), self.integer(count)),
        };
        self.program.builder.add(node)
    }

    fn real(&mut self, value: &Real, of: Type) -> Value {
        let node = match value {
            Real::Floated(integer) => Node::Unary(Unary::Convert(of), self.integer(integer)),
            Real::Negated(real) => Node::Unary(Unary::Negate, self.real(real, of)),
            Real::Absolute(real) => Node::Unary(Unary::Convert(of), {
                let float = self.real(real, Type::Float);
                self.program.builder.unary(Unary::Absolute, float)
            }),
            Real::Binary(operator, left, right) => Node::Binary(*operator, self.real(left, of), self.real(right, of)),
            Real::Quarter(real) => {
                let real = self.real(real, of);
                return self.program.builder.with_constant(Binary::Divide, real, 4);
            }
        };
        self.program.builder.add(node)
    }

    fn arms(&mut self, blocks: &[BlockId], arms: &[&[Statement]], done: BlockId) {
        for (&block, arm) in blocks.iter().zip(arms) {
            self.program.builder.start(block);
            arm.iter().for_each(|statement| self.statement(statement));
            self.program.builder.jump(done);
        }
        self.program.builder.start(done);
    }

    fn statement(&mut self, statement: &Statement) {
        let [first, second, done] = [(); 3].map(|()| self.program.builder.block());
        match statement {
            Statement::Assign(cell, value) => {
                let (place, value) = (self.place(cell), self.integer(value));
                self.program.builder.store(Type::Integer, place, value);
            }
            Statement::If(condition, then, otherwise) => {
                let condition = self.integer(condition);
                self.program.builder.branch(condition, first, second);
                self.arms(&[first, second], &[then, otherwise], done);
            }
            Statement::Switch(selector, cases) => {
                let selector = self.integer(selector);
                self.program.builder.end(Terminator::Switch {
                    selector,
                    targets: vec![first, second],
                    otherwise: done,
                });
                self.arms(&[first, second], &[&cases[0], &cases[1]], done);
            }
            Statement::Leave(condition, loops) => {
                let condition = self.integer(condition);
                self.program.builder.branch_if(condition, self.exits[self.exits.len() - loops]);
            }
            Statement::Call(cell) => {
                let argument = Argument::Place(self.place(cell));
                self.program.builder.call(Call::new(Callee::Direct(self.callee), vec![argument]));
            }
            Statement::Loop { counter, last, step, body } => {
                let [last, step] =
                    [last, step].map(|bound| self.integer(bound)).map(|bound| self.program.builder.keep(bound));
                self.program.set(self.places[*counter], 0);
                self.program.builder.start(first);
                self.exits.push(done);
                body.iter().for_each(|statement| self.statement(statement));
                self.exits.pop();
                let builder = &mut self.program.builder;
                let value = builder.load(Type::Integer, self.places[*counter]);
                let (next, goes_on) =
                    (builder.binary(Binary::Add, value, step), builder.compare(Relation::LessOrEqual, value, last));
                builder.store(Type::Integer, self.places[*counter], next);
                builder.branch(goes_on, first, done);
                builder.start(done);
            }
        }
    }
}

fn check_seed(target: Target, seed: u64) {
    println!("seed {seed}");
    let mut generator = Generator { state: seed, loops: 0, is_plain: seed.is_multiple_of(3) };
    let cells: Vec<_> = (0..CELLS).map(|_| generator.below(1 << 20) as i128 - 1000).collect();
    let statements = generator.statements(4, if seed.is_multiple_of(10) { 60 } else { 8 });
    let mut model = Model { bits: Type::Integer.bits(target), cells: cells.clone() };
    model.run(&statements);
    check(target, &model.cells, |program| {
        let mut lowering = Lowering::new(program);
        let places = lowering.places.clone();
        places.iter().zip(cells).for_each(|(&place, number)| lowering.program.set(place, number));
        statements.iter().for_each(|statement| lowering.statement(statement));
        for place in places {
            let value = program.builder.load(Type::Integer, place);
            program.output(value);
        }
    });
}

/// FERRITE_SEEDS asks for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("FERRITE_SEEDS").map_or(60, |count| count.parse().unwrap())
}

#[test]
fn random_programs_agree_with_the_model_on_s370() {
    seeds().for_each(|seed| check_seed(Target::S370, seed));
}

#[test]
fn random_programs_agree_with_the_model_on_h6000() {
    seeds().for_each(|seed| check_seed(Target::H6000, seed));
}
