//! The PL360 compiler.

fn main() -> std::process::ExitCode {
    ferrite::commands::compiler::main::<ferrite::languages::Pl360>()
}
