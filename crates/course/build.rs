//! Lists the Markdown files, so that adding a lesson takes no Rust.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Each with the kind that starts its scenarios' names.
const FOLDERS: [(&str, &str); 4] =
    [("lessons", "lesson"), ("samples", "example"), ("starters", "new"), ("rules", "rule")];

fn sorted(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        paths.push(entry?.path());
    }
    paths.sort();
    Ok(paths)
}

/// Without its ending and the number that orders it.
fn name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.trim_start_matches(|it: char| it.is_ascii_digit() || it == '-').to_owned()
}

/// The page downloads these by themselves (web/site/lessons.ts).
fn is_left_out(kind: &str) -> Result<bool> {
    Ok(env::var("CARGO_CFG_TARGET_ARCH")? == "wasm32" && ["lesson", "rule"].contains(&kind))
}

/// An `Entry` for each scenario in a group's folder, as Rust source.
fn entries(group: &Path, kind: &str) -> Result<String> {
    let title = fs::read_to_string(group.join("title.txt"))?;
    let title = title.trim();
    let mut source = String::new();
    for file in sorted(group)? {
        if file.extension().is_some_and(|ending| ending == "md") {
            let name = format!("{kind}/{}", name(&file));
            let mut text = fs::read_to_string(&file)?;
            if is_left_out(kind)? {
                text = text.lines().next().unwrap_or_default().to_owned();
            }
            writeln!(source, "Entry {{ name: {name:?}, group: {title:?}, text: {text:?} }},")?;
        }
    }
    Ok(source)
}

fn main() -> Result<()> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut list = String::new();
    for (folder, kind) in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        for group in sorted(&root.join(folder))? {
            if group.is_dir() {
                list += &entries(&group, kind)?;
            }
        }
    }
    let target = Path::new(&env::var("OUT_DIR")?).join("entries.rs");
    fs::write(target, format!("&[{list}]"))?;
    Ok(())
}
