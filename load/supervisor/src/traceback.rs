//! The calls in progress, in words.

use ferrite_formats::debug::{DebugInfo, Position, Trace};
use ferrite_formats::diagnostic::Code;
use ferrite_formats::machine::Address;

/// Of a longer chain, the middle is left out.
const INNERMOST_SHOWN: usize = 40;
const OUTERMOST_SHOWN: usize = 10;

/// What the table adds to the reason for an abnormal end, each line ended. A service's own reason says more than its code.
pub fn in_words(Code { meaning, advice, .. }: &Code, reason: &str, has_code: bool) -> String {
    let more = meaning.strip_prefix(reason).and_then(|rest| rest.strip_prefix(": "));
    let more = more.or((!has_code && *meaning != reason).then_some(meaning));
    format!("{}  help: {advice}\n", more.map(|more| format!("  {more}\n")).unwrap_or_default())
}

/// Each frame with its source line, and each line ended.
pub fn report(info: &DebugInfo, Trace { frames, is_complete }: &Trace) -> String {
    let mut lines = vec!["traceback, innermost call first:".to_owned()];
    let hidden = INNERMOST_SHOWN..frames.len().saturating_sub(OUTERMOST_SHOWN);
    for (depth, frame) in frames.iter().enumerate() {
        if !hidden.contains(&depth) || hidden.len() == 1 {
            lines.push(format!("  #{depth:<2} {}", place(info, frame.address)));
            lines.extend(source(info, frame.address).into_iter().map(|line| format!("      {line}")));
        } else if depth == hidden.start {
            lines.push(format!("  ... {} more calls", hidden.len()));
        }
    }
    if !is_complete {
        lines.push("  the trace ends here: no further return address can be found".to_owned());
    }
    let routines = frames.iter().filter_map(|frame| info.routine_at(frame.address));
    if routines.map(|id| &info[id]).any(|routine| routine.unit.is_none() && !routine.is_library) {
        lines.push("  decks from `fe-asm -g` would also show their source lines".to_owned());
    }
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}

/// Such as `SOLVE (FORTRAN) at solve.f:12`.
pub fn place(info: &DebugInfo, address: Address) -> String {
    let Some(routine) = info.routine_at(address).map(|id| &info[id]) else {
        let line = info.position_at(address).map(|position| format!(", the data at {}", info.show(position)));
        return format!(
            "address {}{}",
            info.machine.show_address(address),
            line.as_deref().unwrap_or(", in no routine")
        );
    };
    let kind = match routine.unit {
        Some(unit) => format!(" ({})", info[unit].language),
        None if routine.is_library => " (run-time library)".to_owned(),
        None => String::new(),
    };
    let overlay = routine.overlay.map(|id| format!(" in link {}", info[id].name)).unwrap_or_default();
    let at = info
        .position_at(address)
        .map_or_else(|| format!("address {}", info.machine.show_address(address)), |it| info.show(it));
    printable(&format!("{}{kind}{overlay} at {at}", routine.name))
}

/// The line that an instruction came from and, if a macro made it, the line in that.
fn source(info: &DebugInfo, address: Address) -> Vec<String> {
    let text = |position: Position| info.text(position).map(|text| printable(text.trim()));
    let Some(statement) = info.statement_at(address) else { return Vec::new() };
    let model = Some(statement.written).filter(|&written| Some(written) != statement.position);
    let model = model
        .and_then(|written| Some(format!("in a macro, at {}: {}", printable(&info.show(written)), text(written)?)));
    statement.position.and_then(text).into_iter().chain(model).collect()
}

/// A program's text must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
