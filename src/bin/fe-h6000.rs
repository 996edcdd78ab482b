//! The Honeywell 6000.

fn main() -> std::process::ExitCode {
    ferrite::commands::emulator::main(ferrite_formats::machine::Target::H6000)
}
