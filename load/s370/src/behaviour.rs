//! What each problem-state instruction does: one function for each row of the instruction table.
//!
//! In every entry `m` is the machine, `i` the instruction, `f` its fields, and `r1` and `r2` the
//! two halves of its second byte. An entry fetches and stores before it changes a register, since
//! a storage access may send it back to its start.

use std::ops::{BitAnd, BitOr, BitXor};

use ferrite_formats::number::{HexLong, HexShort};
use ferrite_formats::s370::instructions::Operation;

use crate::decode::{Decoded, fetch_instruction};
use crate::dispatch::carry_out;
use crate::machine::{Current, Diversion, Event, Machine, Outcome};
use crate::stop::Exception;

macro_rules! behaviours {
    (|$m:ident, $i:ident, $f:ident, $r1:ident, $r2:ident| $($name:ident => $body:expr;)*) => {$(
        #[allow(non_snake_case, unused_variables)]
        #[inline(always)]
        pub(crate) fn $name<const QUICK: bool>($m: &mut Machine, $i: Current<QUICK>) -> Outcome {
            let $f @ Decoded { r1: $r1, r2: $r2, .. } = $i.fields;
            let () = $body;
            Ok(())
        }
    )*};
}

behaviours! { |m, i, f, r1, r2|
    // Branching and status
    BC => branch_if(m.selects(r1), m.indexed(f))?;
    BCR => branch_if(r2 != 0 && m.selects(r1), m.get(r2))?;
    BAL => m.branch_and_link(r1, i.link(m), true, m.indexed(f))?;
    BALR => m.branch_and_link(r1, i.link(m), r2 != 0, m.get(r2))?;
    BAS => m.branch_and_link(r1, i.return_address(), true, m.indexed(f))?;
    BASR => m.branch_and_link(r1, i.return_address(), r2 != 0, m.get(r2))?;
    BCT => m.branch_on_count(r1, true, m.indexed(f))?;
    BCTR => m.branch_on_count(r1, r2 != 0, m.get(r2))?;
    BXH => m.branch_on_index(f, |sum, limit| sum > limit)?;
    BXLE => m.branch_on_index(f, |sum, limit| sum <= limit)?;
    EX => if QUICK { Err(Diversion::Retry)? } else { execute(m, Current { fields: f, next: i.next, length: 4 })? };
    SPM => (m.condition_code, m.program_mask) = ((m.get(r1) >> 28) as u8 & 3, (m.get(r1) >> 24) as u8 & 0xF);
    SVC => service(m, i)?;
    STCK => service(m, i)?;
    // No monitor class is enabled, so only the operand's check remains.
    MC => if r1 > 0xF { Err(Exception::Specification)? };

    // Loading and storing
    LR => m.set(r1, m.get(r2));
    L => m.set(r1, i.word(m)?);
    LH => m.set(r1, i.halfword(m)?);
    LA => m.set(r1, m.indexed(f));
    LTR => m.set_signed(r1, (m.get(r2) as i32, false))?;
    LCR => m.set_signed(r1, (m.get(r2) as i32).overflowing_neg())?;
    LPR => m.set_signed(r1, (m.get(r2) as i32).overflowing_abs())?;
    LNR => m.set_signed(r1, ((m.get(r2) as i32).wrapping_abs().wrapping_neg(), false))?;
    IC => m.set(r1, m.get(r1) & !0xFF | i.fetch::<1>(m, m.indexed(f))? as u32);
    ICM => m.insert_under_mask(r1, r2, m.based(f))?;
    LM => m.load_multiple(r1, r2, m.based(f))?;
    ST => i.store_indexed(m, m.get(r1).to_be_bytes())?;
    STH => i.store_indexed(m, (m.get(r1) as u16).to_be_bytes())?;
    STC => i.store_indexed(m, [m.get(r1) as u8])?;
    STCM => m.store_under_mask(r1, r2, m.based(f))?;
    STM => m.store_multiple(r1, r2, m.based(f))?;
    CS => m.compare_and_swap::<4>(r1, r2, m.based(f))?;
    CDS => m.compare_and_swap::<8>(r1, r2, m.based(f))?;

    // Binary arithmetic
    AR => m.add(r1, m.get(r2))?;
    A => m.add(r1, i.word(m)?)?;
    AH => m.add(r1, i.halfword(m)?)?;
    SR => m.subtract(r1, m.get(r2))?;
    S => m.subtract(r1, i.word(m)?)?;
    SH => m.subtract(r1, i.halfword(m)?)?;
    ALR => m.add_logical(r1, m.get(r2));
    AL => m.add_logical(r1, i.word(m)?);
    SLR => m.subtract_logical(r1, m.get(r2));
    SL => m.subtract_logical(r1, i.word(m)?);
    MR => m.multiply(r1, m.get(r2));
    M => m.multiply(r1, i.word(m)?);
    MH => m.set(r1, m.get(r1).wrapping_mul(i.halfword(m)?));
    DR => m.divide(r1, m.get(r2))?;
    D => m.divide(r1, i.word(m)?)?;

    // Comparing
    CR => m.compare(r1, m.get(r2));
    C => m.compare(r1, i.word(m)?);
    CH => m.compare(r1, i.halfword(m)?);
    CLR => m.set_order(m.get(r1).cmp(&m.get(r2)));
    CL => m.set_order(m.get(r1).cmp(&i.word(m)?));
    CLI => m.set_order(i.byte(m)?.cmp(&r1));
    CLM => m.compare_under_mask(r1, r2, m.based(f))?;
    TM => m.test_under_mask(i.byte(m)?, r1);

    // Bits
    NR => m.set_bits(r1, m.get(r1) & m.get(r2));
    N => m.set_bits(r1, m.get(r1) & i.word(m)?);
    OR => m.set_bits(r1, m.get(r1) | m.get(r2));
    O => m.set_bits(r1, m.get(r1) | i.word(m)?);
    XR => m.set_bits(r1, m.get(r1) ^ m.get(r2));
    X => m.set_bits(r1, m.get(r1) ^ i.word(m)?);
    MVI => i.store(m, m.based(f), [r1])?;
    NI => m.store_bits(i, i.byte(m)? & r1)?;
    OI => m.store_bits(i, i.byte(m)? | r1)?;
    XI => m.store_bits(i, i.byte(m)? ^ r1)?;
    TS => m.test_and_set(i)?;

    // Shifting
    SLL => m.set(r1, (u64::from(m.get(r1)) << m.shift(f)) as u32);
    SRL => m.set(r1, (u64::from(m.get(r1)) >> m.shift(f)) as u32);
    SLA => m.shift_left(r1, m.shift(f))?;
    SRA => m.set_signed(r1, ((i64::from(m.get(r1) as i32) >> m.shift(f)) as i32, false))?;
    SLDL => m.set_pair(r1, m.pair(r1) << m.shift(f));
    SRDL => m.set_pair(r1, m.pair(r1) >> m.shift(f));
    SLDA => m.shift_pair_left(r1, m.shift(f))?;
    SRDA => m.set_signed_pair(r1, (m.pair(r1) as i64 >> m.shift(f), false))?;

    // Characters
    MVC => m.move_characters(f)?;
    MVCIN => m.move_inverse(f)?;
    MVN => m.combine(f, |old, new| old & 0xF0 | new & 0x0F).map(drop)?;
    MVZ => m.combine(f, |old, new| old & 0x0F | new & 0xF0).map(drop)?;
    NC => m.condition_code = m.combine(f, u8::bitand)?.into();
    OC => m.condition_code = m.combine(f, u8::bitor)?.into();
    XC => m.condition_code = m.combine(f, u8::bitxor)?.into();
    CLC => m.compare_characters(f)?;
    TR => m.translate(f)?;
    TRT => m.translate_and_test(f)?;
    MVCL => m.move_long(r1, r2)?;
    CLCL => m.compare_long(r1, r2)?;

    // Decimal
    PACK => m.pack(f)?;
    UNPK => m.unpack(f)?;
    MVO => m.move_with_offset(f)?;
    CVB => m.convert_to_binary(r1, i.doubleword(m)?)?;
    CVD => i.store_indexed(m, m.converted_to_decimal(r1))?;
    ZAP => m.zero_and_add(f)?;
    AP => m.add_decimal(f, false)?;
    SP => m.add_decimal(f, true)?;
    CP => m.compare_decimal(f)?;
    MP => m.multiply_decimal(f)?;
    DP => m.divide_decimal(f)?;
    SRP => m.shift_and_round(f)?;
    ED => m.edit(f, false)?;
    EDMK => m.edit(f, true)?;

    // Short floating point
    LER => m.set_float(r1, m.short(r2));
    LE => m.set_float(r1, i.short(m)?);
    STE => i.store_indexed(m, m.short(r1).0.to_be_bytes())?;
    LTER => m.set_and_test(r1, m.short(r2));
    LCER => m.set_and_test(r1, m.short(r2).negated());
    LPER => m.set_and_test(r1, m.short(r2).magnitude());
    LNER => m.set_and_test(r1, m.short(r2).magnitude().negated());
    LRER => m.set_result(r1, HexShort::rounded_from(m.long(r2)))?;
    CER => m.set_order(m.short(r1).compare(m.short(r2)));
    CE => m.set_order(m.short(r1).compare(i.short(m)?));
    AER => m.set_sum(r1, m.short(r1).plus(m.short(r2)))?;
    AE => m.set_sum(r1, m.short(r1).plus(i.short(m)?))?;
    SER => m.set_sum(r1, m.short(r1).minus(m.short(r2)))?;
    SE => m.set_sum(r1, m.short(r1).minus(i.short(m)?))?;
    AUR => m.set_sum(r1, m.short(r1).plus_unnormalized(m.short(r2)))?;
    AU => m.set_sum(r1, m.short(r1).plus_unnormalized(i.short(m)?))?;
    SUR => m.set_sum(r1, m.short(r1).plus_unnormalized(m.short(r2).negated()))?;
    SU => m.set_sum(r1, m.short(r1).plus_unnormalized(i.short(m)?.negated()))?;
    MER => m.set_result(r1, m.short(r1).times_widening(m.short(r2)))?;
    ME => m.set_result(r1, m.short(r1).times_widening(i.short(m)?))?;
    DER => m.set_result(r1, m.short(r1).divided_by(m.short(r2)))?;
    DE => m.set_result(r1, m.short(r1).divided_by(i.short(m)?))?;
    HER => m.set_result(r1, m.short(r2).halved())?;

    // Long floating point
    LDR => m.set_float(r1, m.long(r2));
    LD => m.set_float(r1, i.long(m)?);
    STD => i.store_indexed(m, m.long(r1).0.to_be_bytes())?;
    LTDR => m.set_and_test(r1, m.long(r2));
    LCDR => m.set_and_test(r1, m.long(r2).negated());
    LPDR => m.set_and_test(r1, m.long(r2).magnitude());
    LNDR => m.set_and_test(r1, m.long(r2).magnitude().negated());
    LRDR => m.set_result(r1, HexLong::rounded_from(m.extended(r2)))?;
    CDR => m.set_order(m.long(r1).compare(m.long(r2)));
    CD => m.set_order(m.long(r1).compare(i.long(m)?));
    ADR => m.set_sum(r1, m.long(r1).plus(m.long(r2)))?;
    AD => m.set_sum(r1, m.long(r1).plus(i.long(m)?))?;
    SDR => m.set_sum(r1, m.long(r1).minus(m.long(r2)))?;
    SD => m.set_sum(r1, m.long(r1).minus(i.long(m)?))?;
    AWR => m.set_sum(r1, m.long(r1).plus_unnormalized(m.long(r2)))?;
    AW => m.set_sum(r1, m.long(r1).plus_unnormalized(i.long(m)?))?;
    SWR => m.set_sum(r1, m.long(r1).plus_unnormalized(m.long(r2).negated()))?;
    SW => m.set_sum(r1, m.long(r1).plus_unnormalized(i.long(m)?.negated()))?;
    MDR => m.set_result(r1, m.long(r1).times(m.long(r2)))?;
    MD => m.set_result(r1, m.long(r1).times(i.long(m)?))?;
    DDR => m.set_result(r1, m.long(r1).divided_by(m.long(r2)))?;
    DD => m.set_result(r1, m.long(r1).divided_by(i.long(m)?))?;
    HDR => m.set_result(r1, m.long(r2).halved())?;

    // Extended floating point
    AXR => m.set_sum(r1, m.extended(r1).plus(m.extended(r2)))?;
    SXR => m.set_sum(r1, m.extended(r1).minus(m.extended(r2)))?;
    MXR => m.set_result(r1, m.extended(r1).times(m.extended(r2)))?;
    MXDR => m.set_result(r1, m.long(r1).times_widening(m.long(r2)))?;
    MXD => m.set_result(r1, m.long(r1).times_widening(i.long(m)?))?;
}

