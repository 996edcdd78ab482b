//! The pseudo-operations that are on or off.

use ferrite_asm_core::glossary::Statement;
use ferrite_asm_core::{Fault, Outcome, codes};

use crate::operation::named;

named! { Switch:
    CRSM "ON, OFF, SAVE or RESTORE" "creates symbols for the arguments that a macro call leaves out",
    DETAIL "ON, OFF, SAVE or RESTORE" "lists every word of a card, not only the first",
    EDITP "ON, OFF, SAVE or RESTORE" "would edit the listing's special characters, and changes nothing here",
    INHIB "ON, OFF, SAVE or RESTORE" "sets the interrupt inhibit bit of each instruction",
    LIST "ON, OFF, SAVE or RESTORE" "lists the cards",
    PCC "ON, OFF, SAVE or RESTORE" "lists the cards that control the listing",
    PMC "ON, OFF, SAVE or RESTORE" "lists the cards that macros generate",
    PUNCH "ON, OFF, SAVE or RESTORE" "puts the assembled words into the deck",
    REF "ON, OFF, SAVE or RESTORE" "lists the symbols that are never used",
}

pub struct Switches {
    states: [bool; Switch::ALL.len()],
    saved: [Vec<bool>; Switch::ALL.len()],
}

impl Default for Switches {
    fn default() -> Self {
        let is_on = |index: usize| !matches!(Switch::ALL[index].1, Switch::EDITP | Switch::INHIB);
        Switches { states: std::array::from_fn(is_on), saved: Default::default() }
    }
}

impl Switches {
    #[inline]
    pub fn is_on(&self, switch: Switch) -> bool {
        self.states[switch as usize]
    }

    /// An empty field turns the switch over.
    pub fn set(&mut self, switch: Switch, field: &[u8]) -> Outcome<()> {
        let (state, saved) = (&mut self.states[switch as usize], &mut self.saved[switch as usize]);
        for word in field.to_ascii_uppercase().split(|&byte| byte == b',') {
            match word {
                b"" => *state = !*state,
                b"ON" => *state = true,
                b"OFF" => *state = false,
                b"SAVE" => saved.push(*state),
                b"RESTORE" => *state = saved.pop().unwrap_or(*state),
                _ => {
                    return Err(
                        Fault::error(&codes::SYNTAX, "expected ON, OFF, SAVE or RESTORE").within(0..field.len())
                    );
                }
            }
        }
        Ok(())
    }
}
