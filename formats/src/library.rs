//! Libraries: `ar` archives whose members are files of decks.
//!
//! No symbol index is written or trusted. The linker reads the members' own symbols, so an archive
//! made by any `ar` serves, and the first member that defines a name is the one that counts.

use goblin::archive::Archive;

pub const MAGIC: &[u8] = b"!<arch>\n";
/// A header has 16 columns for the name and its closing slash.
const MAX_SHORT_NAME: usize = 15;
const HEADER_LENGTH: usize = 60;
const SIZE_COLUMNS: std::ops::Range<usize> = 48..58;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member<'a> {
    pub name: String,
    pub bytes: &'a [u8],
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum LibraryError {
    #[error("the archive is damaged at offset {offset}: {problem}")]
    Damaged { offset: usize, problem: String },
    #[error("the archive is cut off in member {name}, which begins at offset {offset}")]
    CutOff { name: String, offset: u64 },
}

/// The members in their order, those with equal names included.
pub fn read(bytes: &[u8]) -> Result<Vec<Member<'_>>, LibraryError> {
    let archive = Archive::parse(bytes).map_err(|error| LibraryError::Damaged {
        offset: first_bad_header(bytes).unwrap_or(MAGIC.len()),
        problem: error.to_string(),
    })?;
    // The parser passes over a few stray bytes at the end.
    if let Some(offset) = first_bad_header(bytes).filter(|&offset| bytes.len() - offset < HEADER_LENGTH) {
        return Err(LibraryError::Damaged { offset, problem: "a member's header is cut off".into() });
    }
    let members = (0..).map_while(|index| archive.get_at(index)).map(|member| {
        let name = member.extended_name();
        let contents = bytes.get(member.offset as usize..).and_then(|rest| rest.get(..member.size()));
        let cut_off = || LibraryError::CutOff { name: name.to_owned(), offset: member.offset };
        Ok(Member { name: name.to_owned(), bytes: contents.ok_or_else(cut_off)? })
    });
    members.collect()
}

/// The first header that does not lead to the next, since the parser's own errors have no offset.
fn first_bad_header(bytes: &[u8]) -> Option<usize> {
    let end_of_member = |offset: usize| {
        let header = bytes.get(offset..offset + HEADER_LENGTH)?;
        let size: u32 = str::from_utf8(&header[SIZE_COLUMNS]).ok()?.trim().parse().ok()?;
        Some(offset + HEADER_LENGTH + size as usize).filter(|&end| end <= bytes.len())
    };
    let mut offset = MAGIC.len();
    while offset < bytes.len() {
        let Some(end) = end_of_member(offset) else { return Some(offset) };
        offset = end.next_multiple_of(2);
    }
    None
}

/// An archive in GNU's form, without dates or owners.
pub fn write(members: &[Member<'_>]) -> Vec<u8> {
    let mut long_names = String::new();
    let mut header_name = |name: &str| {
        if name.len() <= MAX_SHORT_NAME && !name.contains('/') {
            return format!("{name}/");
        }
        let reference = format!("/{}", long_names.len());
        long_names.extend([name, "/\n"]);
        reference
    };
    let names: Vec<String> = members.iter().map(|member| header_name(&member.name)).collect();

    let mut archive = MAGIC.to_vec();
    if !long_names.is_empty() {
        append(&mut archive, "//", long_names.as_bytes());
    }
    for (name, member) in names.iter().zip(members) {
        append(&mut archive, name, member.bytes);
    }
    archive
}

fn append(archive: &mut Vec<u8>, name: &str, contents: &[u8]) {
    let padding = " ".repeat(MAX_SHORT_NAME + 1 - name.len());
    archive.extend(format!("{name}{padding}{:<12}{:<6}{:<6}{:<8}{:<10}`\n", 0, 0, 0, 644, contents.len()).bytes());
    archive.extend_from_slice(contents);
    if contents.len() % 2 == 1 {
        archive.push(b'\n');
    }
}
