//! Host operations, under short names and with numbers allowed as operands.
//!
//! Constants fold here and not only in Cranelift, since they decide which code is written at all.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, InstructionData, MemFlagsData, Opcode, Signature, Type, Value};

use crate::code::{Code, Comparison, Spot};
use crate::host::c_convention;

/// A value, or a number that takes the type of whatever it is used with.
pub trait Operand: Copy {
    fn value(self, code: &mut Code<'_>, kind: Type) -> Value;
}

impl Operand for Value {
    fn value(self, _: &mut Code<'_>, _: Type) -> Value {
        self
    }
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Operand for $number {
            fn value(self, code: &mut Code<'_>, kind: Type) -> Value {
                code.cursor.ins().iconst(kind, (self as u64 & u64::MAX >> (64 - kind.bits())) as i64)
            }
        }
    )*};
}
numbers!(u8 i32 u32 i64 u64);

macro_rules! binary {
    ($($name:ident $opcode:ident;)*) => {$(
        pub fn $name(&mut self, left: Value, right: impl Operand) -> Value {
            let right = right.value(self, self.kind(left));
            self.binary(Opcode::$opcode, left, right)
        }
    )*};
}

macro_rules! unary {
    ($($name:ident $instruction:ident;)*) => {$(
        pub fn $name(&mut self, value: Value) -> Value {
            self.cursor.ins().$instruction(value)
        }
    )*};
}

/// An operation that is too long to write in line.
pub type Helper = extern "C" fn(u64, u64) -> u64;

const KNOWN_DEPTH: u32 = 4;

fn signed(bits: i64, kind: Type) -> i64 {
    bits << (64 - kind.bits()) >> (64 - kind.bits())
}

/// Constants are held without their signs extended.
fn folded(opcode: Opcode, kind: Type, left: i64, right: i64) -> Option<i64> {
    let places = right as u32 % kind.bits();
    Some(match opcode {
        Opcode::Iadd => left.wrapping_add(right),
        Opcode::Isub => left.wrapping_sub(right),
        Opcode::Band => left & right,
        Opcode::Bor => left | right,
        Opcode::Bxor => left ^ right,
        Opcode::Ishl => left << places,
        Opcode::Ushr => (left as u64 >> places) as i64,
        Opcode::Sshr => signed(left, kind) >> places,
        _ => return None,
    })
}

fn stands_in(relation: IntCC, kind: Type, left: i64, right: i64) -> bool {
    let is_signed = relation != relation.unsigned();
    let order =
        if is_signed { signed(left, kind).cmp(&signed(right, kind)) } else { (left as u64).cmp(&(right as u64)) };
    match relation.unsigned() {
        IntCC::Equal => order.is_eq(),
        IntCC::UnsignedLessThan => order.is_lt(),
        IntCC::UnsignedLessThanOrEqual => order.is_le(),
        IntCC::UnsignedGreaterThan => order.is_gt(),
        IntCC::UnsignedGreaterThanOrEqual => order.is_ge(),
        _ => order.is_ne(),
    }
}

