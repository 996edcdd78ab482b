//! Object files and libraries, for the tools that read them without linking.

use ferrite_formats::deck::Decks;
use ferrite_formats::kind::FileKind;
use ferrite_formats::library::{self, Member};
use ferrite_formats::object_file::{self, ObjectFileError};

use crate::codes;
use crate::exit::Failure;
use crate::files::Input;

pub fn read_objects(name: &str, bytes: &[u8]) -> Result<Decks, Failure> {
    object_file::read(bytes).map_err(|error| {
        let code = match &error {
            ObjectFileError::WrongKind(_) => &codes::WRONG_KIND,
            ObjectFileError::Elf(error) if error.is_unsupported => &ferrite_link::codes::UNSUPPORTED,
            _ => &codes::CORRUPT,
        };
        Failure::new(code, format!("{name}{error}"))
    })
}

pub fn read_library(Input { name, bytes, .. }: &Input) -> Result<Vec<Member<'_>>, Failure> {
    if FileKind::of(bytes) != Some(FileKind::Library) {
        return Err(Failure::new(
            &codes::WRONG_KIND,
            format!("{name} is {}, not a library", FileKind::describe(bytes)),
        ));
    }
    library::read(bytes).map_err(|error| Failure::new(&codes::CORRUPT, format!("{name}: {error}")))
}
