//! The System/370.

fn main() -> std::process::ExitCode {
    ferrite::commands::emulator::main(ferrite_formats::machine::Target::S370)
}
