//! The loader: relocates a load module to an origin, for any machine.

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::image::Image;
use ferrite_formats::machine::Address;
use ferrite_formats::module::{Module, OriginRelocation};
use ferrite_formats::program::Link;

/// The loader's messages.
pub mod codes {
    ferrite_formats::diagnostic_codes! {
        MISALIGNED = "L20", "the origin does not suit the module's alignment",
            "give --origin a multiple of the module's alignment";
        NO_ROOM = "L21", "the program does not fit storage at this origin",
            "give a lower --origin, or make the program smaller";
        FIELD_OVERFLOW = "L22", "at this origin, an address does not fit the constant that is to hold it",
            "give a lower --origin, or make the constant long enough for an address";
    }
}

/// Makes the core image of `module` at `origin`.
pub fn load(module: Module, origin: Address) -> Result<Image, Diagnostic> {
    let (machine, length, alignment) = (module.program.machine, module.program.length(), module.alignment);
    let shown_origin = machine.show_address(origin);
    if !origin.0.is_multiple_of(alignment) {
        let message = format!("the origin {shown_origin} is not a multiple of {alignment}");
        return Err(Diagnostic::error(&codes::MISALIGNED, message));
    }
    if u64::from(origin.0) + u64::from(length) > machine.address_space() {
        let length = machine.show_address(Address(length));
        let message = format!("a program of length {length} does not fit in storage at {shown_origin}");
        return Err(Diagnostic::error(&codes::NO_ROOM, message));
    }
    relocate(module, origin, origin)
}

/// `start` is where this part goes, and `origin` where the whole program does.
fn relocate(module: Module, origin: Address, start: Address) -> Result<Image, Diagnostic> {
    let Module { program, relocations, links, .. } = module;
    let machine = program.machine;
    let links = links.into_iter().map(|Link { name, offset, contents }| {
        Ok(Link { name, offset, contents: relocate(contents, origin, Address(start.0 + offset.0))? })
    });
    let mut image = Image { origin: start, program, links: links.collect::<Result<_, Diagnostic>>()? };
    for OriginRelocation { offset, field, times } in relocations {
        let text = image.program.text.get_mut(offset.0 as usize * machine.unit_bytes()..).unwrap_or_default();
        if !field.relocate(&machine, text, i64::from(origin.0) * i64::from(times)) {
            let address = Address(start.0.saturating_add(offset.0));
            let place = image.place(address).unwrap_or_else(|| machine.show_address(address));
            let message = format!("the constant of {} bits at {place} cannot hold its address", field.bits);
            return Err(Diagnostic::error(&codes::FIELD_OVERFLOW, message));
        }
    }
    Ok(image)
}

#[cfg(test)]
mod tests {
    use ferrite_formats::machine::S370;
    use ferrite_formats::object::Field;
    use ferrite_formats::program::{Program, Section, SectionKind};

    use super::*;

    /// `A(4)`, `X'80',AL3(8)`, `A(0-*)` and `Y(2)`, each relative to the program.
    fn module() -> Module {
        let text = vec![0, 0, 0, 4, 0x80, 0, 0, 8, 0xFF, 0xFF, 0xFF, 0xF8, 0, 2];
        let sections =
            vec![Section { name: "MAIN".into(), offset: Address(0), length: 14, kind: SectionKind::Control }];
        let relocations = [(0, 4, 1), (5, 3, 1), (8, 4, -1), (12, 2, 1)].map(|(offset, length, times)| {
            OriginRelocation { offset: Address(offset), field: Field::bytes(length), times }
        });
        let program =
            Program { machine: S370, text, entry: Address(2), sections, symbols: Vec::new(), debug: Vec::new() };
        Module::new(program, 8, relocations.into())
    }

    #[test]
    fn the_origin_is_added_to_each_field() {
        let image = load(module(), Address(0x1200)).unwrap();
        assert_eq!(image.program.text, [0, 0, 0x12, 4, 0x80, 0, 0x12, 8, 0xFF, 0xFF, 0xED, 0xF8, 0x12, 2]);
        assert_eq!(image.entry(), Address(0x1202));
    }

    #[test]
    fn an_origin_that_cannot_work_is_refused() {
        let refusal = |origin| load(module(), Address(origin)).unwrap_err().message;
        assert_eq!(refusal(0x1004), "the origin 001004 is not a multiple of 8");
        assert_eq!(refusal(0xFF_FFF8), "a program of length 00000E does not fit in storage at FFFFF8");
        assert_eq!(refusal(0x1_0000), "the constant of 16 bits at MAIN+00000C cannot hold its address");
    }
}
