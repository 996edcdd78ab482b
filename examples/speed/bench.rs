//! A scratch folder, in which command lines are timed with Ferrite's tools on the path.

use std::error::Error;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const ROUNDS: usize = 5;

pub struct Bench {
    folder: PathBuf,
    path: OsString,
    /// FORTRAN programs that the user has named.
    pub programs: Vec<PathBuf>,
}

impl Bench {
    pub fn new(programs: &[String]) -> Result<Self> {
        let executable = env::current_exe()?;
        let tools = executable.ancestors().nth(2).ok_or("the example lies outside a build folder")?;
        let others = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths([tools.to_owned()].into_iter().chain(env::split_paths(&others)))?;
        let folder = tools.join(format!("speed-{}", std::process::id()));
        fs::create_dir_all(&folder)?;
        Ok(Self { folder, path, programs: programs.iter().map(PathBuf::from).collect() })
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result {
        Ok(fs::write(self.folder.join(name), contents)?)
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        Ok(fs::read(self.folder.join(name))?)
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", line]).current_dir(&self.folder).env("PATH", &self.path).stdin(Stdio::null());
        command
    }

    /// What a line that must succeed writes.
    pub fn output(&self, line: &str) -> Result<String> {
        let output = self.command(line).output()?;
        if !output.status.success() {
            return Err(format!("`{line}` failed: {}", String::from_utf8_lossy(&output.stderr).trim_end()).into());
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    /// The median time of each line. They take turns, so that a change in the host's load meets them all.
    pub fn seconds<const N: usize>(&self, lines: [&str; N]) -> Result<[f64; N]> {
        medians(|index| {
            let start = Instant::now();
            self.output(lines[index])?;
            Ok(start.elapsed().as_secs_f64())
        })
    }

    /// The peak memory of a single command.
    pub fn megabytes(&self, line: &str) -> Result<f64> {
        self.output(&format!("env time -f %M -o kilobytes {line}"))?;
        Ok(String::from_utf8(self.read("kilobytes")?)?.trim().parse::<f64>()? / 1024.0)
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.folder);
    }
}

/// Of several measurements that are made in turn.
pub fn medians<const N: usize>(mut measure: impl FnMut(usize) -> Result<f64>) -> Result<[f64; N]> {
    let mut figures = [[0.0; ROUNDS]; N];
    for round in 0..ROUNDS {
        for (index, figures) in figures.iter_mut().enumerate() {
            figures[round] = measure(index)?;
        }
    }
    Ok(figures.map(|mut figures| *figures.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1))
}

pub fn heading(columns: &[&str]) {
    println!("| {} |\n{}|", columns.join(" | "), "|---".repeat(columns.len()));
}

/// Prints a row of a peer's time and Ferrite's times, each with the peer's over it.
pub fn row(name: &str, times: &[f64]) {
    let ours: String = times[1..].iter().map(|ours| format!(" {ours:.3} s | {:.2} |", times[0] / ours)).collect();
    println!("| {name} | {:.3} s |{ours}", times[0]);
}
