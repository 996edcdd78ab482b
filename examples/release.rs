//! Builds the release archive: `cargo run --release --example release`.
//!
//! It holds every binary, a man page for each command, shell completions, the manual, the examples and the licences.
//! The binaries are built in the profile that this program was, and the archive's name is printed.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use clap_complete::Shell;
use clap_mangen::Man;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const DOCUMENTS: [&str; 5] = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "examples"];

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    let program = env::current_exe()?;
    let built = program.ancestors().nth(2).ok_or("run this with cargo")?;
    let profile = built.file_name().and_then(|name| name.to_str()).filter(|&name| name != "debug").unwrap_or("dev");
    run(Command::new(env!("CARGO"))
        .args(["build", "--workspace", "--locked", "--profile", profile])
        .current_dir(ROOT))?;

    let name = format!("ferrite-{}-{}-{}", env!("CARGO_PKG_VERSION"), env::consts::ARCH, env::consts::OS);
    let tree = built.join(&name);
    if tree.exists() {
        fs::remove_dir_all(&tree)?;
    }
    for command in ferrite::commands::all() {
        let binary = format!("{}{}", command.get_name(), env::consts::EXE_SUFFIX);
        copy(&built.join(&binary), &tree.join("bin").join(&binary))?;
        write_completions(command.clone(), &tree.join("share"))?;
        let mut command = command.disable_help_subcommand(true);
        command.build();
        write_man_pages(&command, &tree.join("share/man/man1"))?;
    }
    DOCUMENTS
        .iter()
        .try_for_each(|name| copy(&Path::new(ROOT).join(name), &tree.join("share/doc/ferrite").join(name)))?;

    let archive = built.join(format!("{name}.tar.gz"));
    run(Command::new("tar").arg("-czf").arg(&archive).arg("-C").arg(built).arg(&name))?;
    fs::remove_dir_all(&tree)?;
    println!("{}", archive.display());
    Ok(())
}

/// Each goes where its shell looks, if the archive is unpacked into a prefix such as `/usr/local`.
fn write_completions(mut command: clap::Command, share: &Path) -> Outcome {
    let name = command.get_name().to_owned();
    for (shell, path) in [
        (Shell::Bash, format!("bash-completion/completions/{name}")),
        (Shell::Zsh, format!("zsh/site-functions/_{name}")),
        (Shell::Fish, format!("fish/vendor_completions.d/{name}.fish")),
    ] {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command, &name, &mut script);
        // For bash, the generator takes a hyphen in the tool's name for a subcommand in half the places.
        let script = String::from_utf8(script)?.replace("fe__subcmd__", "fe__");
        write(&share.join(path), &script)?;
    }
    Ok(())
}

/// One for the command, and one for each of its subcommands.
fn write_man_pages(command: &clap::Command, folder: &Path) -> Outcome {
    let (man, mut page) =
        (Man::new(command.clone()).source(concat!("Ferrite ", env!("CARGO_PKG_VERSION"))), Vec::new());
    man.render(&mut page)?;
    let page = String::from_utf8(page)?;
    let page = page.replace(".SH EXTRA\nExamples:", ".SH EXAMPLES").replace(".SH EXTRA\nExample:", ".SH EXAMPLE");
    write(&folder.join(man.get_filename()), &page)?;
    command.get_subcommands().try_for_each(|subcommand| write_man_pages(subcommand, folder))
}

fn write(file: &Path, text: &str) -> Outcome {
    make_folder_of(file)?;
    Ok(fs::write(file, text)?)
}

/// Copies a file or a folder, less the Rust programs among the examples and the folders that hold nothing else.
fn copy(from: &Path, to: &Path) -> Outcome {
    if from.is_dir() {
        for entry in fs::read_dir(from)? {
            let entry = entry?;
            copy(&entry.path(), &to.join(entry.file_name()))?;
        }
    } else if from.extension().is_none_or(|ending| ending != "rs") {
        make_folder_of(to)?;
        fs::copy(from, to).map_err(|error| format!("{}: {error}", from.display()))?;
    }
    Ok(())
}

fn make_folder_of(file: &Path) -> Outcome {
    Ok(file.parent().map_or(Ok(()), fs::create_dir_all)?)
}

fn run(command: &mut Command) -> Outcome {
    let status = command.status().map_err(|error| format!("{command:?}: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("{command:?} failed").into()) }
}
