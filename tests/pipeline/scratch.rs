//! A working directory of its own for each test, and running the tools in it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Scratch(PathBuf);

#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl Scratch {
    pub fn new() -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!("{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(folder.join("work")).unwrap();
        Scratch(folder)
    }

    pub fn copy_of(folder: &Path) -> Self {
        Scratch::new().with_folder("", folder)
    }

    pub fn with_folder(self, name: &str, folder: &Path) -> Self {
        fn copy(from: &Path, to: &Path) {
            fs::create_dir_all(to).unwrap();
            for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
                let (from, to) = (entry.path(), to.join(entry.file_name()));
                if from.is_dir() {
                    copy(&from, &to);
                } else {
                    fs::copy(from, to).unwrap();
                }
            }
        }
        copy(folder, &self.path(name));
        self
    }

    /// With `main.bal`, which has R12 for its base and returns 0 after `statements`.
    pub fn with_program(statements: &str, data: &str) -> Self {
        let text = format!(
            "MAIN CSECT\n LR 12,15\n USING MAIN,12\n LR 11,14\n{statements}\n SR 15,15\n BR 11\n{data}\n END\n"
        );
        Scratch::new().with("main.bal", text)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join("work").join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(Path::new(env!("CARGO_BIN_EXE_ferrite")).with_file_name(words.next().unwrap()));
        command.args(words).current_dir(self.path("")).env_remove("SOURCE_DATE_EPOCH");
        command
    }

    /// Runs `tool words | tool words < file`. The status is the last tool's, and the errors are those of all.
    pub fn run(&self, line: &str) -> Ran {
        let (pipeline, input) =
            line.split_once(" < ").map_or((line, None), |(pipeline, input)| (pipeline, Some(input)));
        let mut input = input.map_or_else(Stdio::null, |name| File::open(self.path(name)).unwrap().into());
        let (output_path, errors_path) = (self.0.join("output"), self.0.join("errors"));
        let errors = File::create(&errors_path).unwrap();
        let stages: Vec<_> = pipeline.split(" | ").collect();
        let mut children: Vec<Child> = Vec::new();
        for (number, stage) in (1..).zip(&stages) {
            let output =
                if number == stages.len() { File::create(&output_path).unwrap().into() } else { Stdio::piped() };
            children.push(
                self.command(stage).stdin(input).stdout(output).stderr(errors.try_clone().unwrap()).spawn().unwrap(),
            );
            input = children[number - 1].stdout.take().map_or_else(Stdio::null, Stdio::from);
        }
        let statuses: Vec<_> = children.iter_mut().map(|child| child.wait().unwrap().code().unwrap()).collect();
        let text = |path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
        Ran { status: statuses[stages.len() - 1], output: text(output_path), errors: text(errors_path) }
    }

    /// The output of a command that must succeed without a message.
    #[track_caller]
    pub fn output(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!((ran.status, ran.errors.as_str()), (0, ""), "{line}");
        ran.output
    }

    /// Runs a command that must end with `status` and say `message`.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, message: &str) -> Ran {
        let ran = self.run(line);
        assert!(
            ran.status == status && ran.errors.contains(message),
            "{line}: wanted {status} and `{message}`: {ran:#?}"
        );
        ran
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}
