//! The rules of docs/architecture.md that can be read off the source.

use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The first column of the page's first table.
fn layers() -> Vec<String> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| `")).map_while(|line| line.strip_prefix("| `"));
    rows.map(|row| row.split('`').next().unwrap().to_owned()).collect()
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(Some(path).filter(|path| path.extension().is_some_and(|it| it == "rs"))),
    }
}

/// Each file's path from `src`, its layer, and its text without comments or tests.
fn sources() -> Vec<(String, String, String)> {
    let source = Path::new(ROOT).join("src");
    let described = files_under(source.clone()).into_iter().map(|path| {
        let name = path.strip_prefix(&source).unwrap().to_str().unwrap().replace('\\', "/");
        let text = fs::read_to_string(path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().split("\n#[test]").next().unwrap();
        let code: Vec<_> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        (name.clone(), name.split(['/', '.']).next().unwrap().to_owned(), code.join("\n"))
    });
    described.filter(|(name, layer, _)| !name.contains("tests") && layer != "lib" && layer != "main").collect()
}

#[test]
fn a_folder_imports_only_from_those_above_it() {
    let layers = layers();
    for (file, layer, code) in sources() {
        let own = layers.iter().position(|it| *it == layer).unwrap_or_else(|| panic!("`{layer}` is not in the table"));
        for path in code.split("crate::").skip(1) {
            let used = path.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
            assert!(layers[..=own].iter().any(|it| it == used), "{file} uses `{used}`");
        }
    }
}

#[test]
fn only_the_command_opens_files() {
    for (file, _, code) in sources().into_iter().filter(|(_, layer, _)| layer != "cli") {
        let signs = ["std::fs", "fs::", "File::open", "process::exit"];
        assert!(!signs.iter().any(|sign| code.contains(sign)), "{file}");
    }
}
