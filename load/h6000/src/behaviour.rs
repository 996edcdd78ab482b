//! What each slave-mode instruction does: one function for each row of the instruction table.
//!
//! In every entry `m` is the machine, `i` the instruction, `y` its operand, and `x` the index
//! register that the opcode names.

use std::ops::{BitAnd, BitOr, BitXor};

use ferrite_formats::h6000::float::Float;
use ferrite_formats::h6000::float::Precision::{Double, Single};
use ferrite_formats::h6000::instructions::Operation;

use crate::fixed::{Sum, minus, minus_logical, plus, plus_logical};
use crate::indicators::Indicator::{Carry, ExponentOverflow, ExponentUnderflow, Negative, Overflow, TallyRunout, Zero};
use crate::machine::Register::{A, AQ, Q, X};
use crate::machine::{Current, Diversion, Machine, Outcome, lower, upper, widen};
use crate::memory::{LOWER, UPPER, WORD, word};
use crate::operand::Operand;
use crate::sequence;
use crate::stop::Fault;

/// An entry is `NAME => effect;`, or for the same effect on several registers, each of which is
/// then `r`, `NAME(register) NAME(register) => effect;`.
macro_rules! behaviours {
    (|$m:ident, $i:ident, $y:ident, $x:ident, $r:ident| $($($name:ident $(($register:expr))?)+ => $body:expr;)*) => {$($(
        #[allow(non_snake_case, unused_variables)]
        #[inline(always)]
        pub(crate) fn $name($m: &mut Machine, $i: Current, $y: Operand) -> Outcome {
            let $x = X($i.index_register());
            $(let $r = $register;)?
            let () = $body;
            Ok(())
        }
    )+)*};
}

