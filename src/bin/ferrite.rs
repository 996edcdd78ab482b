//! The driver.

fn main() -> std::process::ExitCode {
    ferrite::commands::driver::main()
}
