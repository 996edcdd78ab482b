//! The crates depend on each other as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::text;
use crate::scratch::ROOT;

/// For the folder of each crate but the root, the folders of those that it depends on.
type Graph = BTreeMap<String, BTreeSet<String>>;

fn in_the_manifests() -> Graph {
    let arguments = ["metadata", "--no-deps", "--offline", "--format-version", "1"];
    let printed = Command::new(env!("CARGO")).args(arguments).current_dir(ROOT).output().unwrap();
    let metadata: Value = serde_json::from_slice(&printed.stdout).unwrap();
    let folder = |path: &Path| path.strip_prefix(ROOT).unwrap().to_str().unwrap().replace('\\', "/");
    let crates = metadata["packages"].as_array().unwrap().iter().filter(|package| package["name"] != "ferrite");
    crates
        .map(|package| {
            let needed = package["dependencies"].as_array().unwrap().iter().filter(|it| it["kind"] != "dev");
            let ours = needed.filter_map(|it| Some(folder(Path::new(it["path"].as_str()?))));
            (folder(Path::new(package["manifest_path"].as_str().unwrap()).parent().unwrap()), ours.collect())
        })
        .collect()
}

fn on_the_page() -> Graph {
    let page = text("docs/architecture.md");
    let names = |cell: &str| cell.split('`').skip(1).step_by(2).map(str::to_owned).collect::<BTreeSet<_>>();
    let rows = page.split_once("| Depends on |").unwrap().1.lines().skip(2).take_while(|line| line.starts_with('|'));
    rows.map(|row| {
        let cells: Vec<_> = row.split('|').collect();
        let (folder, mut needed) = (names(cells[1]).pop_first().unwrap(), names(cells[3]));
        needed.extend((folder != "formats").then(|| "formats".to_owned()));
        (folder, needed)
    })
    .collect()
}

#[test]
fn the_table_has_every_crate_and_dependency() {
    assert_eq!(on_the_page(), in_the_manifests());
}

#[test]
fn the_stages_meet_only_in_formats() {
    for (folder, needed) in in_the_manifests() {
        for other in needed {
            assert!(
                other == "formats" || other.split('/').next() == folder.split('/').next(),
                "{folder} needs {other}"
            );
        }
    }
}
