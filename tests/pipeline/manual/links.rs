//! Links between the pages lead somewhere, and every page and example is listed.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

use super::text;
use crate::scratch::ROOT;

/// Paths from the root.
fn entries(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(ROOT).join(&folder)).unwrap();
    entries.map(|entry| folder.as_ref().join(entry.unwrap().file_name())).collect()
}

fn pages() -> Vec<PathBuf> {
    let others = ["README.md", "examples/README.md", "fuzz/README.md"].map(PathBuf::from);
    entries("docs").into_iter().filter(|path| path.extension().is_some_and(|it| it == "md")).chain(others).collect()
}

fn without_code_blocks(page: &Path) -> String {
    let outside_fences: String = text(page).split("```").step_by(2).collect();
    outside_fences.lines().filter(|line| !line.starts_with("    ")).collect::<Vec<_>>().join("\n")
}

/// Each relative link's file, and its anchor or "".
fn links(page: &Path) -> Vec<(PathBuf, String)> {
    let prose: String = without_code_blocks(page).split('`').step_by(2).collect();
    let link = Regex::new(r"\]\(([^):#]*)(?:#([^)]*))?\)").unwrap();
    let file = |name: &str| if name.is_empty() { page.to_owned() } else { page.with_file_name(name) };
    link.captures_iter(&prose).map(|it| (file(&it[1]), it.get(2).map_or("", |it| it.as_str()).to_owned())).collect()
}

/// As GitHub makes them of headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&it| it.is_alphanumeric() || it == '-' || it == '_').collect()
    };
    without_code_blocks(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn links_and_anchors_resolve() {
    let mut broken = Vec::new();
    for page in pages() {
        for (file, anchor) in links(&page) {
            if !Path::new(ROOT).join(&file).exists() || !anchor.is_empty() && !anchors(&file).contains(&anchor) {
                broken.push(format!("{}: {}#{anchor}", page.display(), file.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_files_that_pages_name_exist() {
    let path = Regex::new(r"[ `]((?:asm|compilers|examples|formats|link|load|src|tests)/[a-z0-9_./-]*)[ `\n]").unwrap();
    let mut missing = Vec::new();
    for page in pages() {
        let text = text(&page);
        let named = path.captures_iter(&text).map(|it| it[1].to_owned());
        missing.extend(named.filter(|it| !Path::new(ROOT).join(it).exists()).map(|it| (page.clone(), it)));
    }
    assert!(missing.is_empty(), "{missing:#?}");
}

#[track_caller]
fn assert_lists(index: &str, files: Vec<PathBuf>) {
    let listed = links(Path::new(index));
    let is_listed = |file: &PathBuf| file == Path::new(index) || listed.iter().any(|(it, _)| it.starts_with(file));
    let missing: Vec<_> = files.iter().filter(|file| !is_listed(file)).collect();
    assert!(!files.is_empty() && missing.is_empty(), "{index} lacks {missing:?}");
}

#[test]
fn the_readme_lists_every_page() {
    assert_lists("README.md", pages());
}

#[test]
fn the_index_lists_every_example() {
    let languages = ["bal", "fortran", "gmap", "gom", "jovial", "madi", "pl360"];
    assert_lists("examples/README.md", languages.iter().flat_map(|it| entries(format!("examples/{it}"))).collect());
}
