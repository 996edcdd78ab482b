//! Shows the files of the suite.

fn main() -> std::process::ExitCode {
    ferrite::commands::dump::main()
}