impl Code<'_> {
    binary! {
        add Iadd; sub Isub; multiply Imul; upper_product Umulhi; signed_upper_product Smulhi; signed_quotient Sdiv;
        and Band; or Bor; xor Bxor; shift_left Ishl; shift_right Ushr; shift_right_signed Sshr;
        minimum Umin; signed_maximum Smax;
    }

    unary! { negate ineg; not bnot; leading_zeros clz; }

    pub fn swap_bytes(&mut self, value: Value) -> Value {
        match (self.definition(value), self.as_constant(value), self.kind(value)) {
            (Some(InstructionData::Unary { opcode: Opcode::Bswap, arg }), ..) => arg,
            (_, Some(number), kind) => self.constant(kind, (number as u64).swap_bytes() >> (64 - kind.bits())),
            _ => self.cursor.ins().bswap(value),
        }
    }

    pub fn kind(&self, value: Value) -> Type {
        self.cursor.func.dfg.value_type(value)
    }

    pub fn constant(&mut self, kind: Type, number: impl Operand) -> Value {
        number.value(self, kind)
    }

    /// The number, if `value` was written as one.
    pub fn as_constant(&self, value: Value) -> Option<i64> {
        match self.definition(value)? {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    pub fn compare(&mut self, relation: IntCC, left: Value, right: impl Operand) -> Value {
        let right = right.value(self, self.kind(left));
        match self.as_constant(left).zip(self.as_constant(right)) {
            Some((first, second)) => self.constant(I8, u8::from(stands_in(relation, self.kind(left), first, second))),
            None => self.cursor.ins().icmp(relation, left, right),
        }
    }

    /// As [`Code::and`], but the path remembers the result, and what it [learns](Code::learn) of it.
    pub fn masked(&mut self, value: Value, mask: u64) -> Value {
        if let Some(&(.., known)) = self.path.masked.iter().find(|known| (known.0, known.1) == (value, mask)) {
            return known;
        }
        let result = self.and(value, mask);
        self.path.masked.extend([(value, mask, result), (result, mask, result)]);
        result
    }

    /// Takes note that `value` equals `number`, if it is a masked value or one plus a constant.
    pub(crate) fn learn(&mut self, value: Value, number: u32) {
        let (value, number) = match self.definition(value) {
            Some(InstructionData::Binary { opcode: Opcode::Iadd, args: [left, right] }) => {
                self.as_constant(right).map_or((value, number), |addend| (left, number.wrapping_sub(addend as u32)))
            }
            _ => (value, number),
        };
        let constant = self.constant(self.kind(value), number);
        self.path.masked.iter_mut().filter(|known| known.2 == value).for_each(|known| known.2 = constant);
    }

    pub fn is_zero(&mut self, value: Value) -> Value {
        self.compare(IntCC::Equal, value, 0)
    }

    pub fn is_nonzero(&mut self, value: Value) -> Value {
        self.compare(IntCC::NotEqual, value, 0)
    }

    pub fn is_negative(&mut self, value: Value) -> Value {
        self.compare(IntCC::SignedLessThan, value, 0)
    }

    /// Compares without signs.
    pub fn is_below(&mut self, left: Value, right: impl Operand) -> Value {
        self.compare(IntCC::UnsignedLessThan, left, right)
    }

    /// Compares without signs.
    pub fn is_at_least(&mut self, left: Value, right: impl Operand) -> Value {
        self.compare(IntCC::UnsignedGreaterThanOrEqual, left, right)
    }

    /// Whether a comparison stands in `relation`, which is given in its signed form.
    pub fn holds(&mut self, Comparison { left, right, is_signed }: Comparison, relation: IntCC) -> Value {
        self.compare(if is_signed { relation } else { relation.unsigned() }, left, right)
    }

    pub fn select(&mut self, condition: Value, then: impl Operand, otherwise: Value) -> Value {
        let then = then.value(self, self.kind(otherwise));
        match self.as_constant(condition) {
            Some(0) => otherwise,
            Some(_) => then,
            None => self.cursor.ins().select(condition, then, otherwise),
        }
    }

    /// The bits that `mask` selects of `chosen`, and the rest of `other`.
    pub fn merge(&mut self, mask: u64, chosen: Value, other: Value) -> Value {
        let (chosen, other) = (self.and(chosen, mask), self.and(other, !mask));
        self.or(chosen, other)
    }

    /// Two values that have no bits in common. Of shifted values, `or` would be a double shift, which hosts do slowly.
    pub fn together(&mut self, first: Value, second: Value) -> Value {
        self.xor(first, second)
    }

    /// `value` less `first` times `second`.
    pub fn less_product(&mut self, value: Value, first: Value, second: Value) -> Value {
        let product = self.multiply(first, second);
        self.sub(value, product)
    }

    /// Two to the `power` over a positive `divisor`, to 52 bits. The result must be below two to the 63rd.
    pub fn reciprocal(&mut self, divisor: Value, power: i32) -> Value {
        let (dividend, divisor) =
            (self.cursor.ins().f64const(2f64.powi(power)), self.cursor.ins().fcvt_from_sint(F64, divisor));
        let quotient = self.cursor.ins().fdiv(dividend, divisor);
        self.cursor.ins().fcvt_to_sint(I64, quotient)
    }

    /// `value`, negated if `sign` is negative.
    pub fn with_sign(&mut self, value: Value, sign: Value) -> Value {
        let ones = self.shift_right_signed(sign, self.kind(sign).bits() - 1);
        let flipped = self.xor(value, ones);
        self.sub(flipped, ones)
    }

    /// Cuts a value, or extends it with zeros.
    pub fn resize(&mut self, kind: Type, value: Value) -> Value {
        if let Some(number) = self.as_constant(value) {
            return self.constant(kind, number);
        }
        match kind.bits().cmp(&self.kind(value).bits()) {
            std::cmp::Ordering::Less => self.cursor.ins().ireduce(kind, value),
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.cursor.ins().uextend(kind, value),
        }
    }

    pub fn extend_sign(&mut self, kind: Type, value: Value) -> Value {
        match self.as_constant(value) {
            Some(number) => self.constant(kind, signed(number, self.kind(value))),
            None => self.cursor.ins().sextend(kind, value),
        }
    }

    /// The upper and lower halves of 64 bits.
    pub fn split(&mut self, whole: Value) -> [Value; 2] {
        let upper = self.shift_right(whole, 32);
        let halves = [upper, whole].map(|bits| self.resize(I32, bits));
        self.wholes.insert(halves, whole);
        halves
    }

    pub fn join(&mut self, halves: [Value; 2]) -> Value {
        if let Some(&whole) = self.wholes.get(&halves) {
            return whole;
        }
        let [upper, lower] = halves.map(|half| self.resize(I64, half));
        let upper = self.shift_left(upper, 32);
        self.or(upper, lower)
    }

    /// The place that lies `distance` and `offset` bytes into the guest's state.
    pub fn spot(&mut self, distance: Value, offset: usize) -> Spot {
        if let Some(distance) = self.as_constant(distance) {
            return Spot { base: self.state, offset: offset + distance as usize };
        }
        let known = self.path.addresses.iter().find(|known| known.0 == distance).map(|known| known.1);
        let base = known.unwrap_or_else(|| {
            let wide = self.resize(I64, distance);
            let base = self.add(self.state, wide);
            self.path.addresses.push((distance, base));
            base
        });
        Spot { base, offset }
    }

    pub fn load(&mut self, kind: Type, base: Value, offset: usize) -> Value {
        self.cursor.ins().load(kind, MemFlagsData::new().with_notrap(), base, offset as i32)
    }

    pub fn store(&mut self, base: Value, offset: usize, value: Value) {
        self.cursor.ins().store(MemFlagsData::new().with_notrap(), value, base, offset as i32);
    }

    pub fn call(&mut self, helper: Helper, left: Value, right: Value) -> Value {
        self.call_address(helper as usize, I64, &[left, right])
    }

    pub(crate) fn call_address(&mut self, address: usize, result: Type, arguments: &[Value]) -> Value {
        let params = arguments.iter().map(|&argument| AbiParam::new(self.kind(argument))).collect();
        let signature = Signature { params, returns: vec![AbiParam::new(result)], call_conv: c_convention() };
        let (signature, address) = (self.cursor.func.import_signature(signature), self.constant(I64, address as u64));
        let call = self.cursor.ins().call_indirect(signature, address, arguments);
        self.cursor.func.dfg.first_result(call)
    }

    fn definition(&self, value: Value) -> Option<InstructionData> {
        let graph = &self.cursor.func.dfg;
        Some(graph.insts[graph.value_def(value).inst()?])
    }

    /// The bits of a value that are not sure to be zero, by the last `depth` operations that made it.
    fn possible_bits(&self, value: Value, depth: u32) -> u64 {
        let (kind, of) = (self.kind(value), |operand: Value| self.possible_bits(operand, depth - 1));
        let all = u64::MAX >> (64 - kind.bits());
        let places = |count: Value| self.as_constant(count).map(|count| count as u32 % kind.bits());
        all & match self.definition(value) {
            Some(InstructionData::UnaryImm { imm, .. }) => imm.bits() as u64,
            _ if depth == 0 => all,
            Some(InstructionData::Unary { opcode: Opcode::Uextend | Opcode::Ireduce, arg }) => of(arg),
            Some(InstructionData::Binary { opcode, args: [left, right] }) => match (opcode, places(right)) {
                (Opcode::Band, _) => of(left) & of(right),
                (Opcode::Bor | Opcode::Bxor, _) => of(left) | of(right),
                (Opcode::Iadd | Opcode::Isub, _) => u64::MAX.unbounded_shl((of(left) | of(right)).trailing_zeros()),
                (Opcode::Ishl, Some(places)) => of(left) << places,
                (Opcode::Ushr, Some(places)) => of(left) >> places,
                _ => all,
            },
            _ => all,
        }
    }

    fn binary(&mut self, opcode: Opcode, left: Value, right: Value) -> Value {
        let (kind, known) = (self.kind(left), self.as_constant(right));
        let number = self.as_constant(left).zip(known).and_then(|(left, right)| folded(opcode, kind, left, right));
        match (number, opcode, known) {
            (Some(number), ..) => self.constant(kind, number),
            (_, Opcode::Iadd | Opcode::Isub | Opcode::Bor | Opcode::Bxor, Some(0)) => left,
            (_, Opcode::Band, Some(mask)) if self.possible_bits(left, KNOWN_DEPTH) & mask as u64 == 0 => {
                self.constant(kind, 0)
            }
            (_, Opcode::Band, Some(mask)) if self.possible_bits(left, KNOWN_DEPTH) & !mask as u64 == 0 => left,
            _ => {
                let (instruction, graph) = self.cursor.ins().Binary(opcode, kind, left, right);
                graph.first_result(instruction)
            }
        }
    }
}
