//! What the user may choose about the debugger itself.

use std::collections::HashSet;

use ferrite_formats::diagnostic::Code;
use ferrite_formats::spelling::suggestion;
use ferrite_supervisor::abends::{h6000, s370};

use super::{Debugger, split_word};
use crate::Answer;

pub struct Options {
    pub list_size: u32,
    pub most_elements: usize,
    /// The faults that do not stop a program which can go on after them.
    passed: HashSet<&'static str>,
}

impl Default for Options {
    fn default() -> Self {
        let passed = [s370::S0CD.id, s370::S0CE.id, h6000::EXPONENT_UNDERFLOW.id].into();
        Options { list_size: 10, most_elements: 200, passed }
    }
}

impl Options {
    pub fn stops_at(&self, fault: &Code) -> bool {
        !self.passed.contains(fault.id)
    }

    /// `None` if the text is no option. Those that gdb's scripts begin with ask for what is always so here.
    pub fn set(&mut self, text: &str) -> Option<Answer> {
        let limit = |word: &str| match word {
            "0" | "unlimited" => Ok(u32::MAX),
            _ => word.parse().map_err(|_| format!("`{word}` is no count")),
        };
        Some(match text.split_whitespace().collect::<Vec<_>>()[..] {
            _ if text.contains('=') => return None,
            ["listsize", size] => limit(size).map(|size| self.list_size = size),
            ["print", "elements", most] => limit(most).map(|most| self.most_elements = most as usize),
            ["confirm" | "pagination", "off"] | ["width" | "height", "0" | "unlimited"] => Ok(()),
            _ => Err("write `set var NAME = VALUE`, `set listsize N` or `set print elements N`".into()),
        })
    }
}

impl Debugger<'_> {
    pub(super) fn handle(&mut self, text: &str) -> Answer {
        let (name, action) = split_word(text);
        let codes = || s370::ALL.iter().chain(h6000::ALL).map(|code| code.id);
        let is_named = |id: &&str| name == "all" || id.eq_ignore_ascii_case(name);
        if !codes().any(|id| is_named(&id)) {
            return Err(format!("there is no fault {name}{}", suggestion(name, codes())));
        }
        match action {
            "stop" => self.options.passed.retain(|id| !is_named(id)),
            "nostop" => self.options.passed.extend(codes().filter(is_named)),
            _ => return Err("write `stop` or `nostop` after the fault".into()),
        }
        Ok(())
    }
}
