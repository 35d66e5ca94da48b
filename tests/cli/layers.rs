//! Imports follow the pipeline: a module uses only those above it in `docs/architecture.md`.

use std::path::{Path, PathBuf};

const ARCHITECTURE: &str = include_str!("../../docs/architecture.md");

/// The source files below `path`, without tests.
fn files_in(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_in(&entry.unwrap().path())).collect(),
        Err(_) if path.ends_with("tests.rs") => Vec::new(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn no_module_imports_one_below_it() {
    let rows = ARCHITECTURE.lines().filter_map(|line| line.strip_prefix("| `src/")?.split('`').next());
    let order: Vec<&Path> = rows.map(Path::new).collect();
    assert!(order.len() > 15);
    let rank = |path: &Path| {
        (0..order.len()).filter(|&row| path.starts_with(order[row])).max_by_key(|&row| order[row].iter().count())
    };
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in files_in(&source) {
        let module = file.strip_prefix(&source).unwrap();
        if module.iter().count() == 1 {
            continue;
        }
        let own = rank(module).unwrap_or_else(|| panic!("{} is not in the table", module.display()));
        let text = std::fs::read_to_string(&file).unwrap();
        for path in text.split("#[cfg(test)]\nmod tests {").next().unwrap().split("crate::").skip(1) {
            let used = path.split(|c: char| !c.is_ascii_alphanumeric() && !"_:".contains(c)).next().unwrap();
            let is_above = rank(Path::new(&used.replace("::", "/"))).is_some_and(|row| row <= own);
            assert!(is_above, "{} uses {used}", module.display());
        }
    }
}
