//! COPY members and library macros: the user's folders first, then those built in.

use std::rc::Rc;

use ferrite_formats::source::{MemberError, SourceFile, Sources};

const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/built_in.rs"));
/// Begins the names of the macros that only others call.
const INNER_PREFIX: &str = "FE";
const BUILT_IN_FOLDER: &str = "<built-in>/";
const MACRO_ENDINGS: &[&str] = &["mac", "macro", "cpy", "copy"];
const COPY_ENDINGS: &[&str] = &["cpy", "copy", "mac", "macro"];

/// The name of each macro that users may call, and the comment with which its body opens.
pub fn built_in_macros() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    BUILT_IN.iter().filter_map(|(file_name, text)| {
        let name = file_name.strip_suffix(".mac").filter(|name| !name.starts_with(INNER_PREFIX))?;
        let comments = text.lines().skip_while(|line| !line.starts_with(".*"));
        Some((name, comments.map_while(|line| line.strip_prefix(".* ")).collect()))
    })
}

pub fn is_built_in(file: &SourceFile) -> bool {
    file.name().starts_with(BUILT_IN_FOLDER)
}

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
    let path = format!("{BUILT_IN_FOLDER}{file_name}");
    if let Some(known) = sources.files().iter().find(|file| file.name() == path) {
        return Ok(Rc::clone(known));
    }
    sources.add_text(&path, *text).map_err(|error| MemberError::Unreadable { path, reason: error.to_string() })
}
