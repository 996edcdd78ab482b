//! The loader.

fn main() -> std::process::ExitCode {
    ferrite::commands::load::main()
}
