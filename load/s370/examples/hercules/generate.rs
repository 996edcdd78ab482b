//! Random instructions whose operands lie where a trial can see them.

use ferrite_formats::s370::instructions::{
    AddressFields, Class, Encoding, Field, Format, INSTRUCTIONS, Instruction, Operand, Operation, Register,
};
use ferrite_formats::s370::operands::{FIRST_ADDRESS, FIRST_NIBBLE, SECOND_ADDRESS, SECOND_BYTE, SECOND_NIBBLE};

use crate::case::{Case, SEAM, SEAM_SIZE, State, WINDOW, WINDOW_SIZE};
use crate::operands::Random;

const ADDRESS_MASK: u32 = 0xFF_FFFF;
/// The target of EX lies at the end of the window, clear of all operands.
const EXECUTED: u32 = WINDOW + WINDOW_SIZE - 8;
/// Zeros, at which a branch ends in an operation exception.
const EMPTY_STORAGE: [u32; 2] = [0xC00, 0xF0_0000];

pub struct Trial {
    pub case: Case,
    /// Where STCK stores.
    pub clock_address: Option<u32>,
}

/// Goes round all that Hercules knows of the table, with fewer turns for privileged instructions.
pub fn trials(seed: u64) -> impl Iterator<Item = Trial> {
    let mut random = Random(seed);
    let round = |n: u32| {
        INSTRUCTIONS
            .iter()
            .filter(move |row| row.class == Class::Problem || row.class == Class::Privileged && n.is_multiple_of(10))
    };
    (0..).flat_map(round).map(move |instruction| {
        let state = State { status: random.below(64) as u8, ..State::default() };
        let encoding = Encoding::default();
        let mut builder =
            Builder { random: &mut random, state, encoding, fixed: 0, may_wrap: true, clock_address: None };
        builder.instruction(instruction);
        let Builder { state, encoding, clock_address, .. } = builder;
        let instruction = encoding.bytes()[..encoding.length()].to_vec();
        Trial { case: Case { instruction, after: state.clone(), before: state, ending: String::new() }, clock_address }
    })
}

struct Builder<'a> {
    random: &'a mut Random,
    state: State,
    encoding: Encoding,
    /// A bit for each register that an address already depends on.
    fixed: u16,
    may_wrap: bool,
    clock_address: Option<u32>,
}