/// The direct-control feature is optional, and this model lacks it.
pub(crate) fn not_installed<const QUICK: bool>(_: &mut Machine, _: Current<QUICK>) -> Outcome {
    Err(Exception::Operation.into())
}

pub(crate) fn privileged<const QUICK: bool>(_: &mut Machine, _: Current<QUICK>) -> Outcome {
    Err(Exception::PrivilegedOperation.into())
}

#[inline(always)]
pub(crate) fn service<const QUICK: bool>(machine: &mut Machine, current: Current<QUICK>) -> Outcome {
    machine.request = current.fields;
    Err(Diversion::Event(Event::Service))
}

#[inline(always)]
pub(crate) fn branch_if(taken: bool, target: u32) -> Outcome {
    if taken { Err(Diversion::Branch(target)) } else { Ok(()) }
}

/// The target runs with the length and next address of the EX, which is what it links and reports.
#[inline(never)]
fn execute(machine: &mut Machine, execute: Current<false>) -> Outcome {
    let mut bytes = fetch_instruction(&machine.storage, machine.indexed(execute.fields))?;
    if execute.fields.r1 != 0 {
        bytes[1] |= machine.get(execute.fields.r1) as u8;
    }
    let fields = Decoded::new(bytes)?;
    if fields.operation() == Some(Operation::EX) {
        return Err(Exception::Execute.into());
    }
    carry_out(machine, Current { fields, ..execute })
}
