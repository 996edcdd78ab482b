//! Host operations, under short names and with numbers allowed as operands.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, InstructionData, MemFlagsData, Opcode, Signature, Type, Value};

use crate::code::{Code, Comparison};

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
                code.builder.ins().iconst(kind, (self as u64 & u64::MAX >> (64 - kind.bits())) as i64)
            }
        }
    )*};
}
numbers!(u8 i32 u32 i64 u64);

macro_rules! binary {
    ($($name:ident $instruction:ident;)*) => {$(
        pub fn $name(&mut self, left: Value, right: impl Operand) -> Value {
            let right = right.value(self, self.kind(left));
            self.builder.ins().$instruction(left, right)
        }
    )*};
}

macro_rules! unary {
    ($($name:ident $instruction:ident;)*) => {$(
        pub fn $name(&mut self, value: Value) -> Value {
            self.builder.ins().$instruction(value)
        }
    )*};
}

/// An operation that is too long to write in line.
pub type Helper = extern "C" fn(u64, u64) -> u64;

impl Code<'_> {
    binary! {
        add iadd; sub isub; multiply imul; upper_product umulhi; signed_upper_product smulhi; signed_quotient sdiv;
        and band; or bor; xor bxor; shift_left ishl; shift_right ushr; shift_right_signed sshr; minimum umin;
    }

    unary! { negate ineg; not bnot; leading_zeros clz; swap_bytes bswap; }

    pub fn kind(&self, value: Value) -> Type {
        self.builder.func.dfg.value_type(value)
    }

    pub fn constant(&mut self, kind: Type, number: impl Operand) -> Value {
        number.value(self, kind)
    }

    /// The number, if `value` was written as one.
    pub fn as_constant(&self, value: Value) -> Option<i64> {
        let graph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    pub fn compare(&mut self, relation: IntCC, left: Value, right: impl Operand) -> Value {
        let right = right.value(self, self.kind(left));
        self.builder.ins().icmp(relation, left, right)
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
        self.builder.ins().select(condition, then, otherwise)
    }

    /// The bits that `mask` selects of `chosen`, and the rest of `other`.
    pub fn merge(&mut self, mask: u64, chosen: Value, other: Value) -> Value {
        let (chosen, other) = (self.and(chosen, mask), self.and(other, !mask));
        self.or(chosen, other)
    }

    /// `value`, negated if `sign` is negative.
    pub fn with_sign(&mut self, value: Value, sign: Value) -> Value {
        let ones = self.shift_right_signed(sign, self.kind(sign).bits() - 1);
        let flipped = self.xor(value, ones);
        self.sub(flipped, ones)
    }

    /// Cuts a value, or extends it with zeros.
    pub fn resize(&mut self, kind: Type, value: Value) -> Value {
        match kind.bits().cmp(&self.kind(value).bits()) {
            std::cmp::Ordering::Less => self.builder.ins().ireduce(kind, value),
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.builder.ins().uextend(kind, value),
        }
    }

    pub fn extend_sign(&mut self, kind: Type, value: Value) -> Value {
        self.builder.ins().sextend(kind, value)
    }

    /// The host address that lies `offset` bytes into the guest's state.
    pub fn within_state(&mut self, offset: Value) -> Value {
        let offset = self.resize(I64, offset);
        self.add(self.state, offset)
    }

    pub fn load(&mut self, kind: Type, base: Value, offset: usize) -> Value {
        self.builder.ins().load(kind, MemFlagsData::new().with_notrap(), base, offset as i32)
    }

    pub fn store(&mut self, base: Value, offset: usize, value: Value) {
        self.builder.ins().store(MemFlagsData::new().with_notrap(), value, base, offset as i32);
    }

    pub fn call(&mut self, helper: Helper, left: Value, right: Value) -> Value {
        let (word, call_conv) = (AbiParam::new(I64), self.builder.func.signature.call_conv);
        let signature = Signature { params: vec![word; 2], returns: vec![word], call_conv };
        self.call_address(helper as usize, signature, &[left, right])
    }

    pub(crate) fn call_address(&mut self, address: usize, signature: Signature, arguments: &[Value]) -> Value {
        let (signature, address) = (self.builder.import_signature(signature), self.constant(I64, address as u64));
        let call = self.builder.ins().call_indirect(signature, address, arguments);
        self.builder.inst_results(call)[0]
    }
}
