//! The GOM compiler.

fn main() -> std::process::ExitCode {
    ferrite::commands::compiler::main::<ferrite::languages::Gom>()
}
