//! The ways in which a run can end abnormally, in words.

use ferrite_formats::diagnostic::Code;
use ferrite_h6000::Fault;
use ferrite_s370::Exception;

pub use crate::fortran::ErrorCode as FortranError;

/// The completion codes of System/370. The program interruptions come first, in the order of their codes.
pub mod s370 {
    ferrite_formats::diagnostic_codes! {
        S0C1 = "S0C1", "operation exception: the processor met bits that are no instruction",
            "look for a branch to a wrong address, a routine that runs on into its data, or a store over the code";
        S0C2 = "S0C2", "privileged operation exception: the instruction is one that only a supervisor may use",
            "ask the supervisor for the service; if the instruction is not yours, the program has branched into data";
        S0C3 = "S0C3", "execute exception: the target of an EX is another EX", "correct the address in the EX";
        S0C4 = "S0C4", "protection exception: the program stored into storage that is not its own",
            "look for a base register or pointer that is zero, a subscript out of bounds, or a missing argument";
        S0C5 = "S0C5", "addressing exception: an address lies beyond the end of storage",
            "look for a pointer that was never set, or a subscript or length out of bounds";
        S0C6 = "S0C6", "specification exception: an address, a register or a length does not suit the instruction",
            "look for a branch to an odd address, an odd register where a pair is needed, or a bad length in MP or DP";
        S0C7 = "S0C7", "data exception: an operand is not a valid packed decimal number",
            "give the field a value before it is used, check its length, and check input for blanks before PACK";
        S0C8 = "S0C8", "fixed-point overflow exception: an integer result does not fit its register",
            "keep the values smaller, or turn off bit 8 of the program mask with SPM to let them wrap";
        S0C9 = "S0C9", "fixed-point divide exception: an integer was divided by zero, or the result is too large",
            "test the divisor first; in assembler, extend the dividend's sign into the even register with SRDA";
        S0CA = "S0CA", "decimal overflow exception: a packed result has more digits than its field",
            "make the field longer";
        S0CB = "S0CB", "decimal divide exception: a packed number was divided by zero, or the quotient is too long",
            "test the divisor first, and leave room in the dividend's field for both quotient and remainder";
        S0CC = "S0CC", "exponent overflow exception: a floating-point result is larger than about 7.2E75",
            "scale the values, and look for an iteration that diverges or a divisor that is nearly zero";
        S0CD = "S0CD", "exponent underflow exception: a floating-point result is smaller than about 5.4E-79",
            "scale the values, or turn off bit 2 of the program mask with SPM to get zero";
        S0CE = "S0CE", "significance exception: a floating-point sum or difference lost all its digits",
            "turn off bit 1 of the program mask with SPM to get zero";
        S0CF = "S0CF", "floating-point divide exception: a floating-point number was divided by zero",
            "test the divisor first";
        S002 = "S002", "a record cannot be read or written, since its length is not allowed",
            "compare the record's length, or its descriptor word, with the file's LRECL and RECFM";
        S013 = "S013", "OPEN cannot open a file as its DCB describes it",
            "check the DCB's MACRF, RECFM and LRECL, and bind the ddname to a file with --file";
        S10B = "S10B", "TIME was asked for a unit that it does not have", "use DEC, BIN, TU, MIC or STCK";
        S12F = "S12F", "the interval of STIMER is malformed", "write a DINTVL as the eight digits HHMMSSth";
        S222 = "S222", "the program cancelled the job", "see what the program printed last";
        S337 = "S337", "GET reached the end of a file, and the DCB names no routine for that",
            "give the DCB an EODAD";
        S804 = "S804", "GETMAIN of type EU or VU asks for more storage than is free",
            "check the length, free what is no longer needed, or use EC or VC and test R15";
        S80A = "S80A", "GETMAIN of type R, or a file's buffer, needs more storage than is free",
            "check the length, and look for a loop or a recursion that takes storage and never frees it";
        S878 = "S878", "GETMAIN of type RU asks for more storage than is free",
            "check the length, free what is no longer needed, or use RC and test R15";
        SA05 = "SA05", "FREEMAIN of type E or V names storage that the program does not hold",
            "give the address, length and subpool that GETMAIN had, and free an area only once";
        SA0A = "SA0A", "FREEMAIN of type R names storage that the program does not hold",
            "give the address, length and subpool that GETMAIN had, and free an area only once";
        SA78 = "SA78", "FREEMAIN of type RU names storage that the program does not hold",
            "give the address, length and subpool that GETMAIN had, and free an area only once";
        SD23 = "SD23", "the parameter list of a WTO is malformed or not supported",
            "write one line of at most 251 characters, and ask for no reply";
        UNKNOWN_SERVICE = "SFnn", "the program issued SVC nn, in hexadecimal, which the supervisor does not have",
            "use the services that docs/supervisor.md lists; if the SVC is not yours, the program has branched into data";
        SYSTEM = "Snnn", "the program issued ABEND with a system code that Ferrite's supervisor never gives itself",
            "see the ABEND macro at the place that the report names";
        U0097 = "U0097", "in PL360, GET or PUT was called for a data set that is not open for it",
            "call OPEN first, and check that the file exists";
        USER = "Unnnn", "the program issued ABEND with this user code, from 0 to 4095",
            "the code means what the program's author chose: see the ABEND at the place that the report names";
    }
}

