//! COPY members and library macros: the user's folders first, then those built in.

use std::rc::Rc;

use ferrite_formats::source::{MemberError, SourceFile, Sources};

const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/built_in.rs"));
const MACRO_ENDINGS: &[&str] = &["mac", "macro", "cpy", "copy"];
const COPY_ENDINGS: &[&str] = &["cpy", "copy", "mac", "macro"];

pub fn find_macro(sources: &mut Sources, name: &str) -> Result<Rc<SourceFile>, MemberError> {
    find(sources, name, MACRO_ENDINGS)
}

pub(super) fn find_copy(sources: &mut Sources, name: &str) -> Result<Rc<SourceFile>, MemberError> {
    find(sources, name, COPY_ENDINGS)
}

fn find(sources: &mut Sources, name: &str, endings: &[&str]) -> Result<Rc<SourceFile>, MemberError> {
    let missing = match sources.member(name, endings) {
        Err(missing @ MemberError::NotFound { .. }) => missing,
        found => return found,
    };
    let wanted = format!("{name}.{}", endings[0]);
    let (file_name, text) =
        BUILT_IN.iter().find(|(file_name, _)| file_name.eq_ignore_ascii_case(&wanted)).ok_or(missing)?;
    let path = format!("<built-in>/{file_name}");
    if let Some(known) = sources.files().iter().find(|file| file.name() == path) {
        return Ok(Rc::clone(known));
    }
    sources.add_text(&path, *text).map_err(|error| MemberError::Unreadable { path, reason: error.to_string() })
}
