//! Keeps libraries of decks.

fn main() -> std::process::ExitCode {
    ferrite::commands::library::main()
}
