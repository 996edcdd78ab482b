//! The commands as they are installed, and what their `--help` says.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::scratch::{ROOT, Scratch};

#[test]
fn the_list_of_commands_has_every_binary() {
    let sources = fs::read_dir(Path::new(ROOT).join("src/bin")).unwrap();
    let binaries: BTreeSet<_> = sources.map(|it| it.unwrap().path().file_stem().unwrap().to_owned()).collect();
    assert_eq!(binaries, ferrite::commands::all().iter().map(|it| it.get_name().into()).collect());
}

#[test]
fn each_help_has_an_example_that_its_command_accepts() {
    for tool in ferrite::commands::all() {
        tool.clone().debug_assert();
        let subcommands = tool.get_subcommands().map(|it| format!("{} {}", tool.get_name(), it.get_name()));
        for words in subcommands.chain([tool.get_name().to_owned()]) {
            let help = Scratch::new().output(&format!("{words} --help"));
            let examples = help.split_once("\nExample").unwrap_or_else(|| panic!("{words} has no example")).1;
            let stages = examples.lines().flat_map(|line| line.split(" | ")).map(str::trim);
            let own: Vec<_> = stages.filter(|stage| stage.starts_with(&format!("{words} "))).collect();
            assert!(!own.is_empty(), "{words} has no example of its own");
            for example in own {
                // A remark follows two blanks.
                let line = example.split("  ").next().unwrap().split(" < ").next().unwrap();
                assert!(tool.clone().try_get_matches_from(line.split(' ')).is_ok(), "{line}");
            }
        }
    }
}

/// `cargo install --git` searches the whole repository, and refuses to choose between packages.
#[test]
fn only_the_root_package_has_binaries() {
    let mut folders = vec![Path::new(ROOT).to_owned()];
    while let Some(folder) = folders.pop() {
        if let Some(manifest) = fs::read_to_string(folder.join("Cargo.toml")).ok().filter(|_| folder != Path::new(ROOT))
        {
            let has_main = ["src/main.rs", "src/bin"].iter().any(|path| folder.join(path).exists());
            assert!(!has_main && !manifest.contains("[[bin]]"), "{}", folder.display());
        }
        let is_source = |path: &std::path::PathBuf| {
            path.is_dir() && !path.ends_with("target") && !path.file_name().unwrap().to_string_lossy().starts_with('.')
        };
        folders.extend(fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(is_source));
    }
}
