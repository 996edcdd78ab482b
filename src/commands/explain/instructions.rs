//! The rows of the instruction tables, in words.

use ferrite_formats::h6000::instructions::{self as h6000, Usage};
use ferrite_formats::h6000::repeat::{LOAD_X0, REPEAT_FORMS, RepeatForm, STEP_FIRST, STEP_SECOND};
use ferrite_formats::s370::instructions::{self as s370, Format, Operand, Register};

use super::topics::Topic;

const HONEYWELL: &str = "instruction of the Honeywell 6000";

pub fn of_s370() -> impl Iterator<Item = Topic> {
    s370::Mnemonic::all().map(|mnemonic| {
        let instruction = mnemonic.instruction;
        let operands: Vec<_> = mnemonic.operands().map(|operand| s370_operand(instruction.format, operand)).collect();
        let rules = mnemonic.operands().zip(&operands).filter_map(|(operand, name)| match operand {
            Operand::Register(Register::General, _) => None,
            Operand::Register(rule, _) => Some(format!("{name} is {}", rule.requirement())),
            Operand::Immediate(field) if instruction.format != Format::Round => {
                Some(format!("{name} is a number from 0 to {}", field.max()))
            }
            Operand::Sized(_, length) => Some(format!("{name} has 1 to {} bytes", length.max() + 1)),
            _ => None,
        });
        let digits = usize::from(instruction.opcode_field().width / 4);
        let code = format!("X'{:0digits$X}', in an instruction of {} bytes", instruction.opcode, instruction.length());
        let class = match instruction.class {
            s370::Class::Problem => None,
            s370::Class::Privileged => Some("privileged, so a program that uses it ends abnormally"),
            s370::Class::Assist => Some("no machine has it; the supervisor serves it as the ASSIST system did"),
        };
        Topic::new(mnemonic.name, "instruction of System/370", mnemonic.meaning)
            .with("written", [format!("{} {}", mnemonic.name, operands.join(",")).trim_end().to_owned()])
            .with("stands for", mnemonic.mask.map(|mask| format!("{} with mask {mask}", instruction.mnemonic)))
            .with("operand", rules)
            .with("opcode", [code])
            .with("note", class.map(String::from))
    })
}

/// An operand as IBM writes it, with the number that its place in the instruction gives it.
fn s370_operand(format: Format, operand: Operand) -> String {
    let is_first =
        |start: u8| start == 16 && !matches!(format, Format::RX(_) | Format::RS(..) | Format::Shift(_) | Format::S);
    match operand {
        Operand::Register(rule, field) => {
            let number = match (field.start % 8, format) {
                (0, _) => 1,
                (_, Format::RS(..)) => 3,
                _ => 2,
            };
            format!("{}{number}", if rule == Register::Mask { 'M' } else { 'R' })
        }
        Operand::Immediate(_) if format == Format::I => "I".to_owned(),
        Operand::Immediate(_) => format!("I{}", if format == Format::Round { 3 } else { 2 }),
        Operand::Address(fields) | Operand::Indexed(fields, _) | Operand::Sized(fields, _) => {
            let number = if is_first(fields.base.start) { 1 } else { 2 };
            match operand {
                Operand::Indexed(..) => format!("D{number}(X{number},B{number})"),
                Operand::Sized(..) => format!("D{number}(L{number},B{number})"),
                _ => format!("D{number}(B{number})"),
            }
        }
    }
}

/// Each opcode, each family of eight under its name with an `n`, and GMAP's names for the repeats.
pub fn of_h6000() -> impl Iterator<Item = Topic> {
    let plain = h6000::Mnemonic::all().filter(|mnemonic| mnemonic.instruction.usage != Usage::Repeat).map(|mnemonic| {
        let meaning = mnemonic.instruction.meaning.replace("Xn", &format!("X{}", mnemonic.register));
        let opcode = mnemonic.instruction.opcode + u16::from(mnemonic.register);
        let extension = if opcode > 0o777 { ", with the extension bit" } else { "" };
        h6000_topic(&mnemonic.to_string(), mnemonic.instruction, meaning, format!("{:03o}{extension}", opcode & 0o777))
    });
    let families = h6000::INSTRUCTIONS.iter().filter(|row| row.codes > 1).flat_map(|row| {
        let opcodes = format!("{:03o} plus n, the number of the index register", row.opcode);
        [format!("{}n", row.stem), row.stem.to_owned()].map(|name| Topic {
            name,
            ..h6000_topic(&format!("{}n", row.stem), row, row.meaning.into(), opcodes.clone())
        })
    });
    plain.chain(families).chain(REPEAT_FORMS.iter().map(of_repeat))
}

fn h6000_topic(name: &str, instruction: &h6000::Instruction, meaning: String, opcode: String) -> Topic {
    let operand = match instruction.usage {
        Usage::Read => "a word that is read; with DU or DL, the address itself",
        Usage::ReadCharacter => "a word or, with CI or SC, a character that is read; with DU or DL, the address itself",
        Usage::Write => "a word that is changed",
        Usage::WriteCharacter => "a word or, with CI or SC, a character that is changed",
        Usage::Pair => "an even word and the next",
        Usage::Block => "eight words, from a multiple of eight",
        Usage::Address => "the effective address, as a number",
        Usage::Transfer => "the word that gives the next instruction",
        Usage::Service => "the number of a service",
        Usage::Unused | Usage::Repeat => "none is used",
        Usage::Mask => "a word, of which the octal tag selects the parts that change",
        Usage::Descriptors => "described by the words that follow",
    };
    let class = match instruction.class {
        h6000::Class::Slave => None,
        h6000::Class::Master => Some("for master mode, so a program that uses it ends abnormally"),
        h6000::Class::Eis => Some("of the extended instruction set, which Ferrite neither assembles nor runs"),
    };
    Topic::new(name, HONEYWELL, meaning)
        .with("written", (instruction.usage != Usage::Descriptors).then(|| format!("{name} address,tag")))
        .with("operand", [operand.to_owned()])
        .with("opcode", [format!("octal {opcode}")])
        .with("note", class.map(String::from))
}

fn of_repeat(form: &RepeatForm) -> Topic {
    let (instruction, step) = (form.operation.instruction(), if form.has_step() { ",step" } else { "" });
    let operands = if form.flags & LOAD_X0 == 0 { step.to_owned() } else { format!("count{step},conditions") };
    let note = match form.flags & !LOAD_X0 {
        _ if form.flags & LOAD_X0 == 0 => Some("the count and the conditions are those in X0"),
        STEP_FIRST => Some("only the first instruction's register is stepped"),
        STEP_SECOND => Some("only the second instruction's register is stepped"),
        _ => None,
    };
    Topic::new(form.name, HONEYWELL, instruction.meaning)
        .with("written", [format!("{} {operands}", form.name).trim_end().to_owned()])
        .with("opcode", [format!("octal {:03o}", instruction.opcode)])
        .with("note", note.map(String::from))
}
