//! Machine instructions against the bytes of GNU as, and against the disassembler.

use ferrite_formats::s370::disassemble::disassemble;
use ferrite_formats::s370::instructions::{Encoding, INSTRUCTIONS};
use proptest::prelude::*;

use crate::{image, object};

fn assembled(statement: &str) -> String {
    image(&object(&format!(" {statement}\n END\n")))
}

/// Each line holds the bytes that GNU as 2.40 (`-m31`) made of a statement, and the statement.
/// A mnemonic appears with its operands at their lowest, at their highest, and at random.
#[test]
fn encodings_agree_with_gnu_as() {
    for (bytes, statement) in include_str!("gnu-as.txt").lines().map(|line| line.split_once(' ').unwrap()) {
        assert_eq!(assembled(statement), bytes, "{statement}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(20))]

    #[test]
    fn a_disassembly_assembles_to_the_same_bits(noise in any::<[u8; 6]>()) {
        // These tests' library replaces XDECO by a macro.
        for row in INSTRUCTIONS.iter().filter(|row| row.mnemonic != "XDECO") {
            let mut encoding = Encoding::from_bytes(&noise);
            encoding.set(row.opcode_field(), row.opcode.into());
            let statement = disassemble(&encoding.bytes());
            let bytes: String = encoding.bytes()[..statement.length].iter().map(|byte| format!("{byte:02X}")).collect();
            prop_assert_eq!(assembled(&statement.to_string()), bytes, "{}", statement);
        }
    }
}
