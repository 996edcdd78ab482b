//! Embeds every member of `macros/`, so that adding a built-in macro means adding a file.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=macros");
    let mut names = Vec::new();
    for entry in fs::read_dir("macros")? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.sort();
    let mut table = String::from("&[\n");
    for name in names {
        writeln!(table, "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/macros/\", {name:?}))),")?;
    }
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("built_in.rs"), table + "]")?;
    Ok(())
}
