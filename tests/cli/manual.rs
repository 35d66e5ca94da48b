//! Runs the examples of the README and the docs, so that none can go stale.
//!
//! In a `console` block, `$ ` starts a command, `> ` continues it, and the rest is its output, with stdout and stderr
//! together. A line `...` stands for any lines, and `[..]` for any text within a line.

use std::path::Path;

use regex_lite::Regex;

use crate::support::Sandbox;

const README: &str = include_str!("../../README.md");
/// From this exit code on, a command was not found, was killed, or has tested nothing.
const FIRST_ABNORMAL_CODE: i32 = 124;

/// Returns the name and the text of each page.
fn pages() -> Vec<(String, String)> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let paths = docs.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let pages = paths.map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap()));
    pages.chain([("README.md".to_owned(), README.to_owned())]).collect()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let opening = format!("```{language}");
    let rests = page.match_indices(&opening).map(|(start, _)| &page[start + opening.len()..]);
    rests.filter(|rest| rest.starts_with('\n')).map(|rest| rest.split_once("\n```").unwrap().0).collect()
}

/// Returns the command, and a pattern for its whole output.
fn parse_example(example: &str) -> (String, Regex) {
    let mut lines = example.trim_end().lines().peekable();
    let mut command = lines.next().unwrap().to_owned();
    while let Some(line) = lines.next_if(|line| *line == ">" || line.starts_with("> ")) {
        command += &format!("\n{}", line.get(2..).unwrap_or_default());
    }
    let line_pattern = |line: &str| match line {
        "..." => "(?:.*\n)*".to_owned(),
        _ => line.trim_end().split("[..]").map(regex_lite::escape).collect::<Vec<_>>().join(".*") + "\n",
    };
    let pattern: String = lines.map(line_pattern).collect();
    (command, Regex::new(&format!("^{pattern}$")).unwrap())
}

#[test]
#[ignore = "needs every checker"]
fn every_console_example_prints_what_it_shows() {
    let mut count = 0;
    let mut failures = Vec::new();
    for (name, page) in pages() {
        let sandbox = Sandbox::new();
        for example in blocks(&page, "console").into_iter().flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, pattern) = parse_example(example);
            let run = sandbox.sh(&format!("exec 2>&1; set +o pipefail\n{command}"));
            let output: String = run.stdout.trim_end().lines().map(|line| format!("{}\n", line.trim_end())).collect();
            if !pattern.is_match(&output) || run.code.is_none_or(|code| code >= FIRST_ABNORMAL_CODE) {
                failures.push(format!("{name}: `{command}` exits with {:?} and prints:\n{output}", run.code));
            }
            count += 1;
        }
    }
    assert!(count > 50 && failures.is_empty(), "{}", failures.join("\n"));
}

/// Commands in `sh` blocks take too long to run, or need a cluster or a tool that we do not install.
#[test]
fn the_commands_that_are_not_run_have_only_options_that_exist() {
    let sandbox = Sandbox::new();
    let quoted_text = Regex::new(r#"(?s)'.*?'|".*?""#).unwrap();
    let invocation = Regex::new(r"(?m)(?:^| )ilp2bp ((?:idioms )?[a-z]+)([^|;#\n]*)").unwrap();
    let mut count = 0;
    for (name, page) in pages() {
        for block in blocks(&page, "sh") {
            let code: Vec<&str> = block.lines().filter(|line| !line.trim_start().starts_with('#')).collect();
            let code = quoted_text.replace_all(&code.join("\n"), "").replace("\\\n", " ");
            for found in invocation.captures_iter(&code) {
                let help = sandbox.ok(&format!("ilp2bp {} --help", &found[1]));
                for option in found[2].split([' ', '=']).filter(|word| word.starts_with("--")) {
                    assert!(help.contains(option), "{name}: {option} in `{}`", &found[0]);
                    count += 1;
                }
            }
        }
    }
    assert!(count > 20);
}

#[test]
fn the_first_command_decides_a_model() {
    let arguments = README.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    assert!(Sandbox::new().ok(&format!("ilp2bp {arguments}")).starts_with("infeasible\n"));
}

#[test]
fn the_picture_is_what_the_command_draws() {
    let drawn = Sandbox::new().ok("ilp2bp graph fixtures/examples/paper.txt --solution fixtures/examples/paper.sol");
    assert_eq!(drawn, include_str!("../../docs/images/graph.svg"));
}
