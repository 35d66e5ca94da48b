//! Imports follow the pipeline: a module uses only those above it in `docs/architecture.md`.

use std::path::Path;

const ARCHITECTURE: &str = include_str!("../../docs/architecture.md");

/// The text of a module's files, without its tests.
fn source_of(path: &Path) -> String {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| source_of(&entry.unwrap().path())).collect(),
        Err(_) if path.ends_with("tests.rs") => String::new(),
        Err(_) => std::fs::read_to_string(path.with_extension("rs")).unwrap(),
    }
}

#[test]
fn no_module_imports_one_below_it() {
    let rows = ARCHITECTURE.lines().filter_map(|line| line.strip_prefix("| `src/")?.split(['`', '/', '.']).next());
    let order: Vec<&str> = rows.collect();
    assert!(order.len() > 15);
    for (position, module) in order.iter().enumerate() {
        let source = source_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module));
        for path in source.split("crate::").skip(1) {
            let used = path.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap();
            assert!(order[..=position].contains(&used), "{module} uses {used}");
        }
    }
}
