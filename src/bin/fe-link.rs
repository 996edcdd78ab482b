//! The linker.

fn main() -> std::process::ExitCode {
    ferrite::commands::link::main()
}
