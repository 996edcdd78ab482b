//! The stages of the pipeline. Each takes what the one before gave, and shows its own messages.

mod compiled_text;
mod execute;
mod link;
mod objects;
mod translate;

use ferrite_formats::image::Image;
use ferrite_formats::kind::FileKind;
use ferrite_formats::module::Module;

pub use execute::{begin, execute, read_image, status};
pub use link::{link, link_partly, read_module};
pub use objects::{read_library, read_objects};
pub use translate::Translator;

use crate::exit::Failure;
use crate::files::Input;
use crate::flags::{LinkFlags, LoadFlags};

/// Takes decks and libraries, one module or one image as far as an image. `on_module` sees the module on the way.
pub fn load(
    inputs: Vec<Input>,
    link_flags: &LinkFlags,
    flags: &LoadFlags,
    on_module: impl FnOnce(&Module) -> Result<(), Failure>,
) -> Result<Image, Failure> {
    if let [input] = &inputs[..]
        && FileKind::of(&input.bytes) == Some(FileKind::Image)
    {
        link::refuse_flags(input, link_flags)?;
        let image = read_image(input)?;
        if flags.origin.is_some_and(|origin| origin != image.origin) {
            return Err(Failure::Usage(format!("{} is a core image, which --origin cannot move", input.name)));
        }
        return Ok(image);
    }
    let module = link(inputs, link_flags)?;
    on_module(&module)?;
    execute::relocate(module, flags.origin)
}
