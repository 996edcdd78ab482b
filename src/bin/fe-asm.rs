//! The assembler.

fn main() -> std::process::ExitCode {
    ferrite::commands::asm::main()
}