impl Builder<'_> {
    fn instruction(&mut self, instruction: &Instruction) {
        use Operation::*;
        self.encoding = instruction.encoding();
        instruction.format.operands().for_each(|operand| self.fields(operand));
        match (instruction.operation, instruction.format) {
            _ if instruction.class == Class::Privileged => {}
            (EX, _) => self.execute(),
            (MVCL | CLCL, _) => self.long_operands(),
            (BCR | BALR | BASR | BCTR, _) => {
                let target = self.branch_target();
                self.fix_address(self.encoding.get(SECOND_NIBBLE), target);
            }
            (BC | BAL | BAS | BCT | BXH | BXLE, format) => {
                let target = self.branch_target();
                self.aim(format, FIRST_ADDRESS, target);
            }
            (LA, _) | (_, Format::I | Format::R | Format::RR(..) | Format::Shift(_)) => {}
            (_, Format::SS | Format::Decimal) => self.two_operands(instruction),
            _ => self.one_operand(instruction),
        }
    }

    /// Fills an operand's fields, and the registers that it names.
    fn fields(&mut self, operand: Operand) {
        match operand {
            Operand::Register(rule, field) => self.register(rule, field),
            Operand::Immediate(field) => {
                let value = if field.width == 4 { self.random.below(11) } else { self.random.word() };
                self.encoding.set(field, value);
            }
            Operand::Address(address) => self.any_address(address),
            Operand::Indexed(address, index) => {
                self.any_address(address);
                self.encoding.set(index, self.random.below(16));
            }
            Operand::Sized(_, length) => {
                let bound = if self.random.one_in(12) { 256 } else { 20 };
                self.encoding.set(length, self.random.below(bound));
            }
        }
    }

    fn any_address(&mut self, address: AddressFields) {
        self.encoding.set(address.base, self.random.below(16));
        self.encoding.set(address.displacement, self.random.below(4096));
    }

    fn register(&mut self, rule: Register, field: Field) {
        let may_break_rule = self.random.one_in(30);
        let mut number = self.random.below(16);
        while !may_break_rule && !rule.allows(number) {
            number = self.random.below(16);
        }
        self.encoding.set(field, number);
        let (number, first) = (number as usize, self.first_register());
        match rule {
            Register::Mask => {}
            Register::General | Register::Pair => {
                let near = self.state.gpr[first].wrapping_add(self.random.below(3)).wrapping_sub(1);
                self.state.gpr[number | 1] = self.random.word();
                let sign_extension = (self.state.gpr[number | 1] as i32 >> 31) as u32;
                let other = self.random.word();
                let related = if rule == Register::Pair { sign_extension } else { near };
                self.state.gpr[number] = self.random.pick(&[related, other, other]);
            }
            Register::Float => self.state.fpr[number / 2 % 4] = self.float(first),
            Register::FloatPair => {
                self.state.fpr[number / 2 % 4] = self.float(first);
                self.state.fpr[(number | 2) / 2 % 4] = self.float(first | 2);
            }
        }
    }

    fn first_register(&self) -> usize {
        self.encoding.get(FIRST_NIBBLE) as usize
    }

    fn float(&mut self, near_register: usize) -> u64 {
        self.random.float(self.state.fpr[near_register / 2 % 4])
    }

    fn one_operand(&mut self, instruction: &Instruction) {
        use Operation::*;
        let first = self.first_register();
        let (count, byte) =
            (self.encoding.get(SECOND_NIBBLE).wrapping_sub(first as u32) % 16 + 1, self.encoding.get(SECOND_BYTE));
        let bytes = match (instruction.operation, instruction.format) {
            (LM | STM, _) => self.random.bytes(4 * count),
            (CVB, _) => self.random.packed(8),
            (CVD | STCK, _) => self.random.bytes(8),
            (SRP, _) => self.random.packed(first as u32 + 1),
            (_, Format::RX(Register::Float | Register::FloatPair)) => self.float(first).to_be_bytes().to_vec(),
            (CDS, _) if self.random.one_in(2) => [first, first | 1].map(|n| self.state.gpr[n].to_be_bytes()).concat(),
            (CDS, _) => self.random.bytes(8),
            (_, Format::SI) if self.random.one_in(4) => vec![byte as u8],
            (_, Format::SI) => self.random.bytes(1),
            _ if self.random.one_in(4) => self.state.gpr[first].to_be_bytes().to_vec(),
            _ => self.random.bytes(4),
        };
        let mut address = self.place(bytes.len() as u32);
        if matches!(instruction.operation, CS | CDS) && !self.random.one_in(8) {
            address &= !7;
        }
        self.state.put(address, &bytes);
        self.aim(instruction.format, FIRST_ADDRESS, address);
        match instruction.operation {
            STCK => self.clock_address = Some(address),
            SRP => {
                let count = self.random.below(64) >> self.random.below(5);
                let count = self.random.pick(&[count, 63 - count]);
                self.aim(Format::Round, SECOND_ADDRESS, count);
            }
            _ => {}
        }
    }

    fn two_operands(&mut self, instruction: &Instruction) {
        use Operation::*;
        let operation = instruction.operation;
        // Hercules fails to wrap PACK and UNPK from address 0 to the top of storage. What an edit
        // has stored before a data exception is undefined, and there it stores less than elsewhere.
        self.may_wrap = !matches!(operation, PACK | UNPK | ED | EDMK);
        let (length, second_length) = self.lengths(instruction);
        let first = self.place(length);
        let second = self.second_place(first, length, second_length);
        let (first_bytes, second_bytes) = match operation {
            ED | EDMK => (self.random.edit_pattern(length), self.random.edit_source(length)),
            ZAP | AP | SP | CP | MP | DP => (self.random.packed(length), self.random.packed(second_length)),
            TR | TRT => (self.random.bytes(length), Vec::new()),
            _ => self.similar_strings(length.min(32), second_length.min(32)),
        };
        self.state.put(second, &second_bytes);
        self.state.put(first, &first_bytes);
        if operation == TRT {
            let passed = self.random.below(length + 2) as usize;
            first_bytes.iter().take(passed).for_each(|&byte| self.state.put(second + u32::from(byte), &[0]));
        }
        self.aim(instruction.format, FIRST_ADDRESS, first);
        self.aim(instruction.format, SECOND_ADDRESS, if operation == MVCIN { second + length - 1 } else { second });
    }

    fn lengths(&mut self, instruction: &Instruction) -> (u32, u32) {
        if matches!(instruction.operation, Operation::MP | Operation::DP) && !self.random.one_in(12) {
            let first = 1 + self.random.below(15);
            self.encoding.set(FIRST_NIBBLE, first);
            self.encoding.set(SECOND_NIBBLE, self.random.below(first.min(8)));
        }
        let length = |field| self.encoding.get(field) + 1;
        match (instruction.operation, instruction.format) {
            (_, Format::Decimal) => (length(FIRST_NIBBLE), length(SECOND_NIBBLE)),
            (Operation::TR | Operation::TRT, _) => (length(SECOND_BYTE), 256),
            _ => (length(SECOND_BYTE), length(SECOND_BYTE)),
        }
    }

    /// Often overlaps the first operand.
    fn second_place(&mut self, first: u32, length: u32, second_length: u32) -> u32 {
        let same_end = first + length;
        let nearby = (first + self.random.below(19)).wrapping_sub(9);
        let overlapping = self.random.pick(&[first, same_end.wrapping_sub(second_length), nearby, nearby]);
        let fits = (WINDOW..=EXECUTED - second_length).contains(&overlapping);
        if fits && self.random.one_in(4) { overlapping } else { self.place(second_length) }
    }

    /// Two strings that may begin alike.
    fn similar_strings(&mut self, length: u32, second_length: u32) -> (Vec<u8>, Vec<u8>) {
        let (first, mut second) = (self.random.bytes(length), self.random.bytes(second_length));
        let alike = self.random.below(2 * length + 1).min(length).min(second_length) as usize;
        second[..alike].copy_from_slice(&first[..alike]);
        (first, second)
    }

    fn long_operands(&mut self) {
        let [length, second_length] = [(); 2].map(|()| self.random.below(40) >> self.random.below(4));
        let first = self.place(length.max(1));
        let second = self.second_place(first, length, second_length.max(1));
        let pad = self.random.pick(&[0, 0x40, 0xFF]);
        let (mut first_bytes, second_bytes) = self.similar_strings(length, second_length);
        if self.random.one_in(2) {
            first_bytes.iter_mut().skip(second_bytes.len()).take(8).for_each(|byte| *byte = pad);
        }
        for (field, address, bytes) in [(FIRST_NIBBLE, first, first_bytes), (SECOND_NIBBLE, second, second_bytes)] {
            let even = self.encoding.get(field) & !1;
            self.state.put(address, &bytes);
            self.fix_address(even, address);
            self.fix(even + 1, u32::from(pad) << 24 | bytes.len() as u32);
        }
    }

    /// Moves some bits of another instruction's second byte into the register of an EX.
    fn execute(&mut self) {
        let target = std::iter::repeat_with(|| &INSTRUCTIONS[self.random.below(INSTRUCTIONS.len() as u32) as usize])
            .find(|row| row.class != Class::Assist)
            .unwrap_or(Operation::EX.instruction());
        if target.operation != Operation::EX {
            self.instruction(target);
        }
        let mut bytes = self.encoding.bytes();
        let register = Some(self.random.below(16)).filter(|register| self.fixed >> register & 1 == 0).unwrap_or(0);
        if register != 0 {
            let (value, kept) = (self.random.word() & (u32::from(bytes[1]) | !0xFF), self.random.bits() as u8);
            bytes[1] &= !(value as u8) | kept;
            self.fix(register, value);
        }
        self.state.put(EXECUTED, &bytes);
        self.encoding = Operation::EX.instruction().encoding();
        self.encoding.set(FIRST_NIBBLE, register);
        let address = EXECUTED + u32::from(self.random.one_in(40));
        self.aim(Format::RX(Register::General), FIRST_ADDRESS, address);
    }

    fn place(&mut self, length: u32) -> u32 {
        if self.may_wrap && length <= SEAM_SIZE && self.random.one_in(12) {
            return (SEAM + self.random.below(SEAM_SIZE - length + 1)) & ADDRESS_MASK;
        }
        WINDOW + self.random.below(EXECUTED - WINDOW - length + 1)
    }

    fn branch_target(&mut self) -> u32 {
        self.random.pick(&EMPTY_STORAGE) + 2 * self.random.below(256) + u32::from(self.random.one_in(20))
    }

    /// Chooses base, index and displacement, and a register's value, so that they name `target`.
    fn aim(&mut self, format: Format, fields: AddressFields, target: u32) {
        loop {
            let base = if self.random.one_in(6) { 0 } else { self.random.below(16) };
            let index =
                if matches!(format, Format::RX(_)) && self.random.one_in(2) { self.random.below(16) } else { 0 };
            let value = |register: u32| if register == 0 { 0 } else { self.state.gpr[register as usize] };
            let sum = value(base).wrapping_add(value(index));
            let mut displacement = target.wrapping_sub(sum) & ADDRESS_MASK;
            let free = [base, index].into_iter().find(|&register| register != 0 && self.fixed >> register & 1 == 0);
            if let Some(register) = free.filter(|_| base != index) {
                let others = sum.wrapping_sub(value(register));
                displacement = self.random.word() % 4096;
                self.fix_address(register, target.wrapping_sub(displacement).wrapping_sub(others));
            }
            if displacement < 4096 {
                self.fixed |= 1 << base | 1 << index;
                self.encoding.set(fields.base, base);
                self.encoding.set(fields.displacement, displacement);
                if let Format::RX(_) = format {
                    self.encoding.set(SECOND_NIBBLE, index);
                }
                return;
            }
        }
    }

    /// The first byte of an address register does not count, so it is made random.
    fn fix_address(&mut self, register: u32, address: u32) {
        let ignored = self.random.word() & !ADDRESS_MASK;
        self.fix(register, ignored | address & ADDRESS_MASK);
    }

    fn fix(&mut self, register: u32, value: u32) {
        self.state.gpr[register as usize] = value;
        self.fixed |= 1 << register;
    }
}
