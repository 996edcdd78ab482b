//! Folders as libraries of macros and COPY members. The build script uses this file too.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use ferrite_formats::source::{MAX_FILE_SIZE, MemberError, MemberFile, MemberLibrary};

/// The names in a folder, by their spelling in small letters.
type Listing = HashMap<String, Vec<String>>;

/// Folders that are searched in order. Each is listed once, however many names are looked up.
pub struct Folders {
    folders: Vec<PathBuf>,
    listings: RefCell<HashMap<PathBuf, Listing>>,
}

impl Folders {
    /// An empty path is the working directory.
    pub fn new(folders: Vec<PathBuf>) -> Self {
        Folders { folders, listings: RefCell::default() }
    }

    /// Follows a name such as `TABLES/PRIMES.cpy`. Only listed names match, so `..` leads nowhere.
    fn locate(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let path = name.split('/').try_fold(folder.to_owned(), |folder, part| {
            let mut listings = self.listings.borrow_mut();
            let spellings =
                listings.entry(folder.clone()).or_insert_with(|| list(&folder)).get(&part.to_lowercase())?;
            let found = spellings.iter().find(|&spelling| spelling == part).or(spellings.iter().min())?;
            Some(folder.join(found))
        });
        path.filter(|path| path.is_file())
    }
}

impl MemberLibrary for Folders {
    fn find(&self, name: &str, endings: &[&str]) -> Result<Option<MemberFile>, MemberError> {
        let names: Vec<_> = endings.iter().map(|ending| format!("{name}.{ending}")).chain([name.to_owned()]).collect();
        let found = self.folders.iter().find_map(|folder| names.iter().find_map(|name| self.locate(folder, name)));
        let Some(found) = found else { return Ok(None) };
        let (path, mut bytes) = (found.display().to_string(), Vec::new());
        // One byte over the limit lets the decoder refuse the file.
        match File::open(&found).and_then(|file| file.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)) {
            Ok(_) => Ok(Some(MemberFile { path, bytes })),
            Err(error) => Err(MemberError::Unreadable { path, reason: error.to_string() }),
        }
    }

    fn places(&self) -> Vec<String> {
        let place =
            |folder: &Path| format!("{}{}", folder.display(), if folder.is_dir() { "" } else { " (no such folder)" });
        self.folders.iter().map(|folder| place(or_working_directory(folder))).collect()
    }
}

fn list(folder: &Path) -> Listing {
    let mut listing = Listing::new();
    let entries = fs::read_dir(or_working_directory(folder)).into_iter().flatten().flatten();
    for name in entries.filter_map(|entry| entry.file_name().into_string().ok()) {
        listing.entry(name.to_lowercase()).or_default().push(name);
    }
    listing
}

fn or_working_directory(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}