behaviours! { |m, i, y, x, r|
    // Loading
    LDA(A) LDQ(Q) LDAQ(AQ) LDX(x) => m.load(r, y.value(m, r)?);
    LCA(A) LCQ(Q) LCAQ(AQ) LCX(x) => m.load_negative(r, y.value(m, r)?)?;
    EAA(A) EAQ(Q) EAX(x) => m.load(r, widen(upper(y.address())));
    LDAC(A) LDQC(Q) => { m.load(r, y.value(m, r)?); y.set_bits(m, 0, WORD)? };
    LXL => m.load(x, widen(y.bits(m)? << 18));
    SZN => m.indicators.test(y.value(m, A)?);
    SZNC => { m.indicators.test(y.value(m, A)?); y.set_bits(m, 0, WORD)? };
    LDI => m.indicators.load(word(y.bits(m)?).lower());
    LREG => m.load_registers(y.address())?;

    // Storing
    STA(A) STQ(Q) STAQ(AQ) STX(x) => y.set_value(m, r, m.get(r))?;
    STCA(A) STCQ(Q) => m.store_characters(r, y, i.tag(), 6)?;
    STBA(A) STBQ(Q) => m.store_characters(r, y, i.tag(), 9)?;
    SXL => y.set_bits(m, lower(m.index(i.index_register())), LOWER)?;
    STZ => y.set_bits(m, 0, WORD)?;
    STI => y.set_bits(m, lower(m.indicators.bits()), LOWER)?;
    STC1 => y.set_bits(m, upper(i.counter + 1) | lower(m.indicators.bits()), WORD)?;
    STC2 => y.set_bits(m, upper(i.counter + 2), UPPER)?;
    STT => y.set_bits(m, m.timer_bits(), WORD)?;
    // The base is zero, and the bound is counted in blocks of 512 words.
    SBAR => y.set_bits(m, upper(m.memory.size().div_ceil(512) % 512), UPPER)?;
    SREG => m.store_registers(y.address())?;

    // Arithmetic
    ADA(A) ADQ(Q) ADAQ(AQ) ADX(x) => m.load_sum(r, plus(m.get(r), y.value(m, r)?))?;
    SBA(A) SBQ(Q) SBAQ(AQ) SBX(x) => m.load_sum(r, minus(m.get(r), y.value(m, r)?))?;
    ADLA(A) ADLQ(Q) ADLAQ(AQ) ADLX(x) => m.load_sum(r, plus_logical(m.get(r), y.value(m, r)?))?;
    SBLA(A) SBLQ(Q) SBLAQ(AQ) SBLX(x) => m.load_sum(r, minus_logical(m.get(r), y.value(m, r)?))?;
    ASA(A) ASQ(Q) ASX(x) => m.store_sum(r, y, plus(m.get(r), y.value(m, r)?))?;
    SSA(A) SSQ(Q) SSX(x) => m.store_sum(r, y, minus(m.get(r), y.value(m, r)?))?;
    AWCA(A) AWCQ(Q) => m.load_sum(r, Sum::with_carry(r, m.get(r), y.value(m, r)?, m.indicators.carry))?;
    SWCA(A) SWCQ(Q) => m.load_sum(r, Sum::with_carry(r, m.get(r), y.value(m, r)? ^ r.mask(), m.indicators.carry))?;
    NEG(A) NEGL(AQ) => m.load_negative(r, m.get(r))?;
    AOS => m.store_sum(A, y, plus(y.value(m, A)?, A.unit()))?;
    ADL => m.load_sum(AQ, plus(m.get(AQ), (y.value(m, A)? as i128 >> 36) as u128))?;
    MPY => m.multiply_integer(y.bits(m)?);
    MPF => m.multiply_fraction(y.bits(m)?)?;
    DIV => m.divide_integer(y.bits(m)?)?;
    DVF => m.divide_fraction(y.bits(m)?)?;

    // Boolean operations
    ANA(A) ANQ(Q) ANAQ(AQ) ANX(x) => m.load(r, m.get(r) & y.value(m, r)?);
    ORA(A) ORQ(Q) ORAQ(AQ) ORX(x) => m.load(r, m.get(r) | y.value(m, r)?);
    ERA(A) ERQ(Q) ERAQ(AQ) ERX(x) => m.load(r, m.get(r) ^ y.value(m, r)?);
    ANSA(A) ANSQ(Q) ANSX(x) => m.combine_into(r, y, u128::bitand)?;
    ORSA(A) ORSQ(Q) ORSX(x) => m.combine_into(r, y, u128::bitor)?;
    ERSA(A) ERSQ(Q) ERSX(x) => m.combine_into(r, y, u128::bitxor)?;

    // Comparing
    CMPA(A) CMPQ(Q) CMPAQ(AQ) CMPX(x) => m.compare(r, y.value(m, r)?);
    CANA(A) CANQ(Q) CANAQ(AQ) CANX(x) => m.indicators.test(m.get(r) & y.value(m, r)?);
    CNAA(A) CNAQ(Q) CNAAQ(AQ) CNAX(x) => m.indicators.test(m.get(r) & !y.value(m, r)?);
    CMK => m.indicators.test(widen((m.a ^ y.bits(m)?) & !m.q));
    CMG => m.indicators.set_order((m.a as i64).unsigned_abs().cmp(&(y.bits(m)? as i64).unsigned_abs()));
    CWL => m.compare_with_limits(y.bits(m)?);

    // Shifting and converting
    ALS(A) QLS(Q) LLS(AQ) => m.shift_left(r, places(y));
    ARS(A) QRS(Q) LRS(AQ) => m.load(r, (m.get(r) as i128 >> places(y)) as u128 & r.mask());
    ARL(A) QRL(Q) LRL(AQ) => m.load(r, m.get(r) >> places(y) & r.mask());
    ALR(A) QLR(Q) LLR(AQ) => m.rotate_left(r, places(y));
    BCD => m.binary_to_bcd(y.bits(m)?)?;
    GTB => m.gray_to_binary();

    // Transferring
    TRA TSS => transfer_if(true, y)?;
    TZE(Zero) TMI(Negative) TRC(Carry) TTN(TallyRunout) => transfer_if(m.indicators.is_on(r), y)?;
    TNZ(Zero) TPL(Negative) TNC(Carry) TTF(TallyRunout) => transfer_if(!m.indicators.is_on(r), y)?;
    TOV(Overflow) TEO(ExponentOverflow) TEU(ExponentUnderflow) => transfer_if(m.indicators.take(r), y)?;
    TMOZ => transfer_if(m.indicators.is_on(Zero) || m.indicators.is_on(Negative), y)?;
    TPNZ => transfer_if(!m.indicators.is_on(Zero) && !m.indicators.is_on(Negative), y)?;
    TSX => { m.set_index(i.index_register(), i.counter + 1); transfer_if(true, y)? };
    RET => { let saved = word(y.bits(m)?); m.indicators.load(saved.lower()); Err(Diversion::Transfer(saved.upper()))? };

    // Control
    NOP PULS1 PULS2 => ();
    MME => Err(Diversion::Service(y.address()))?;
    DRL => Err(Fault::Derail)?;
    XEC => sequence::execute(m, Operation::XEC, i.counter, y.address())?;
    XED => sequence::execute(m, Operation::XED, i.counter, y.address())?;
    RPT => sequence::repeat(m, i)?;
    RPD => sequence::repeat_double(m, i)?;
    RPL => sequence::repeat_linked(m, i)?;

    // Floating point, where `r` is the precision
    FLD(Single) DFLD(Double) => m.load_float(y.float(m, r)?)?;
    FST(Single) DFST(Double) => y.set_float(m, r, m.float())?;
    FSTR(Single) DFSTR(Double) => m.store_rounded(y, r)?;
    FRD(Single) DFRD(Double) => m.load_float(m.float().rounded(r))?;
    FAD(Single) DFAD(Double) => m.load_float_sum(m.float().unnormalized_sum(y.float(m, r)?), true)?;
    UFA(Single) DUFA(Double) => m.load_float_sum(m.float().unnormalized_sum(y.float(m, r)?), false)?;
    FSB(Single) DFSB(Double) => m.load_float_sum(m.float().unnormalized_difference(y.float(m, r)?), true)?;
    UFS(Single) DUFS(Double) => m.load_float_sum(m.float().unnormalized_difference(y.float(m, r)?), false)?;
    FMP(Single) DFMP(Double) => m.load_float(m.float().unnormalized_product(y.float(m, r)?).normalized())?;
    UFM(Single) DUFM(Double) => m.load_float(m.float().unnormalized_product(y.float(m, r)?))?;
    FDV(Single) DFDV(Double) => m.load_float(m.float().divided_by(y.float(m, r)?, r).ok_or(Fault::DivideCheck)?)?;
    FDI(Single) DFDI(Double) => m.load_float(m.float().divided_into(y.float(m, r)?, r).ok_or(Fault::DivideCheck)?)?;
    FCMP(Single) DFCMP(Double) => m.indicators.set_order(m.float().compare(y.float(m, r)?, r));
    FCMG(Single) DFCMG(Double) => m.indicators.set_order(m.float().compare_magnitudes(y.float(m, r)?, r));
    FNEG => m.load_float(m.float().negated().normalized())?;
    FNO => m.normalize()?;
    FSZN => m.test_float(y.float(m, Single)?);
    LDE => m.load_exponent(Float::new(y.float(m, Single)?.exponent(), 0))?;
    ADE => m.load_exponent(m.float().scaled(y.float(m, Single)?.exponent()))?;
    STE => y.set_bits(m, m.exponent_bits(), UPPER)?;
}

/// Stands for the instructions that decoding has already turned away.
pub(crate) fn refused(_: &mut Machine, _: Current, _: Operand) -> Outcome {
    Err(Fault::IllegalOpcode.into())
}

#[inline(always)]
fn transfer_if(taken: bool, target: Operand) -> Outcome {
    if taken { Err(Diversion::Transfer(target.address())) } else { Ok(()) }
}

/// The count of a shift.
#[inline(always)]
fn places(operand: Operand) -> u32 {
    operand.address() % 128
}
