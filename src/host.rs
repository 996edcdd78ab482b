//! This computer, as the supervisor sees it.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{self, Path, PathBuf};
use std::time::{Duration, SystemTime};

use ferrite_supervisor::Host;

use crate::progress::{self, Hushing};
use crate::replacement::Replacement;

pub struct ThisComputer;

impl Host for ThisComputer {
    fn standard_input(&self) -> Box<dyn Read> {
        if io::stdin().is_terminal() { Box::new(Hushing(io::stdin())) } else { Box::new(io::stdin()) }
    }

    fn standard_output(&self) -> Box<dyn Write> {
        // What goes into a pipe may come out on the terminal.
        if Path::new("/dev/stdout").is_file() { Box::new(io::stdout()) } else { Box::new(Hushing(io::stdout())) }
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(File::open(path)?))
    }

    fn create(&self, path: &Path, append: bool) -> io::Result<Box<dyn Write>> {
        Ok(Box::new(File::options().write(true).create(true).append(append).truncate(!append).open(path)?))
    }

    fn replace(&self, path: &Path) -> io::Result<Box<dyn Write>> {
        // Renaming would get round a file's own permissions.
        if path.is_file() {
            File::options().write(true).open(path)?;
        }
        match Replacement::of(path) {
            // The file may be written although its folder may not.
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => self.create(path, false),
            replacement => Ok(Box::new(replacement?)),
        }
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        let path = path::absolute(path)?;
        match (fs::canonicalize(&path), path.parent().zip(path.file_name())) {
            (Err(_), Some((folder, name))) if !path.is_symlink() => Ok(self.real_path(folder)?.join(name)),
            (result, _) => result,
        }
    }

    fn now(&self) -> Duration {
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
    }

    fn sleep(&self, mut time: Duration) {
        while time > progress::BETWEEN_SHOWINGS && self.wants_pulse() {
            std::thread::sleep(progress::BETWEEN_SHOWINGS);
            time -= progress::BETWEEN_SHOWINGS;
            progress::pulse(None);
        }
        std::thread::sleep(time);
    }

    fn log(&self, line: &str) -> io::Result<()> {
        Hushing(io::stderr()).write_all(format!("{line}\n").as_bytes())
    }

    fn warn(&self, message: &str) {
        crate::messages::show_warning(message);
    }

    fn is_interactive(&self) -> bool {
        io::stdout().is_terminal()
    }

    fn wants_pulse(&self) -> bool {
        io::stderr().is_terminal()
    }

    fn pulse(&self, instructions: u64) {
        progress::pulse(Some(instructions));
    }
}