/// The faults of the Honeywell's processor, which have names and no numbers, and GEBORT.
pub mod h6000 {
    ferrite_formats::diagnostic_codes! {
        ILLEGAL_OPCODE = "illegal-operation-code", "the processor met a word that is no instruction",
            "look for a transfer to a wrong address, a routine that runs on into its data, or a store over the code";
        ILLEGAL_MODIFIER = "illegal-address-modification", "an instruction or indirect word has a tag that it may not have",
            "check the indirect words that the instruction goes through; DU and DL cannot be stored into";
        ILLEGAL_REPEAT = "illegal-repeat", "RPT, RPD or RPL is followed by an instruction that cannot be repeated",
            "repeat only instructions that X1 to X7 modify, and put RPD at an odd address";
        MASTER_MODE = "master-mode-instruction", "the instruction is one that only the operating system may use",
            "ask for the service with MME; if the instruction is not yours, the program has transferred into data";
        EXTENDED_INSTRUCTION = "EIS-instruction", "the instruction belongs to the extended set, which is not supported",
            "write it with ordinary instructions; if it is not yours, the program has transferred into data";
        MEMORY = "memory-fault", "an address lies beyond the program's memory",
            "look for a subscript out of bounds, an index register that was never set, or a missing argument";
        TAG = "fault-tag", "an instruction or indirect word has the tag F", "set the word before it is used";
        DIVIDE_CHECK = "divide-check", "a number was divided by zero, or the quotient does not fit",
            "test the divisor first";
        OVERFLOW = "fixed-point-overflow", "an integer result does not fit its register",
            "keep the values smaller, use the logical instructions, or set the overflow mask with LDI";
        EXPONENT_OVERFLOW = "exponent-overflow", "a floating-point result is larger than about 1.7E38",
            "scale the values, and look for an iteration that diverges or a divisor that is nearly zero";
        EXPONENT_UNDERFLOW = "exponent-underflow", "a floating-point result is smaller than about 1.5E-39",
            "scale the values, or set the overflow mask with LDI";
        DERAIL = "derail", "the program issued DRL, which asks the time-sharing system for a service",
            "use the MME services of a batch job, or catch the fault at word 12 of the prefix";
        LOCKUP = "lockup", "a chain of indirect words or of executed instructions does not end",
            "look for an indirect word or an XEC that leads back to itself";
        GEBORT = "GEBORT", "the program issued MME GEBORT; the last two characters of Q are the abort code",
            "the code means what the program's author chose: see the MME at the place that the report names";
    }
}

/// The aborts of FORTRAN's error monitor, on either machine.
pub mod fortran {
    ferrite_formats::diagnostic_codes! {
        Q5 = "Q5", "an execution error is to take the alternate return, and the program has set none",
            "call FXALT before the error can arise, or turn the third switch of FXOPT off";
        Q6 = "Q6", "an execution error arose that ends the run",
            "`ferrite explain` takes the error's number too; ERR= and END= catch errors of a transfer, and FXOPT any";
    }
}

pub fn of_exception(exception: Exception) -> &'static Code {
    &s370::ALL[usize::from(exception.code()) - 1]
}

pub fn of_fault(fault: Fault) -> &'static Code {
    match fault {
        Fault::IllegalOpcode => &h6000::ILLEGAL_OPCODE,
        Fault::IllegalModifier => &h6000::ILLEGAL_MODIFIER,
        Fault::IllegalRepeat => &h6000::ILLEGAL_REPEAT,
        Fault::MasterMode(_) => &h6000::MASTER_MODE,
        Fault::ExtendedInstruction(_) => &h6000::EXTENDED_INSTRUCTION,
        Fault::Memory => &h6000::MEMORY,
        Fault::Tag => &h6000::TAG,
        Fault::DivideCheck => &h6000::DIVIDE_CHECK,
        Fault::Overflow => &h6000::OVERFLOW,
        Fault::ExponentOverflow => &h6000::EXPONENT_OVERFLOW,
        Fault::ExponentUnderflow => &h6000::EXPONENT_UNDERFLOW,
        Fault::Derail => &h6000::DERAIL,
        Fault::Lockup => &h6000::LOCKUP,
    }
}

/// The row for a code in capitals as a report shows it: its own, or that of its family.
pub fn find(code: &str) -> Option<&'static Code> {
    let is_number = |digits: &str, radix| digits.chars().all(|digit| digit.is_digit(radix));
    let family = match (code.len(), code.split_at_checked(1)) {
        (4, Some(("S", digits))) if is_number(digits, 16) && digits.starts_with('F') => Some(&s370::UNKNOWN_SERVICE),
        (4, Some(("S", digits))) if is_number(digits, 16) => Some(&s370::SYSTEM),
        (5, Some(("U", digits))) if is_number(digits, 10) && digits <= "4095" => Some(&s370::USER),
        _ => None,
    };
    s370::ALL.iter().chain(fortran::ALL).find(|known| known.id == code).or(family)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_program_interruptions_lie_in_the_order_of_their_codes() {
        for (number, code) in (1..=15).zip(s370::ALL) {
            assert_eq!(code.id, format!("S0C{number:X}"));
        }
    }
}
