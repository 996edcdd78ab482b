//! The MAD/I compiler.

fn main() -> std::process::ExitCode {
    ferrite::commands::compiler::main::<ferrite::languages::Madi>()
}
