//! This computer, as the supervisor sees it.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{self, Path, PathBuf};
use std::time::{Duration, SystemTime};

use ferrite_supervisor::Host;

use crate::exit;

pub struct ThisComputer;

impl Host for ThisComputer {
    fn standard_input(&self) -> Box<dyn Read> {
        Box::new(io::stdin())
    }

    fn standard_output(&self) -> Box<dyn Write> {
        Box::new(io::stdout())
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(File::open(path)?))
    }

    fn create(&self, path: &Path, append: bool) -> io::Result<Box<dyn Write>> {
        Ok(Box::new(File::options().write(true).create(true).append(append).truncate(!append).open(path)?))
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

    fn sleep(&self, time: Duration) {
        std::thread::sleep(time);
    }

    fn log(&self, line: &str) {
        exit::say(&format!("{line}\n"));
    }

    fn warn(&self, message: &str) {
        crate::messages::show_warning(message);
    }

    fn is_interactive(&self) -> bool {
        io::stdout().is_terminal()
    }
}
