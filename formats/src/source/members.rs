//! How a translator asks for a COPY member, an include file or a library macro.

/// A member as stored.
pub struct MemberFile {
    /// What messages call the file.
    pub path: String,
    pub bytes: Vec<u8>,
}

/// A place that holds members. The binaries supply one over the `-I` folders.
pub trait MemberLibrary {
    /// Finds `name` in either case of letters, with one of `endings` or else with none.
    fn find(&self, name: &str, endings: &[&str]) -> Result<Option<MemberFile>, MemberError>;

    /// Where `find` looks, for the message about a missing member.
    fn places(&self) -> Vec<String>;
}

#[derive(Debug, thiserror::Error)]
pub enum MemberError {
    #[error("no member {name} in {}", describe(searched))]
    NotFound { name: String, searched: Vec<String> },
    #[error("cannot read {path}: {reason}")]
    Unreadable { path: String, reason: String },
}

fn describe(places: &[String]) -> String {
    if places.is_empty() { "any folder, since none was given".to_owned() } else { places.join(", ") }
}

/// Members held in memory.
pub struct MemoryLibrary(Vec<(String, String)>);

impl MemoryLibrary {
    /// Takes pairs of a file name and its text.
    pub fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        MemoryLibrary(files.into_iter().map(|(name, text)| (name.to_owned(), text.to_owned())).collect())
    }
}

impl MemberLibrary for MemoryLibrary {
    fn find(&self, name: &str, endings: &[&str]) -> Result<Option<MemberFile>, MemberError> {
        let mut spellings = endings.iter().map(|ending| format!("{name}.{ending}")).chain([name.to_owned()]);
        let found = spellings.find_map(|wanted| self.0.iter().find(|(path, _)| path.eq_ignore_ascii_case(&wanted)));
        Ok(found.map(|(path, text)| MemberFile { path: path.clone(), bytes: text.clone().into_bytes() }))
    }

    fn places(&self) -> Vec<String> {
        vec!["memory".to_owned()]
    }
}
