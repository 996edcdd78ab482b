//! Refuses a module whose data cannot fit in the machine, while the source can still be named.

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::machine::Target;
use ferrite_ir::{Data, Module};

use crate::codes;

/// The machine's addresses, less the low ones that its system keeps.
pub fn room_for_data(target: Target) -> u64 {
    let kept = match target {
        Target::S370 => 4096,
        Target::H6000 => 64,
    };
    target.machine().address_space() - kept
}

/// The fault stands at the declaration of the largest datum, if the front end has told it.
pub fn check(module: &Module) -> Result<(), Diagnostic> {
    let unit = if module.target() == Target::S370 { "bytes" } else { "words" };
    let data = || module.data.iter().map(|(_, data)| data);
    let room = room_for_data(module.target());
    let total: u64 = data().map(|data| u64::from(data.size)).sum();
    let Some(Data { name, size, declared, .. }) = data().max_by_key(|data| data.size).filter(|_| total > room) else {
        return Ok(());
    };
    let message = format!("the data takes {total} {unit}, and the machine has room for {room}");
    let fault = Diagnostic::error(&codes::MACHINE_LIMIT, message).help("make the arrays smaller");
    let name = if name.is_empty() { "the largest part" } else { name };
    Err(Diagnostic { span: *declared, ..fault.note(format!("{name} takes {size} of them"), None) })
}
